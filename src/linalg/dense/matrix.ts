import type { Vector } from '../../wasm/arena';
import { addScaled } from '../vectors';

/** A matrix of compiled code, whose columns may lie anywhere. */
export interface ArenaMatrix {
  columns: readonly Vector[];
  rows: number;
  /** Equal only for equal matrices. */
  stamp?: number;
}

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

/** Solves with the leading `count` columns of an upper triangle, in place. A 0 on its diagonal gives 0. */
export function backSubstitute(triangle: DenseMatrix, x: Float64Array, count: number): void {
  for (let j = count - 1; j >= 0; j--) {
    x[j] = triangle[j][j] && x[j] / triangle[j][j];
    addScaled(x, -x[j], triangle[j], 0, j);
  }
}
