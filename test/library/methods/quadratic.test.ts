import { describe, expect, it } from 'vitest';
import { add, dot, relativeDistance, scale, solveLinear, subtract, times } from './algebra';
import { quadratic, tridiagonal } from './objectives';
import { callOf, librarySource, stepsOf } from './support';

const n = 7;
const A = tridiagonal(n);
const objective = quadratic(A);
const solution = solveLinear(A, Array(n).fill(1));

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

function expectIterates({ points, outcome }, expected) {
  expect(outcome).toMatchObject({ status: 'converged', iterations: n, fallbacks: 0 });
  expected.forEach((x, k) => expect(relativeDistance(points[k + 1], x), `step ${k}`).toBeLessThan(1e-6));
  expect(relativeDistance(outcome.x, solution)).toBeLessThan(1e-6);
}

describe('with exact searches on a quadratic', () => {
  const calls = [
    ...'fr prp prp_plus hs dy ls cd dl perry hdy newcc liu_li hz dai_kou daniel spectral three_term'.split(
      ' ',
    ),
    ...'lbfgs bfgs dfp broyden oren bayati yuan biggs mbfgs moren mnewh hs1 conmin scalcg'.split(' '),
    ...'acghes cg_bfgs powell_beale ppb'.split(' '),
  ]
    .map((name) => [name, {}])
    .concat(
      [1, 2, 3, 8].map((m) => ['sampling_pcg', { m }]),
      ['closed', 'identity'].map((form) => ['mspcg', { gamma: 0, form }]),
      [['scalcg', { scaling: 'anticipative' }]],
    )
    .map(([name, values]) => callOf(name, { ...values, search: 'exact' }));

  it.each(calls)('%s takes the n steps of linear CG', (call) => {
    expectIterates(stepsOf(objective, call), beale(scale(-1, objective.gradient(objective.start))));
  });

  // From a first direction other than −g, where plain CG no longer ends in n steps.
  const firstDirection = objective.gradient(objective.start).map((value, i) => -value * (1 + 0.1 * i));
  function fromAside(name) {
    const source = librarySource(name)
      .replace(`method ${name}`, 'method aside')
      .replace(/if k == 0 \{.*\}/, 'if k == 0 { var p[i in 1..n] = -g[i]*(0.9 + 0.1*i)  move search(p) }');
    return stepsOf(objective, 'aside(search = exact, restart = never)', { source });
  }

  it.each(['mnewh', 'mbfgs', 'moren', 'conmin', 'scalcg', 'powell_beale'])(
    '%s is Beale’s method (Moghrabi 2013, Theorem 1)',
    (name) => expectIterates(fromAside(name), beale(firstDirection)),
  );

  it('Hestenes–Stiefel is not', () => {
    expect(fromAside('hs1').outcome.iterations).toBeGreaterThan(n);
  });
});
