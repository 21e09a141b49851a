// The library's rivals, with the oldest and the newest packages that there are.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { currentPython, interpreterWith } from '../../scripts/python.mjs';
import { keywordsOf } from '../../src/language/algorithm';
import { methodCallFrom } from '../../src/language/analyze/method-from-text';
import { describeSolver, listenToPrograms } from '../../src/program';
import { overriding } from '../../src/solver/problem/overriding';
import { pythonWith } from '../python';
import { libraryProblem, objective, stopWhen } from '../solver/auto/support';
import { solveOutside } from './support';

const ROSENBROCK = `var x = [-1.2, 1, -1.2, 1]
  minimize sum((10*(x[i + 1] - x[i]^2))^2 + (1 - x[i])^2 for i in 1..3)`;
const [valley, ball] = [ROSENBROCK, `${ROSENBROCK}  subject to dot(x, x) <= 2`].map(objective);
const HILL = 'var a = 7  var b = 0.5  maximize 3 - (a - 2)^2 - (b - a)^2';
const hill = objective(HILL);
const boxed = objective(`${HILL}  subject to -1 <= a <= 1  subject to 0 <= b <= 4`);
const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 4));

const SCIPY = ['lbfgsb', 'cg', 'bfgs', 'trust_krylov', 'slsqp', 'nelder_mead'].map((name) => `scipy_${name}`);
const ALGORITHMS = methodCallFrom('nlopt').algorithm.body.words.algorithm;

const withIpopt = pythonWith('scipy', 'nlopt', 'cyipopt');
const pythons = [pythonWith('scipy', 'nlopt'), withIpopt, interpreterWith(currentPython, [])];

// A solver runs in the folder of its file, where Ipopt would look for options.
const folder = mkdtempSync(join(tmpdir(), 'nadir-rivals-'));
const file = join(folder, 'rivals.py');
copyFileSync(resolve('src', 'library', 'rivals.py'), file);
writeFileSync(join(folder, 'ipopt.opt'), 'max_iter 1\nprint_level 5\n');
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));

let output = '';
beforeAll(() => listenToPrograms({ output: (text) => (output += text), fault() {} }));
afterEach(() => {
  const printed = output;
  output = '';
  expect(printed).toBe('');
});

function callOf(python: string, text: string) {
  const call = methodCallFrom(text);
  const launch = {
    kind: 'python',
    interpreter: [python],
    file,
    function: call.algorithm.body.program.function,
  };
  return { launch, parameters: keywordsOf(call) };
}

function solverWith(python: string) {
  return (text: string, problem, options = {}) => {
    const { launch, parameters } = callOf(python, text);
    return solveOutside(launch, problem, { parameters, ...options });
  };
}

