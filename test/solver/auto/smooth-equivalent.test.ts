import { describe, expect, it } from 'vitest';
import { methodCallFrom } from '../../../src/language/analyze/method-from-text';
import { replayHistory, replayStep } from '../../../src/solver/replay';
import { Arena } from '../../../src/wasm/arena';
import { runFile } from '../run-file';
import { objective, run, stopWhen } from './support';

const regression = (m) => `let A[i in 1..${m}, j in 1..4] = sin(i*i*0.37 + j*j*i*1.3 + j)
  let b[i in 1..${m}] = sum(j*A[i, j] for j in 1..4) + tan(1.4*sin(i*i*0.77))
  var x[4] = 0
  let r = A*x - b\n`;
const DATA = regression(60);
const HINGES = 'sum(max(0, 1 - sign(b[i])*sum(A[i, j]*x[j] for j in 1..4)) for i in 1..60)';

/** From SciPy's linprog. */
const [DEVIATIONS, CHEBYSHEV] = [141.49653737385256, 5.731161948818889];

function solved(body: string, options = {}) {
  const outcome = run(objective(body), 'auto', options);
  expect([outcome.status, outcome.message]).toEqual(['converged', '']);
  return outcome;
}
const near = (values, digits = 6) => values.map((value) => expect.closeTo(value, digits));
const equivalentOf = (body) => objective(body)(new Arena()).kinks.smoothEquivalent();

describe("reaches SciPy's value", () => {
  it.each([
    ['minimize mean(abs(r))', DEVIATIONS / 60],
    ['maximize -log(norm_1(r))', -Math.log(DEVIATIONS)],
    ['minimize sum((i % 3)*abs(r[i]) for i in 1..60)', 133.1237112614703],
    ['let rho(u, p) = max(p*u, (p - 1)*u)  minimize sum(rho(r[i], 0.9) for i in 1..60)', 59.728927694291265],
    ['minimize norm_inf(r)', CHEBYSHEV],
    ['let e[i in 1..60] = abs(r[i])  minimize max(e)^2', CHEBYSHEV ** 2],
    [`minimize dot(x, x)/2 + ${HINGES}`, 25.71956556405274],
    [`minimize ${HINGES}  penalty norm_1(x)/2`, 25.531571963519973],
  ])('%s', (body, f) => {
    const outcome = solved(DATA + body);
    expect(outcome.f / f).toBeCloseTo(1, 8);
    expect(outcome.x).toHaveLength(4);
    expect(outcome.gradientNorm).toBeLessThan(1e-6);
    expect(outcome.strategy).toBe('interior point on the smooth equivalent');
  });

  it('with the multipliers of bounds, and a verdict', () => {
    const { f, active, verdict } = solved(`${DATA}minimize norm_1(r)  subject to x <= 2.5`, {
      analyzes: true,
    });
    const multipliers = active.listed.map(({ multiplier }) => multiplier);
    expect([f, ...multipliers]).toEqual(near([148.7996397518294, -2.325302998207593, -8.541092004628215]));
    expect(verdict.kind).toBe('minimum');
  });

  it('under a limit on exposure, with exact zeros', () => {
    const { f, x, active, multipliers } = solved(`let gain = [0.12, 0.10, 0.07, 0.03, 0.05, -0.02, 0.06, 0.01]
      let sd = [0.25, 0.2, 0.18, 0.15, 0.22, 0.3, 0.12, 0.2]
      let cov(i, j) = sd[i]*sd[j]*(if i == j then 1 else 0.4)
      var w[8] = 1/8
      maximize dot(gain, w) - sum(w[i]*cov(i, j)*w[j] for i in 1..8, j in 1..8)
      subject to sum(w) == 1
      subject to norm_1(w) <= 1.4`);
    expect(f).toBeCloseTo(0.09430871696280774, 9);
    expect([x[3], x[4], x[7]]).toEqual([0, 0, 0]);
    expect(active.listed.map(({ label }) => label)).toEqual(['sum(w) == 1', 'norm_1(w) <= 1.4']);
    expect(multipliers).toHaveLength(2);
  });
});

