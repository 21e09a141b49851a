import { describe, expect, it } from 'vitest';
import { objective, run, stopWhen, watched } from './support';

const solved = (body: string, options = {}) => run(objective(body), 'auto', options);

function expectRoot(outcome, root: number[], digits = 13) {
  expect(outcome.status, outcome.message).toBe('converged');
  root.forEach((value, j) => expect(outcome.x[j] / (value || 1)).toBeCloseTo(value ? 1 : 0, digits));
}

const FREUDENSTEIN = `var a = 0.5  var b = -2
  equation a + ((5 - b)*b - 2)*b == 13  equation a + ((b + 1)*b - 14)*b == 29`;

describe('finds the root to the last digits', () => {
  it.each([
    ['of a square system', 'var x = [-1.2, 1]  equation x[1] == 1  equation x[2] == x[1]^2', [1, 1]],
    ['where full steps diverge', 'var x = 10  equation atan(x) == 0', [0]],
    ['where full steps leave the domain', 'var x = 100  equation log(x) == 0', [1]],
    ['though the default test holds at the start', 'var x = 10  equation 1e-12*(x^2 - 2) == 0', [Math.SQRT2]],
    ['far down a slope on which F vanishes', 'var x = 0  equation exp(x) == 1e-50', [Math.log(1e-50)]],
    [
      'in any units',
      'var a = 1e-9  var b = 1e9  equation 1e12*(1e9*a)^3 == 8e12  equation 1e-12*(1e9*a*b/1e9 - 6) == 0',
      [2e-9, 3e9],
    ],
    ['from a start where the Jacobian is 0', 'var x = 0  equation x^3 - 3*x^2 == 16', [4]],
    [
      'from a bound where the Jacobian is not finite',
      'var x = 0  equation sqrt(x) == 2  subject to x >= 0',
      [4],
    ],
    ['with no start', 'var x  equation log(x - 5) == 0', [6]],
    [
      'of more equations than unknowns',
      'var x = [2, 1]  equation dot(x, x) == 2  equation x[1] == x[2]  equation exp(x[1] - 1) == x[2]',
      [1, 1],
    ],
    ['of fewer, nearest to the start', 'var x = [6, 8]  equation dot(x, x) == 1', [0.6, 0.8]],
    [
      'that meets a constraint',
      'var x = [2, 1]  equation dot(x, x) == 2  equation x[1] == x[2]  subject to x[1] + x[2] <= 0',
      [-1, -1],
    ],
    [
      'in a set that only project gives',
      'var x = 3  equation sin(x) == 0  project(v) = each(min(max(v, 5), 7))',
      [2 * Math.PI],
    ],
  ])('%s', (_, body, root) => expectRoot(solved(body), root));

  it("where the Jacobian is singular, as in Powell's function", () => {
    const outcome = solved(`var x = [3, -1, 0, 1]
      equation x[1] == -10*x[2]  equation x[3] == x[4]
      equation (x[2] - 2*x[3])^2 == 0  equation (x[1] - x[4])^2 == 0`);
    expectRoot(outcome, [0, 0, 0, 0]);
    expect(outcome.iterations).toBeLessThan(70);
  });

  it('on the edge of bounds and constraints, without a point outside the bounds', () => {
    const watch = watched(
      objective(`var x = [0.1, 0.1, 0.1, 0.1]  equation dot(x, x) == 3
        subject to 0 <= x <= 1  subject to x[1] + x[2] <= 1.1  subject to x[3]*x[4] == 1`),
    );
    const { status, residualNorm, violation } = run(watch.problem, 'auto');
    expect([status, watch.outside]).toEqual(['converged', 0]);
    expect(residualNorm + violation).toBeLessThan(1e-14);
  });

  it('beyond a local minimum of ‖F‖, and says how', () => {
    const outcome = solved(FREUDENSTEIN);
    expectRoot(outcome, [5, 4]);
    expect(outcome.message).toContain('No root was found from the given start');
    expect(outcome.strategy).toMatch(/minimizing ‖F‖, after a search for another start$/);
  });

  it('or says that rounding keeps ‖F‖ above the tolerance', () => {
    const outcome = solved('var x = 1  equation x^2 == 2e20');
    expectRoot(outcome, [Math.SQRT2 * 1e10]);
    expect(outcome.message).toContain('as accurate as rounding allows');
  });
});