describe.each([...new Set(pythons.filter(Boolean))])('the rivals under %s', (python) => {
  const solve = solverWith(python);

  it('have the counts and the points that they have alone', () => {
    const script = join(import.meta.dirname, 'rivals_alone.py');
    const alone = Object.entries(JSON.parse(execFileSync(python, [script], { encoding: 'utf8' })));
    expect(alone.length).toBeGreaterThan(10);
    for (const [call, { iterations, values, x, ...facts }] of alone) {
      const limits = iterations ? { iterations } : { evaluations: values };
      const outcome = solve(call, facts.ball ? ball : valley, { limits });
      expect(outcome.evaluations - outcome.products, call).toBe(values);
      expect(outcome.x, call).toEqual(near(...x));
    }
  });

  it.each([...SCIPY, 'scipy_least_squares', 'nlopt'])('%s goes on beyond its own tolerances', (method) => {
    const outcome = solve(method, libraryProblem('rosenbrock'), { stop: stopWhen('f <= 1e-16') });
    expect(outcome.status).toBe('converged');
  });

  it('scipy_cg does not pass over a solution that it would accept alone', () => {
    expect(solve('scipy_cg', libraryProblem('raydan2(n = 24)'))).toMatchObject({
      status: 'converged',
      evaluations: 9,
    });
  });

  it.each(SCIPY)('%s finds a maximum, within bounds if it takes them', (method) => {
    expect(solve(method, hill)).toMatchObject({ status: 'converged', f: near(3)[0], x: near(2, 2) });
    expect(solve(method, boxed)).toMatchObject(
      /cg|_bfgs|krylov/.test(method)
        ? { status: 'skipped', message: expect.stringContaining('takes no bounds') }
        : { status: 'converged', x: near(1, 1) },
    );
  });

  it.each(['scipy_slsqp', 'nlopt(algorithm = LD_SLSQP)', 'nlopt(algorithm = LN_COBYLA)'])(
    '%s takes equations, and inequalities with two sides',
    (method) => {
      const problem = objective(`var x = [3, 1, 2]  minimize (x[1] - 4)^2 + (x[2] + 4)^2 + x[3]^2
        subject to -1 <= x[1] + x[3] <= 1  subject to -1 <= x[2] + x[3] <= 1  subject to x[3]^3 + x[3] == 0`);
      expect(solve(method, problem)).toMatchObject({ status: 'converged', x: near(1, -1, 0) });
    },
  );

  it('see the accurate points that follow one that is lower and slightly infeasible', () => {
    for (const problem of ['hs65', 'hs71'].map(libraryProblem))
      expect(solve('nlopt(algorithm = LD_SLSQP)', problem).status).toBe('converged');
  });

  it.each(['', 'steps = lsmr', 'algorithm = dogbox, scaled = true', 'algorithm = lm'])(
    'scipy_least_squares(%s) solves equations',
    (options) => {
      const circle = objective('var a = 1  var b = 2  equation a^2 + b^2 == 2  equation a == b');
      const outcome = solve(`scipy_least_squares(${options})`, circle);
      expect(outcome).toMatchObject({ status: 'converged', x: near(1, 1) });
    },
  );

  it("each of NLopt's algorithms improves on the start, and only a random one follows the seed", () => {
    const problem = objective(`${ROSENBROCK}  subject to -2 <= x <= 3`);
    for (const algorithm of ALGORITHMS) {
      const call = `nlopt(algorithm = ${algorithm}, population = 8)`;
      const { usesSeed } = describeSolver(callOf(python, call));
      const [first, second] = [1, usesSeed ? 1 : 2].map((seed) =>
        solve(call, algorithm === 'LN_NEWUOA' ? valley : problem, { seed, limits: { evaluations: 25 } }),
      );
      expect(first.f, algorithm).toBeLessThan(first.f0);
      expect(second.x, algorithm).toEqual(first.x);
    }
    const limits = { evaluations: 25 };
    const [first, second] = [1, 2].map((seed) =>
      solve('nlopt(algorithm = GN_ESCH)', problem, { seed, limits }),
    );
    expect(second.x).not.toEqual(first.x);
  });

  it('are skipped with a reason', () => {
    const large = libraryProblem('ext_rosenbrock(n = 20000)');
    const cases = [
      ['scipy_lbfgsb', ball, 'L-BFGS-B takes no general constraints.'],
      ['scipy_lbfgsb(m = 0)', valley, 'm must be from 1'],
      ['scipy_cg(c1 = 0.5)', valley, 'c1 < c2'],
      ['scipy_bfgs', large, 'about 19 GB'],
      ['scipy_least_squares', objective('var a = 1  minimize exp(a) - 2*a'), 'no sum of squares'],
      ['scipy_least_squares(algorithm = lm)', boxed, 'takes no bounds'],
      ['scipy_trust_krylov', withoutHessian(valley), 'no second derivatives'],
      ['nlopt', ball, 'LD_LBFGS cannot take these inequality constraints'],
      ['nlopt(algorithm = GN_DIRECT)', valley, 'needs both bounds'],
      ['nlopt(algorithm = LN_NEWUOA)', objective('var a = 1  minimize a^2'), 'dimension 1'],
    ];
    for (const [method, problem, reason] of cases)
      expect(solve(method, problem)).toMatchObject({
        status: 'skipped',
        message: expect.stringContaining(reason),
      });
  });
});

