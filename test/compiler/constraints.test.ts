import { cross } from 'd3-array';
import { expect, test } from 'vitest';
import { diagnose } from '../language/support';
import { instantiateText, scattered } from './support';

const HS71 = `var x = [1, 5, 5, 1]
  minimize x[1]*x[4]*(x[1] + x[2] + x[3]) + x[3]
  subject to prod(x[i] for i in 1..4) >= 25
  subject to sum(x[i]^2 for i in 1..4) == 40
  subject to 1 <= x[i] <= 5 for i in 1..4`;

function dense({ rows, measure }, x, width) {
  const values = new Float64Array(rows.items.length);
  measure(x, values);
  return Array.from({ length: rows.starts.length - 1 }, (_, row) => {
    const entries = Array(width).fill(0);
    const columns = [...rows.items.subarray(rows.starts[row], rows.starts[row + 1])];
    expect(columns).toEqual([...new Set(columns)].sort((a, b) => a - b));
    columns.forEach((column, i) => (entries[column] = values[rows.starts[row] + i]));
    return entries;
  });
}

/** The derivative of each of a function's values, as rows. */
function differences(valuesAt, point) {
  const h = 1e-5;
  const columns = point.map((_, j) => {
    const [ahead, behind] = [h, -h].map((step) => valuesAt(point.with(j, point[j] + step)));
    return ahead.map((value, i) => (value - behind[i]) / (2 * h));
  });
  return columns[0].map((_, i) => columns.map((column) => column[i]));
}

function expectNear(actual, expected) {
  expect(actual.flat().length).toBe(expected.flat().length);
  expected
    .flat()
    .forEach((value, i, all) => expect(actual.flat()[i], `${i} of ${all.length}`).toBeCloseTo(value, 6));
}

test('sorts bounds from constraints, and knows where each is written', () => {
  const { problem, vector, read } = instantiateText(HS71);
  const { bounds, constraints } = problem;
  expect([read(bounds.lower), read(bounds.upper)]).toEqual([
    [1, 1, 1, 1],
    [5, 5, 5, 5],
  ]);
  expect(bounds.origin(2, 'upper')).toMatchObject({
    text: '1 <= x[i] <= 5 at i = 3',
    indices: { i: 3 },
    line: 5,
  });
  const values = vector([0, 0]);
  constraints.loadValues()(vector([1, 5, 5, 1]), values);
  expect([read(values, 2), [...constraints.lower], [...constraints.upper]]).toEqual([
    [0, 12],
    [0, 0],
    [Infinity, 0],
  ]);
  expect(constraints.origin(1).line).toBe(4);
  expect(constraints.linear).toBe(false);
});

test.each([
  ['0 <= x <= 2', [0, 0, 0], [2, 2, 2]],
  ['2 >= x >= 0  subject to 1 <= x[2]', [0, 1, 0], [2, 2, 2]],
  ['x[3] == 4', [-Infinity, -Infinity, 4], [Infinity, Infinity, 4]],
  ['-a <= x <= a', [-1, -2, -3], [1, 2, 3]],
  ['x[i] <= a[j] + i for i in 1..3 step 2, j in i..3', [-Infinity, -Infinity, -Infinity], [2, Infinity, 6]],
])('%s', (text, lower, upper) => {
  const { problem, read } = instantiateText(`let a = [1, 2, 3]  var x[3]  minimize x[1]  subject to ${text}`);
  expect([read(problem.bounds.lower), read(problem.bounds.upper), problem.constraints]).toEqual([
    lower,
    upper,
    undefined,
  ]);
});

test('rows follow the text and then the ranges, and a chain with an unknown at an end is two rows', () => {
  const { problem, vector, read } = instantiateText(`var x[3]  minimize x[1]
    subject to 10*x[i] <= x[j] for i in 1..3, j in i+1..3
    subject to -1 <= x[i] + j <= i for i in 1..2, j in 0..1
    subject to x[1] <= x[2] <= x[3]`);
  const { constraints } = problem;
  const values = vector(Array(9).fill(7));
  constraints.loadValues()(vector([1, 2, 4]), values);
  expect(read(values, constraints.count)).toEqual([8, 6, 16, 1, 2, 2, 3, -1, -2]);
  expect([...constraints.upper]).toEqual([0, 0, 0, 1, 1, 2, 2, 0, 0]);
  expect([2, 4].map((row) => constraints.origin(row).indices)).toEqual([
    { i: 2, j: 3 },
    { i: 1, j: 1 },
  ]);
  expect(constraints.linear).toBe(true);
});

const CONSTRAINTS = [
  'x[i]*x[i+1] >= x[n] for i in 1..n-1  subject to sum(exp(x[i]) for i in 1..n) == 1',
  'sum(x[i] for i in 1..n)^2 <= 1  subject to prod(x[i] for i in 1..n) == 1',
  'sum(x[j]^2 for j in 1..i)*x[i] <= 1 for i in 1..n',
  '(x[i] - x[j])^2 >= 1 for i in 1..n, j in 1..i-1',
  'u[n]*u[2] == 1  let u[i in 1..n] = if i == 1 then x[1] else sin(u[i-1])*x[i]',
  '(if x[1] > 0 then sum(x[i]^3 for i in 2..n) else x[2]*x[3]) <= 1  subject to 1 <= 2',
  'sum(x[at[k]]*x[k] for k in i..at[i]) <= 1 for i in 1..4  let at = [3, 1, 7, 4, 2, 2, 1]',
  'x <= mean(x^2)  subject to max(x) <= 1',
  'sum(sin(i*j)*x[j]*x[k] for j in i..n, k in 1..j step 3)^2 <= 1 for i in 1..n step 2',
  'sum(sin(sum(cos(i*j)*idle[j] for j in 1..len(idle))) for i in 1..9) <= 1',
];

