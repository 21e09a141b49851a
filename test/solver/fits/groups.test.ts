import { mean, range, sum } from 'd3-array';
import { expect, test } from 'vitest';
import { Random } from '../../../src/solver/fit/random';
import { run } from '../auto/support';
import { fitted, withTable } from './tables';

const ROWS = 20;

/** Each group's own values lie evenly between two `limits`. */
function simulated(count: number, limits: number[][], times: number[], noise: number, model) {
  const random = new Random();
  const own = range(count).map(() => limits.map(([low, high]) => low + (high - low) * random.uniform()));
  const t = own.flatMap(() => range(ROWS).map((i) => times[0] + ((times[1] - times[0]) * i) / (ROWS - 1)));
  const g = t.map((_, i) => `g${Math.floor(i / ROWS)}`);
  const y = t.map((at, i) => model(at, ...own[Math.floor(i / ROWS)]) + noise * (2 * random.uniform() - 1));
  return { own, columns: { g, t, y } };
}

const solved = (columns, body: string) => run(withTable(columns, body), 'auto');
const peak = (t, a, m) => 2 + a * Math.exp(-(((t - m) / 8) ** 2));
const PEAK = 'fit d.y to c + a[d.g]*exp(-((d.t - m[d.g])/w)^2)';

test('lines with a shared slope agree with the closed form, beside a group with no rows and a bound', () => {
  const { columns } = simulated(200, [[5, 9]], [0, 19], 1, (t, a) => a + 0.3 * t);
  const { t, y } = columns;
  const rows = range(ROWS, y.length);
  const slope = sum(rows, (i) => (t[i] - 9.5) * y[i]) / sum(rows, (i) => (t[i] - 9.5) ** 2);
  const levels = range(1, 200).map((g) => mean(y.slice(g * ROWS, (g + 1) * ROWS)) - 9.5 * slope);
  const body = 'var b  var a[d.g]  fit d.y to a[d.g] + b*d.t where d.g != "g0"';
  const { status, x } = solved(columns, body);
  expect([status, ...x]).toEqual(['converged', ...[slope, x[1], ...levels].map((v) => expect.closeTo(v, 9))]);

  const bounded = solved(columns, `${body}  subject to a <= 8  subject to b == ${slope}`);
  expect(bounded.x.slice(2)).toEqual(levels.map((level) => expect.closeTo(Math.min(level, 8), 9)));
});

test.each([
  ['no starts', 'var c  var w  var a[d.g]  var m[d.g]', 'after a search for a start'],
  [
    'one start for all',
    'var c = 1  var w = 10  var a[d.g] = 10  var m[d.g] = 450',
    'after a search in each group',
  ],
])('each group finds its own peak from %s', (_, unknowns, origin) => {
  const { own, columns } = simulated(
    60,
    [
      [5, 20],
      [410, 490],
    ],
    [400, 500],
    0.01,
    peak,
  );
  const { status, strategy, x } = solved(columns, `${unknowns}  ${PEAK}`);
  expect([status, strategy]).toEqual(['converged', expect.stringContaining(origin)]);
  expect(x.slice(2)).toEqual([0, 1].flatMap((k) => own.map((values) => expect.closeTo(values[k], 1))));
});

test('each group finds its own frequency, and no alias', () => {
  const { own, columns } = simulated(40, [[0.5, 3]], [0, 10], 0.01, (t, k) => 3 * Math.sin(k * t));
  const { x } = solved(columns, 'var a[d.g]  var k[d.g]  fit d.y to a[d.g]*sin(k[d.g]*d.t)');
  expect(x.slice(40)).toEqual(own.map(([k]) => expect.closeTo(k, 2)));
});

test('a group with no rows is marked, and changes neither the verdict nor the other errors', () => {
  const columns = { g: [...'aabbcc'], y: [1, 3, 5, 5, 6, 10] };
  const { verdict, uncertainty } = fitted(columns, 'var a[d.g]  fit d.y to a[d.g] where d.g != "b"');
  expect(verdict.sentence).toBe('A local minimum: f curves up in every direction.');
  const counted = { error: expect.closeTo(Math.sqrt(10 / 2 / 2), 12) };
  expect(uncertainty.unknowns).toMatchObject([counted, { noRows: true }, counted]);
});

test('a group that does not decay leaves the others their errors', () => {
  const { columns } = simulated(110, [[2, 6]], [0, 10], 0.01, (t, tau) => Math.exp(-t / tau));
  columns.y.fill(1.01, 0, ROWS);
  const body = 'var tau[d.g] = 3  fit d.y to exp(-d.t/tau[d.g])  subject to tau >= 0';
  expect(fitted(columns, body).uncertainty.unknowns[1].error).toBeLessThan(0.05);
});

test('ten times the groups take no more evaluations', () => {
  const [few, many] = [100, 1000].map((count) => {
    const { columns } = simulated(count, [[2, 40]], [1, 100], 0.3, (t, k) => (30 * t) / (k + t));
    return solved(columns, 'var v = 20  var k[d.g] = 10  fit d.y to v*d.t/(k[d.g] + d.t)');
  });
  expect([many.status, many.x[0]]).toEqual(['converged', expect.closeTo(30, 1)]);
  expect(many.evaluations).toBeLessThan(1.5 * few.evaluations);
});
