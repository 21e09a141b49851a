import { describe, expect, it } from 'vitest';
import { add, dot, norm, relativeDistance, scale, solveLinear, subtract, times } from './algebra';
import { bowl, quadratic, tridiagonal, valley, wells } from './objectives';
import { declaredProblem, libraryProblem, run, stepsOf } from './support';

describe('newton', () => {
  const n = 9;
  const arrowhead = (hub) =>
    tridiagonal(n).map((row, i) => row.map((a, j) => (i === j ? a + n : i === hub || j === hub ? 1 : 0)));

  it.each([
    ['band', tridiagonal(n)],
    ['arrow to the first unknown', arrowhead(0)],
    ['arrow to a middle one', arrowhead(4)],
    ['full matrix', bowl(n).hessian(bowl(n).start)],
  ])('solves a quadratic with a %s in one step, for n + 2 evaluations', (_, A) => {
    const outcome = run(quadratic(A), 'newton');
    expect(outcome).toMatchObject({ status: 'converged', iterations: 1, evaluations: n + 2 });
    expect(relativeDistance(outcome.x, solveLinear(A, Array(n).fill(1)))).toBeLessThan(1e-10);
  });

  it('solves a shifted system where the Hessian is indefinite', () => {
    const { steps, outcome } = stepsOf(wells, 'newton(search = armijo)');
    expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
    const shifts = steps.map(({ x, g, next }) => {
      const residual = add(times(wells.hessian(x), next), g);
      const lambda = -dot(residual, next) / dot(next, next);
      expect(norm(add(residual, scale(lambda, next)))).toBeLessThan(1e-9 * norm(g) + 1e-14);
      return lambda;
    });
    expect(shifts[0]).toBeGreaterThan(1);
    expect(shifts.at(-1)).toBeCloseTo(0, 6);
  });

  it.each([NaN, Infinity])('falls back to the gradient where the Hessian holds %f', (bad) => {
    const hessian = () => [
      [2, bad],
      [bad, 3],
    ];
    const outcome = run({ ...quadratic(tridiagonal(2)), hessian }, 'newton');
    expect(outcome.status).toBe('converged');
    expect(outcome.fallbacks).toBe(outcome.iterations);
  });
});

describe('tn', () => {
  it('takes Newton’s step where the inner iteration can finish', () => {
    const objective = bowl(2);
    const { steps } = stepsOf(objective, 'tn');
    expect(steps.length).toBeGreaterThan(3);
    for (const { x, g, next } of steps)
      expect(relativeDistance(next, solveLinear(objective.hessian(x), scale(-1, g)))).toBeLessThan(1e-4);
  });

  it('minimizes the quadratic model along its direction, in fewer than n products', () => {
    const objective = bowl(30);
    const { steps, outcome } = stepsOf(objective, 'tn', { iterations: 200 });
    expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
    expect(outcome.evaluations).toBeLessThan(15 * outcome.iterations);
    for (const { x, g, next } of steps)
      expect(-dot(g, next) / dot(next, times(objective.hessian(x), next))).toBeCloseTo(1, 1);
  });
});

describe('gauss_newton', () => {
  it('takes Newton’s steps for the equations of Rosenbrock’s function', () => {
    // From (a, b) the linearized residuals vanish at (1, 2a − a²).
    const { trace, x } = run(libraryProblem('rosenbrock'), 'gauss_newton(search = fixed)');
    expect(trace.path[1][0]).toBeCloseTo(1, 12);
    expect(trace.path[1][1]).toBeCloseTo(-2.4 - 1.44, 12);
    expect(trace.path).toHaveLength(3);
    expect(relativeDistance(x, [1, 1])).toBeLessThan(1e-12);
  });

  it.each([
    ['a Jacobian of rank one', 'sum((i*(a + b) - i^2)^2 for i in 1..3)', 36 / 14],
    ['fewer residuals than unknowns', '(a + b - 2)^2', 2],
  ])('copes with %s', (_, f, sum) => {
    const outcome = run(
      declaredProblem(`objective p { var a = 0  var b = 5  minimize ${f} }`),
      'gauss_newton',
    );
    expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
    expect(outcome.x[0] + outcome.x[1]).toBeCloseTo(sum, 6);
    expect(norm(outcome.x)).toBeLessThan(10);
  });
});

/** The root of a function that is negative at `low` and positive at `high`, by bisection. */
function root(h, low, high) {
  for (let i = 0; i < 200; i++) {
    const middle = (low + high) / 2;
    if (h(middle) < 0) low = middle;
    else high = middle;
  }
  return low;
}
const crossing = (p, u, radius) => {
  const t = root((t) => norm(add(p, scale(t, u))) - radius, 0, (2 * radius) / norm(u));
  return add(p, scale(t, u));
};
const model = (B, g, p) => dot(g, p) + dot(p, times(B, p)) / 2;

