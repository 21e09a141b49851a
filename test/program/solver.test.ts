// A solver in Python is counted, traced, limited and judged as any method is.
import { beforeEach, describe, expect, it } from 'vitest';
import { describeSolver, listenToPrograms } from '../../src/program';
import { outsideProblem } from '../../src/solver/problem/outside';
import { objective, stopWhen } from '../solver/auto/support';
import { PYTHON, pythonLaunch, solveOutside, SOLVERS } from './support';

let output = '';
const shown = () => JSON.parse(output.trim().split('\n').at(-1)!);
const solveBy = (name: string, problem, parameters = {}, options = {}) =>
  solveOutside(pythonLaunch(SOLVERS, name), problem, { parameters, ...options });
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 5));

const valley = objective('var a = -1.2  var b = 1  minimize 100*(b - a^2)^2 + (1 - a)^2');
const BOWL = 'var a = 0  var b = 0  minimize (a - 1)^2 + (b - 2)^2';
const bowl = objective(BOWL);
const cut = objective(`${BOWL}  subject to a + b <= 1`);
const boxed = objective(`${BOWL}  subject to -1 <= a <= 3  subject to -1 <= b <= 1`);

describe.skipIf(!PYTHON)('a solver in Python (needs SciPy)', () => {
  beforeEach(() => {
    output = '';
    listenToPrograms({ output: (text) => (output += text), fault() {} });
  });

  it.each(['L-BFGS-B', 'BFGS', 'CG', 'Nelder-Mead'])('has the counts of %s called directly', (method) => {
    solveBy('directly', valley, { method });
    const counts = shown();
    expect(counts.iterations).toBeGreaterThan(20);
    expect(solveBy('minimize', valley, { method })).toMatchObject({ status: 'converged', ...counts });
  });

  it.each(['Powell', 'TNC', 'Newton-CG', 'trust-krylov', 'trust-constr', 'SLSQP', 'COBYLA'])(
    'is the callback of %s',
    (method) => {
      const outcome = solveBy('minimize', valley, { method }, { limits: { iterations: 3 } });
      expect(outcome).toMatchObject({ status: 'iteration_limit', iterations: 3 });
    },
  );

  it('gives a seed to a method that never asks for the start', () => {
    const [first, again, other] = [1, 1, 2].map((seed) =>
      solveBy('evolution', boxed, {}, { seed, limits: { iterations: 2 } }),
    );
    // A population of 30, and two generations.
    expect(first).toMatchObject({ status: 'iteration_limit', evaluations: 90, gradients: 0 });
    expect(again.x).toEqual(first.x);
    expect(other.x).not.toEqual(first.x);
  });

  it('sees noise, and is judged without it', () => {
    const noise = { absolute: 0.1, relative: 0, gradient: 0 };
    const [first, other] = [1, 2].map((seed) =>
      solveBy('minimize', bowl, { method: 'Nelder-Mead' }, { noise, seed, limits: { iterations: 30 } }),
    );
    expect(other.x).not.toEqual(first.x);
    expect(first.trace.f).toEqual(first.trace.path.map(([a, b]) => (a - 1) * (a - 1) + (b - 2) * (b - 2)));
    expect(solveBy('least_squares', bowl, {}, { noise })).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining('without the noise'),
    });
  });

  it('passes whole numbers as int', () => {
    solveBy('keywords', bowl, { m: 10, c: 0.5, far: Infinity, on: true, kind: 'LD' }, { seed: 7 });
    expect(shown()).toEqual({ m: '10', c: '0.5', far: 'inf', on: 'True', kind: "'LD'", seed: '7' });
  });

  it.each([
    ['f gradient', 1, 1],
    ['gradient f', 1, 1],
    ['f f', 2, 0],
    ['f_and_gradient gradient', 2, 2],
    ['residuals f constraints', 1, 0],
    ['f hessian hessian', 3, 0],
  ])('counts %s at one point', (calls, evaluations, gradients) => {
    expect(solveBy('asks', valley, { calls })).toMatchObject({
      evaluations,
      gradients,
    });
  });

  it('takes each new best point of a solver that reports none', () => {
    const points = '[[0, 1], [5, 5], [1, 1], [1, 0], [1, 2], [9, 9]]';
    const { trace, ...outcome } = solveBy('visits', bowl, { points });
    expect(outcome).toMatchObject({ status: 'converged', iterations: 3, evaluations: 5, x: [1, 2] });
    expect(trace).toMatchObject({ f: [5, 2, 1, 0], evaluations: [1, 1, 3, 5] });
  });

  it('gives the best point within the bounds, though it was no iterate', () => {
    const outcome = solveBy(
      'explores',
      boxed,
      { points: '[[1, 2], [0, 1], [3, 0]]' },
      { limits: { evaluations: 2 } },
    );
    expect(outcome).toMatchObject({
      status: 'evaluation_limit',
      iterations: 0,
      x: [0, 1],
      f: 2,
      violation: 0,
    });
  });

  it("counts only the iterations that a solver's own loop reports", () => {
    const { trace } = solveBy('explores', bowl, { points: '[[0, 1], [1, 1], [1, 1.5]]' });
    expect(trace).toMatchObject({ f: [5, 0.25], evaluations: [1, 3] });
  });

  it('judges the point that a solver returns', () => {
    expect(solveBy('returns', bowl, { value: '[1, 2]' })).toMatchObject({ status: 'converged', f: 0 });
    expect(solveBy('returns', bowl, { value: '[1, 1]' })).toMatchObject({
      status: 'stalled',
      f: 1,
      message: expect.stringContaining('returned before the stop test held'),
    });
    const stop = stopWhen('f < 2');
    expect(solveBy('returns', bowl, { value: '[1, 1]' }, { stop }).status).toBe('converged');
  });

  it('ends a solver that catches every Exception', () => {
    const outcome = solveBy('stubborn', bowl, {}, { limits: { evaluations: 7 } });
    expect(outcome).toMatchObject({ status: 'evaluation_limit', evaluations: 7 });
    expect(output).toBe('');
  });

  it("charges the solver's own time", () => {
    expect(solveBy('sleeps', bowl).seconds).toBeGreaterThanOrEqual(0.199);
  });

  it('solves under constraints, and for a maximum', () => {
    expect(solveBy('slsqp', cut)).toMatchObject({
      status: 'converged',
      x: near(0, 1),
      multipliers: near(-2),
    });
    const hill = objective('var a = 0  maximize 3 - (a - 2)^2');
    expect(solveBy('minimize', hill, { method: 'BFGS' })).toMatchObject({
      status: 'converged',
      f: near(3)[0],
    });
  });

  it.each([cut, boxed])('does not call a solver converged that ignores the feasible set', (problem) => {
    const outcome = solveBy('minimize', problem, { method: 'BFGS' });
    expect(outcome.status).toBe('stalled');
    expect(outcome.violation).toBeGreaterThan(0.9);
    expect(outcome.message).toMatch(/violat/);
  });

  it.each([
    [cut, [0, 1]],
    [boxed, [1, 1]],
  ])('puts a solver that handles nothing into an augmented Lagrangian', (problem, x) => {
    expect(solveBy('unconstrained', problem)).toMatchObject({
      status: 'converged',
      strategy: 'inside an augmented Lagrangian',
      x: near(...x),
    });
  });

  it('solves equations, and skips what a solver cannot take', () => {
    const circle = objective('var a = 1  var b = 2  equation a^2 + b^2 == 2  equation a == b');
    expect(solveBy('least_squares', circle)).toMatchObject({ status: 'converged', x: near(1, 1) });
    expect(solveBy('least_squares', objective('var a = 1  minimize exp(a) - 2*a'))).toMatchObject({
      status: 'skipped',
      message: "'theirs' uses residuals, and this problem is no sum of squares.",
    });
    expect(solveBy('declines', bowl)).toMatchObject({
      status: 'skipped',
      message: 'It takes only quadratics.',
    });
  });

  it('lets a solver do without what the problem lacks, and says so', () => {
    expect(solveBy('falls_back', objective('var a = 1  minimize exp(a) - 2*a'))).toMatchObject({
      status: 'converged',
      strategy: expect.stringMatching(/fallback.*no sum of squares/),
    });
    const { packages } = describeSolver({ launch: pythonLaunch(SOLVERS, 'falls_back'), parameters: {} });
    expect(Object.entries(packages)[0]).toEqual(['Solverlib', '7.1']);
  });

  it('gives exact sparse derivatives, and keeps the entries that are 0', () => {
    const problem = objective(`
      var a = 1  var b = 1  var c = 1
      minimize (a*b)^2 + 4*(c - 1)^2
      subject to b*c <= 5`);
    solveBy('derivatives', problem, { x: '[2, 0, 3]' });
    // prettier-ignore
    expect(shown()).toMatchObject({
      residuals: [0, 4],
      jacobian: [[0, 2, 0], [0, 0, 2]],
      hessian: [[0, 0, 0], [0, 8, 0], [0, 0, 8]],
      product: [0, 8, 8],
      constraints: [-5],
      limits: ['-inf', '0.0'],
      constraint_jacobian: [[0, 3, 0]],
      lagrangian_hessian: [[0, 0, 0], [0, 4, 3], [0, 3, 4]],
      entries: [5, 3, 2, 7],
    });
  });

  it('gives the Jacobian of residuals that take turns in one sum', () => {
    const pairs = objective('var x[4] = 0  minimize sum((x[2*i - 1]^2)^2 + (x[2*i] - 1)^2 for i in 1..2)');
    solveBy('derivatives', pairs, { x: '[1, 2, 3, 4]' });
    // prettier-ignore
    expect(shown()).toMatchObject({
      residuals: [1, 1, 9, 3],
      jacobian: [[2, 0, 0, 0], [0, 1, 0, 0], [0, 0, 6, 0], [0, 0, 0, 1]],
      entries: [expect.any(Number), 4, 0, expect.any(Number)],
    });
  });

  it('gives a noisy f, and nothing that would see past the noise', () => {
    const options = { noise: { absolute: 0.1, relative: 0, gradient: 0 } };
    const { f, x } = solveBy(
      'minimize',
      bowl,
      { method: 'Nelder-Mead' },
      { ...options, limits: { evaluations: 200 } },
    );
    expect(f).toBeCloseTo((x[0] - 1) ** 2 + (x[1] - 2) ** 2, 12);
    expect(f).toBeGreaterThan(1e-4);
    expect(solveBy('least_squares', bowl, {}, options).message).toContain('without the noise');
    expect(solveBy('asks', bowl, { calls: 'hessian' }, options).message).toContain(
      'Hessian that it used had no noise',
    );
  });

  it('is judged by the prox of a penalty', () => {
    const lasso = objective(
      'var a = 3  var b = 3  minimize (a - 2)^2 + (b - 0.25)^2  penalty abs(a) + abs(b)',
    );
    expect(solveBy('returns', lasso, { value: '[1.5, 0]' })).toMatchObject({
      status: 'converged',
      f: 1.8125,
    });
  });

  it("pays for differences of another program's f, and learns that it has no Hessian", () => {
    const description = { x0: Float64Array.of(0, 0), hasGradient: false };
    const [lower, upper] = [-Infinity, Infinity].map((far) => Float64Array.of(far, far));
    const functions = {
      description: { ...description, lower, upper },
      value: ([a, b]) => (a - 1) ** 2 + 3 * (b - 2) ** 2,
    };
    const simulation = (arena) => outsideProblem(functions, arena);
    const outcome = solveBy('minimize', simulation, { method: 'L-BFGS-B' });
    expect(outcome).toMatchObject({ status: 'converged', x: near(1, 2), evaluations: 5 * outcome.gradients });
    expect(solveBy('asks', simulation, { calls: 'hessian' }).message).toContain('no second derivatives');
  });

  it('describes the file and its packages', () => {
    const description = describeSolver({ launch: pythonLaunch(SOLVERS, 'unconstrained'), parameters: {} });
    expect(description).toMatchObject({ files: [SOLVERS], handles: [] });
    expect(Object.keys(description.packages)).toEqual(['scipy', 'numpy', 'python']);
  });
});
