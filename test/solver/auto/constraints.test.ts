import { describe, expect, it } from 'vitest';
import { libraryProblem, objective, run, stopWhen, watched } from './support';

const near = (values: number[], digits = 6) => values.map((value) => expect.closeTo(value, digits));
const NATIVE = ['auto', 'lbfgsb', 'levenberg_marquardt', 'trust_newton', 'newton_cg'];

describe('with bounds', () => {
  const valley = objective(`var x = -1.2  var y = 9  minimize 100*(y - x^2)^2 + (1 - x)^2
    subject to x <= 0.5  subject to y <= 2`);

  it.each([...NATIVE, 'spg', 'auto(search = armijo)', 'lbfgsb(search = hager_zhang)'])(
    '%s ends on the bound and never evaluates outside',
    (method) => {
      const watch = watched(valley);
      const { status, x, active, violation } = run(watch.problem, method);
      expect([status, watch.outside, violation, x]).toEqual([
        'converged',
        0,
        0,
        [0.5, expect.closeTo(0.25, 6)],
      ]);
      expect(active).toMatchObject({
        bounds: 1,
        listed: [{ label: 'x <= 0.5', side: 'upper', multiplier: expect.closeTo(-1, 4), span: { line: 3 } }],
      });
    },
  );

  it.each(NATIVE)('%s meets the optimality conditions of a coupled problem', (method) => {
    const n = 150;
    const { status, x } = run(
      objective(`var x[${n}] = 0  subject to -0.4 <= x <= 0.6
        minimize sum((x[i] - sin(i/7))^2 for i in 1..${n}) + 5*sum((x[i+1] - x[i])^2 for i in 1..${n - 1})`),
      method,
    );
    expect(status).toBe('converged');
    x.forEach((value, i) => {
      const slope =
        2 * (value - Math.sin((i + 1) / 7)) + 10 * (2 * value - (x[i - 1] ?? value) - (x[i + 1] ?? value));
      expect(Math.min(0.6, Math.max(-0.4, value - slope))).toBeCloseTo(value, 5);
    });
  });

  it('auto frees a long stretch of an obstacle in few iterations', () => {
    const n = 3000;
    const { status, x, iterations, strategy } = run(
      objective(`var u[${n}] = 0  subject to u[i] >= 0.2 - 4*(i/${n + 1} - 0.5)^2 for i in 1..${n}
        minimize ${n}*(u[1]^2 + u[${n}]^2 + sum((u[i+1] - u[i])^2 for i in 1..${n - 1}))`),
      'auto',
    );
    expect([status, strategy]).toEqual(['converged', expect.stringContaining('interior point')]);
    expect(iterations).toBeLessThan(150);
    // The tangent from the end to the parabola.
    expect(x[0] * (n + 1)).toBeCloseTo(8 * (0.5 - Math.sqrt(0.2)), 4);
  });

  it('auto starts inside a bound on which f is not defined', () => {
    const body = 'var p[3] = -1  minimize sum(p[i]*log(p[i]) + i*p[i] for i in 1..3)  subject to p >= 0';
    expect(run(objective(body), 'auto').x).toEqual(near([-2, -3, -4].map(Math.exp), 10));
  });
});

