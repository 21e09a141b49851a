import { describe, expect, it } from 'vitest';
import { add, dot, norm, relativeDistance, scale, times } from './algebra';
import { bowl } from './objectives';
import { references } from './references';
import { callOf, stepsOf } from './support';

/** The defaults that the manual states, so that a change to one shows here. */
const DEFAULTS = {
  ...{ initial: 'identity', phi: 0.5, scaling: 'spectral', rho: 0.25, u: 0.25, rules: 'powell' },
  ...{ gamma: 0.5, epsilon: 1, form: 'recursive', restart_along: 'update', scaled: true },
  ...{ metric: 'identity', function_values: false },
};
const MEMORY = { lbfgs: 5, sampling_pcg: 8 };
const RULES = {
  powell: ['scalcg', 'acghes', 'cg_bfgs', 'mspcg'],
  powell_or_n: ['mbfgs', 'moren', 'mnewh', 'hs1', 'conmin'],
};
const ownRule = (name) => Object.keys(RULES).find((rule) => RULES[rule].includes(name));

const calls = [
  ...Object.keys(references).map((name) => [name, {}]),
  ['broyden', { phi: 1.5 }],
  ['bfgs', { initial: 'scaled' }],
  ['msbfgs', { initial: 'scaled' }],
  ['scalcg', { scaling: 'anticipative' }],
  ['acghes', { product: 'exact' }],
  ['cg_bfgs', { rho: 0.9, u: 2 }],
  ['mspcg', { gamma: 1 }],
  ['mspcg', { restart_along: 'gradient' }],
  ['mspcg', { restart_along: 'gradient', scaled: false }],
  ['mspcg', { form: 'closed' }],
  ['mspcg', { form: 'identity' }],
  ['mspcg', { form: 'identity', epsilon: 0 }],
  ...['current', 'next', 'implicit'].map((metric) => ['msbfgs', { metric }]),
  ...['identity', 'implicit'].map((metric) => ['msbfgs', { metric, function_values: true }]),
  ...[0.5, 2, 3, 4.5, 7].map((m) => ['sampling_pcg', { m }]),
  ...[1, 4].map((m) => ['sampling_pcg', { m, rules: 'printed' }]),
].map(([name, values]) => ({ name, values, call: callOf(name, values) }));

/** Checks every step of a run, and returns the steps. */
function compare(name, values, n, options) {
  const objective = bowl(n);
  const { steps, outcome } = stepsOf(objective, callOf(name, { ...values, ...options }), {
    rule: options.restart ?? ownRule(name),
  });
  const fellBack = ({ next, g }) => outcome.fallbacks > 0 && relativeDistance(next, scale(-1, g)) < 1e-9;
  // Near the end, differences of f are mostly rounding, and the methods that use them stop doing so.
  const end = steps.findIndex((step) => fellBack(step) || dot(step.s, step.y) < 1e-8 * step.f);
  const telling = end < 0 ? steps : steps.slice(0, end);
  const tolerance = name === 'acghes' && !values.product ? 1e-4 : 1e-7;
  const reference = references[name]({ ...DEFAULTS, m: MEMORY[name], ...values }, objective);
  telling.forEach((step, k) =>
    expect(relativeDistance(step.next, reference(step)), `step ${k}`).toBeLessThan(tolerance),
  );
  return telling;
}

describe('each direction equals the one from explicit matrices', () => {
  // Inexact searches matter: with exact ones most of these methods coincide.
  it.each(calls)('$call, at an odd and an even n', ({ name, values }) => {
    const steps = [
      ...compare(name, values, 11, {}),
      ...compare(name, values, 8, { search: 'strong_wolfe(c2 = 0.3)' }),
    ];
    expect(steps.filter(({ restarted }) => !restarted).length).toBeGreaterThan(6);
  });

  const restartable = Object.keys(references).filter((name) => !/beale|ppb|sampling|newton/.test(name));
  it.each(restartable)('%s, restarted every n steps', (name) => {
    const steps = compare(name, {}, 3, { restart: 'every_n' });
    expect(steps.some(({ restartDue }) => restartDue)).toBe(true);
  });
});

// For d = −Hg with H symmetric, Hy = τs shows as d·y = −τ s·g.
describe('the secant equation', () => {
  const stepsFor = (name, values = {}) =>
    stepsOf(bowl(9), callOf(name, { ...values, search: 'strong_wolfe(c2 = 0.5)' }), { iterations: 13 }).steps;
  const expectSecant = (d, g, s, y, tau = 1) =>
    expect(Math.abs(dot(d, y) + tau * dot(s, g))).toBeLessThan(1e-10 * norm(d) * norm(y));

  it.each(['lbfgs', 'bfgs', 'dfp', 'broyden', 'oren', 'conmin', 'scalcg'])('holds for %s', (name) => {
    for (const { next, g, s, y } of stepsFor(name)) expectSecant(next, g, s, y);
  });

  it.each([
    ['mbfgs', () => 1],
    ['moren', () => 1],
    ['cg_bfgs', () => 1],
    ['mspcg', () => 1],
    ['mnewh', (s, y) => dot(y, y) / dot(s, y)],
  ])('holds, scaled as it should be, at the restarts of %s', (name, tau) => {
    const restarts = stepsFor(name).filter(({ restarted }) => restarted);
    expect(restarts.length).toBeGreaterThan(1);
    for (const { next, g, s, y } of restarts) expectSecant(next, g, s, y, tau(s, y));
  });

  it.each([
    ['mspcg', { gamma: 1, form: 'closed' }],
    ['mspcg', { gamma: 1, form: 'identity' }],
    ['msbfgs', {}],
  ])('holds in its two-step form for %s %o', (name, values) => {
    const steps = stepsFor(name, values);
    let checked = 0;
    steps.forEach((step, k) => {
      if (k === 0 || step.restarted) return;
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
    const steps = stepsFor('acghes', { product: 'exact' }).filter(({ restarted }) => !restarted);
    expect(steps.length).toBeGreaterThan(2);
    for (const { next, x, g, s } of steps) expectSecant(next, g, s, times(bowl(9).hessian(x), s));
  });
});
