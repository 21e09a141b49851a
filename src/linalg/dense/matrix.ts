import { addScaled } from '../vectors';

/** A small dense matrix, as an array of columns. */
export type DenseMatrix = readonly Float64Array[];

export function squareMatrix(n: number): DenseMatrix {
  const storage = new Float64Array(n * n);
  return Array.from({ length: n }, (_, j) => storage.subarray(j * n, (j + 1) * n));
}

/** Av */
export function times(columns: DenseMatrix, v: Float64Array, rows = columns[0]?.length ?? 0): Float64Array {
  const result = new Float64Array(rows);
  columns.forEach((column, j) => addScaled(result, v[j], column));
  return result;
}
