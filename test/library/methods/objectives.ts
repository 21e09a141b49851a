/** Objectives in plain JavaScript, with exact derivatives. */
import { add, dot, scale, times } from './algebra';

/** Σ √(1 + (aᵢ·x − bᵢ)²) + (aᵢ·x)⁴/20: convex, dense and far from quadratic, with an exact Hessian. */
export function bowl(n) {
  const rows = Array.from({ length: n + 3 }, (_, i) =>
    Array.from({ length: n }, (_, j) => Math.sin((i + 1) * (j + 2) + i * i) * (1 + j / 2)),
  );
  const parts = (x) => rows.map((a, i) => ({ a, t: dot(a, x), r: dot(a, x) - 3 * Math.cos(i) }));
  const curvature = ({ t, r }) => (1 + r * r) ** -1.5 + 0.6 * t * t;
  return {
    start: Array.from({ length: n }, (_, j) => 2 * Math.cos(3 * j)),
    value: (x) => parts(x).reduce((f, { t, r }) => f + Math.hypot(1, r) + t ** 4 / 20, 0),
    gradient: (x) => add(...parts(x).map(({ a, t, r }) => scale(r / Math.hypot(1, r) + t ** 3 / 5, a))),
    hessian: (x) =>
      x.map((_, j) => add(...parts(x).map((part) => scale(curvature(part) * part.a[j], part.a)))),
  };
}

/** ½ x·Ax − Σxᵢ */
export function quadratic(A, start = A.map((_, i) => Math.sin(i + 1))) {
  return {
    start,
    value: (x) => dot(x, times(A, x)) / 2 - x.reduce((a, b) => a + b),
    gradient: (x) => times(A, x).map((value) => value - 1),
    hessian: () => A,
  };
}

export const tridiagonal = (n) =>
  Array.from({ length: n }, (_, i) =>
    Array.from({ length: n }, (_, j) => (i === j ? 2 + i : Math.abs(i - j) === 1 ? -1 : 0)),
  );

/** Σ (xᵢ² − 1)² + xᵢxᵢ₊₁/2, which is concave near the origin. */
export const wells = {
  start: [0.01, -0.02, 0.03, 0.02, -0.01],
  value: (x) => x.reduce((f, v, i) => f + (v * v - 1) ** 2 + (v * (x[i + 1] ?? 0)) / 2, 0),
  gradient: (x) => x.map((v, i) => 4 * v * (v * v - 1) + ((x[i + 1] ?? 0) + (x[i - 1] ?? 0)) / 2),
  hessian: (x) =>
    x.map((v, i) => x.map((_, j) => (i === j ? 12 * v * v - 4 : Math.abs(i - j) === 1 ? 0.5 : 0))),
};

/** A function of one variable, with its derivative. */
export const curve = (start, f, slope) => ({
  start: [start],
  value: ([x]) => f(x),
  gradient: ([x]) => [slope(x)],
});

export const valley = {
  start: [-1.2, 1],
  value: ([a, b]) => 100 * (b - a * a) ** 2 + (1 - a) ** 2,
  gradient: ([a, b]) => [-400 * a * (b - a * a) - 2 * (1 - a), 200 * (b - a * a)],
  hessian: ([a, b]) => [
    [1200 * a * a - 400 * b + 2, -400 * a],
    [-400 * a, 200],
  ],
};
