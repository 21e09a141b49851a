import { describe, expect, it } from 'vitest';
import { formatCall } from '../../../src/registry';
import { add, dot, relativeDistance, scale, solveLinear, subtract, times } from './algebra';
import { quadratic, record, tridiagonal } from './record';

const n = 7;
const A = tridiagonal(n);
const objective = quadratic(A);
const solution = solveLinear(A, Array(n).fill(1));
const search = { name: 'exact', arguments: {} };

/** Beale's iterates with exact steps in closed form. From −g they are those of linear CG. */
function beale(dt) {
  const yt = times(A, dt);
  const iterates = [];
  let [x, d] = [objective.start, dt];
  for (let k = 0; k < n; k++) {
    const y = times(A, d);
    x = add(x, scale(-dot(objective.gradient(x), d) / dot(d, y), d));
    iterates.push(x);
    const g = objective.gradient(x);
    const third = k === 0 ? 0 : dot(g, yt) / dot(dt, yt);
    d = subtract(add(scale(dot(g, y) / dot(d, y), d), scale(third, dt)), g);
  }
  return iterates;
}

function expectIterates({ steps, x, outcome }, expected) {
  expect(outcome).toMatchObject({ status: 'converged', iterations: n, fallbacks: 0 });
  steps.forEach((step, k) => expect(relativeDistance(step.x, expected[k]), `step ${k}`).toBeLessThan(1e-6));
  expect(relativeDistance(x, solution)).toBeLessThan(1e-6);
}

describe('with exact searches on a quadratic', () => {
  const calls = [
    ...['lbfgs', 'bfgs', 'dfp', 'broyden', 'oren', 'bayati', 'yuan', 'biggs'].map((name) => [name, {}]),
    ...['mbfgs', 'moren', 'mnewh', 'hs1', 'conmin', 'scalcg', 'acghes', 'cg_bfgs'].map((name) => [name, {}]),
    ...['powell_beale', 'ppb'].map((name) => [name, {}]),
    ...[1, 2, 3, 8].map((m) => ['sampling_pcg', { m }]),
    ...['closed', 'identity'].map((form) => ['mspcg', { gamma: 0, form }]),
    ['scalcg', { scaling: 'anticipative' }],
    ['acghes', { product: 'exact' }],
  ].map(([name, values]) => ({ name, values, call: formatCall(name, values) }));

  it.each(calls)('$call takes the n steps of linear CG', ({ name, values }) => {
    const expected = beale(scale(-1, objective.gradient(objective.start)));
    expectIterates(record(objective, name, values, { search }), expected);
  });

  // From a first direction other than −g, where plain CG no longer ends in n steps.
  const firstDirection = objective.gradient(objective.start).map((value, i) => -value * (1 + 0.1 * i));
  const options = { search, firstDirection, restart: 'never' };

  it.each(['mnewh', 'mbfgs', 'moren', 'conmin', 'scalcg', 'powell_beale'])(
    '%s is Beale’s method (Moghrabi 2013, Theorem 1)',
    (name) => expectIterates(record(objective, name, {}, options), beale(firstDirection)),
  );

  it('Hestenes–Stiefel is not', () => {
    expect(record(objective, 'hs1', {}, options).outcome.iterations).toBeGreaterThan(n);
  });
});
