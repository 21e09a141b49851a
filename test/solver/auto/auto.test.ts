import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { programFrom } from '../../../src/language/analyze/from-text';
import { compiled, libraryProblem, objective, run, stopWhen, watched } from './support';

const stop = stopWhen('norm_inf(g) <= 1e-6');
const suite = (calls) => programFrom(`experiment all { problems ${calls} }`).experiments[0].problems;

function expectDigits(actual, expected, digits) {
  expected.forEach((value, i) => expect(Math.abs(actual[i] / value - 1)).toBeLessThan(10 ** -digits));
}

describe('on the standard problems', () => {
  it('solves andrei75 with at most 0.8 of the evaluations of L-BFGS', () => {
    const ratios = suite('andrei75(n = 300)').map((choice) => {
      const problem = compiled(choice.objective, choice.arguments);
      const auto = run(problem, 'auto', { stop });
      expect(auto.status, choice.name).toBe('converged');
      expect(auto.gradientNorm).toBeLessThanOrEqual(1e-6);
      return Math.log(auto.evaluations / run(problem, 'lbfgs(m = 10)', { stop }).evaluations);
    });
    expect(Math.exp(ratios.reduce((a, b) => a + b) / ratios.length)).toBeLessThan(0.8);
  }, 60_000);

  it('solves mgh', () => {
    for (const choice of suite('mgh'))
      expect(run(compiled(choice.objective, choice.arguments), 'auto').status, choice.name).toBe('converged');
  }, 60_000);

  it.each([
    ['tridia(n = 5000)', 'Newton on a sparse Hessian (3 products)'],
    ['power(n = 5000)', 'Newton on a diagonal Hessian (1 product)'],
    ['staircase1(n = 10000)', 'in running totals'],
    ['perturbed_quadratic(n = 5000)', 'Newton-CG on a diagonal Hessian plus low rank'],
  ])('needs about one Hessian for the quadratic %s', (call, strategy) => {
    const outcome = run(libraryProblem(call), 'auto', { stop });
    expect(outcome).toMatchObject({ status: 'converged', strategy: expect.stringContaining(strategy) });
    expect(outcome.evaluations).toBeLessThan(100);
  });

  it.each(['fletchcr(n = 10000)', 'vardim(n = 10000)'])('solves %s', (call) => {
    const { status, f } = run(libraryProblem(call), 'auto', { stop, limits: { iterations: 500 } });
    expect(status).toBe('converged');
    expect(f).toBeLessThan(1e-10);
  });
});

describe('without a stop test', () => {
  it.each([
    ['var x = 0  minimize exp(x) - 3*x', [Math.log(3)]],
    ['var x = 1  var y = 0  minimize x^2 - x - y^2 + y^4', [0.5]],
    ['var x = 1  var y = 0  minimize (x/1e9 - 1)^2 + cosh(y*1e9 - 1)', [1e9]],
    ['var x = 1  var y = 3  maximize 5 - (x - 2)^2 - cosh(y*x - 1)', [2, 0.5]],
  ])('goes on to full accuracy: %s', (body, solution) => {
    const { status, x } = run(objective(body), 'auto');
    expect(status).toBe('converged');
    expectDigits(x, solution, 13);
  });

  it('leaves a saddle that the gradient leads straight to', () => {
    expect(run(objective('var x = 1  var y = 0  minimize x^2 - y^2 + y^4'), 'auto').f).toBeCloseTo(-0.25, 14);
  });

  it('stays inside a domain whose edge the solution nearly touches', () => {
    const body = 'var x[500] = 0.5  minimize sum(x[i]*log(x[i]) + x[i]*i/25 for i in 1..500)';
    const { status, x } = run(objective(body), 'auto');
    expect(status).toBe('converged');
    expectDigits(
      x,
      x.map((_, i) => Math.exp(-1 - (i + 1) / 25)),
      6,
    );
  });

  it.each(['x + 2*y', 'x + y^2', 'x*y'])('finds %s unbounded', (value) => {
    expect(run(objective(`var x = 1  var y = 2  minimize ${value}`), 'auto').status).toBe('unbounded');
  });

  it.each(['minimize -log(x)', 'minimize log(x)', 'maximize sqrt(x)'])('finds no bottom to %s', (goal) => {
    expect(run(objective(`var x = 1  ${goal}`), 'auto').status).toBe('unbounded');
  });

  it('suspects an endless slope where rounding ends the run', () => {
    const body = 'var x[50] = 0  minimize sum((x[i+1] - x[i])^2 for i in 1..49) - x[1]';
    expect(run(objective(body), 'auto').message).toMatch(/no minimum/);
  });

  it.each([
    ['var p = 0.5  maximize 999999e3*log(p) + 1e3*log(1 - p)', [0.999999]],
    ['var x = 1.41421356237  minimize x^3/3 - 2*x', [Math.SQRT2]],
    ['var a = 1  var b = 30  minimize (a/1e15 - 1)^2 + (exp(b) - exp(2))^2', [1e15, 2]],
    ['var p = 1 - 1e-14  var q = 1e-14  minimize 1e13 - log(p*(1 - p)) - log(q*(1 - q))', [0.5, 0.5]],
  ])('has converged where rounding allows no more, and no sooner: %s', (body, solution) => {
    const { status, x } = run(objective(body), 'auto');
    expect(status).toBe('converged');
    expectDigits(x, solution, 13);
  });

  it('does not call a stall at a kink a success', () => {
    const body = 'var a = 0  var b = 0  minimize sum(hypot(a + b*i - sqrt(i), 0) for i in 1..21)';
    expect(run(objective(body), 'auto').status).toBe('stalled');
  });
});

