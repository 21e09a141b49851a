import type { Lists } from '../../linalg/sparse/lists';
import type { FactorPattern } from '../../linalg/sparse/pattern';

/** A pivot within this share of its diagonal element is 0 but for rounding, and is raised to `RAISED_PIVOT`. */
const ZERO_PIVOT = 1e-14;
const RAISED_PIVOT = 1e-10;
/** A solution that decays along a chain would end in subnormal numbers, which are very slow. */
const NEGLIGIBLE = 1e-150;
const WORK_BETWEEN_CLOCK_CHECKS = 1e5;

/** The lower triangle, by rows. */
export interface SymmetricMatrix {
  readonly entries: Lists;
  readonly values: Float64Array;
  readonly diagonal: Float64Array;
}

/**
 * A + λI = L·S·Lᵀ without pivoting, a row at a time, where S holds the signs of the pivots.
 * Each operation takes the rows `from` to `to`, which must be whole blocks.
 */
export class SparseCholesky {
  readonly signs: Int8Array;
  /** The entries of L, by columns. */
  private readonly values: Float64Array;
  /** The reciprocals of L's diagonal. */
  private readonly reciprocals: Float64Array;
  /** Where each column's next entry goes. */
  private readonly ends: Int32Array;
  /** The row being computed, spread out. */
  private readonly row: Float64Array;
  /** For each column, how many of the next have the same rows below them. */
  private readonly nested: Int32Array;
  private work = 0;

  constructor(
    private readonly matrix: SymmetricMatrix,
    private readonly pattern: FactorPattern,
    private readonly clock: { hasTime(): boolean },
  ) {
    const n = matrix.diagonal.length;
    this.values = new Float64Array(pattern.rows.items.length);
    [this.reciprocals, this.row] = [new Float64Array(n), new Float64Array(n)];
    this.ends = new Int32Array(n);
    this.signs = new Int8Array(n).fill(1);
    this.nested = nestedColumns(pattern.columns);
  }

  /**
   * Returns how many pivots are negative. It gives up with NaN at one that is 0, or when there are more than
   * `allowed`; so with none allowed, 0 says that the shifted matrix is positive semidefinite.
   */
  factor(from: number, to: number, shift: number, allowed = 0): number {
    const { values, reciprocals, row, ends, signs, nested } = this;
    const { starts, items: columns } = this.pattern.rows;
    const { starts: tops, items: rows } = this.pattern.columns;
    const { diagonal, values: given } = this.matrix;
    const { starts: givenStarts, items: givenColumns } = this.matrix.entries;
    const hasFill = columns !== givenColumns;
    let negative = 0;
    for (let i = from; i < to; i++) {
      const start = starts[i];
      const end = starts[i + 1];
      const shifted = diagonal[i] + shift;
      let pivot = shifted;
      ends[i] = tops[i];
      if (hasFill) for (let p = start; p < end; p++) row[columns[p]] = 0;
      for (let p = givenStarts[i]; p < givenStarts[i + 1]; p++) row[givenColumns[p]] = given[p];
      for (let p = start; p < end; p++) {
        const j = columns[p];
        if (p + 3 < end && nested[j] >= 3) {
          pivot -= this.eliminateFour(j);
          p += 3;
          continue;
        }
        const last = ends[j]++;
        let value = row[j] * reciprocals[j];
        if (Math.abs(value) < NEGLIGIBLE) value = 0;
        else for (let q = tops[j]; q < last; q++) row[rows[q]] -= values[q] * value;
        pivot -= value * (values[last] = value * signs[j]);
      }
      if (Math.abs(pivot) <= ZERO_PIVOT * shifted) pivot = RAISED_PIVOT * shifted;
      if (!(pivot > 0) && !(pivot < 0 && ++negative <= allowed)) return NaN;
      signs[i] = pivot > 0 ? 1 : -1;
      reciprocals[i] = 1 / Math.sqrt(Math.abs(pivot));
      if ((this.work += (end - start) * (end - start)) > WORK_BETWEEN_CLOCK_CHECKS) {
        this.work = 0;
        if (!this.clock.hasTime()) return NaN;
      }
    }
    return negative;
  }

