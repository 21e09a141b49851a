import { describe, expect, it } from 'vitest';
import { intervalsOf, within } from '../../src/solver/bounds/intervals';
import { MultiplierEstimate } from '../../src/solver/constrained/multipliers';
import { Space } from '../../src/linalg/space';
import { Lagrangian } from '../../src/solver/problem/lagrangian';
import { overriding } from '../../src/solver/problem/overriding';
import { Arena } from '../../src/wasm/arena';
import { seeded } from '../language/algorithm/support';
import { objective } from './auto/support';

/** The constraints of `body` at its start, with any gradient. */
function posed(body: string, { hidesJacobian = false } = {}) {
  const arena = new Arena();
  let problem = objective(`${body}\nminimize 0`)(arena);
  if (hidesJacobian)
    problem = overriding(problem, {
      constraints: overriding(problem.constraints, { loadJacobian: () => undefined }),
    });
  const space = new Space(arena, problem.n);
  const lagrangian = new Lagrangian(problem, space);
  const estimate = new MultiplierEstimate(lagrangian);
  const [x, g, zero] = space.vectors(3);
  const bounds = intervalsOf(problem, arena);
  problem.writeStart(x);
  return {
    arena,
    lagrangian,
    multipliers: estimate.multipliers,
    /** The largest component of the projected gradient of the Lagrangian. */
    error(gradient: ArrayLike<number>) {
      space.view(g).set(gradient);
      estimate.update(x, g);
      const found = estimate.multipliers.slice();
      lagrangian.measure({ x, g }, found);
      expect(found).toEqual(estimate.multipliers);
      const point = space.view(x);
      return space
        .view(lagrangian.gradient)
        .reduce((most, r, j) => Math.max(most, Math.abs(point[j] - within(bounds, j, point[j] - r))), 0);
    },
    /** A gradient for which the start is a KKT point. A `share` of the active limits have a multiplier. */
    stationary(random: () => number, share = 1, scale: (row: number) => number = () => 1) {
      const { lower, upper } = lagrangian;
      const weight = (value, low, high) =>
        random() > share ? 0 : random() * Number(value - low < 1e-9) - random() * Number(high - value < 1e-9);
      const chosen = lagrangian.values(x).map((value, i) => scale(i) * weight(value, lower[i], upper[i]));
      lagrangian.writeGradient(x, zero, chosen, g);
      return space
        .view(x)
        .map((value, j) => weight(value, bounds.lower[j], bounds.upper[j]) - space.view(g)[j]);
    },
  };
}

const KKT_POINTS = {
  sphere: 'var x[10000] = 0.01\nsubject to dot(x, x) == 1',
  simplex: 'var x[i in 1..10000] = if i <= 4 then 0.25 else 0\nsubject to sum(x) == 1\nsubject to x >= 0',
  'orthonormal columns': `let Q = qr(reshape(M, 500, 6)).q
    let M[i in 1..3000] = sin(i^2)
    var X[i in 1..500, j in 1..6] = Q[i, j]
    subject to transpose(X)*X == identity`,
  'a long chain': 'var x[i in 1..10000] = floor(i/3000)\nsubject to x[i] <= x[i+1] for i in 1..9999',
  'a chain with bounds':
    'var x[i in 1..2000] = floor(i/300)\nsubject to x[i] <= x[i+1] for i in 1..1999\nsubject to 0 <= x <= 6',
  'a vertex of the assignment polytope': `var X[i in 1..40, j in 1..40] = if i == j then 1 else 0
    subject to sum(X[i, j] for j in 1..40) == 1 for i in 1..40
    subject to sum(X[i, j] for i in 1..40) == 1 for j in 1..40
    subject to X >= 0`,
  'more active constraints than unknowns':
    'var x[12] = 0\nsubject to x[1] + sum(sin(i*j^2)*x[j] for j in 2..12) >= 0 for i in 1..300',
  'dense rows and bounds':
    'var x[j in 1..200] = 0\nsubject to sum(sin(i*j^2)*x[j] for j in 1..200) >= 0 for i in 1..60\nsubject to x[j] >= 0 for j in 1..120',
  'nearly parallel rows': 'var x[8] = 0\nsubject to sum(x[j]/(i + j) for j in 1..8) == 0 for i in 1..4',
};

describe('the estimate of multipliers', () => {
  it.each(Object.entries(KKT_POINTS))('explains the gradient at a KKT point: %s', (_, body) => {
    const { error, stationary, arena } = posed(body);
    const random = seeded(7);
    const top = arena.scoped(() => arena.allocate(1));
    for (const share of [1, 0.5, 0.1, 1]) expect(error(stationary(random, share))).toBeLessThan(1e-11);
    expect(arena.allocate(1)).toBe(top);
  });

  it.each([false, true])('takes constraints in any units, with the Jacobian hidden: %s', (hidesJacobian) => {
    const { error, stationary } = posed(
      'var x[30] = 0\nsubject to 10^(2*i - 12)*sum(sin(i*j^2)*x[j] for j in 1..30) <= 0 for i in 1..12',
      { hidesJacobian },
    );
    expect(error(stationary(seeded(3), 0.7, (i) => 10 ** (10 - 2 * i)))).toBeLessThan(1e-12);
  });

  it('gives the multipliers of a worked example, and none of the wrong sign or away from a limit', () => {
    const { error, multipliers } = posed(`var x[3] = 1
      subject to x[1] + x[2] >= 2
      subject to x[1] - x[2] <= 0
      subject to x[1] + x[3] <= 5`);
    expect(error([1, 3, 0])).toBeLessThan(1e-14);
    expect([...multipliers]).toEqual([expect.closeTo(2, 13), expect.closeTo(-1, 13), 0]);
    expect(error([3, 1, -0.5])).toBeCloseTo(1, 12);
    expect([...multipliers]).toEqual([expect.closeTo(2, 13), 0, 0]);
  });

  it('leaves the projection onto the cone of a chain, which pools adjacent violators', () => {
    const n = 3000;
    const { error } = posed(`var x[${n}] = 0\nsubject to x[i] <= x[i+1] for i in 1..${n - 1}`);
    const random = seeded(11);
    const g = Array.from({ length: n }, (_, i) => random() - 0.5 - i / n);
    const pools = [];
    for (const value of g) {
      let pool = { sum: -value, count: 1 };
      while (pools.length > 0 && pools.at(-1).sum / pools.at(-1).count > pool.sum / pool.count) {
        const last = pools.pop();
        pool = { sum: pool.sum + last.sum, count: pool.count + last.count };
      }
      pools.push(pool);
    }
    expect(error(g)).toBeCloseTo(Math.max(...pools.map(({ sum, count }) => Math.abs(sum / count))), 9);
  });

  it('is not led astray by unknowns that are nearly on their bounds', () => {
    const { error } = posed(
      'var x[i in 1..5000] = if i == 1 then 1 else 1e-11\nsubject to sum(x) == 1\nsubject to x >= 0',
    );
    expect(error(Array.from({ length: 5000 }, (_, i) => 2 + Math.sqrt(i)))).toBeLessThan(1.1e-11);
  });

  it('stays finite on a gradient that is not, and recovers from a huge one', () => {
    const { error, stationary, multipliers } = posed(KKT_POINTS['orthonormal columns']);
    const g = stationary(seeded(5));
    for (const factor of [NaN, Infinity, 1e300, 1e14]) {
      error(g.map((value, j) => factor * (value + Math.sin(j))));
      expect(multipliers.every(Number.isFinite)).toBe(true);
    }
    expect(error(g)).toBeLessThan(1e-13);
  });
});
