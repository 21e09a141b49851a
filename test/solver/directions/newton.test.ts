import { describe, expect, it } from 'vitest';
import { METHODS } from '../../../src/registry';
import { add, dot, norm, relativeDistance, scale, solveLinear, times } from './algebra';
import { bowl, quadratic, record, tridiagonal } from './record';

/** Σ (xᵢ² − 1)² + xᵢxᵢ₊₁/2, which is concave near the origin. */
const wells = {
  start: [0.01, -0.02, 0.03, 0.02, -0.01],
  value: (x) => x.reduce((f, v, i) => f + (v * v - 1) ** 2 + (v * (x[i + 1] ?? 0)) / 2, 0),
  gradient: (x) => x.map((v, i) => 4 * v * (v * v - 1) + ((x[i + 1] ?? 0) + (x[i - 1] ?? 0)) / 2),
  hessian: (x) =>
    x.map((v, i) => x.map((_, j) => (i === j ? 12 * v * v - 4 : Math.abs(i - j) === 1 ? 0.5 : 0))),
};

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
    const { outcome, x } = record(quadratic(A), 'newton');
    expect(outcome).toMatchObject({ status: 'converged', iterations: 1, evaluations: n + 2 });
    expect(relativeDistance(x, solveLinear(A, Array(n).fill(1)))).toBeLessThan(1e-10);
  });

  it('solves a shifted system where the Hessian is indefinite', () => {
    const { steps, outcome } = record(wells, 'newton', {}, { search: { name: 'armijo', arguments: {} } });
    expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
    const shifts = steps.map(({ x, g, next }) => {
      const residual = add(times(wells.hessian(x), next), g);
      const lambda = -dot(residual, next) / dot(next, next);
      expect(norm(add(residual, scale(lambda, next)))).toBeLessThan(1e-9 * norm(g));
      return lambda;
    });
    expect(shifts[0]).toBeGreaterThan(1);
    expect(shifts.at(-1)).toBeCloseTo(0, 8);
  });

  it.each([NaN, Infinity])('falls back to the gradient where the Hessian holds %f', (bad) => {
    const broken = {
      ...quadratic(tridiagonal(2)),
      hessian: () => [
        [2, bad],
        [bad, 3],
      ],
    };
    const { outcome } = record(broken, 'newton', {}, { iterations: 500 });
    expect(outcome.status).toBe('converged');
    expect(outcome.fallbacks).toBe(outcome.iterations);
  });
});

describe('tn', () => {
  it('takes Newton’s step where the inner iteration can finish', () => {
    const objective = bowl(2);
    const { steps } = record(objective, 'tn');
    expect(steps.length).toBeGreaterThan(3);
    for (const { x, g, next } of steps)
      expect(relativeDistance(next, solveLinear(objective.hessian(x), scale(-1, g)))).toBeLessThan(1e-4);
  });

  it('minimizes the quadratic model along its direction, in fewer than n products', () => {
    const objective = bowl(30);
    const { steps, outcome } = record(objective, 'tn', {}, { iterations: 200 });
    expect(outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
    expect(outcome.evaluations).toBeLessThan(15 * outcome.iterations);
    for (const { x, g, next } of steps)
      expect(-dot(g, next) / dot(next, times(objective.hessian(x), next))).toBeCloseTo(1, 1);
  });

  it('leaves a concave region without a fallback', () => {
    expect(record(wells, 'tn').outcome).toMatchObject({ status: 'converged', fallbacks: 0 });
  });
});

describe('a dense method', () => {
  it.each(METHODS.filter(({ memory }) => memory === 'O(n²)'))(
    '$name refuses a large n, and names lbfgs',
    ({ name }) => {
      const { outcome } = record({ start: Array(1e5).fill(0) }, name);
      expect(outcome).toMatchObject({ status: 'error', evaluations: 0 });
      expect(outcome.message).toMatch(/74\.5 GB at n = 100000.*lbfgs/);
    },
  );
});
