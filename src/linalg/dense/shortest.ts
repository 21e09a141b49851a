/** The shortest x that minimizes ‖Ax − b‖, by a complete orthogonal decomposition (Golub and Van Loan, 5.5.2). */
import { reflect, toReflector } from './householder';
import type { Interrupt } from '../interrupt';
import { addScaled, norm } from '../vectors';

/** What is left of a column, beside its length at first, when it depends on the columns before it. */
const DEPENDENT = 1e-13;

/** Clears a column below `from`, and returns the reflector that does so. */
function clearBelow(column: Float64Array, from: number): Float64Array {
  const v = column.slice();
  column.fill(0, from)[from] = toReflector(v, from, v.length);
  return v;
}

/** One solution for each right-hand side. */
export function leastSquares(
  matrix: readonly Float64Array[],
  rightSides: readonly Float64Array[],
  solutions: readonly Float64Array[],
  stop: Interrupt,
): void {
  const columns = matrix.map((column, index) => ({ index, length: norm(column), items: column.slice() }));
  const sides = rightSides.map((b) => b.slice());
  const rows = matrix[0]?.length ?? 0;
  if (!columns.every(({ length }) => length < Infinity)) return solutions.forEach((x) => x.fill(NaN));

  // QR, taking next the column that is most independent of those before, so that units do not matter.
  let rank = 0;
  for (; rank < Math.min(rows, columns.length); rank++) {
    const shares = columns.map(({ items, length }, j) =>
      j < rank || length === 0 ? 0 : norm(items, rank) / length,
    );
    const best = shares.reduce((found, share, j) => (share > shares[found] ? j : found), rank);
    if (shares[best] <= DEPENDENT || stop(rows * (columns.length + sides.length))) break;
    [columns[rank], columns[best]] = [columns[best], columns[rank]];
    const v = clearBelow(columns[rank].items, rank);
    for (const { items } of columns.slice(rank + 1)) reflect(v, items, rank, rows);
    for (const b of sides) reflect(v, b, rank, rows);
  }

  const triangle = columns.map(({ items }) => items);
  const solve = rank === columns.length ? backSubstitution(triangle) : shortestSolution(triangle, rank, stop);
  for (const [side, b] of sides.entries()) {
    if (!solve || stop(rank * columns.length)) return;
    const x = solve(b);
    columns.forEach(({ index }, j) => (solutions[side][index] = x[j]));
  }
}

/** From b, which it destroys, to the x of Rx = b. */
type TriangularSolver = (b: Float64Array) => Float64Array;

function backSubstitution(columns: readonly Float64Array[]): TriangularSolver {
  return (b) => {
    for (let k = columns.length - 1; k >= 0; k--) addScaled(b, -(b[k] /= columns[k][k]), columns[k], 0, k);
    return b;
  };
}

/** It lies in the span of R's rows, so they get a QR of their own. There is none if that is interrupted. */
function shortestSolution(
  columns: readonly Float64Array[],
  rank: number,
  stop: Interrupt,
): TriangularSolver | undefined {
  const n = columns.length;
  const rows = Array.from({ length: rank }, (_, i) => Float64Array.from(columns, (column) => column[i]));
  const reflectors: Float64Array[] = [];
  for (const [k, row] of rows.entries()) {
    if (stop(k * n)) return undefined;
    reflectors.forEach((v, from) => reflect(v, row, from, n));
    reflectors.push(clearBelow(row, k));
  }
  return (b) => {
    const x = new Float64Array(n);
    for (const [k, row] of rows.entries()) {
      for (let i = 0; i < k; i++) b[k] -= row[i] * x[i];
      x[k] = b[k] / row[k];
    }
    for (let k = rank - 1; k >= 0; k--) reflect(reflectors[k], x, k, n);
    return x;
  };
}