function withoutHessian(instantiate) {
  return (arena) => overriding(instantiate(arena), { hessianProduct: undefined });
}

it.skipIf(!pythons[0])('gives one command for all the packages that a rival lacks', () => {
  // With -S, Python finds no package.
  const { launch, parameters } = callOf(pythons[0], 'ipopt');
  expect(() =>
    describeSolver({ launch: { ...launch, interpreter: [pythons[0], '-S'] }, parameters }),
  ).toThrow(/install .*numpy cyipopt scipy$/);
});

describe.skipIf(!withIpopt)('ipopt', () => {
  const solve = solverWith(withIpopt);

  it.each(['', 'barrier = adaptive', 'curvature = limited_memory'])(
    'solves with (%s), silently',
    (options) => {
      const outcome = solve(`ipopt(${options})`, libraryProblem('hs71'));
      expect(outcome).toMatchObject({
        status: 'converged',
        f: near(17.01402)[0],
        multipliers: near(0.55229, -0.16147),
      });
      expect(solve(`ipopt(${options})`, boxed)).toMatchObject({ status: 'converged', x: near(1, 1) });
    },
  );

  it('keeps to a large bound, which it would relax by more than is feasible', () => {
    const problem = objective(
      'var a = 2e5  var b = 0  minimize a + b^2  subject to a >= 1e5  subject to b >= 1',
    );
    expect(solve('ipopt', problem).status).toBe('converged');
    const flat = objective('var a = 3  minimize 1e-4*a^2  subject to a >= 2');
    expect(solve('ipopt', flat).status).toBe('converged');
    const stop = stopWhen('norm_inf(g) <= 1e-10 and violation <= 1e-10');
    expect(solve('ipopt(relaxed = false)', problem, { stop }).status).toBe('converged');
  });

  it('ends by its own test if it is given a tolerance', () => {
    const problem = objective('var a = 3  var b = 1  minimize a^2 + b^4  subject to a + b >= 2');
    const stop = stopWhen('k < 0');
    const [loose, usual] = [1e-2, 1e-8].map((tol) => solve(`ipopt(tol = ${tol})`, problem, { stop }));
    expect(usual.message).toContain('terminated successfully');
    expect(loose.iterations).toBeLessThan(usual.iterations);
  });

  it('is judged with its own multipliers on a large problem', () => {
    const problem = objective(`var x[2000] = 3  minimize sum((x[i] - 2)^2 for i in 1..2000)
      subject to x[i]^2 + x[i + 1]^2 <= 2 for i in 1..1999`);
    expect(solve('ipopt', problem)).toMatchObject({ status: 'converged', f: expect.closeTo(2000, 2) });
  });

  it('starts inside a bound where f is not defined', () => {
    const entropy = objective('var x[2] = 0  minimize x[1]*log(x[1]) - log(x[2]) + x[2]  subject to x >= 0');
    expect(solve('ipopt', entropy)).toMatchObject({ status: 'converged', x: near(1 / Math.E, 1) });
  });

  it('does without a Hessian, and says so', () => {
    expect(solve('ipopt', withoutHessian(valley))).toMatchObject({
      status: 'converged',
      products: 0,
      strategy: expect.stringContaining('no second derivatives'),
    });
  });

  it('has the conflict named when it gives up', () => {
    const problem = objective(
      'var a = 1  var b = 1  minimize a  subject to a^2 + b^2 <= 1  subject to a + b >= 3',
    );
    expect(solve('ipopt', problem)).toMatchObject({
      status: 'infeasible',
      message: expect.stringMatching(/a\^2 \+ b\^2 <= 1.*a \+ b >= 3/),
    });
  });

  it("gives Ipopt's own version", () => {
    expect(Object.keys(describeSolver(callOf(withIpopt, 'ipopt')).packages)).toEqual([
      'Ipopt',
      'cyipopt',
      'scipy',
      'numpy',
      'python',
    ]);
  });
});
