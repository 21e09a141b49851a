import path from 'node:path';
import { expect, test } from 'vitest';
import { loadData } from '../../src/experiment/plan/tables';
import { programFrom } from '../../src/language/analyze/from-text';
import { diagnose, folderWith } from '../language/support';
import { expectExactDerivatives, instantiate, instantiateText, load, loadText } from './support';

const T = [0, 1, 2, 3, 4];
const Y = [5, 3.5, -9, 1, 0.25];
const S = [1, 2, 0.5, 4, 1];
const X = [4, 0.6];
const curve = (t) => X[0] * Math.exp(-X[1] * t);
const total = (values) => values.reduce((a, b) => a + b);
const close = (values) => values.map((value) => expect.closeTo(value, 12));

const inFolder = () =>
  path.join(folderWith({ 'd.csv': `t,y,s\n${T.map((t, i) => [t, Y[i], S[i]]).join('\n')}\n` }), 'a.nadir');
const source = (body) => `objective o { data d = csv("d.csv")  var a  var k  ${body} }`;

function fitted(body, change = {}) {
  const [objective] = programFrom(source(body), inFolder()).objectives;
  const { d } = loadData(objective).tables;
  const tables = { d: { ...d, columns: { ...d.columns, ...change } } };
  return { objective, tables, ...instantiate(objective, {}, tables) };
}

const MODEL = 'fit d.y to a*exp(-k*d.t)';

test.each([
  ['', (r) => r * r],
  ['where d.t > 0 and d.y > 0', (r, i) => (i === 0 || i === 2 ? 0 : r * r)],
  ['with sigma = d.s', (r, i) => (r / S[i]) ** 2],
  ['with weight = 1/d.s', (r, i) => (r * r) / S[i]],
  ['with loss = huber(1.2)', (r) => (Math.abs(r) <= 1.2 ? r * r : 2.4 * Math.abs(r) - 1.44)],
  ['with loss = soft_l1(2)', (r) => 8 * (Math.sqrt(1 + (r * r) / 4) - 1)],
  ['with loss = cauchy(5), sigma = d.s', (r, i) => 25 * Math.log1p((r / S[i] / 5) ** 2)],
  ['fit d.y to a*exp(-k*d.t) with weight = 2', (r) => 3 * r * r],
])('a fit %s is a sum of squares with the right value', (options, term) => {
  const { objective, tables, problem, vector, read } = fitted(`${MODEL} ${options}`);
  const expected = total(T.map((t, i) => term(curve(t) - Y[i], i)));
  expect(problem.value(vector(X))).toBeCloseTo(expected, 11);
  expectExactDerivatives(load(objective, {}, tables), X);

  const squares = problem.structure.squares();
  const stride = squares.count + 3;
  const [columns, normal, gradient] = [3 * stride, 6, 2].map((length) => vector(Array(length).fill(NaN)));
  squares.loadColumns(stride)(vector(X), columns);
  const [a, k, r] = [0, 1, 2].map((j) => read(columns + 8 * j * stride, squares.count));
  const dot = (u, v) => total(u.map((value, i) => value * v[i]));
  problem.evaluate(vector(X), gradient);
  expect([2 * dot(a, r), 2 * dot(k, r)]).toEqual(close(read(gradient)));
  expect(squares.loadNormalEquations()(vector(X), normal)).toBeCloseTo(expected, 11);
  expect(read(normal, 6)).toEqual(close([dot(a, a), dot(a, k), dot(k, a), dot(k, k), dot(a, r), dot(k, r)]));
});

test('a row with a missing cell is left out, and counted', () => {
  const { problem, vector, read } = fitted(
    `let t = d.t  fit d.y to a*exp(-k*t) where t < 4  report m = mean(d.y)`,
    {
      t: Float64Array.from(T.with(0, NaN)),
      y: Float64Array.from(Y.with(2, NaN)),
    },
  );
  const gradient = vector([0, 0]);
  expect(problem.evaluate(vector(X), gradient)).toBeCloseTo((curve(1) - 3.5) ** 2 + (curve(3) - 1) ** 2, 12);
  expect(read(gradient).every(Number.isFinite)).toBe(true);
  const [{ used, missing }] = problem.fits();
  expect([[...used], missing]).toEqual([[0, 1, 0, 1, 0], 2]);
  expect(problem.reports[0].loadValue()(vector(X))).toBe(9.75 / 4);
});

test.each([
  `${MODEL} with sigma = d.s`,
  'minimize sum(((d.y[i] - a*exp(-k*d.t[i]))/d.s[i])^2 for i in 1..rows(d))',
  'let m(t) = a*exp(-k*t)  let t = d.t  minimize sum((m(t[i]) - d.y[i])^2/d.s[i]^2 for i in 1..len(t))',
])('gives the data and the curve of %s', (body) => {
  const { problem, vector } = fitted(body);
  const [fit] = problem.fits();
  expect([fit.observed, ...fit.predictors].map(({ name, values }) => [name, [...values]])).toEqual([
    ['y', Y],
    ['t', T],
  ]);
  expect([...(fit.sigma ?? fit.weights.map((weight) => 1 / Math.sqrt(weight)))]).toEqual(S);
  expect([...fit.predict(vector(X)).values]).toEqual(close(T.map(curve)));
  const points = [0.5, 7, 2.25];
  const { values, jacobian } = fit.predictAt(vector(X), points, [0, 0, 0], true);
  const gradient = [0, 1].map((j) => jacobian.slopes.filter((_, at) => jacobian.rows.items[at] === j));
  expect([values, ...gradient].map((column) => [...column])).toEqual(
    [curve, (t) => curve(t) / X[0], (t) => -t * curve(t)].map((of) => close(points.map(of))),
  );
});

