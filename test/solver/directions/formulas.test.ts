import { describe, expect, it } from 'vitest';
import { findMethod, formatCall, METHODS, withDefaults } from '../../../src/registry';
import { add, dot, norm, relativeDistance, scale, times } from './algebra';
import { bowl, record } from './record';
import { references } from './references';

const METRICS = ['identity', 'current', 'next', 'implicit'];
const calls = [
  ...Object.keys(references).map((name) => [name, {}]),
  ['broyden', { phi: 1.5 }],
  ['bfgs', { initial: 'scaled' }],
  ['msbfgs', { initial: 'scaled' }],
  ['scalcg', { scaling: 'anticipative' }],
  ['acghes', { product: 'exact' }],
  ['cg_bfgs', { rho: 0.9, u: 2 }],
  ['mspcg', { gamma: 1 }],
  ['mspcg', { form: 'closed' }],
  ['mspcg', { form: 'identity' }],
  ['mspcg', { form: 'identity', epsilon: 0 }],
  ...METRICS.flatMap((metric) => [false, true].map((flag) => ['msbfgs', { metric, function_values: flag }])),
  ...[0.5, 1, 2, 3, 4.5, 7].map((m) => ['sampling_pcg', { m }]),
].map(([name, values]) => ({ name, values, call: formatCall(name, values) }));

/** Checks every step of a run, and returns the steps. */
function compare(name, values, n, options) {
  const objective = bowl(n);
  const { steps } = record(objective, name, values, options);
  // Near the end, differences of f are mostly rounding, and the methods that use them stop doing so.
  const end = steps.findIndex(({ f, s, y }) => dot(s, y) < 1e-8 * f);
  const telling = end < 0 ? steps : steps.slice(0, end);
  const tolerance = name === 'acghes' && !values.product ? 1e-4 : 1e-7;
  let reference;
  telling.forEach((step, k) => {
    if (step.fresh) reference = references[name](withDefaults(findMethod(name), values), objective);
    expect(relativeDistance(step.next, reference(step)), `step ${k}`).toBeLessThan(tolerance);
  });
  return telling;
}

describe('each direction equals the one from explicit matrices', () => {
  // Inexact searches matter: with exact ones most of these methods coincide.
  it.each(calls)('$call, at an odd and an even n', ({ name, values }) => {
    const search = { name: 'strong_wolfe', arguments: { c2: 0.3 } };
    const steps = [...compare(name, values, 11, {}), ...compare(name, values, 8, { search })];
    expect(steps.filter(({ restarted }) => !restarted).length).toBeGreaterThan(8);
  });

  const restartable = calls.filter(({ name }) => !['powell_beale', 'ppb', 'sampling_pcg'].includes(name));
  it.each(restartable)('$call, restarted every n steps', ({ name, values }) => {
    const steps = compare(name, values, 3, { restart: 'every_n' });
    expect(steps.some(({ restartDue }) => restartDue)).toBe(true);
  });

  it('leaves out only methods that are tested elsewhere', () => {
    const others = METHODS.map(({ name }) => name).filter((name) => !(name in references));
    expect(others).toEqual(['auto', 'lbfgs', 'tn']);
  });
});

// For d = −Hg with H symmetric, Hy = τs shows as d·y = −τ s·g.
describe('the secant equation', () => {
  const search = { name: 'strong_wolfe', arguments: { c2: 0.5 } };
  const stepsOf = (name, values = {}) => record(bowl(9), name, values, { search, iterations: 12 }).steps;
  const expectSecant = (d, g, s, y, tau = 1) =>
    expect(Math.abs(dot(d, y) + tau * dot(s, g))).toBeLessThan(1e-10 * norm(d) * norm(y));

  it.each(['lbfgs', 'bfgs', 'dfp', 'broyden', 'oren', 'conmin', 'scalcg'])('holds for %s', (name) => {
    for (const { next, g, s, y } of stepsOf(name)) expectSecant(next, g, s, y);
  });

  it.each([
    ['mbfgs', () => 1],
    ['moren', () => 1],
    ['cg_bfgs', () => 1],
    ['mnewh', (s, y) => dot(y, y) / dot(s, y)],
  ])('holds, scaled as it should be, at the restarts of %s', (name, tau) => {
    const restarts = stepsOf(name).filter(({ restarted }) => restarted);
    expect(restarts.length).toBeGreaterThan(1);
    for (const { next, g, s, y } of restarts) expectSecant(next, g, s, y, tau(s, y));
  });

  it.each([
    ['mspcg', { gamma: 1, form: 'closed' }],
    ['mspcg', { gamma: 1, form: 'identity' }],
    ['msbfgs', {}],
  ])('holds in its two-step form for %s %o', (name, values) => {
    const steps = stepsOf(name, values);
    let checked = 0;
    steps.forEach((step, k) => {
      if (step.fresh || step.restarted) return;
      const delta = norm(step.s) / norm(steps[k - 1].s);
      const mu = delta ** 2 / (2 * delta + 1);
      const [r, w] = ['s', 'y'].map((key) => add(step[key], scale(-mu, steps[k - 1][key])));
      if (dot(r, w) <= 1e-4 * norm(r) * norm(w)) return;
      expectSecant(step.next, step.g, r, w);
      checked++;
    });
    expect(checked).toBeGreaterThan(2);
  });

  it('holds with the true Hessian for acghes', () => {
    const steps = stepsOf('acghes', { product: 'exact' }).filter(({ restarted }) => !restarted);
    expect(steps.length).toBeGreaterThan(2);
    for (const { next, x, g, s } of steps) expectSecant(next, g, s, times(bowl(9).hessian(x), s));
  });
});