describe('with general constraints', () => {
  const hs71 = objective(`var x = [1, 5, 5, 1]
    minimize x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3]
    subject to prod(x[i] for i in 1..4) >= 25
    subject to sum(x[i]^2 for i in 1..4) == 40
    subject to 1 <= x <= 5`);

  it.each(['auto', 'lbfgsb', 'trust_newton', 'newton_cg', 'lbfgs', 'hz', 'spg', 'newton'])(
    '%s finds the published solution and multipliers of HS71',
    (method) => {
      const outcome = run(hs71, method, { limits: { iterations: 1e5, evaluations: 1e6 } });
      expect(outcome).toMatchObject({
        status: 'converged',
        x: near([1, 4.7429996, 3.82115, 1.3794083], 4),
        multipliers: near([0.5522937, -0.1614686], 4),
        strategy: method === 'auto' ? 'interior point' : expect.stringContaining('augmented Lagrangian'),
        active: { bounds: 1, constraints: 2 },
      });
      expect(outcome.violation).toBeLessThanOrEqual(1e-6);
    },
  );

  it.each([
    ['redundant ones', 'minimize x + y  subject to x^2 + y^2 == 2  subject to 2*x^2 + 2*y^2 == 4', [-1, -1]],
    [
      'a linear program',
      'maximize 3*x + 2*y  subject to x + y <= 4  subject to x - y <= 2  subject to y >= 0',
      [3, 1],
    ],
    [
      'a start with no gradients',
      'minimize (x*y - 2)^2 - x^3  subject to x^2 == 1  subject to x >= 0',
      [1, 2],
    ],
    ['a saddle at the start', 'minimize x^2 - y^2  subject to x^2 + y^2 <= 1', [0, 1]],
    ['no objective', 'minimize 0*x  subject to x + y == 3  subject to x^3 - y == -1', [1, 2]],
  ])('auto copes with %s', (_, body, solution) => {
    const { status, x, multipliers } = run(objective(`var x = 0  var y = 0  ${body}`), 'auto');
    expect([status, x]).toEqual(['converged', near(solution, 8)]);
    expect(Math.max(...multipliers.map(Math.abs))).toBeLessThan(10);
  });

  it('levenberg_marquardt fits under a constraint', () => {
    const body = 'var x = 0  var y = 0  minimize (x - 2)^2 + (y - 2)^2 + (x - y)^2  subject to x + y <= 1';
    expect(run(objective(body), 'levenberg_marquardt')).toMatchObject({
      status: 'converged',
      x: near([0.5, 0.5], 5),
    });
  });

  it('a user’s own method runs inside the augmented Lagrangian', () => {
    const declarations = 'method mine { iterate { move search(-g) } }';
    const body = 'var x = 0  var y = 0  maximize -(x - 2)^2 - y^2  subject to x + y <= 1';
    expect(run(objective(body), 'mine', { declarations })).toMatchObject({
      status: 'converged',
      x: near([1.5, -0.5], 5),
      multipliers: near([1], 4),
    });
  });

  it.each(['auto', 'interior_point', 'lbfgs'])('%s names the constraints that cannot be met', (method) => {
    const body = 'var x = 0  var y = 0  minimize x\nsubject to x + y >= 3\nsubject to x^2 + y^2 <= 1';
    const { status, message } = run(objective(body), method, { stop: stopWhen('norm_inf(g) <= 1e-3') });
    expect(status).toBe('infeasible');
    expect(message).toMatch(/x \+ y >= 3 \(line 3 of inline.nadir\).*x\^2 \+ y\^2 <= 1 \(line 4\)/);
  });

  it.each(['auto', 'lbfgs'])('%s finds a problem unbounded', (method) => {
    const body = 'var x = 0  var y = 0  minimize -x - y  subject to x - y <= 1';
    expect(run(objective(body), method).status).toBe('unbounded');
  });

  it('a stop test needs a small violation too, unless it names the violation', () => {
    const at = (condition) => run(hs71, 'auto', { stop: stopWhen(condition) });
    expect(at('k >= 2').violation).toBeLessThanOrEqual(1e-6);
    expect(at('k >= 2 and violation < 1000')).toMatchObject({ status: 'converged', iterations: 2 });
  });

  it.each(['auto', 'lbfgs'])('%s keeps to every limit', (method) => {
    for (let limit = 1; limit < 60; limit += 4) {
      expect(run(hs71, method, { limits: { evaluations: limit } }).evaluations).toBeLessThanOrEqual(limit);
      expect(run(hs71, method, { limits: { iterations: limit } }).iterations).toBeLessThanOrEqual(limit);
    }
  });

  it('auto projects onto a large simplex', () => {
    const n = 3000;
    const { status, x, multipliers } = run(
      objective(`var x[${n}] = 0  minimize sum((x[i] - sin(i))^2 for i in 1..${n})
        subject to sum(x[i] for i in 1..${n}) == 1  subject to x >= 0`),
      'auto',
    );
    expect(status).toBe('converged');
    const errors = x.map((value, i) => Math.abs(value - Math.max(0, Math.sin(i + 1) + multipliers[0] / 2)));
    expect(Math.max(...errors)).toBeLessThan(1e-7);
  });
});

