/** Plain arrays and explicit matrices, sharing nothing with the solver. */
export const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
export const norm = (u) => Math.sqrt(dot(u, u));
export const scale = (a, u) => u.map((value) => a * value);
export const add = (...vectors) => vectors[0].map((_, i) => vectors.reduce((sum, v) => sum + v[i], 0));
export const subtract = (u, v) => add(u, scale(-1, v));
export const relativeDistance = (u, v) => norm(subtract(u, v)) / norm(v);

export const identity = (n, theta = 1) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? theta : 0)));
export const outer = (a, u, v) => u.map((value) => scale(a * value, v));
export const sum = (...matrices) => matrices[0].map((_, i) => add(...matrices.map((matrix) => matrix[i])));
export const scaled = (a, matrix) => matrix.map((row) => scale(a, row));
export const times = (matrix, v) => matrix.map((row) => dot(row, v));
const transposed = (matrix) => matrix.map((_, j) => matrix.map((row) => row[j]));
const product = (a, b) => a.map((row) => times(transposed(b), row));

/** U(H; s, y, τ) in its product form, VᵀHV + τssᵀ/sy, which the solver never uses. */
export function update(H, s, y, tau = 1) {
  const rho = 1 / dot(s, y);
  const V = sum(identity(s.length), outer(-rho, y, s));
  return sum(product(transposed(V), product(H, V)), outer(tau * rho, s, s));
}

export const selfScaledUpdate = (H, s, y) => update(H, s, y, dot(y, times(H, y)) / dot(s, y));

/** Gauss–Jordan elimination with partial pivoting. */
export function solveLinear(matrix, b) {
  const rows = matrix.map((row, i) => [...row, b[i]]);
  for (let j = 0; j < b.length; j++) {
    const best = rows.slice(j).reduce((p, q) => (Math.abs(q[j]) > Math.abs(p[j]) ? q : p));
    rows[rows.indexOf(best)] = rows[j];
    rows[j] = scale(1 / best[j], best);
    rows.forEach((row, i) => i !== j && (rows[i] = subtract(row, scale(row[j], rows[j]))));
  }
  return rows.map((row) => row[b.length]);
}