  /** The inner loop of `factor` for four nested columns, in one pass over their rows. Returns their part of the pivot. */
  private eliminateFour(j: number): number {
    const { values, reciprocals, row, ends, signs } = this;
    const { starts, items: rows } = this.pattern.columns;
    const a = starts[j];
    const b = starts[j + 1];
    const c = starts[j + 2];
    const d = starts[j + 3];
    const va = flushed(row[j] * reciprocals[j]);
    const vb = flushed((row[j + 1] - values[a] * va) * reciprocals[j + 1]);
    const vc = flushed((row[j + 2] - values[a + 1] * va - values[b] * vb) * reciprocals[j + 2]);
    const vd = flushed(
      (row[j + 3] - values[a + 2] * va - values[b + 1] * vb - values[c] * vc) * reciprocals[j + 3],
    );
    for (let k = 0, count = ends[j + 3] - d; k < count; k++)
      row[rows[d + k]] -=
        values[a + 3 + k] * va + values[b + 2 + k] * vb + (values[c + 1 + k] * vc + values[d + k] * vd);
    return (
      va * (values[ends[j]++] = va * signs[j]) +
      vb * (values[ends[j + 1]++] = vb * signs[j + 1]) +
      vc * (values[ends[j + 2]++] = vc * signs[j + 2]) +
      vd * (values[ends[j + 3]++] = vd * signs[j + 3])
    );
  }

  /** result = L⁻¹b, which may be in place. Returns its squared norm. */
  forward(from: number, to: number, b: Float64Array, result: Float64Array): number {
    const { values, reciprocals } = this;
    const { starts, items } = this.pattern.columns;
    let squares = 0;
    if (result !== b) for (let j = from; j < to; j++) result[j] = b[j];
    for (let j = from; j < to; j++) {
      let value = result[j] * reciprocals[j];
      if (Math.abs(value) < NEGLIGIBLE) value = 0;
      result[j] = value;
      squares += value * value;
      for (let p = starts[j]; p < starts[j + 1]; p++) result[items[p]] -= values[p] * value;
    }
    return squares;
  }

  /** result = scale·L⁻ᵀSb, which may be in place. Returns its squared norm. */
  backward(from: number, to: number, scale: number, b: Float64Array, result: Float64Array): number {
    const { values, reciprocals, signs } = this;
    const { starts, items } = this.pattern.columns;
    let squares = 0;
    for (let j = to - 1; j >= from; j--) {
      let value = scale * signs[j] * b[j];
      for (let p = starts[j]; p < starts[j + 1]; p++) value -= values[p] * result[items[p]];
      value *= reciprocals[j];
      if (Math.abs(value) < NEGLIGIBLE) value = 0;
      result[j] = value;
      squares += value * value;
    }
    return squares;
  }
}

function flushed(value: number): number {
  return Math.abs(value) < NEGLIGIBLE ? 0 : value;
}

/** The supernodes: runs of columns in which each has the rows of the next, and that column itself. */
function nestedColumns({ starts, items }: Lists): Int32Array {
  const nested = new Int32Array(starts.length - 1);
  for (let j = nested.length - 2; j >= 0; j--) {
    const [top, next] = [starts[j], starts[j + 1]];
    let isNested = next - top === starts[j + 2] - next + 1 && items[top] === j + 1;
    for (let p = top + 1; isNested && p < next; p++) isNested = items[p] === items[p - top - 1 + next];
    if (isNested) nested[j] = nested[j + 1] + 1;
  }
  return nested;
}

/** result = Av */
export function multiply(matrix: SymmetricMatrix, v: Float64Array, result: Float64Array): void {
  const { diagonal, values } = matrix;
  const { starts, items } = matrix.entries;
  for (let i = 0; i < diagonal.length; i++) {
    let sum = diagonal[i] * v[i];
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      sum += values[p] * v[items[p]];
      result[items[p]] += values[p] * v[i];
    }
    result[i] = sum;
  }
}
