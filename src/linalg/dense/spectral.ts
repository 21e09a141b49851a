/** What the symmetric eigenvalue problem and the SVD have in common. */
import { ColumnMatrix } from './column-matrix';
import { Decomposition } from './decomposition';
import { Givens } from './givens';
import { maxAbs } from '../vectors';

/** In a matrix scaled to 1 a smaller element counts as 0, so that products of elements do not underflow. */
export const NEGLIGIBLE = 2 ** -300;
/** Two or three are usual. */
const MAX_STEPS_PER_VALUE = 60;
/** Components that are this close in size count as equal, so that rounding does not choose a sign. */
const TIE = 1e-8;

/** The eigenvalue of [[a, b], [b, c]] that is nearer to c, for b ≠ 0. */
export function wilkinsonShift(a: number, b: number, c: number): number {
  const t = (a - c) / (2 * b);
  return c - b / (t + (t < 0 ? -1 : 1) * Math.sqrt(t * t + 1));
}

/** Whether the first of the largest components of a column is negative. Such a vector is turned round. */
export function leadsNegative(vectors: ColumnMatrix, j: number): boolean {
  const vector = vectors.column(j);
  const large = (1 - TIE) * maxAbs(vector, 0, vectors.rows);
  for (let i = 0; i < vectors.rows; i++) if (Math.abs(vector[i]) >= large) return vector[i] < 0;
  return false;
}

/** Reflections reduce the matrix to a diagonal and one beside it, and implicit QR steps then take that one to 0. */
export abstract class SpectralDecomposition extends Decomposition {
  /** The diagonal, and in the end the values. */
  readonly values = new ColumnMatrix();
  protected readonly scaledFactor = this.values;
  /** Element i joins the rows i and i + 1. The last is 0. */
  protected readonly offDiagonal = new ColumnMatrix();
  protected readonly rotation = new Givens();

  /** On the rows `first` to `last`, between which the off-diagonal has no zero. */
  protected abstract step(first: number, last: number): void;
  protected abstract swapVectors(j: number, k: number): void;

  /** Returns whether it came to its end. `vectorLength` is that of the columns which a step rotates. */
  protected diagonalize(vectorLength: number): boolean {
    let stepsLeft = MAX_STEPS_PER_VALUE * this.values.rows;
    for (let last = this.values.rows - 1; last > 0;) {
      let first = last;
      while (first > 0 && !this.deflate(first - 1)) first--;
      if (first === last) last--;
      else if (stepsLeft-- === 0 || this.stop((last - first) * (vectorLength + 1))) return false;
      else this.step(first, last);
    }
    return true;
  }

  /** A selection sort, which moves few vectors. */
  protected sort(direction: 'rising' | 'falling'): void {
    const { rows } = this.values;
    const d = this.values.column(0);
    for (let j = 0; j < rows; j++) {
      let next = j;
      for (let k = j + 1; k < rows; k++)
        if (direction === 'rising' ? d[k] < d[next] : d[k] > d[next]) next = k;
      const value = d[next];
      d[next] = d[j];
      d[j] = value;
      this.swapVectors(j, next);
    }
  }

  /** Sets an off-diagonal element to 0 if it is only rounding beside its own neighbours, which spares small values. */
  private deflate(i: number): boolean {
    const d = this.values.column(0);
    const e = this.offDiagonal.column(0);
    if (Math.abs(e[i]) > Number.EPSILON * Math.sqrt(Math.abs(d[i] * d[i + 1])) + NEGLIGIBLE) return false;
    e[i] = 0;
    return true;
  }
}
