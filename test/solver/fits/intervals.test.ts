import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { studentQuantile } from '../../../src/math/student';
import { analyze, libraryProblem, objective, run } from '../auto/support';
import { fitted, withTable } from './tables';

const references = JSON.parse(
  readFileSync(new URL('../../fixtures/profile-intervals.json', import.meta.url), 'utf8'),
);

function profiled(columns, body: string, profileShare = 1) {
  const { uncertainty, ...result } = run(withTable(columns, body), 'auto', { analyzes: true, profileShare });
  return { ...result, ...uncertainty, estimates: [...uncertainty.unknowns, ...uncertainty.reports] };
}

const noise = (i: number) => Math.sin(i * i + 1);
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

describe('a profile interval', () => {
  it.each(references)('is that of R or SciPy for $name', ({ by, columns, body, intervals }) => {
    // R interpolates a few points of the profile.
    const tolerance = by.startsWith('R') ? 2e-3 : 1e-4;
    const { estimates } = profiled(columns, body);
    expect(estimates).toHaveLength(intervals.length);
    intervals.forEach(([low, high], at) => {
      const [from, to] = estimates[at].profileInterval;
      expect(Math.max(Math.abs(from - low), Math.abs(to - high)) / (high - low)).toBeLessThan(tolerance);
    });
  });

  it('says which end is at a bound or a constraint', () => {
    const flags = (name: string) => {
      const { columns, body } = references.find((each) => each.name === name);
      return profiled(columns, body).estimates.slice(2);
    };
    expect(flags('a bound that ends an interval')).toMatchObject([{ profileAtBound: [true, false] }]);
    const [free, held] = flags('a report that an inequality holds');
    expect(free.profileAtBound).toBeUndefined();
    expect(held).toMatchObject({ held: true, error: NaN, profileAtBound: [false, true] });
  });

  it('has its finite end where the estimate has run away by many decades', () => {
    const columns = { x: [1, 2, 3, 4, 5, 6], y: [10.1, 9.9, 10.2, 10, 10.1, 10.3] };
    const { estimates, f } = profiled(columns, 'var k = 1 fit d.y to 10/(1 + (d.x/k)^1.3) with sigma = 0.2');
    const [low, high] = estimates[0].profileInterval;
    const squares = columns.x.map((x, i) => ((10 / (1 + (x / low) ** 1.3) - columns.y[i]) / 0.2) ** 2);
    expect([squares.reduce((a, b) => a + b) - f, high]).toEqual([expect.closeTo(3.8415, 1), Infinity]);
  });

  it('is open where a simpler model fits too, and follows a change of variable', () => {
    const x = [1, 2, 3, 4, 5, 6];
    const columns = { x, y: x.map((value, i) => (20 * value) / (25 + value) + 0.3 * noise(i)) };
    const { estimates } = profiled(columns, 'var v var k fit d.y to v*d.x/(k + d.x) report inverse = 1/k');
    const [v, k, inverse] = estimates.map(({ profileInterval }) => profileInterval);
    expect([v[1], k[1]]).toEqual([Infinity, Infinity]);
    expect(k[0] * inverse[1]).toBeCloseTo(1, 3);
  });

  it('is the sandwich interval under a robust loss that no residual reaches', () => {
    const columns = { x: upTo(9), y: upTo(9).map((x) => x + x * noise(x)) };
    const { estimates } = profiled(columns, 'var a var b fit d.y to a + b*d.x with loss = huber(100)');
    for (const { interval, profileInterval } of estimates)
      expect(profileInterval).toEqual(interval.map((end) => expect.closeTo(end, 4)));
  });

  it('gives way to a lower f', () => {
    const body =
      'let y = [1.3, 0.7] let z = [1] var a = -1 fit y to a^2 with sigma = 1.5 fit z to a with sigma = 3';
    const { x, f, uncertainty } = run(objective(body), 'lbfgs', { analyzes: true, profileShare: 1 });
    expect(x[0]).toBeLessThan(0);
    expect(uncertainty.profiles.better).toEqual({ f: expect.closeTo(0.08, 3), x: [expect.closeTo(1, 2)] });
    expect(f).toBeGreaterThan(0.4);
    expect(uncertainty.unknowns[0].profileInterval).toBeUndefined();
  });

  it('is the linear one for data without noise', () => {
    const columns = { x: upTo(6), y: upTo(6).map((x) => 3 * 2 ** -x) };
    const { estimates, profiles } = profiled(columns, 'var a = 1 var k = 1 fit d.y to a*exp(-k*d.x)');
    expect(profiles).toEqual({ leftOut: 0 });
    expect(estimates[0].profileInterval).toEqual(estimates[0].interval);
  });
});

