import { describe, expect, it } from 'vitest';
import { milestonesOf } from '../../../src/report/milestones';
import { objective } from '../auto/support';
import { recorded, rosenbrock, run, runBody } from '../support';

const quartic = objective('var x[i in 1..5] = i  minimize sum(i*x[i]^2 + x[i]^4/10 for i in 1..5)');
const twice = { limits: { iterations: 2 } };

describe('a point of a search', () => {
  it('is the same after the move to it', () => {
    const { reports } = runBody(
      quartic,
      `iterate { let p = -g  let z = search(p)  move z }
      report slope = z.slope  report expected = dot(g, p)  report moved = if z.moved then 1 else 0`,
      twice,
    );
    expect(reports).toEqual({
      slope: expect.closeTo(reports.expected, 10),
      expected: reports.expected,
      moved: 1,
    });
  });

  it('is left as it was by a search from it that fails', () => {
    const { reports } = runBody(
      quartic,
      `search once  iterate { let p = -g/100  let z = search(p)  let w = search(-z.g, z)  move z }
      report steps = z.alpha + 10*w.alpha  report error = abs(z.slope - dot(g, p)) + norm(s - alpha*d)`,
      {
        limits: { iterations: 1 },
        declarations: 'search once { iterate { if f > 300 { return trial(1) } } }',
      },
    );
    expect(reports).toEqual({ steps: 1, error: expect.closeTo(0, 10) });
  });

  it.each([
    'let z = search(-g)  move search(-z.g, z)',
    'let z = search(-g)  let w = search(-z.g, z)  move w',
    'let z = search(-g)  move x - g/1000  move z',
    'move search(-g, at(x/2))',
  ])('gives s = alpha*d after: %s', (statements) => {
    const { trace } = runBody(quartic, `iterate { ${statements} }  report error = norm(s - alpha*d)`, twice);
    expect(Math.max(...trace.reports.error.slice(1))).toBeLessThan(1e-13);
  });
});

describe('bounds', () => {
  const box = objective(
    'var w[3] = 0.5  minimize sum((w[i] - i + 1.5)^2 for i in 1..3)  subject to 0 <= w <= 1',
  );

  it('are given to a method that reads them, and rounding is not taken for leaving them', () => {
    const frankWolfe = 'iterate { move x + 2/(k + 2)*(each(if g > 0 then lower else upper) - x) }';
    const { f, strategy, message } = runBody(box, frankWolfe, { limits: { iterations: 200 } });
    expect([f, strategy]).toEqual([expect.closeTo(0.5, 4), undefined]);
    expect(message).not.toContain('outside');
  });

  it.each([
    [
      'let z = at(x - 9*g)  move project(z.x)',
      '1 trial point lay outside the bounds, and was moved onto them.',
    ],
    [
      'let z = at(x - 9*g)  move x - 9*project(-z.g) - g',
      '2 trial points lay outside the bounds, and were moved onto them.',
    ],
    ['move search(-9*g + 0*project(x))', 'outside the bounds'],
  ])('the result says that they moved a point: %s', (statements, sentence) => {
    expect(runBody(box, `iterate { ${statements} }`, { limits: { iterations: 1 } }).message).toContain(
      sentence,
    );
  });
});

describe('inside an augmented Lagrangian', () => {
  const limited = objective(
    'var x[3] = 1  minimize sum((exp(x[i]) - 1)^2 for i in 1..3)  subject to sum(x) <= 3  optimum 0',
  );

  it.each([
    [
      'project(x - residuals/2)',
      'error',
      /sizes do not match.* 3 residuals.*augmented Lagrangian, which adds 1/,
    ],
    ['x - (f - optimum)/dot(g, g)*g', 'skipped', /optimum, which is not known for the augmented Lagrangian/],
  ])('it is named as the cause when %s cannot run', (target, status, message) => {
    expect(runBody(limited, `iterate { move ${target} }`)).toMatchObject({
      status,
      message: expect.stringMatching(message),
    });
  });
});

describe('a data profile', () => {
  const costs = (trace, best, sign = 1) => milestonesOf(trace, best, sign).map((spent) => spent?.evaluations);

  it.each([
    'let z = at(0*x)  var c = 0  for i in 1..100 { c = c + at(x + i*x).f }  if c != 0 { move z }',
    'let z = at(0*x)  if z.f == 0 { move 0.99*x }',
    'let z = at(0*x)  if z.f > 1 { move x }',
  ])('credits a trial point: %s', (statements) => {
    for (const [sense, sign] of [
      ['minimize', 1],
      ['maximize -', -1],
    ]) {
      const bowl = objective(`var x[2] = 1  ${sense} (x[1]^2 + x[2]^2)`);
      const outcome = runBody(bowl, `iterate { ${statements} }`, { limits: { evaluations: 150 } });
      expect(costs(outcome.trace, 0, sign)).toEqual([2, 2, 2, 2]);
      expect(milestonesOf(outcome.trace, 0, sign, outcome)[0].seconds).toBeLessThanOrEqual(outcome.seconds);
    }
  });

  it.each(['nelder_mead', 'steepest', 'lbfgs', 'lbfgsb'])(
    'agrees with a list of all values, for %s',
    (method) => {
      const { points, objective: watched } = recorded(rosenbrock(4));
      const { trace, evaluations } = run(watched, method);
      // A gradient that is worked out later repeats its point, and is no evaluation.
      const values = points
        .filter(({ x }, i) => !points.slice(Math.max(0, i - 9), i).some((old) => `${old.x}` === `${x}`))
        .map(({ f }) => f);
      const best = values.reduce((a, b) => Math.min(a, b));
      expect(Math.abs(values.length - evaluations)).toBeLessThan(0.01 * evaluations);
      costs(trace, best).forEach((cost, i) => {
        const first = 1 + values.findIndex((f) => f - best <= 10 ** (-1 - 2 * i) * (values[0] - best));
        expect(cost).toBeGreaterThanOrEqual(first);
        expect(cost).toBeLessThanOrEqual(1.02 * first);
      });
    },
  );
});
