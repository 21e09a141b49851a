import { type DenseMatrix, squareMatrix } from './matrix';
import { addScaled, inner } from '../vectors';

/** A column with less than this share of its size outside the span of the earlier ones adds nothing to them. */
const DEPENDENT = 1e-11;

/** The v that minimizes ‖Av − b‖, by modified Gram–Schmidt. A dependent column gets 0. */
export function leastSquares(columns: DenseMatrix, b: Float64Array): Float64Array {
  const count = columns.length;
  const basis = [...columns, b].map((column) => column.slice());
  const triangle = squareMatrix(count + 1);
  basis.forEach((column, j) => {
    const whole = Math.sqrt(inner(column, column));
    for (let i = 0; i < j; i++) addScaled(column, -(triangle[j][i] = inner(basis[i], column)), basis[i]);
    const length = Math.sqrt(inner(column, column));
    triangle[j][j] = length > DEPENDENT * whole ? length : 0;
    column.forEach((value, i) => (column[i] = triangle[j][j] && value / length));
  });
  return backSubstitute(triangle, triangle[count], count);
}

/** Solves with the leading `count` columns of an upper triangle. A 0 on its diagonal gives 0. */
export function backSubstitute(triangle: DenseMatrix, right: Float64Array, count: number): Float64Array {
  const result = right.slice(0, count);
  for (let j = count - 1; j >= 0; j--) {
    result[j] = triangle[j][j] && result[j] / triangle[j][j];
    for (let i = 0; i < j; i++) result[i] -= triangle[j][i] * result[j];
  }
  return result;
}
