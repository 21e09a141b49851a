import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { studentQuantile } from '../../../src/math/student';
import { analyze, objective, run } from './support';

describe('the verdict', () => {
  it.each([
    ['minimize x^2 + 1e-20*y^2', [0, 0], 'minimum', 'A local minimum'],
    ['maximize -x^2 - y^2 + x*y', [0, 0], 'minimum', 'A local maximum'],
    ['minimize x*y', [0, 0], 'saddle', 'A saddle, not a minimum: f curves down in 1 of 2'],
    ['minimize cos(x) + cos(y)', [0, 0], 'saddle', 'A local maximum, not a minimum'],
    ['minimize (x*y - 1)^2', [2, 0.5], 'flat', '1 of 2 directions'],
    ['minimize x^3 + y^2', [1e-5, 0], 'flat', '1 of 2 directions'],
    ['minimize x^4 + y^4', [1e-3, -2e-3], 'flat', 'every direction'],
  ])('on %s at %j is %s', (value, point, kind, words) => {
    expect(analyze(`var x = 0  var y = 0  ${value}`, point).verdict).toMatchObject({
      kind,
      sentence: expect.stringContaining(words),
    });
  });

  it.each([
    ['x^2 + y^2', [1, 0]],
    ['1e-20*((x - 5)^2 + y^2)', [1, 0]],
    ['hypot(x, 0) + y^2', [1e-20, 0]],
    ['log(x) + y', [-1, 0]],
  ])('is withheld on %s at %j', (value, point) => {
    expect(analyze(`var x = 0  var y = 0  minimize ${value}`, point)).toEqual({});
  });

  it('is not sought for a large problem', () => {
    expect(analyze('var x[101] = 0  minimize sum(x[i]^2 for i in 1..101)')).toEqual({});
  });
});

describe('the statistics of a straight line', () => {
  const y = [2.1, 3.9, 6.2, 7.8, 10.3, 11.7];
  const line = (term) => `let y = [${y}]  var a = 0  var b = 0  minimize ${term}`;

  /** The textbook's formulas for weighted regression on t = 1, 2, …. */
  function regression(weight: (t: number) => number) {
    const sum = (term) => y.reduce((total, value, i) => total + weight(i + 1) * term(i + 1, value), 0);
    const [w, t, tt] = [sum(() => 1), sum((t) => t), sum((t) => t * t)];
    const determinant = w * tt - t * t;
    const b = (w * sum((t, value) => t * value) - t * sum((_, value) => value)) / determinant;
    const a = (sum((_, value) => value) - b * t) / w;
    const used = y.flatMap((value, i) => (weight(i + 1) > 0 ? value - a - b * (i + 1) : []));
    const variance = sum((t, value) => (value - a - b * t) ** 2) / (used.length - 2);
    const errors = [tt, w].map((moment) => Math.sqrt((variance * moment) / determinant));
    return { point: [a, b], errors, residuals: used };
  }

  it.each([4096, 4097, 10_001])('match the closed form with %i rows, which are factored in blocks', (m) => {
    const source = `var a = 0  var b = 0  minimize sum((uniform(1, i) + i/1000 - a - b*i)^2 for i in 1..${m})`;
    const { f, standardErrors } = run(objective(source), 'auto', { analyzes: true });
    const slopeError = Math.sqrt(((f / (m - 2)) * 12) / (m ** 3 - m));
    expect(standardErrors[1] / slopeError).toBeCloseTo(1, 9);
  });

  it.each([
    ['sum((y[i] - a - b*i)^2 for i in 1..6)', () => 1],
    ['7 + sum((y[i] - a - b*i)^2 for i in 1..6)/2', () => 1],
    ['sum((y[i] - a - b*i)^2/i for i in 1..6)', (t) => 1 / t],
    ['sum(if i == 3 then 0 else (y[i] - a - b*i)^2 for i in 1..6)', (t) => Number(t !== 3)],
  ])('match the closed form: %s', (term, weight) => {
    const { point, errors, residuals } = regression(weight);
    const near = (values) => values.map((value) => expect.closeTo(value, 12));
    expect(analyze(line(term), point)).toMatchObject({
      standardErrors: near(errors),
      residuals: near(residuals),
    });
  });

  it('give an infinite error only to unknowns that the data leave open', () => {
    const { point, errors } = regression(() => 1);
    const { standardErrors } = analyze(`var c = 0  ${line('sum((y[i] - a - b*c*i)^2 for i in 1..6)')}`, [
      2,
      point[0],
      point[1] / 2,
    ]);
    expect(standardErrors).toEqual([Infinity, expect.closeTo(errors[0], 10), Infinity]);
  });

  it('have residuals but no errors away from the best fit', () => {
    const { residuals, standardErrors, verdict } = analyze(line('sum((y[i] - a - b*i)^2 for i in 1..6)'));
    expect([residuals, standardErrors, verdict]).toEqual([y, undefined, undefined]);
  });
});

