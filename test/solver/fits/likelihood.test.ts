import { describe, expect, it } from 'vitest';
import { fitted } from './tables';

const table = {
  t: [0, 1, 2, 3, 4, 5, 6, 7],
  y: [0, 2.1, 3.9, 6.2, 7.8, 10.3, 11.7, 14.4],
  w: [1, 2, 1, 3, 1, 2, 1, 4],
};
const statistics = (body: string, columns = table) => fitted(columns, `var a var b ${body}`).fit;
const LINE = 'fit d.y to a + b*d.t';

describe('the log-likelihood', () => {
  // R: logLik(lm(y ~ t)), of y ~ t - 1, and with weights = w; sum(dnorm(resid(lm(y ~ t, weights = 1/w^2)), 0, w, TRUE))
  it.each([
    [LINE, 0.584082997990549, 3],
    ['fit d.y to (a + b)*d.t', 0.577500182351793, 2],
    [`${LINE} with weight = d.w`, 1.248094897817303, 3],
    [`${LINE} with sigma = d.w`, -11.277408048361693, 2],
  ])('of %s is that of R', (body, value, parameters) => {
    expect(statistics(body)).toMatchObject({ logLikelihood: expect.closeTo(value, 9), parameters, rows: 8 });
  });
});

describe('the fingerprint', () => {
  const of = (body: string, columns = table) => statistics(body, columns).fingerprint;

  it('is the same for any model, order and split of the same rows', () => {
    const reversed = Object.fromEntries(
      Object.entries(table).map(([name, cells]) => [name, cells.toReversed()]),
    );
    const same = [
      of(LINE, reversed),
      of('fit d.y to a*d.t^b'),
      of(`${LINE} where d.t > 2  fit d.y to b*d.t where d.t <= 2`),
      of('minimize sum((d.y[i] - a - b*d.t[i])^2 for i in 1..rows(d))/2'),
    ];
    expect(new Set([of(LINE), ...same]).size).toBe(1);
    expect(of('minimize sum(((d.y[i] - a - b*d.t[i])/d.w[i])^2 for i in 1..rows(d))')).toBe(
      of(`${LINE} with weight = 1/d.w^2`),
    );
  });

  it('differs with the rows, the response, the weights, sigma and the loss', () => {
    const others = ['', 'where d.t > 0', 'with weight = d.w', 'with sigma = 1', 'with sigma = 2']
      .concat('with loss = huber(1)', 'with loss = huber(2)', LINE)
      .map((clause) => of(`${LINE} ${clause}`));
    expect(new Set([...others, of('fit sqrt(d.y) to a + b*d.t'), undefined]).size).toBe(others.length + 2);
  });

  it('is absent where f is more than the data', () => {
    expect(of('minimize sum((d.y[i] - a - b*d.t[i])^2 for i in 1..rows(d)) + a^2')).toBeUndefined();
  });
});