// With few unknowns the matrices come from products, and with more from one pass.
test.each(cross(CONSTRAINTS, [1, 50]))('exact sparse derivatives of %s beside %d', (text, idle) => {
  const { problem, vector, read } = instantiateText(
    `var x[n]  var idle[${idle}]  maximize x[1]^2*x[n]  subject to ${text}`,
  );
  const { n, constraints } = problem;
  const { count } = constraints;
  const point = scattered(n);
  const weights = scattered(count + 1, 3);
  const result = vector(Array(count + n).fill(0));
  const values = constraints.loadValues();
  const jacobian = differences((at) => (values(vector(at), result), read(result, count)), point);
  expectNear(dense(constraints.loadJacobian(), vector(point), n), jacobian);

  const transposed = constraints.loadTransposedProduct();
  const gradient = (at) => {
    problem.evaluate(vector(at), result);
    const own = read(result);
    transposed(vector(at), vector(weights), result);
    return read(result).map((slope, j) => slope + weights[count] * own[j]);
  };
  const lowerTriangle = differences(gradient, point).map((row, i) =>
    row.map((value, j) => (j <= i ? value : 0)),
  );
  expectNear(dense(constraints.loadHessian(vector(weights)), vector(point), n), lowerTriangle);
});

test('a full row and a full column cost one pass at any size', () => {
  const { problem, vector } = instantiateText(
    `var x[n]  var t  minimize t  subject to x[i]*x[i+1] <= t*x[i] for i in 1..n-1  subject to sum(x^2) == 1`,
    { n: 50_000 },
  );
  const { constraints } = problem;
  const [jacobian, hessian] = [
    constraints.loadJacobian(),
    constraints.loadHessian(vector(Array(50_001).fill(1))),
  ];
  expect([jacobian.products, jacobian.rows.items.length]).toEqual([1, 3 * 49_999 + 50_000]);
  expect([hessian.products, hessian.rows.items.length]).toEqual([1, 50_001 + 2 * 49_999]);
});

test('a 0 in the data and a branch that is not taken make no entry', () => {
  const { problem } = instantiateText(
    `var x[n]  let A[i in 1..n, j in 1..n] = if j == i or j == 1 then 2 else 0  minimize x[1]
    subject to A*x == 1  subject to sum(if j % 10 == 0 then x[j]^2 else 0 for j in 1..n) <= 1`,
    { n: 60 },
  );
  expect(problem.constraints.loadJacobian().rows.items).toHaveLength(2 * 60 - 1 + 6);
});

test('the gradient of a long product comes from one transposed product', () => {
  const { problem, vector } = instantiateText(
    'var x[n]  minimize x[1]  subject to prod(x[i] for i in 1..n) == 1',
    { n: 3000 },
  );
  const ones = Array(3000).fill(1);
  expect(dense(problem.constraints.loadJacobian(), vector(ones.with(7, 2)), 3000)).toEqual([
    ones.map((_, j) => (j === 7 ? 1 : 2)),
  ]);
});

test('a norm at 0 and a sum in a branch that is not taken add nothing to a large Jacobian', () => {
  const { problem, vector } = instantiateText(
    `var x[n]  minimize x[1]  subject to sqrt(sum(x^2)) + x[2] <= 1
    subject to (if x[1] > 0 then sum(log(x[i]) for i in 1..n) else 3*x[1]) <= 1`,
    { n: 60 },
  );
  const zeros = Array(60).fill(0);
  expect(dense(problem.constraints.loadJacobian(), vector(zeros), 60)).toEqual([
    zeros.with(1, 1),
    zeros.with(0, 3),
  ]);
});

test.each([
  ['3 <= x[1] <= 2', '3 <= x[1] <= 2 cannot hold: nothing is at least 3 and at most 2.'],
  ['x >= 1\n subject to x[n] == 0', 'x[n] == 0 contradicts x >= 1 at [1000], on line 1'],
  ['2 <= x[1] + x[2] <= 1', 'cannot hold'],
  ['x[1] <= 0/0', 'is not a number'],
  ['x[i+1] >= x[i] for i in 1..n', "Index 1001 of 'x' is out of range"],
  ['x[i] >= 0 for i in 1..x[1]', 'A range cannot depend on the unknowns'],
  ['x >= a  let a = [1, 2]', 'must have the same size'],
  ['x >= 0 for i in 1..n', 'has several elements'],
])('the editor refuses %s', (text, message) => {
  const found = diagnose(`objective o { let n = 1000  var x[n]  minimize x[1]  subject to ${text} }`);
  expect(found.map((diagnostic) => diagnostic.message)).toEqual([expect.stringContaining(message)]);
});

test('a run finds a contradiction in the middle of a range', () => {
  const text = `var x[n]  minimize x[1]  subject to x[i] >= 1 - abs(i - 500) for i in 1..n\n subject to x <= 0.5`;
  expect(() => instantiateText(text, { n: 1000 })).toThrow(
    /x <= 0.5 at \[500\] contradicts .* at i = 500, on line 1/,
  );
});