describe('with constraints', () => {
  it.each([
    ['minimize -x^2 + y^2  subject to x <= 1', [1, 0], 'minimum'],
    ['minimize x + y  subject to x^2 + y^2 == 2', [-1, -1], 'minimum'],
    ['minimize x + y  subject to x^2 + y^2 == 2', [1, 1], 'saddle'],
    ['minimize x + y  subject to x + y >= 1', [0.3, 0.7], 'flat'],
    ['minimize x + y  subject to x^2 + y^2 <= 2', [1, 1], undefined],
    ['minimize x^2 + y^2  subject to x + y == 1', [0, 0], undefined],
  ])('the verdict on %s at %j is %s', (body, point, kind) => {
    expect(analyze(`var x = 0  var y = 0  ${body}`, point).verdict?.kind).toBe(kind);
  });

  it('errors are those of the fit with the constraint solved for', () => {
    const sum = (b) => `minimize sum((a*i + ${b}*sqrt(i) - normal(1, i))^2 for i in 1..9)`;
    const [held, solved] = [
      `var a = 0 var b = 0 ${sum('b')} subject to a + b == 1`,
      `var a = 0 ${sum('(1 - a)')}`,
    ].map((body) => run(objective(body), 'auto', { analyzes: true }));
    expect(held.standardErrors).toEqual([0, 0].map(() => expect.closeTo(solved.standardErrors[0], 9)));
    expect(held.fit.degreesOfFreedom).toBe(8);
  });
});

describe('a fit', () => {
  const folder = mkdtempSync(join(tmpdir(), 'nadir-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const t = Array.from({ length: 12 }, (_, i) => i + 1);
  const noise = [0.3, -0.2, 0.1, 0.4, -0.5, 0.2, -0.1, -0.3, 0.5, -0.4, 0.1, -0.1];
  let files = 0;

  function fitted(y: number[], body: string) {
    const file = join(folder, `${files++}.csv`);
    writeFileSync(file, `t,y\n${y.map((value, i) => `${t[i]},${value}`).join('\n')}`);
    return run(objective(`data d = csv(${JSON.stringify(file)})  ${body}`), 'auto', { analyzes: true });
  }

  it('has the textbook statistics of a straight line', () => {
    const y = t.map((value, i) => 2 + value / 2 + noise[i]);
    const { f, fit, uncertainty } = fitted(y, 'var a var b fit d.y to a + b*d.t  report at_20 = a + 20*b');
    const mean = y.reduce((a, b) => a + b) / 12;
    const total = y.reduce((sum, value) => sum + (value - mean) ** 2, 0);
    expect(fit).toMatchObject({
      rows: 12,
      degreesOfFreedom: 10,
      rSquared: expect.closeTo(1 - f / total, 12),
      rmse: expect.closeTo(Math.sqrt(f / 12), 12),
      aic: expect.closeTo(12 * Math.log(f / 12) + 4, 10),
      warnings: [],
    });
    expect(uncertainty.quantile).toBeCloseTo(2.228138852, 8);
    expect(uncertainty.reports[0].error).toBeCloseTo(Math.sqrt((f / 10) * (1 / 12 + 13.5 ** 2 / 143)), 10);
  });

  it('warns of a line through a curve, and of one through noise', () => {
    const warnings = (y) => fitted(y, 'var a var b fit d.y to a + b*d.t').fit.warnings.join();
    expect(warnings(t.map((value) => value / (2 + value)))).toMatch(/pattern along t/);
    expect(warnings(noise)).toMatch(/explains little/);
  });

  it('with a robust loss passes over an outlier, and has the sandwich error', () => {
    const y = noise.map((value, i) => (i === 4 ? 100 : 3 + value));
    const { x, uncertainty } = fitted(y, 'var a fit d.y to a with loss = huber(1)');
    const psi = y.map((value) => Math.max(-1, Math.min(1, value - x[0])));
    expect(psi.reduce((a, b) => a + b)).toBeCloseTo(0, 9);
    expect(uncertainty.basis).toBe('robust');
    expect(uncertainty.unknowns[0].error).toBeCloseTo((Math.hypot(...psi) / 11) * Math.sqrt(12 / 11), 9);
  });

  it('with a robust loss and no start finds a curve', () => {
    const y = t.map((value, i) => (i === 6 ? 9e4 : 4e4 * Math.exp(-value / 4)));
    const { x } = fitted(y, 'var a var k fit d.y to a*exp(-d.t/k) with loss = cauchy(10)');
    expect([x[0] / 4e4, x[1] / 4]).toEqual([expect.closeTo(1, 5), expect.closeTo(1, 5)]);
  });
});

it.each([
  [1, 12.706204736],
  [2, 4.30265273],
  [7, 2.364624252],
  [30, 2.042272456],
  [5000, 1.960438552],
])('Student’s quantile for %i degrees of freedom is %f', (freedom, quantile) => {
  expect(studentQuantile(freedom)).toBeCloseTo(quantile, 8);
});