describe('beside a steep barrier', () => {
  it('does not creep', () => {
    const problem = objective(`var x = -0.9  var y = 0.1
      minimize (x - 3)^2 + (y - 2)^2 - 1e-4*log(1 - x^2 - y^2) - 1e-4*log(x^2 + (y + 0.2)^2 - 0.6)`);
    const [auto, lbfgs] = ['auto', 'lbfgs(m = 10)'].map((method) => run(problem, method, { stop }));
    expect(auto.status).toBe('converged');
    expect(auto.evaluations).toBeLessThan(3 * lbfgs.evaluations);
  });
});

describe('from a saddle or a maximum', () => {
  it('looks for negative curvature with at most 20 products', () => {
    const problem = libraryProblem('ext_trigonometric(n = 1000)');
    const { evaluations, trace } = run(problem, 'auto');
    expect(evaluations - trace.evaluations.at(-1)).toBeLessThanOrEqual(20);
  });

  it.each([
    ['var x = 0  minimize cos(x)', -1],
    ['var x = 0  var y = 0  maximize x^2 - x^4 - y^2', 0.25],
    ['var x = 0  minimize (x^2 - 1e20)^2/1e40', 0],
    ['var x = 1  var y = 0  minimize x^2 + y^4 - y^2*(1 - 2*x^2)', -0.25],
    ['var x[10] = 1  var y[10] = 0  minimize sum(x[i]^2 - y[i]^2 + y[i]^4 for i in 1..10)', -2.5],
    ['var x[24] = 0  minimize sum(i*(x[i]^2 - 1)^2 for i in 1..24)/2 - x[24]', -1.0051552],
    ['var x[5000] = 0  minimize sum((x[i]^2 - 1)^2 for i in 1..5000)', 0],
    ['var u[4] = 0  var v[5] = 0  minimize sum((u[i]*v[j] - i*sin(j))^2 for i in 1..4, j in 1..5)', 0],
  ])('goes on downhill: %s', (body, best) => {
    const { status, f } = run(objective(body), 'auto');
    expect(status).toBe('converged');
    expect(f).toBeCloseTo(best, 6);
  });

  const well = objective('var x = 0  minimize (x^2 - 1)^2');

  it('stays if the user’s test holds', () => {
    expect(run(well, 'auto', { stop })).toMatchObject({ status: 'converged', evaluations: 1, f: 1 });
  });

  it('keeps to the limits', () => {
    for (let evaluations = 1; evaluations < 12; evaluations++)
      expect(run(well, 'auto', { limits: { evaluations } }).evaluations).toBeLessThanOrEqual(evaluations);
    expect(run(well, 'auto', { limits: { iterations: 0 } }).iterations).toBe(0);
  });
});

describe('at a kink', () => {
  const outliers = '1000*exp(-0.05*i) - (if i % 10 == 0 then 500 else 0)';
  const lasso = Array.from({ length: 30 }, (_, i) => Math.abs(Math.sin(i + 1)))
    .map((size) => (size > 0.5 ? size - 0.25 : size * size))
    .reduce((a, b) => a + b);

  it.each([
    ['var a = -1.2  var b = 1  minimize 10*abs(b - a^2) + abs(1 - a)', 0],
    ['var x = 2  var y = 0  minimize x + y + 10*abs(x^2 + y^2 - 1)', -Math.SQRT2],
    [`var a = 1  var b = 0.5  minimize sum(abs(a*exp(-b*i) - ${outliers}) for i in 1..100)`, 5000],
    ['var x[30] = 0.1  minimize sum((x[i] - sin(i))^2 + abs(x[i]) for i in 1..30)', lasso],
  ])('converges at the minimum: %s', (body, best) => {
    const { status, f } = run(objective(body), 'auto');
    expect(status).toBe('converged');
    expect(f).toBeCloseTo(best, 7);
  });
});

