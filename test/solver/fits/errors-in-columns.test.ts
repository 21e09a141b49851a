import { describe, expect, it } from 'vitest';
import { Arena } from '../../../src/wasm/arena';
import { fitted, near, withTable } from './tables';

// Pearson's points with the weights of York (1966).
const table = {
  x: [0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4],
  y: [5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5],
  wx: [1000, 1000, 500, 800, 200, 80, 60, 20, 1.8, 1],
  wy: [1, 1.8, 4, 8, 20, 20, 70, 70, 100, 500],
  g: [...'ABABABABAB'],
};
const SIGMAS = 'with sigma = 1/sqrt(d.wy), sigma(d.x) = 1/sqrt(d.wx)';
const LINE = `fit d.y to a + b*d.x ${SIGMAS}`;
const summary = ({ uncertainty, standardErrors, f }) => [
  ...uncertainty.unknowns.map(({ value }) => value),
  ...standardErrors,
  f,
];

describe('sigma(column)', () => {
  // scipy.odr.ODR(Data(x, y, wd=wx, we=wy), …): beta, the roots of cov_beta's diagonal, and sum_square.
  const line = [5.479910216, -0.4805334059, 0.2949707352, 0.05798500891, 11.86635319];
  it.each([
    [LINE, line],
    [`${LINE} where d.x < 4  ${LINE} where d.x >= 4`, line],
    [`fit d.y to a + b*(d.x - mean(d.x)) + 3.82*b ${SIGMAS}`, line],
    [
      `let u = each(exp(d.x))  let m[i in 1..rows(d)] = a*u[i]^b  fit d.y to m ${SIGMAS}`,
      [6.295955248, -0.1488485372, 0.4104637969, 0.0136813774, 16.15293666],
    ],
    [
      `fit d.y to a + b*d.x*sqrt(d.wy) ${SIGMAS}, sigma(d.wy) = 0.2*d.wy`,
      [4.249432548, -0.0284699717, 0.1788005552, 0.004239740922, 18.80466545],
    ],
  ])('gives what ODRPACK does for %s', (body, expected) => {
    const outcome = fitted(table, `var a var b ${body}`);
    expect(summary(outcome)).toEqual(near(expected, 1e-5));
    expect(outcome.fit).toMatchObject({ rows: 10, excluded: 0, rank: 2, degreesOfFreedom: 8, parameters: 2 });
  });

  it('leaves out rows with a missing cell, no weight or a failed where', () => {
    const more = { x: ['', 1, 2, 3], y: [1, 1, 9, 9], wx: [1, '', 1, 1], wy: [1, 1, 1, 1], g: [...'ABCD'] };
    const columns = Object.fromEntries(Object.keys(table).map((key) => [key, [...table[key], ...more[key]]]));
    const outcome = fitted(
      columns,
      `var a var b ${LINE}, weight = if d.g == "D" then 0 else 1 where d.g != "C"`,
    );
    expect(summary(outcome)).toEqual(near(line, 1e-5));
    expect(outcome.fit).toMatchObject({ rows: 10, missing: 2, excluded: 2, degreesOfFreedom: 8 });
  });

  it('is the fit that has the true values written out, also for groups and for two fits of one column', () => {
    const fits = (x, more) =>
      `fit d.y to a[d.g] + b*${x} with sigma = 0.3${more}  fit log(d.wy) to c*${x} with sigma = 0.5${more}`;
    const unknowns = 'var a[d.g] var b var c';
    const hidden = fitted(table, `${unknowns} ${fits('d.x', ', sigma(d.x) = 0.4')}`);
    const written = fitted(table, `${unknowns} var t = d.x ${fits('t', '')} fit d.x to t with sigma = 0.4`);
    expect(summary(hidden)).toEqual(
      near([...written.x.slice(0, 4), ...written.standardErrors.slice(0, 4), written.f]),
    );
    expect(hidden.fit.degreesOfFreedom).toBe(written.fit.degreesOfFreedom);
    expect(hidden.fit.logLikelihood).toBeCloseTo(written.fit.logLikelihood, 8);
  });

  it('reaches a column that is read in a neighbouring row, but not through a recurrence', () => {
    const body = (x, before) =>
      `var a var b let m[i in 1..10] = a + b*(${x}[i] + (if i > 1 then ${before}[i - 1] else 0)) fit d.y to m with sigma = 0.3`;
    const hidden = fitted(table, `${body('d.x', 'd.x')}, sigma(d.x) = 0.4`);
    const written = fitted(table, `var t = d.x ${body('t', 't')} fit d.x to t with sigma = 0.4`);
    expect([hidden.f, ...hidden.standardErrors]).toEqual(
      near([written.f, ...written.standardErrors.slice(10)]),
    );
    expect(() => withTable(table, `${body('d.x', 'm')}, sigma(d.x) = 0.4`)).toThrow('row by row');
  });

  it('puts each row at the nearest part of a curve that turns', () => {
    const x = Array.from({ length: 40 }, (_, i) => i / 4 + 0.25 * Math.sin(i * i));
    const y = x.map((_, i) => 3 * Math.sin(i / 2) + 0.02 * Math.cos(i * i * i));
    const outcome = fitted(
      { x, y },
      'var a = 3 var w = 2 fit d.y to a*sin(w*d.x) with sigma = 0.02, sigma(d.x) = 0.2',
    );
    const [a, w] = outcome.x;
    const nearest = (i: number) => {
      let least = Infinity;
      for (let z = -5; z < 5; z += 2e-4)
        least = Math.min(least, z * z + ((a * Math.sin(w * (x[i] + 0.2 * z)) - y[i]) / 0.02) ** 2);
      return least;
    };
    expect(outcome.f).toBeCloseTo(
      x.reduce((sum, _, i) => sum + nearest(i), 0),
      2,
    );
  });

  it.each([
    ['sigma(d.x) = 1', "'sigma(d.x)' needs the sigma of 'd.y' too"],
    ['sigma = 1, sigma(d.y) = 1', "'sigma' is given twice"],
    ['sigma = 1, sigma(d.wx) = 1', "The model does not read 'd.wx'"],
    ['sigma = 1, sigma(2*d.x) = 1', "'2*d.x' is none"],
    ['sigma = 1, sigma(d.x) = 5 - d.x', 'A sigma cannot be negative, but in row 7'],
    ['sigma = 1, sigma(d.x) = 1, loss = huber', "A loss cannot go with 'sigma(d.x)'"],
    ['weight(d.x) = 1', "Only 'sigma' takes a column"],
  ])('is refused with %s', (options, message) => {
    expect(() => withTable(table, `var a fit d.y to a*d.x with ${options}`)(new Arena())).toThrow(message);
  });
});
