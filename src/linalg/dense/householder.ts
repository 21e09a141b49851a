/** Reflections I − 2vvᵀ on the elements `from` to `to`, where v has length 1, or is 0 (Golub and Van Loan, 5.1). */
import type { ColumnMatrix } from './column-matrix';
import type { Interrupt } from '../interrupt';
import { addScaled, inner, maxAbs, multiply, norm } from '../vectors';

/** A vector below this is scaled up first, since a subnormal norm has too few digits to normalize it. */
const TINY = 2 ** -500;

/** Overwrites x with the v that reflects it onto its first axis, and returns the element that is left there. */
export function toReflector(x: Float64Array, from: number, to: number): number {
  const largest = maxAbs(x, from, to);
  if (largest === 0) return 0;
  const scale = largest < TINY ? TINY : 1;
  multiply(x, 1 / scale, from, to);
  const top = x[from] > 0 ? -norm(x, from, to) : norm(x, from, to);
  x[from] -= top;
  const length = norm(x, from, to);
  for (let i = from; i < to; i++) x[i] /= length;
  return top * scale;
}

export function reflect(v: Float64Array, x: Float64Array, from: number, to: number): void {
  addScaled(x, -2 * inner(v, x, from, to), v, from, to);
}

/** Clears column k below the diagonal, and leaves its reflector there. Returns the diagonal element. */
export function eliminateColumn(matrix: ColumnMatrix, k: number): number {
  const v = matrix.column(k);
  const diagonal = toReflector(v, k, matrix.rows);
  for (let j = k + 1; j < matrix.columns; j++) reflect(v, matrix.column(j), k, matrix.rows);
  return diagonal;
}

/** Fills q with the first columns of the product of the reflections. Column k's reflector starts in row k + offset. */
export function accumulate(reflectors: ColumnMatrix, offset: number, q: ColumnMatrix, stop: Interrupt): void {
  const { rows, columns } = q;
  q.fill(0);
  for (let j = 0; j < Math.min(rows, columns); j++) q.column(j)[j] = 1;
  for (let from = columns - 1; from >= offset && !stop(rows * columns); from--)
    for (let j = from; j < columns; j++) reflect(reflectors.column(from - offset), q.column(j), from, rows);
}
