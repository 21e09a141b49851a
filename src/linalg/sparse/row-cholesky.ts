import type { Interrupt } from '../interrupt';
import type { Lists } from './lists';
import { type CholeskyFactor, flushed, raised, type SymmetricMatrix } from './symmetric';

/**
 * Cholesky's method a row at a time, on a given pattern. It serves where the rows are too short for dense fronts, as in
 * a narrow band, and as the incomplete factor, which leaves out all fill.
 */
export class RowCholesky implements CholeskyFactor {
  /** The entries of L, and the reciprocals of its diagonal. */
  private readonly values: Float64Array;
  private readonly reciprocals: Float64Array;
  /** The row being computed, spread out among zeros. */
  private readonly row: Float64Array;

  constructor(
    private readonly matrix: SymmetricMatrix,
    private readonly pattern: Lists,
    private readonly stop: Interrupt,
  ) {
    this.values = new Float64Array(pattern.items.length);
    [this.reciprocals, this.row] = [matrix.diagonal.slice(), new Float64Array(matrix.diagonal.length)];
  }

  factor(from: number, to: number, shift: number): boolean {
    const { values, reciprocals, row } = this;
    const { diagonal, values: given, entries } = this.matrix;
    const { starts, items } = this.pattern;
    for (let i = from; i < to; i++) {
      const start = starts[i];
      const end = starts[i + 1];
      let pivot = diagonal[i] + shift;
      for (let p = entries.starts[i]; p < entries.starts[i + 1]; p++) row[entries.items[p]] = given[p];
      for (let p = start; p < end; p++) {
        const j = items[p];
        let value = row[j];
        if (p > start) for (let q = starts[j]; q < starts[j + 1]; q++) value -= values[q] * row[items[q]];
        row[j] = values[p] = value = flushed(value * reciprocals[j]);
        pivot -= value * value;
      }
      for (let p = start; p < end; p++) row[items[p]] = 0;
      pivot = raised(pivot, diagonal[i] + shift);
      if (!(pivot > 0) || (end - start > 8 && this.stop((end - start) * (end - start)))) return false;
      reciprocals[i] = 1 / Math.sqrt(pivot);
    }
    return true;
  }

  forward(from: number, to: number, b: Float64Array, result: Float64Array): number {
    const { values, reciprocals } = this;
    const { starts, items } = this.pattern;
    let squares = 0;
    for (let i = from; i < to; i++) {
      let value = b[i];
      for (let p = starts[i]; p < starts[i + 1]; p++) value -= values[p] * result[items[p]];
      result[i] = value = flushed(value * reciprocals[i]);
      squares += value * value;
    }
    return squares;
  }

  backward(from: number, to: number, scale: number, b: Float64Array, result: Float64Array): number {
    const { values, reciprocals } = this;
    const { starts, items } = this.pattern;
    let squares = 0;
    for (let i = from; i < to; i++) result[i] = scale * b[i];
    for (let i = to - 1; i >= from; i--) {
      const value = (result[i] = flushed(result[i] * reciprocals[i]));
      squares += value * value;
      for (let p = starts[i]; p < starts[i + 1]; p++) result[items[p]] -= values[p] * value;
    }
    return squares;
  }
}
