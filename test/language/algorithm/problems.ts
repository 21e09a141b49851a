/** Two sums of squares, each as source text and written out by hand. */
import { add, dot, scale, times, zeros } from './dense';

/** `curvature(x, r, v)` is the sum of each residual times its Hessian times v. */
function sumOfSquares(source, start, residualsAt, jacobian, curvature) {
  const transposedTimes = (x, r) => jacobian(x).map((column) => dot(column, r));
  return {
    source,
    start,
    jacobian,
    at(x) {
      const residuals = residualsAt(x);
      return { f: dot(residuals, residuals), g: scale(2, transposedTimes(x, residuals)), residuals };
    },
    product: (x, v) =>
      scale(2, add(transposedTimes(x, times(jacobian(x), v)), curvature(x, residualsAt(x), v))),
  };
}

export const VALLEY = sumOfSquares(
  'objective valley { var x = [-1.2, 1]  minimize (10*(x[2] - x[1]^2))^2 + (1 - x[1])^2 }',
  [-1.2, 1],
  ([a, b]) => [10 * (b - a * a), 1 - a],
  ([a]) => [
    [-20 * a, -1],
    [10, 0],
  ],
  (_, r, v) => [-20 * r[0] * v[0], 0],
);

/** The same problem, with each unknown between two bounds. */
export function withinBounds(problem, lower, upper) {
  const source = problem.source.replace(/}$/, ` subject to ${lower} <= x <= ${upper} }`);
  return { ...problem, source, lower: problem.start.map(() => lower), upper: problem.start.map(() => upper) };
}

/** Broyden's tridiagonal equations. */
export function tridiagonal(n) {
  return sumOfSquares(
    `objective tridiagonal {
      var x[i in 1..${n}] = -1 + i/${4 * n}
      let padded(i) = if i < 1 or i > ${n} then 0 else x[i]
      minimize sum(((3 - 2*x[i])*x[i] - padded(i - 1) - 2*padded(i + 1) + 1)^2 for i in 1..${n})
    }`,
    zeros(n).map((_, i) => -1 + (i + 1) / (4 * n)),
    (x) => x.map((a, i) => (3 - 2 * a) * a - (x[i - 1] ?? 0) - 2 * (x[i + 1] ?? 0) + 1),
    (x) => x.map((a, j) => x.map((_, i) => (i === j ? 3 - 4 * a : i === j + 1 ? -1 : i === j - 1 ? -2 : 0))),
    (_, r, v) => r.map((residual, i) => -4 * residual * v[i]),
  );
}
