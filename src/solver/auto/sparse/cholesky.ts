import type { Evaluator } from '../../types';
import type { SparseHessian } from './hessian';

/** A pivot within this share of its diagonal element is 0 but for rounding, and is raised to `RAISED_PIVOT`. */
const ZERO_PIVOT = 1e-14;
const RAISED_PIVOT = 1e-10;
/** A solution that decays along a chain would end in subnormal numbers, which are very slow. */
const NEGLIGIBLE = 1e-150;
const WORK_BETWEEN_CLOCK_CHECKS = 1e5;

/** H + λI = LLᵀ. Each operation takes the rows `from` to `to`, which must be whole blocks. */
export class SparseCholesky {
  private readonly starts: Int32Array;
  private readonly columns: Int32Array;
  private readonly values: Float64Array;
  /** Of L's diagonal. */
  private readonly reciprocals: Float64Array;
  /** The row being computed, spread out; otherwise zeros. */
  private readonly row: Float64Array;
  private work = 0;

  constructor(
    private readonly hessian: SparseHessian,
    private readonly clock: Evaluator,
  ) {
    ({ starts: this.starts, items: this.columns } = hessian.layout.factor);
    this.values = new Float64Array(this.columns.length);
    this.reciprocals = new Float64Array(hessian.diagonal.length);
    this.row = new Float64Array(hessian.diagonal.length);
  }

  /** Returns whether the shifted matrix is positive semidefinite, with no 0 on its diagonal. */
  factor(from: number, to: number, shift: number): boolean {
    const { starts, columns, values, reciprocals, row } = this;
    const { diagonal, values: given } = this.hessian;
    const { starts: givenStarts, items: givenColumns } = this.hessian.layout.entries;
    let { work } = this;
    for (let i = from; i < to; i++) {
      const start = starts[i];
      const end = starts[i + 1];
      const shifted = diagonal[i] + shift;
      let pivot = shifted;
      for (let p = givenStarts[i]; p < givenStarts[i + 1]; p++) row[givenColumns[p]] = given[p];
      for (let p = start; p < end; p++) {
        const j = columns[p];
        let value = row[j];
        for (let q = starts[j], last = starts[j + 1]; q < last; q++) value -= values[q] * row[columns[q]];
        value *= reciprocals[j];
        if (Math.abs(value) < NEGLIGIBLE) value = 0;
        values[p] = row[j] = value;
        pivot -= value * value;
      }
      for (let p = start; p < end; p++) row[columns[p]] = 0;
      if (!(pivot > ZERO_PIVOT * shifted)) {
        if (!(shifted > 0 && pivot > -ZERO_PIVOT * shifted)) return false;
        pivot = RAISED_PIVOT * shifted;
      }
      reciprocals[i] = 1 / Math.sqrt(pivot);
      if ((work += (end - start) * (end - start) + 1) > WORK_BETWEEN_CLOCK_CHECKS) {
        work = 0;
        this.clock.checkClock();
      }
    }
    this.work = work;
    return true;
  }

  /** result = L⁻¹b, which may be in place. Returns its squared norm. */
  forward(from: number, to: number, b: Float64Array, result: Float64Array): number {
    const { starts, columns, values, reciprocals } = this;
    let squares = 0;
    for (let i = from; i < to; i++) {
      let value = b[i];
      for (let p = starts[i]; p < starts[i + 1]; p++) value -= values[p] * result[columns[p]];
      value *= reciprocals[i];
      if (Math.abs(value) < NEGLIGIBLE) value = 0;
      result[i] = value;
      squares += value * value;
    }
    return squares;
  }

  /** result = scale·L⁻ᵀb, which may be in place. Returns its squared norm. */
  backward(from: number, to: number, scale: number, b: Float64Array, result: Float64Array): number {
    const { starts, columns, values, reciprocals } = this;
    let squares = 0;
    for (let i = from; i < to; i++) result[i] = scale * b[i];
    for (let i = to - 1; i >= from; i--) {
      let value = result[i] * reciprocals[i];
      if (Math.abs(value) < NEGLIGIBLE) value = 0;
      result[i] = value;
      squares += value * value;
      for (let p = starts[i]; p < starts[i + 1]; p++) result[columns[p]] -= values[p] * value;
    }
    return squares;
  }
}