describe('reaches the closed form', () => {
  const pull = 'minimize sum((x[i] - i)^2 for i in 1..4)';
  it.each([
    ['var x[4] = 1  maximize min(i*x[i] for i in 1..4)  subject to sum(x) == 25', [12, 6, 4, 3]],
    ['var x = 0  minimize sum(abs(x - t) for t in 0.5..2.5 step 0.25)', [1.5]],
    [`var x[4] = 0  ${pull} + sum(abs(x[i] - x[j]) for i in 1..4, j in i+1..4)/5`, [1.3, 2.1, 2.9, 3.7]],
    [
      `var x[4] = 0  ${pull} + sum(if i > 1 then 3*abs(x[i] - x[i-1]) else 0 for i in 1..4)`,
      [2.25, 2.25, 2.75, 2.75],
    ],
    [`var x[4] = 1  ${pull} + sum((-1)^i*6*abs(x[i]) for i in 1..4)`, [4, 0, 6, 1]],
    [`var x[4] = 0  ${pull}  subject to 0.5 >= abs(x[i+1] - x[i]) for i in 1..3`, [1.75, 2.25, 2.75, 3.25]],
    ['var x[3] = 1  minimize dot(x, x) + sum(abs(x[i-1] - 2) for i in 1..3, j in 1..i-1)', [0.5, 1, 0]],
    ['var x = 0  minimize x*log(x) + abs(x - 0.5)  subject to x >= 0', [0.5]],
    ['var x = -1.2  var y = 1  minimize 8*abs(x^2 - y) + (1 - x)^2', [1, 1]],
    [
      `var x[2] = 0  let queue[i in 0..2] = if i == 0 then 0 else max(0, queue[i-1] + 1 - x[i])
      minimize 9*queue[2] + dot(x, x)`,
      [1, 1],
    ],
  ])('%s', (body, x) => expect(solved(body).x).toEqual(near(x, 5)));

  it.each([
    [[3, 0.5], [1, 0], -4],
    [[0.1, 0.2], [0.2, 0.3], 0.2],
  ])('at either limit of a chain, from %j', ([a, b], x, multiplier) => {
    const outcome = solved(
      `var x = [3, 4]  minimize (x[1] - ${a})^2 + (x[2] - ${b})^2  subject to 0.5 <= norm_1(x) <= 1`,
    );
    expect([...outcome.x, ...outcome.multipliers]).toEqual(near([...x, multiplier]));
  });

  it('through outliers, for unknowns that have no start', () => {
    const { x } = solved(`var a  var k  var c
      let y(i) = 500*exp(-i/9) + 30 + (if i % 7 == 0 then 90 else 0)
      minimize sum(abs(a*exp(-k*100*i) + c - y(i)) for i in 1..50)`);
    expect([x[0], 900 * x[1], x[2]]).toEqual(near([500, 1, 30], 4));
  });
});

it.each([
  'let c = abs(-2)  minimize c*dot(r, r)',
  'minimize sum(max(0, r[i])^2 + abs(r[i])^3 for i in 1..60)',
  'minimize sum(r[i]*abs(r[i]) for i in 1..60)',
  'minimize dot(r, r) - norm_1(x)',
  'minimize (norm_1(x) - 1)^2',
  'minimize sum(min(abs(r[i]), 1) for i in 1..60)',
  'minimize dot(r, r)  subject to norm_1(x) == 1',
])('leaves alone: %s', (body) => expect(equivalentOf(DATA + body)).toBeUndefined());

it('first tries as written kinks that may cancel', () => {
  const softplus = 'max(r[i], 0) + log1p(exp(-abs(r[i])))';
  const { strategy } = solved(`${DATA}minimize sum(${softplus} - 0.3*r[i] for i in 1..60)`);
  expect(strategy).not.toContain('equivalent');
});

it('shows a stop test, the trace and the limits only the original', () => {
  const body = `${DATA}minimize norm_1(r)`;
  for (const test of ['norm(g) <= 1e-4', 'norm(s) <= 1e-6']) {
    const { f, trace } = solved(body, { stop: stopWhen(test) });
    expect(f).toBeCloseTo(DEVIATIONS, 3);
    expect([trace.f.at(-1), trace.violation]).toEqual([f, undefined]);
  }
  expect(run(objective(body), 'auto', { limits: { iterations: 3 } })).toMatchObject({
    status: 'iteration_limit',
    iterations: 3,
  });
});

it('is replayed in the unknowns of the original', () => {
  const problem = objective('var x = -1.2  var y = 1  minimize 8*abs(x^2 - y) + (1 - x)^2');
  const settings = {
    method: methodCallFrom('auto'),
    limits: { iterations: 1000, evaluations: 10000, seconds: 60 },
  };
  const replay = (how, request) => {
    const arena = new Arena();
    return how(problem(arena), arena, settings, { plane: [0, 1], ...request });
  };
  const { trace } = run(problem, 'auto', settings);
  const { path } = replay(replayHistory, {});
  expect(trace.iteration.map((k) => [path[0][k], path[1][k]])).toEqual(trace.path);
  expect([...replay(replayStep, { iteration: 3 }).x]).toEqual(trace.path[3]);
});

it('follows the sign of a parameter through a sweep', () => {
  const outcomes = runFile(`objective tilt(w = 1) { var x = 1  minimize (x - 1)^2 + w*abs(x) }
    experiment e { problems tilt(w = [4, -4, 0, 1])  methods auto }`);
  expect(outcomes.map(({ x }) => x[0])).toEqual(near([0, 3, 1, 0.5]));
});
