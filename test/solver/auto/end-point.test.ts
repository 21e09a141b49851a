import { describe, expect, it } from 'vitest';
import { analyze } from './support';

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
    expect(analyze(`var x = 0  var y = 0  ${value}`, point).verdict).toEqual({
      kind,
      sentence: expect.stringContaining(words),
    });
  });

  it.each([
    ['x^2 + y^2', [1, 0]],
    ['1e-20*((x - 5)^2 + y^2)', [1, 0]],
    ['abs(x) + y^2', [1e-20, 0]],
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
    expect(standardErrors).toEqual([Infinity, expect.closeTo(errors[0] * Math.sqrt(4 / 3), 10), Infinity]);
  });

  it('have residuals but no errors away from the best fit', () => {
    expect(analyze(line('sum((y[i] - a - b*i)^2 for i in 1..6)'))).toEqual({ residuals: y });
  });
});
