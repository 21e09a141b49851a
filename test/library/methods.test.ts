import { describe, expect, it } from 'vitest';
import { libraryMethod, methodFrom, objectiveFrom } from '../../src/language/from-text';
import { distance, dot, mix, norm, type Situation, situation, stepper } from '../compiler/formula/support';
import { compiled, FORMULA_METHODS, formulaMethod, methodNamed } from '../solver/library';
import { rosenbrock, run } from '../solver/support';

const hs = ({ g, y, d }: Situation) => dot(g, y) / dot(d, y);
const dy = ({ g, y, d }: Situation) => dot(g, g) / dot(d, y);
const prp = ({ g, y, gPrev }: Situation) => dot(g, y) / norm(gPrev) ** 2;
const daiLiao = (at: Situation, t: number) => hs(at) - (t * dot(at.g, at.s)) / dot(at.d, at.y);

/** Each gives beta or the whole direction, with the arguments of `ARGUMENTS`. */
const FORMULAS: Record<string, (at: Situation) => number | number[]> = {
  steepest: () => 0,
  fr: ({ g, gPrev }) => (norm(g) / norm(gPrev)) ** 2,
  prp,
  prp_plus: (at) => Math.max(prp(at), 0),
  hs,
  dy,
  ls: ({ g, y, d, gPrev }) => dot(g, y) / -dot(d, gPrev),
  cd: ({ g, d, gPrev }) => dot(g, g) / -dot(d, gPrev),
  dl: (at) => daiLiao(at, 0.7),
  perry: (at) => daiLiao(at, 1),
  hdy: (at) => Math.max((-0.4 / 1.6) * dy(at), Math.min(hs(at), dy(at))),
  newcc({ f, fPrev, g, gPrev, s, y, d }) {
    const theta = 2 * (fPrev - f) + dot(gPrev, s) + dot(g, s);
    const yHat = theta > 0 ? mix([1, y], [theta / dot(s, s), s]) : y;
    return Math.max(dot(g, yHat) / dot(d, yHat), 0) - (0.7 * dot(g, s)) / dot(d, yHat);
  },
  liu_li({ g, gPrev, d }) {
    const overlap = Math.abs(dot(g, gPrev));
    return dot(g, g) < overlap
      ? 0
      : (dot(g, g) - 0.3 * overlap) / (dot(gPrev, gPrev) + 2 * Math.abs(dot(d, g)));
  },
  hz({ g, gPrev, d, y }) {
    const beta = dot(mix([1, y], [(-2 * dot(y, y)) / dot(d, y), d]), g) / dot(d, y);
    return Math.max(beta, -1 / (norm(d) * Math.min(1.2, norm(gPrev))));
  },
  daniel: ({ g, d, hessian }) => dot(hessian(g), d) / dot(hessian(d), d),
  spectral({ g, s, y }) {
    const theta = dot(s, s) / dot(s, y);
    return mix([-theta, g], [dot(g, mix([theta, y], [-1, s])) / dot(s, y), s]);
  },
  three_term: (at) => mix([-1, at.g], [prp(at), at.d], [-dot(at.g, at.d) / norm(at.gPrev) ** 2, at.y]),
};
const ARGUMENTS = { t: 0.7, sigma: 0.6, rho: 0.3, u: 2, eta: 1.2 };
const NEVER_RESTART = ['liu_li', 'hz', 'three_term'];

// With few elements, chance takes every max, min and if both ways.
const SITUATIONS = Array.from({ length: 60 }, (_, seed) => situation(3, seed + 1));

it('has an independent formula here for each method of the library', () => {
  expect(Object.keys(FORMULAS).toSorted()).toEqual(FORMULA_METHODS.toSorted());
});

describe.each(Object.keys(FORMULAS))('%s', (name) => {
  it('gives the direction of its formula', () => {
    const step = stepper(libraryMethod(name), ARGUMENTS, false);
    for (const at of SITUATIONS) {
      const value = FORMULAS[name](at);
      const expected = Array.isArray(value) ? value : mix([-1, at.g], [value, at.d]);
      expect(distance(step(at).direction, expected)).toBeLessThan(1e-10);
    }
  });

  it('restarts on Powell’s test, or never', () => {
    const step = stepper(libraryMethod(name));
    const restarts = name !== 'steepest' && !NEVER_RESTART.includes(name);
    const expected = SITUATIONS.map(({ g, gPrev }) => restarts && Math.abs(dot(g, gPrev)) >= 0.2 * dot(g, g));
    expect(SITUATIONS.map((at) => step(at).restarted)).toEqual(expected);
  });

  it('names its source', () => {
    expect(libraryMethod(name).documentation).toMatch(/Source: .*\(\d{4}\)/);
  });
});

describe('with exact searches on a quadratic', () => {
  const n = 7;
  const quadratic = compiled(
    objectiveFrom(`objective q { var x[${n}] = 0
      minimize sum((i + 1)*x[i]^2/2 - x[i] for i in 1..${n}) - sum(x[i]*x[i+1] for i in 1..${n - 1}) }`),
  );

  // Linear conjugate gradients on Ax = b.
  const times = situation(n, 0).hessian;
  const iterates = [Array(n).fill(0)];
  for (let residual = Array(n).fill(1), p = residual; iterates.length <= n;) {
    const alpha = dot(residual, residual) / dot(p, times(p));
    const next = mix([1, residual], [-alpha, times(p)]);
    iterates.push(mix([1, iterates.at(-1)], [alpha, p]));
    p = mix([1, next], [dot(next, next) / dot(residual, residual), p]);
    residual = next;
  }

  it.each([...FORMULA_METHODS.filter((name) => name !== 'steepest'), 'lbfgs'])(
    '%s takes the steps of linear conjugate gradients, and ends after n',
    (name) => {
      const method = methodNamed(name, { search: { name: 'exact', arguments: {} } });
      for (let iterations = 1; iterations <= n; iterations++) {
        const outcome = run(quadratic, method, { limits: { iterations } });
        expect(distance(outcome.x, iterates[iterations])).toBeLessThan(1e-11);
        expect(outcome).toMatchObject({ restarts: 0, fallbacks: 0 });
        expect(outcome.status).toBe(iterations === n ? 'converged' : 'iteration_limit');
      }
    },
  );
});

it('a user’s copy of hs gives the same iterates, to the bit, in as many passes', () => {
  const copy = methodFrom(`method mine {
    let change = g - g_prev
    beta = dot(change, g) / dot(change, d)
    restart when abs(dot(g, g_prev)) >= 0.2 * dot(g, g)
  }`);
  const chain = compiled(
    objectiveFrom(`objective chain { var x[37] = repeat(-1.2, 1)
      minimize sum(100*(x[i+1] - x[i]^2)^2 + (1 - x[i])^2 for i in 1..36) }`),
  );
  const [mine, theirs] = [formulaMethod(copy), methodNamed('hs')].map((method) => run(chain, method));
  expect(theirs.iterations).toBeGreaterThan(100);
  expect([mine.x, mine.trace.f, mine.evaluations]).toEqual([theirs.x, theirs.trace.f, theirs.evaluations]);
  expect(stepper(copy)(SITUATIONS[0]).passes).toBe(stepper(libraryMethod('hs'))(SITUATIONS[0]).passes);
});

it('a restart rule in the call replaces the formula’s', () => {
  const restarts = (options) => run(rosenbrock(), methodNamed('hs', { options })).restarts;
  expect(restarts({})).toBeGreaterThan(0);
  expect(restarts({ restart: 'powell' })).toBe(restarts({}));
  expect(restarts({ restart: 'never' })).toBe(0);
});