function doglegStep(B, g, radius) {
  const newton = solveLinear(B, scale(-1, g));
  if (norm(newton) <= radius) return newton;
  const cauchy = scale(-dot(g, g) / dot(g, times(B, g)), g);
  if (norm(cauchy) >= radius) return scale(-radius / norm(g), g);
  return crossing(cauchy, subtract(newton, cauchy), radius);
}

function steihaugStep(B, g, radius) {
  for (let [p, r, u] = [scale(0, g), g, scale(-1, g)]; ;) {
    const curvature = dot(u, times(B, u));
    const next = add(p, scale(dot(r, r) / curvature, u));
    if (curvature <= 0 || norm(next) >= radius) return crossing(p, u, radius);
    const residual = add(g, times(B, next));
    if (norm(residual) <= Math.min(0.5, Math.sqrt(norm(g))) * norm(g)) return next;
    [p, r, u] = [next, residual, subtract(scale(dot(residual, residual) / dot(r, r), u), residual)];
  }
}

/** Nocedal and Wright's algorithm 4.1. With `learn`, B starts from I. */
function trustRegion({ start, value, gradient, hessian }, { step, eta, learn, radius }, count) {
  const points = [start];
  let B = start.map((_, i) => start.map((_, j) => +(i === j)));
  while (points.length <= count) {
    const x = points.at(-1);
    if (!learn) B = hessian(x);
    const p = step(B, gradient(x), radius);
    const z = add(x, p);
    const rho = (value(z) - value(x)) / model(B, gradient(x), p);
    if (learn && value(z) - value(x) <= (value(start) - value(x)) / 2) {
      const u = subtract(subtract(gradient(z), gradient(x)), times(B, p));
      B = B.map((row, i) => add(row, scale(u[i] / dot(u, p), u)));
    }
    if (rho < 0.25) radius = norm(p) / 4;
    else if (rho > 0.75) radius = Math.max(radius, 2 * norm(p));
    if (rho > eta) points.push(z);
  }
  return points;
}

describe('a trust region', () => {
  it.each([
    ['dogleg(radius = 0.1)', bowl(5), { step: doglegStep, eta: 0.1, radius: 0.1 }],
    ['dogleg', valley, { step: doglegStep, eta: 0.1, radius: 1 }],
    ['steihaug', bowl(5), { step: steihaugStep, eta: 0.1, radius: 1 }],
    ['steihaug', valley, { step: steihaugStep, eta: 0.1, radius: 1 }],
    ['steihaug(radius = 0.01)', wells, { step: steihaugStep, eta: 0.1, radius: 0.01 }],
    ['sr1', bowl(5), { step: steihaugStep, eta: 1e-4, radius: 1, learn: true }],
    ['sr1', valley, { step: steihaugStep, eta: 1e-4, radius: 1, learn: true }],
  ])('%s follows the textbook, iterate by iterate', (call, objective, rules) => {
    const { points } = stepsOf(objective, call, { iterations: 10 });
    expect(points).toHaveLength(11);
    trustRegion(objective, rules, 10).forEach((x, k) =>
      expect(relativeDistance(points[k], x), `step ${k}`).toBeLessThan(1e-7),
    );
  });
});

describe('arc', () => {
  it.each([
    ['convex', bowl(5)],
    ['concave', wells],
  ])('steps to the global minimum of its model where f is %s', (_, objective) => {
    const { start: x } = objective;
    const [B, g] = [objective.hessian(x), objective.gradient(x)];
    const p = subtract(stepsOf(objective, 'arc(sigma = 30)', { iterations: 1 }).points[1], x);
    const shifted = B.map((row, i) => row.map((a, j) => a + (i === j ? 30 * norm(p) : 0)));
    expect(norm(add(times(shifted, p), g))).toBeLessThan(1e-4 * norm(g));
    const cubic = (v) => model(B, g, v) + 10 * norm(v) ** 3;
    for (let seed = 1; seed <= 500; seed++) {
      const v = x.map((_, i) => Math.sin(seed * seed + 7 * i * seed));
      expect(cubic(scale(norm(p) / norm(v), v))).toBeGreaterThan(cubic(p));
    }
  });
});

it.each(['tn', 'dogleg', 'steihaug', 'sr1', 'arc'])('%s leaves a concave region for a minimum', (name) => {
  const outcome = run(wells, name);
  expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
  expect(outcome.iterations).toBeLessThan(60);
  // Diagonally dominant, so positive definite.
  wells.hessian(outcome.x).forEach((row, i) => expect(row[i]).toBeGreaterThan(1));
});

it.each(['bfgs', 'msbfgs', 'ppb', 'newton', 'sr1', 'dogleg', 'arc'])(
  '%s refuses a large n, and names lbfgs',
  (name) => {
    const outcome = run(libraryProblem('ext_rosenbrock(n = 100000)'), name);
    expect(outcome).toMatchObject({ status: 'error', iterations: 0 });
    expect(outcome.message).toMatch(/74\.5 GB.*lbfgs/);
  },
);