describe('a thousand groups', () => {
  const rows = upTo(4000);
  const [g, x] = [rows.map((i) => `g${i >> 2}`), rows.map((i) => (i % 4) + (i % 7))];
  const y = rows.map((i) => (i >> 2) / 100 + 2 * x[i] + noise(i));
  const sum = (term) => rows.reduce((total, i) => total + term(i), 0);
  const mean = (values, i) => upTo(4).reduce((total, k) => total + values[(i & ~3) + k] / 4, 0);
  // The analysis of covariance.
  const sxx = sum((i) => (x[i] - mean(x, i)) ** 2);
  const errorsAt = (variance: number) => [
    Math.sqrt(variance * (1 / 4 + mean(x, 3996) ** 2 / sxx)),
    Math.sqrt(variance / sxx),
    Math.sqrt(variance * (1 / 2 + (mean(x, 0) - mean(x, 4)) ** 2 / sxx)),
  ];
  const start = 'var a[d.g] = 0 var b = 0 report gap = a["g1"] - a["g0"]';

  it('have their errors, and profiles for what they share', () => {
    const { f, fit, estimates, profiles } = profiled({ g, x, y }, `${start} fit d.y to a[d.g] + b*d.x`);
    const errors = errorsAt(f / 2999);
    expect(fit.degreesOfFreedom).toBe(2999);
    expect(estimates.slice(999).map(({ error }) => error)).toEqual(errors.map((v) => expect.closeTo(v, 10)));
    expect(profiles).toEqual({ leftOut: 1000 });
    const { value, profileInterval } = estimates[1001];
    expect(profileInterval[1]).toBeCloseTo(value + studentQuantile(2999) * errors[2], 5);
  });

  it('have errors from the Hessian of a log-likelihood', () => {
    const { standardErrors } = fitted(
      { g, x, y },
      `${start} var s = 1 maximize sum(-log(s) - (d.y[i] - a[d.g[i]] - b*d.x[i])^2/(2*s^2) for i in 1..rows(d))`,
    );
    const variance = 8000 * standardErrors[1001] ** 2;
    expect(standardErrors[1000] / errorsAt(variance)[1]).toBeCloseTo(1, 4);
  });

  it('keep their errors beside groups that are empty or on a bound', () => {
    const body = `${start} fit d.y to a[d.g] + b*d.x where d.g != "g500" subject to a >= 3`;
    const { unknowns } = fitted({ g, x, y }, body).uncertainty;
    expect(unknowns[0].onBound).toBe(true);
    expect(unknowns[500].error).toBe(Infinity);
    expect(unknowns[999].error).toBeCloseTo(0.45, 0);
  });
});

describe('errors', () => {
  it.each([
    'var x[2] = 1 minimize (1.5 - x[1]*(1 - x[2]))^2 + (2.25 - x[1]*(1 - x[2]^2))^2 + (2 - x[1])^2',
    'var a = 0 var b = 0 minimize sum((exp(i/9) - a - b*i)^2 for i in 0..9)',
    'var w = 1 var h = 1 maximize w*h subject to w + 2*h <= 8',
    'var w = 1 var h = 1 maximize log(w) + 2*log(h) subject to w + h <= 8',
    'let k = [1, 2] var p[2] = 1 maximize sum(p[i]*exp(-k[i]*p[i]) for i in 1..2)',
    'let aim = [1, 3, 2] var u[3] = 0 minimize sum((u[i] - aim[i])^2 + u[i]^2/10 for i in 1..3)',
  ])('are not given where nothing is estimated: %s', (body) => {
    const { verdict, uncertainty, fit, advice } = run(objective(body), 'auto', { analyzes: true });
    expect([verdict.kind, uncertainty, fit, advice]).toEqual(['minimum', undefined, undefined, undefined]);
  });

  it('are not given for a problem of the library', () => {
    const { verdict, uncertainty } = run(libraryProblem('bard'), 'auto', { analyzes: true });
    expect([verdict.kind, uncertainty]).toEqual(['minimum', undefined]);
  });

  it('are given for a log-likelihood of counts in the text', () => {
    const { standardErrors } = analyze('var p = 0.7 maximize 7*log(p) + 3*log(1 - p)');
    expect(standardErrors[0]).toBeCloseTo(Math.sqrt(0.021), 10);
  });

  it.each([
    ['exp(a) - y[i]*a', true],
    ['log(a) + y[i]/a', true],
    ['softplus(a) - a*y[i]/5', true],
    ['softplus(a) - a*y[i]/5 + a^2', false],
    ['(y[i] - exp(a))^4', false],
  ])('are advised on for a minimized sum of %s: %s', (term, isAdvised) => {
    const body = `let y = [1, 4, 2] var a = 1 minimize sum(${term} for i in 1..3)`;
    const { advice = '' } = run(objective(body), 'auto', { analyzes: true });
    expect(advice.includes('maximize the log-likelihood')).toBe(isAdvised);
  });
});
