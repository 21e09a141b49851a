import { describe, expect, it } from 'vitest';
import { add, dot, norm, relativeDistance, scale, times } from './algebra';
import { bowl, valley } from './objectives';
import { librarySource, METHODS, stepsOf } from './support';

const mix = (...terms) => add(...terms.map(([a, v]) => scale(a, v)));
const hs = ({ g, y, d }) => dot(g, y) / dot(d, y);
const dy = ({ g, y, d }) => dot(g, g) / dot(d, y);
const prp = ({ g, y, gPrev }) => dot(g, y) / norm(gPrev) ** 2;
const daiLiao = (at, t: number) => hs(at) - (t * dot(at.g, at.s)) / dot(at.d, at.y);

/** Each gives beta or the whole direction, with the arguments of `ARGUMENTS`. */
const FORMULAS = {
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
  dai_kou({ g, s, y, d }) {
    // The paper's family, at its best scaling τ = s·y/s·s.
    const tau = dot(s, y) / dot(s, s);
    const weight = tau + dot(y, y) / dot(s, y) - dot(s, y) / dot(s, s);
    return Math.max((dot(g, y) - weight * dot(g, s)) / dot(d, y), (0.9 * dot(g, d)) / dot(d, d));
  },
  daniel: ({ g, d, hessian }) => dot(hessian(g), d) / dot(hessian(d), d),
  spectral({ g, s, y }) {
    const theta = dot(s, s) / dot(s, y);
    return mix([-theta, g], [dot(g, mix([theta, y], [-1, s])) / dot(s, y), s]);
  },
  three_term: (at) => mix([-1, at.g], [prp(at), at.d], [-dot(at.g, at.d) / norm(at.gPrev) ** 2, at.y]),
};
const ARGUMENTS = {
  dl: 't = 0.7, ',
  hdy: 'sigma = 0.6, ',
  newcc: 't = 0.7, ',
  liu_li: 'rho = 0.3, u = 2, ',
  hz: 'eta = 1.2, ',
  dai_kou: 'eta = 0.9, ',
};
const NEVER_RESTART = ['steepest', 'liu_li', 'hz', 'dai_kou', 'three_term'];

it('has an independent formula here for each formula of the library', () => {
  const formulas = METHODS.filter((name) => !librarySource(name).includes('iterate'));
  expect(Object.keys(FORMULAS).toSorted()).toEqual(formulas.toSorted());
});

describe.each(Object.keys(FORMULAS))('%s', (name) => {
  // A loose search and no restarts take every max, min and if both ways.
  it('gives the direction of its formula, or falls back where that leads uphill', () => {
    const call = `${name}(${ARGUMENTS[name] ?? ''}search = wolfe(refine = false), restart = never)`;
    for (const objective of [bowl(3), bowl(6), valley]) {
      const { steps } = stepsOf(objective, call, { iterations: 12 });
      expect(steps.length).toBeGreaterThan(5);
      for (const step of steps) {
        const value = FORMULAS[name]({ ...step, hessian: (v) => times(objective.hessian(step.x), v) });
        const direction = Array.isArray(value) ? value : mix([-1, step.g], [value, step.d]);
        const expected = dot(direction, step.g) < 0 ? direction : scale(-1, step.g);
        expect(relativeDistance(step.next, expected)).toBeLessThan(1e-7);
      }
    }
  });

  it('restarts on Powell’s test, or never', () => {
    const { steps } = stepsOf(bowl(6), name, { rule: NEVER_RESTART.includes(name) ? 'never' : 'powell' });
    expect(steps.map(({ restarted }) => restarted)).toEqual(steps.map(({ restartDue }) => restartDue));
  });
});