test.each([
  ['fit d.y to a*d.t + k*d.s', false],
  ['let u[i in 0..4] = a*i + k  fit d.y to u[d.t]', false],
  ['fit d.y to a*(d.t - mean(d.t)) + k', true],
])('%s has a curve between the rows: %s', (body, hasCurve) => {
  const { problem, vector } = fitted(body);
  const [{ predictAt }] = problem.fits();
  expect(predictAt?.(vector(X), [10], [0]).values[0]).toBe(hasCurve ? 32.6 : undefined);
});

test.each([
  ['with sigma = d.t', 'A sigma must be positive, but in row 1 it is 0.'],
  ['with weight = d.y', 'A weight cannot be negative, but in row 3 it is -9.'],
  ['where d.t > 9', "none meets its 'where'"],
  ['with weight = w  let w = [1, 2]', 'must have the same size'],
])('a run refuses a fit %s', (options, message) => {
  expect(() => fitted(`${MODEL} ${options}`)).toThrow(message);
});

test.each([
  ['fit d.y[1] to a + k', 'A fit runs over whole columns'],
  [`${MODEL} with sigma = a`, 'A sigma cannot depend on the unknowns'],
  [`${MODEL} where d.t`, 'A condition is needed'],
  [`${MODEL} with sigm = 1`, "Did you mean 'sigma'?"],
  [`${MODEL} with loss = tukey(1)`, 'A loss is huber(c), cauchy(c) or soft_l1(c)'],
  [`${MODEL} minimize a`, "takes no 'minimize'"],
  [`${MODEL} report b = 1 report b = 2`, 'already declared'],
  ['minimize a + k + mean(a)', "'mean' takes an array"],
  ['minimize a + sum(max(i*j*k for j in 1..2 step 2) for i in 1..2)', 'take no step'],
  ['minimize a + uniform(k)', 'A seed cannot depend on the unknowns'],
])('the editor refuses %s', (body, message) => {
  expect(diagnose(source(body), inFolder()).map((found) => found.message)).toEqual([
    expect.stringContaining(message),
  ]);
});

test('reports have values and gradients, with the sign as written, and may use each other', () => {
  const { problem, vector, read } = instantiateText(
    'var a  var b = 2  maximize a*b  report c = a*b^2  report a = 2*a + c  report f = 2*f',
  );
  const gradient = vector([0, 0]);
  expect(
    problem.reports.map(({ name, loadGradient }) => [
      name,
      loadGradient()(vector([3, 5]), gradient),
      read(gradient),
    ]),
  ).toEqual([
    ['c', 75, [25, 30]],
    ['a', 81, [27, 30]],
    ['f', 30, [10, 6]],
  ]);
  expect(problem.unknowns.map(({ hasStart }) => hasStart)).toEqual([false, true]);
});

test.each([
  ['min(a)', -3],
  ['max(a)', 8],
  ['mean(a)', 3.75],
  ['sum(a^2)', 204],
  ['len(a)', 8],
  ['a[2, 1, 2]', 6],
  ['a[1][2][1]', -3],
  ['max(b) - min(b) + len(b)', 7],
  ['min(-abs(b))', -2],
])('%s is %d', (formula, expected) => {
  const arrays = 'let a = [[[1, 2], [-3, 4]], [[5, 6], [8, 7]]]  let b[i in -1..2] = i';
  expect(loadText(`${arrays}  var x = ${formula}  minimize x`).start()).toEqual([expected]);
});

test('unknowns may have any number of indices', () => {
  const problem = loadText(
    'var u[i in 1..2, j in 0..1, k in 1..2] = 100*i + 10*j + k  minimize sum(u^2)*u[2, 0, 1] + max(u)',
  );
  expect(problem.start()).toEqual([101, 102, 111, 112, 201, 202, 211, 212]);
  expectExactDerivatives(problem);
});

test.each([
  ['d[3, 2]', -9],
  ['d[2][4]', 1],
  ['d[columns(d)][2]', 2],
  ['max(d) + min(d)', -4],
  ['mean(d[3])', 1.7],
  ['sum(d[i, j]*j for i in 1..rows(d), j in 1..columns(d))', 37],
  ['max(d.y[i] - d.t[i] for i in 2..5)', 2.5],
  ['mean(i*j for i in 1..2, j in 1..3)', 3],
])('%s is %d', (formula, expected) => {
  const { problem, vector } = fitted(`minimize a*k*(${formula})`);
  expect(problem.value(vector([1, 1]))).toBeCloseTo(expected, 12);
});

test('a fit can choose its columns by a computed number', () => {
  const { problem, vector } = fitted('fit d[2] to k + a*sum(d[j] for j in 1..3 step 2)');
  expect(problem.value(vector(X))).toBeCloseTo(
    total(T.map((t, i) => (X[1] + X[0] * (t + S[i]) - Y[i]) ** 2)),
    10,
  );
});

test('explains a value that is not a number by its row, or by a missing cell', () => {
  const logarithm = fitted('fit d.y to a*log(d.y) + k');
  expect(logarithm.problem.explainUndefined(logarithm.vector(X))).toMatch(
    /^log\(d.y\[row\]\) .* at d.y\[3\] = -9/,
  );
  const gap = fitted(`${MODEL} + d.s[1]`, { s: Float64Array.from(S.with(0, NaN)) });
  expect(gap.problem.explainUndefined(gap.vector(X))).toContain('missing cells');
});
