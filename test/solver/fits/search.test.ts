import { range } from 'd3-array';
import { describe, expect, test } from 'vitest';
import { Random } from '../../../src/solver/fit/random';
import { run, watched } from '../auto/support';
import { withTable } from './tables';

const solved = (columns, body: string) => run(withTable(columns, body), 'auto');
const near = (values: number[], share: number) =>
  values.map((value) => expect.toSatisfy((found) => Math.abs(found / value - 1) < share));

function noisy(x: number[], model, noise: number) {
  const random = new Random();
  return { x, y: x.map((at) => model(at) + noise * (2 * random.uniform() - 1)) };
}

function counted(x: number[], rate) {
  const random = new Random();
  const count = (mean: number, time = -Math.log(random.uniform())) =>
    time > mean ? 0 : 1 + count(mean - time);
  return { x, y: x.map((at) => count(rate(at))) };
}

describe('overlapping peaks with no start', () => {
  const peaks = (x) =>
    [
      [20, 518, 1.2],
      [50, 528.3, 0.7],
      [30, 528, 9],
    ].reduce((sum, [h, c, w]) => sum + h / (1 + ((x - c) / w) ** 2), 0);
  const x = range(500, 560, 0.4);
  const sum = 'sum(h[k]/(1 + ((d.x - c[k])/w[k])^2) for k in 1..3)';
  const places = (found: number[]) => found.slice(1, 4).sort((a, b) => a - b);

  test('are found in a sum over arrays, in any units, with positive widths', () => {
    const columns = noisy(x, (at) => 1e-9 * (2 + peaks(at)), 2e-10);
    const fit = solved(
      { ...columns, x: x.map((at) => 1e7 * at) },
      `var b var c[3] var w[3] var h[3] fit d.y to b + ${sum}`,
    );
    expect([fit.status, ...places(fit.x)]).toEqual(['converged', ...near([518e7, 528e7, 528.3e7], 3e-4)]);
    expect(Math.min(...fit.x)).toBeGreaterThan(0);
  });

  test('are found as shares of a baseline, term by term through a function, and within bounds', () => {
    const watch = watched(
      withTable(
        noisy(x, (at) => 400 * (1 - peaks(at) / 100), 1),
        `var b var c1 var c2 var c3 var w1 var w2 var w3 var h1 var h2 var h3
        let dip(x, h, c, w) = h*w^2/(w^2 + (x - c)^2)
        fit d.y to b*(1 - dip(d.x, h1, c1, w1) - dip(d.x, h2, c2, w2) - dip(d.x, h3, c3, w3))
        subject to h1 >= 0  subject to w2 >= 0.1`,
      ),
    );
    const fit = run(watch.problem, 'auto');
    expect([watch.outside, ...places(fit.x)]).toEqual([0, ...near([518, 528, 528.3], 3e-4)]);
  });

  test('are found in counts', () => {
    const columns = counted(x, (at) => 5 + 10 * peaks(at));
    const fit = solved(
      columns,
      `var b var c[3] var w[3] var h[3] fit d.y to b + ${sum} with family = poisson`,
    );
    expect(places(fit.x)).toEqual(near([518, 528, 528.3], 1e-3));
  });
});

test.each([
  [
    'maximize',
    'a + b*sin(w*t + p)',
    1.9,
    'maximize sum(d.y[i]*log(rate(d.x[i])) - rate(d.x[i]) for i in 1..rows(d))',
  ],
  [
    'minimize',
    'exp(a + b*cos(2*pi*t/w) + p*sin(2*pi*t/w))',
    (2 * Math.PI) / 1.9,
    'minimize sum(rate(d.x[i]) - d.y[i]*log(rate(d.x[i])) for i in 1..rows(d))',
  ],
  [
    'a family',
    'a*(1 + b*sin(2*pi*w*t + p))',
    1.9 / (2 * Math.PI),
    'fit d.y to rate(d.x) with family = poisson',
  ],
])('the frequency of counts is found under %s', (_, rate, w, goal) => {
  const columns = counted(range(150), (t) => 12 + 5 * Math.sin(1.9 * t + 2));
  const { status, x } = solved(columns, `var w var a var b var p  let rate(t) = ${rate}  ${goal}`);
  expect([status, x[0]]).toEqual(['converged', ...near([w], 2e-3)]);
});

test('a likelihood leaves its given start for a far better frequency, but not for a spike', () => {
  const wave = solved(
    counted(range(100), (t) => 12 + 5 * Math.sin(1.9 * t)),
    `var w = 0.5 var a = 10 var b = 1  let rate(i) = a + b*sin(w*d.x[i])
    maximize sum(d.y[i]*log(rate(i)) - rate(i) for i in 1..100)`,
  );
  expect([wave.x[0], wave.message]).toEqual([...near([1.9], 5e-3), expect.stringContaining('elsewhere')]);
  const mixture = solved(
    noisy(range(40), (i) => 4 * (i % 2), 1.5),
    `var s[2] = 1 var m[2] = [0, 4] var p = 0.5  let part(y, k) = exp(-(y - m[k])^2/(2*s[k]^2))/s[k]
    maximize sum(log(p*part(d.y[i], 1) + (1 - p)*part(d.y[i], 2)) for i in 1..40)  subject to 0 <= p <= 1`,
  );
  expect([mixture.status, Math.min(...mixture.x.slice(0, 2)) > 0.5]).toEqual(['converged', true]);
});

describe('a fit has not converged', () => {
  test.each([
    [
      'a parabola as a peak',
      (x) => (x - 30) ** 2,
      'var h var w var c var b fit d.y to b + h/(1 + ((d.x - c)/w)^2)',
      'h',
    ],
    [
      'separated data',
      (x) => Number(x > 30),
      'var a var b maximize sum(d.y[i]*(a + b*d.x[i]) - softplus(a + b*d.x[i]) for i in 1..80)',
      'b',
    ],
  ])('if the search itself has run away: %s', (name, model, body, unknown) => {
    const { status, runaway } = solved(noisy(range(80), model, name.includes('peak') ? 1 : 0), body);
    expect([status, runaway]).toEqual(['stalled', expect.arrayContaining([unknown])]);
  });

  test('if it is poor on a plateau that it has moved onto', () => {
    const columns = noisy(range(1, 13), (x) => 5 - x / 4, 0.01);
    const { status, message } = solved(
      columns,
      `var a = 1  var k = 1  var u[12] = 1  fit d.y to u
      subject to u[i] == 3 + a^2*exp(k*i)/(1 + exp(k*i))*i/1e3 for i in 1..12  subject to k >= 0`,
    );
    expect([status, message]).toEqual(['stalled', expect.stringContaining('plateau')]);
  });
});

describe('raw time stamps', () => {
  const columns = noisy(range(1.7e9, 1.7e9 + 900, 30), (t) => 20 + 70 * Math.exp((1.7e9 - t) / 425), 0.3);
  const limits = { iterations: 50 };

  test.each(['b + a*exp(-d.x/tau)', 'b + a*d.x + 0*tau'])('get advice in %s', (model) => {
    const { message } = run(withTable(columns, `var tau var a var b fit d.y to ${model}`), 'auto', {
      limits,
    });
    expect(message).toContain('write d.x - min(d.x)');
  });

  test('are fitted in silence once it is taken', () => {
    const { x, message } = solved(columns, 'var tau var a var b fit d.y to b + a*exp(-(d.x - min(d.x))/tau)');
    expect([message.includes('offset'), x[0]]).toEqual([false, ...near([425], 0.03)]);
  });
});
