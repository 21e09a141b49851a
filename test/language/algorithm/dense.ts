/** Vectors as arrays, and matrices as arrays of columns. */

export const dot = (u, v) => u.reduce((sum, a, i) => sum + a * v[i], 0);
export const norm = (v) => Math.sqrt(dot(v, v));
export const largest = (v) => Math.max(0, ...v.map(Math.abs));
export const scale = (c, v) => v.map((a) => c * a);
export const add = (u, v, c = 1) => u.map((a, i) => a + c * v[i]);
export const subtract = (u, v) => add(u, v, -1);
export const zeros = (length) => new Array(length).fill(0);
export const identity = (size) => zeros(size).map((_, j) => zeros(size).map((_, i) => Number(i === j)));
export const times = (columns, v, rows = columns[0].length) =>
  columns.reduce((sum, column, j) => add(sum, column, v[j]), zeros(rows));

/** By Gram-Schmidt, done twice: exact for a square matrix, least squares for a tall one, the shortest for a wide one. */
export function solve(columns, b) {
  if (columns.length > b.length) {
    const gram = b.map((_, i) =>
      times(
        columns,
        columns.map((column) => column[i]),
      ),
    );
    const weights = solve(gram, b);
    return columns.map((column) => dot(column, weights));
  }
  const basis = [];
  const triangle = columns.map((column) => {
    const parts = zeros(basis.length);
    for (let pass = 0; pass < 2; pass++)
      basis.forEach((q, i) => {
        const part = dot(q, column);
        parts[i] += part;
        column = add(column, q, -part);
      });
    basis.push(scale(1 / norm(column), column));
    return [...parts, norm(column)];
  });
  const solution = basis.map((q) => dot(q, b));
  for (let j = solution.length - 1; j >= 0; j--) {
    solution[j] /= triangle[j][j];
    for (let i = 0; i < j; i++) solution[i] -= triangle[j][i] * solution[j];
  }
  return solution;
}

/** Whether every pivot of Gaussian elimination is positive. */
export function isDefinite([first, ...others]) {
  if (!first) return true;
  return (
    first[0] > 0 && isDefinite(others.map((column) => add(column, first, -column[0] / first[0]).slice(1)))
  );
}
