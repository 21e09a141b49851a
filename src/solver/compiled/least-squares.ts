/** The shortest x that minimizes ‖Ax − b‖, by a complete orthogonal decomposition (Golub and Van Loan, 5.5.2). */

/** What is left of a column, beside its length at first, when it depends on the columns before it. */
const DEPENDENT = 1e-13;

/** I − 2vvᵀ on the components from `from` on, with v of length 1. */
interface Reflection {
  from: number;
  v: Float64Array;
}

function norm(v: Float64Array, from = 0): number {
  let largest = 0;
  for (let i = from; i < v.length; i++) largest = Math.max(largest, Math.abs(v[i]));
  if (largest === 0) return 0;
  let sum = 0;
  for (let i = from; i < v.length; i++) sum += (v[i] / largest) * (v[i] / largest);
  return largest * Math.sqrt(sum);
}

function reflect({ from, v }: Reflection, u: Float64Array): void {
  let product = 0;
  for (let i = 0; i < v.length; i++) product += v[i] * u[from + i];
  for (let i = 0; i < v.length; i++) u[from + i] -= 2 * product * v[i];
}

/** Householder's: it clears the column below `from`. */
function clearBelow(column: Float64Array, from: number): Reflection {
  const top = column[from] > 0 ? -norm(column, from) : norm(column, from);
  const v = column.slice(from);
  v[0] -= top;
  const length = norm(v);
  for (let i = 0; i < v.length; i++) v[i] /= length;
  column.fill(0, from)[from] = top;
  return { from, v };
}

/** `isInterrupted` is told of the work done, and ends it by returning true. */
export function leastSquares(
  matrix: readonly Float64Array[],
  given: Float64Array,
  x: Float64Array,
  isInterrupted: (work: number) => boolean,
): void {
  const columns = matrix.map((column, index) => ({ index, length: norm(column), items: column.slice() }));
  const b = given.slice();
  if (!columns.every(({ length }) => length < Infinity)) return void x.fill(NaN);

  // QR, taking next the column that is most independent of those before, so that units do not matter.
  let rank = 0;
  for (; rank < Math.min(b.length, columns.length); rank++) {
    const shares = columns.map(({ items, length }, j) =>
      j < rank || length === 0 ? 0 : norm(items, rank) / length,
    );
    const best = shares.reduce((found, share, j) => (share > shares[found] ? j : found), rank);
    if (shares[best] <= DEPENDENT || isInterrupted(b.length * columns.length)) break;
    [columns[rank], columns[best]] = [columns[best], columns[rank]];
    const reflection = clearBelow(columns[rank].items, rank);
    for (const { items } of columns.slice(rank + 1)) reflect(reflection, items);
    reflect(reflection, b);
  }

  const solution = new Float64Array(columns.length);
  if (rank === columns.length) {
    for (let k = rank - 1; k >= 0; k--) {
      solution[k] = b[k] / columns[k].items[k];
      for (let i = 0; i < k; i++) b[i] -= solution[k] * columns[k].items[i];
    }
  } else {
    // The shortest solution lies in the span of R's rows, so they get a QR of their own.
    const rows = Array.from({ length: rank }, (_, i) => Float64Array.from(columns, ({ items }) => items[i]));
    const reflections: Reflection[] = [];
    for (const [k, row] of rows.entries()) {
      if (isInterrupted(k * row.length)) return;
      for (const reflection of reflections) reflect(reflection, row);
      reflections.push(clearBelow(row, k));
      for (let i = 0; i < k; i++) b[k] -= row[i] * solution[i];
      solution[k] = b[k] / row[k];
    }
    for (const reflection of reflections.reverse()) reflect(reflection, solution);
  }
  columns.forEach(({ index }, j) => (x[index] = solution[j]));
}