describe('a fit', () => {
  it('does not creep along a kink until the limit', () => {
    const unknowns = 'var w[i in 1..8] = sin(i)  var b[i in 1..8] = cos(i*i)  var v[8] = 0.1';
    const model = 'sum(v[j]*max(0, w[j]*i/10 + b[j]) for j in 1..8)';
    const body = `${unknowns}  minimize sum((${model} - sin(i/10))^2 for i in -30..30)`;
    const { status, f, f0 } = run(objective(body), 'auto', { limits: { evaluations: 20000 } });
    expect(['converged', 'stalled']).toContain(status);
    expect(f).toBeLessThan(f0 / 100);
  });

  it.each([
    ['a*(1 - exp(-b*i)) - 200*(1 - exp(-0.002*i))', [200, 0.002]],
    ['a*exp(-(i/b)^2) - 7*exp(-(i/900)^2)', [7, 900]],
  ])('leaves a plateau on which an unknown has no effect: %s', (residual, solution) => {
    const body = `var a = 1  var b = 1  minimize sum((${residual})^2 for i in 100..2000 step 100)`;
    expectDigits(run(objective(body), 'auto').x.map(Math.abs), solution, 10);
  });

  const decay = (term) =>
    `var a = 1  var b = 1  minimize ${term}sum((a*exp(-b*i) - 5*exp(-0.2*i))^2 for i in 1..30)`;

  it.each(['', '1e12 + ', '1e-30*', '1e30*'])('is found whatever its offset or scale: %s', (term) => {
    const { status, x, strategy } = run(objective(decay(term)), 'auto');
    expect([status, strategy]).toEqual(['converged', expect.stringMatching(/^Levenberg/)]);
    expectDigits(x, [5, 0.2], 12);
  });

  it('separates two terms that start alike', () => {
    const model = 'a*exp(-b*i/10) + c*exp(-d*i/10) - 5*exp(-0.05*i) - 3*exp(-0.4*i)';
    const { x } = run(
      objective(`var a = 1 var b = 1 var c = 1 var d = 1  minimize sum((${model})^2 for i in 1..50)`),
      'auto',
    );
    expectDigits(x.sort(), [0.5, 3, 4, 5], 9);
  });

  it('with large residuals turns to Newton', () => {
    const { strategy, evaluations, f } = run(libraryProblem('brown_dennis'), 'auto');
    expect(strategy).toBe('Levenberg–Marquardt and Newton');
    expect(evaluations).toBeLessThan(150);
    expect(f).toBeCloseTo(85822.2016263563, 8);
  });

  const sparse =
    'var x[500] = 0  minimize sum(1e9*(x[i] - 1e5*sin(i))^2 + 1e9*(x[i+1] - x[i])^2 for i in 1..499)';
  it.each([
    ['small', libraryProblem('meyer')],
    ['large', objective(sparse)],
  ])('that is %s has converged at its rounding floor, unless the user asks for more', (_, problem) => {
    const floor = run(problem, 'auto');
    expect(floor).toMatchObject({ status: 'converged', message: expect.stringContaining('rounding') });
    expect(floor.gradientNorm).toBeGreaterThan(1e-6);
    const asked = run(problem, 'auto', { stop: stopWhen('norm_inf(g) <= 1e-9') });
    expect(asked.status).toBe('stalled');
    expectDigits([asked.f], [floor.f], 9);
  });
});

describe.each(['wood', 'bard', 'ext_penalty(n = 40)', 'bdqrtic(n = 40)'])('the guarantees on %s', (call) => {
  const problem = libraryProblem(call);

  it('count every evaluation and product', () => {
    const watch = watched(problem);
    expect(run(watch.problem, 'auto').evaluations).toBe(watch.calls);
  });

  it('hold at every limit of evaluations', () => {
    const arena = new Arena();
    const reference = problem(arena);
    const [point, gradient] = [arena.allocate(reference.n), arena.allocate(reference.n)];
    const tolerance = 1e-6 * Math.min(1, run(problem, 'auto', { limits: { evaluations: 1 } }).gradientNorm);
    for (let evaluations = 1, best = Infinity; evaluations <= 80; evaluations++) {
      const outcome = run(problem, 'auto', { limits: { evaluations } });
      expect(outcome.evaluations).toBeLessThanOrEqual(evaluations);
      arena.view(point, reference.n).set(outcome.x);
      expect(reference.evaluate(point, gradient)).toBe(outcome.f);
      expect(Math.max(...arena.view(gradient, reference.n).map(Math.abs))).toBe(outcome.gradientNorm);
      expect(outcome.f).toBeLessThanOrEqual(best * (1 + 1e-10));
      if (outcome.status === 'converged') expect(outcome.gradientNorm).toBeLessThanOrEqual(tolerance);
      best = outcome.f;
    }
  });

  it('stop at the first iterate that meets the user’s test', () => {
    const outcome = run(problem, 'auto', { stop: stopWhen('k >= 3') });
    expect(outcome).toMatchObject({ status: 'converged', iterations: 3 });
  });

  it('give the same bits whatever was compiled before', () => {
    const { x, evaluations } = run(problem, 'auto');
    expect(run(libraryProblem(call), 'auto', { arena: new Arena() })).toMatchObject({ x, evaluations });
  });
});