describe('at a large size', () => {
  const n = 1e5;
  // The second differences of a parabola are exact, so u = t² solves it.
  const chain = `let h = 1/${n}  var u[i in 0..${n}] = 0
    equation u[i-1] - 2*u[i] + u[i+1] == h^2*(2 + u[i]^3 - (i*h)^6) for i in 1..${n - 1}
    equation u[0] == 0`;

  it.each([
    ['square', 'equation u[1e5] == 1', 'LU'],
    ['with an equation too many', 'equation u[1e5] == 1  equation u[5e4] == 0.25', 'Levenberg'],
  ])('solves a boundary value problem whose condition number is 1e10: %s', (_, more, solver) => {
    const { status, x, strategy, evaluations } = solved(`${chain}  ${more}`);
    expect([status, strategy]).toEqual(['converged', expect.stringContaining(solver)]);
    expect(x.reduce((worst, u, i) => Math.max(worst, Math.abs(u - (i / n) ** 2)), 0)).toBeLessThan(1e-9);
    expect(evaluations).toBeLessThan(100);
  });

  it('forms no Jacobian while GMRES is quick', () => {
    const outcome = solved(`var x[${n}] = 0  equation x[i] + sin(x[i])/2 + mean(x) == 1 for i in 1..${n}`);
    expect(outcome).toMatchObject({ status: 'converged', strategy: 'Newton–GMRES' });
    expect(outcome.residualNorm).toBeLessThan(1e-9);
  });

  it('keeps the factors of a grid as a preconditioner, whatever the order of its equations', () => {
    const { x, evaluations } = solved(`let m = 70  var u[i in 0..m, j in 0..m] = 0
      let exact(i, j) = (i^2 - j^2)/m^2
      equation u[i, j] == exact(i, j) for i in 0..m step m, j in 0..m
      equation 4*u[i, j] - u[i-1, j] - u[i+1, j] - u[i, j-1] - u[i, j+1] == (exact(i, j)^3 - u[i, j]^3)/m
        for j in 1..m-1, i in 1..m-1
      equation u[i, j] == exact(i, j) for i in 1..m-1, j in 0..m step m`);
    x.forEach((u, k) => expect(u).toBeCloseTo((Math.floor(k / 71) ** 2 - (k % 71) ** 2) / 4900, 12));
    expect(evaluations).toBeLessThan(120);
  });

  it('passes the kinks of a complementarity problem, where Newton stops', () => {
    const outcome = solved(`let n = 120  let G[j in 1..n, i in 1..36] = normal(3, i, j)
      let Q = qr(G).q
      let spikes[j in 1..n] = if j % 20 == 0 then 1 else 0
      var u[n] = 0  var v[n] = 0
      let slope = Q*(transpose(Q)*(u - v - spikes))
      equation min(u[j], 0.005 + slope[j]) == 0 for j in 1..n
      equation min(v[j], 0.005 - slope[j]) == 0 for j in 1..n
      subject to u >= 0  subject to v >= 0`);
    expect(outcome.strategy).toContain('DF-SANE');
    expect(outcome.residualNorm).toBeLessThan(1e-14);
  });
});

describe('where there is no root', () => {
  it.each([
    ['var x = 3  equation x^2 == -1', 1],
    ['var x = 3  equation x == 1  equation x == 2', Math.SQRT1_2],
    ['var x[2] = 0  equation 0.1*x[1] + 0.7*x[2] == 1  equation 0.3*x[1] + 2.1*x[2] == 2', Math.sqrt(0.1)],
    ['var x = 3  equation x == -1  subject to x >= 0', 1],
    ['var x = 3  equation (if x > 0 then x + 1 else x - 1) == 0', 1],
    ['var x[200] = 3  equation x[i]^2 == -1 for i in 1..200', Math.sqrt(200)],
    ['var x = [3, 1]  equation sum(x) == 5  subject to dot(x, x) <= 1', 5 - Math.SQRT2],
    ['var x = [1, 3]  equation 1e20*x[1]^2 == 2e20  equation x[2]^2 == -1e4', NaN],
  ])('stalls at the least ‖F‖: %s', (body, least) => {
    const { status, residualNorm, violation = 0, message } = solved(body);
    expect([status, message]).toEqual(['stalled', expect.stringContaining('root')]);
    expect(violation).toBeLessThan(1e-8);
    if (least) expect(residualNorm).toBeCloseTo(least, 6);
  });

  it.each(['exp(x)', '1/x'])('names the unknown that runs away in %s == 0', (formula) => {
    expect(solved(`var x = 3  equation ${formula} == 0`)).toMatchObject({
      status: 'stalled',
      runaway: ['x'],
    });
  });

  it('tells constraints that contradict each other', () => {
    const body = 'var x = [3, 1]  equation x[1] == x[2]  subject to dot(x, x) <= 1  subject to sum(x) >= 5';
    expect(solved(body).status).toBe('infeasible');
  });
});

describe('under a stop test', () => {
  const stop = stopWhen('norm(residuals) <= 1e-3');

  it('ends at the first iterate that meets it', () => {
    const { trace } = solved('var x = 9  equation x^2 == 2', { stop });
    expect([...trace.f].findIndex((f) => f <= 1e-6)).toBe(trace.f.length - 1);
  });

  it('still leaves a stationary start and a local minimum', () => {
    expect(Math.abs(solved('var x = 0  equation x^2 == 4', { stop }).x[0])).toBeCloseTo(2, 3);
    expectRoot(solved(FREUDENSTEIN, { stop }), [5, 4]);
  });

  it('stalls if rounding keeps it from holding', () => {
    const { status, message } = solved('var x = 1  equation x^2 == 2e20', { stop });
    expect([status, message]).toEqual(['stalled', expect.stringContaining('loosen the stop test')]);
  });
});

it('keeps to each limit, in every stage', () => {
  const problem = objective(FREUDENSTEIN);
  const whole = run(problem, 'auto');
  for (let iterations = 1; iterations < whole.iterations; iterations += 2)
    expect(run(problem, 'auto', { limits: { iterations } })).toMatchObject({
      status: 'iteration_limit',
      iterations,
    });
  for (let evaluations = 1; evaluations < whole.evaluations / 2; evaluations += 1 + (evaluations >> 2)) {
    const outcome = run(problem, 'auto', { limits: { evaluations } });
    expect(outcome.status).toBe('evaluation_limit');
    expect(outcome.evaluations).toBeLessThanOrEqual(evaluations);
  }
});