describe('interior_point', () => {
  it.each([
    ['no constraints', 'minimize (1 - x)^2 + 100*(y - x^2)^2', [1, 1]],
    ['bounds alone', 'minimize (1 - x)^2 + 100*(y - x^2)^2  subject to x <= 0.5', [0.5, 0.25]],
    ['a constraint', 'minimize x + y  subject to x^2 + y^2 == 2', [-1, -1]],
  ])('solves a problem with %s', (_, body, solution) => {
    const problem = objective(`var x = -1.2  var y = 1  ${body}`);
    expect(run(problem, 'interior_point')).toMatchObject({ status: 'converged', x: near(solution, 8) });
    expect(run(problem, 'interior_point', { stop: stopWhen('norm_inf(g) <= 1e-7') })).toMatchObject({
      status: 'converged',
      x: near(solution, 5),
    });
  });

  it('does not pass a test on the step at a feasible start', () => {
    const problem = objective(
      'var x = 2  var y = 0  minimize (x - 3)^2 + (y - 4)^2  subject to x^2 + y^2 == 4',
    );
    expect(run(problem, 'interior_point', { stop: stopWhen('norm(s) <= 1e-8') })).toMatchObject({
      status: 'converged',
      x: near([1.2, 1.6], 7),
    });
  });

  it('solves a linear program from far outside in few iterations', () => {
    const { status, x, iterations } = run(
      objective(`var c = 0  var t[301] = 0  minimize sum(t)
        subject to t[i] >= c - i^2/100 for i in 1..301  subject to t[i] >= i^2/100 - c for i in 1..301`),
      'interior_point',
    );
    // The median.
    expect([status, x[0]]).toEqual(['converged', expect.closeTo(151 ** 2 / 100, 6)]);
    expect(iterations).toBeLessThan(20);
  });

  it('restores feasibility in the example of Wächter and Biegler (2000), where steps along the equations jam', () => {
    const body = `var x = -2  var s = [3, 1]  minimize x
      subject to x^2 - s[1] == 1  subject to x - s[2] == 0.5  subject to s >= 0`;
    const { status, x, restarts } = run(objective(body), 'interior_point');
    expect([status, x]).toEqual(['converged', near([1, 0, 0.5], 8)]);
    expect(restarts).toBeGreaterThan(0);
  });

  it.each([
    ['two inequalities that leave no room', 'subject to x + y <= 1  subject to x + y >= 1', [1.5, -0.5]],
    ['a set of one point', 'subject to x + y <= 0  subject to x - y >= 0  subject to 2*y - x >= 0', [0, 0]],
  ])('copes with %s', (_, constraints, solution) => {
    const problem = objective(`var x = 3  var y = 4  minimize (x - 2)^2 + y^2  ${constraints}`);
    expect(run(problem, 'interior_point')).toMatchObject({ status: 'converged', x: near(solution, 7) });
  });

  it('stalls soon if a stop test cannot hold', () => {
    const problem = objective('var x = 1  var y = 3  minimize x + y  subject to x^2 + y^2 <= 2');
    const { status, x, iterations } = run(problem, 'interior_point', { stop: stopWhen('f < -3') });
    expect([status, x]).toEqual(['stalled', near([-1, -1], 10)]);
    expect(iterations).toBeLessThan(40);
  });

  it('takes a Hessian that is sparse only in running sums', () => {
    const body = 'var x[80] = 0  minimize sum((sum(x[j] for j in 1..i) - i)^2 for i in 1..80)';
    expect(run(objective(body), 'interior_point').x).toEqual(near(Array(80).fill(1), 8));
  });
});

describe('a named solver', () => {
  it.each([...NATIVE.slice(1), 'newton_cg(preconditioned = false)'])(
    '%s solves a large sum of squares',
    (method) => {
      const { status, f } = run(libraryProblem('ext_rosenbrock(n = 200)'), method);
      expect([status, f]).toEqual(['converged', expect.closeTo(0, 9)]);
    },
  );

  it('levenberg_marquardt skips what is no sum of squares', () => {
    expect(run(objective('var x = 1  minimize cosh(x)'), 'levenberg_marquardt')).toMatchObject({
      status: 'skipped',
      message: expect.stringContaining('sum of squares'),
    });
  });

  it('lbfgsb within bounds that never hold takes the steps of L-BFGS', () => {
    const body = 'var x[8] = 1  minimize sum(i*x[i]^2 + cosh(x[i] - x[9-i]/2) for i in 1..8)';
    const [free, boxed] = [body, `${body}  subject to -1e3 <= x <= 1e3`].map(
      (text) => run(objective(text), 'lbfgsb(m = 3)', { limits: { iterations: 8 } }).x,
    );
    expect(boxed).toEqual(near(free, 10));
  });
});
