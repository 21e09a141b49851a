import { expect, it } from 'vitest';
import { qr } from '../../src/linalg';
import { Blas } from '../../src/linalg/dense/blas';
import { LeastSquares } from '../../src/linalg/dense/least-squares';
import { LinearSolver } from '../../src/linalg/dense/linear-solver';
import { Multiplier } from '../../src/linalg/dense/multiplier';
import { Arena } from '../../src/wasm/arena';

type Element = (i: number, j: number) => number;

const arena = new Arena();
const blas = new Blas(arena);
const solver = new LinearSolver(blas);

/** Exact in any language. */
const scattered =
  (seed = 0): Element =>
  (i, j) =>
    (((i * i * 31 + j * j * 17 + i * j * 7 + i + seed) % 1009) - 504) / 512;
const symmetric: Element = (i, j) => scattered()(Math.min(i, j), Math.max(i, j));
const turned =
  (A: Element): Element =>
  (i, j) =>
    A(j, i);
const product =
  (A: Element, depth: number, B: Element): Element =>
  (i, j) => {
    let sum = 0;
    for (let p = 0; p < depth; p++) sum += A(i, p) * B(p, j);
    return sum;
  };

function matrix(rows: number, count: number, element: Element = () => NaN, stamp?: number) {
  const columns = Array.from({ length: count }, () => arena.allocate(rows));
  columns.forEach((column, j) =>
    arena.view(column, rows).forEach((_, i, items) => (items[i] = element(i, j))),
  );
  return { rows, columns, stamp, at: (i: number, j: number) => arena.doubles[columns[j] / 8 + i] };
}

function distance(rows: number, columns: number, A: Element, B: Element) {
  let most = 0;
  for (let j = 0; j < columns; j++)
    for (let i = 0; i < rows; i++) most = Math.max(most, Math.abs(A(i, j) - B(i, j)));
  return most;
}

/** How far `solve` is from the X that gave the right-hand sides. */
function errorOf(A: ReturnType<typeof matrix>, count = 1) {
  const n = A.columns.length;
  const [known, found] = [matrix(n, count, scattered(3)), matrix(n, count)];
  solver.solve(A, matrix(A.rows, count, product(A.at, n, known.at)).columns, found.columns);
  return distance(n, count, found.at, known.at);
}

const SIZES = [15, 16, 17, 31, 32, 33, 34, 47, 49, 63, 64, 65, 97];

it('solves by elimination and by least squares, on both sides of each block', () => {
  for (const n of SIZES)
    for (const count of [1, 2, 33]) {
      expect(errorOf(matrix(n, n, scattered()), count)).toBeLessThan(1e-10);
      expect(errorOf(matrix(n + 9, n, scattered()), count)).toBeLessThan(1e-12);
    }
});

it('factors a band of any width, and knows to the last element whether it is definite', () => {
  for (const n of SIZES)
    for (const band of [0, 1, 7, 8, 9, 17, 31, n - 2, n - 1]) {
      const banded: Element = (i, j) =>
        i === j ? 2 * band + 1 : Math.abs(i - j) <= band ? symmetric(i, j) : 0;
      expect(solver.isDefinite(matrix(n, n, banded))).toBe(true);
      for (const count of [1, 5]) expect(errorOf(matrix(n, n, banded), count)).toBeLessThan(1e-14);
      // L·diag(1, …, 1, last)·Lᵀ
      const L = matrix(n, n, (i, j) => (i === j ? 1 : i > j ? banded(i, j) / (band + 1) : 0)).at;
      const gram = matrix(n, n, product(L, n - 1, turned(L))).at;
      for (const last of [1e-9, -1e-9]) {
        const A = matrix(n, n, (i, j) => gram(i, j) + (i + j === 2 * n - 2 ? last : 0));
        expect(solver.isDefinite(A)).toBe(last > 0);
      }
    }
});

it('uses factors again only for the same matrix', () => {
  const shifted = (shift: number, skew: number, stamp: number) =>
    matrix(
      20,
      20,
      (i, j) => symmetric(i, j) + (i === j ? shift : 0) + (i === 19 && j === 18 ? skew : 0),
      stamp,
    );
  const all = [
    shifted(30, 0, 1),
    shifted(30, 0, 2),
    shifted(31, 0, 3),
    shifted(30, 1, 4),
    shifted(-30, 0, 5),
  ];
  for (const first of all)
    for (const second of all) {
      expect(solver.isDefinite(first)).toBe(first.stamp !== 5);
      for (const A of [second, second, first]) expect(errorOf(A)).toBeLessThan(1e-14);
    }
});

// The first and last elements and the length of what NumPy's lstsq gives.
it.each<[number, number, number, number[]]>([
  [130, 130, 130, [1.270555863481, -0.7820527685883, 4.933572367312]],
  [150, 70, 70, [0.9179789128731, -0.03224296479354, 0.9594059432605]],
  [70, 150, 70, [0.4722476353899, 0.06141671156938, 0.7684594514479]],
  [100, 100, 45, [-0.04430958126107, 0.003945765261991, 0.2303331335152]],
  [120, 80, 33, [-0.03699569125925, -0.02979020644211, 0.2190214689515]],
])('agrees with NumPy on %d by %d of rank %d, in any units', (m, n, rank, expected) => {
  const { at } = matrix(
    m,
    n,
    rank === Math.min(m, n) ? scattered() : product(scattered(), rank, scattered(5)),
  );
  for (const unit of [1, 1e-200, 1e200]) {
    const x = matrix(n, 1).columns;
    solver.solve(
      matrix(m, n, (i, j) => unit * at(i, j)),
      matrix(m, 1, scattered(9)).columns,
      x,
    );
    const found = arena.view(x[0], n).map((value) => unit * value);
    expect([found[0], found[n - 1], Math.hypot(...found)]).toEqual(
      expected.map((value) => expect.closeTo(value, 9)),
    );
  }
});

it('gives 0 to a column that depends on those before it', () => {
  const columns = [
    [1, 1, 0],
    [0, 0, 0],
    [-3e9, -3e9, 0],
    [0, 1e-9, 0],
    [1, 0, 0],
  ].map((column) => Float64Array.from(column));
  const x = new LeastSquares(blas).inOrder(columns, Float64Array.of(2, 5, 7));
  expect([...x]).toEqual([expect.closeTo(2, 13), 0, 0, expect.closeTo(3e9, 4), 0]);
});

it.each([
  [64, 64],
  [97, 65],
  [63, 100],
  [70, 32],
])('has a QR of %d by %d', (rows, columns) => {
  const values = new Float64Array(rows * columns).map((_, at) =>
    scattered()(Math.floor(at / columns), at % columns),
  );
  const [q, r] = Object.values(qr({ rows, columns, values })).map(
    (A): Element =>
      (i, j) =>
        A.values[i * A.columns + j],
  );
  const k = Math.min(rows, columns);
  expect(distance(rows, columns, product(q, k, r), scattered())).toBeLessThan(1e-13);
  expect(distance(k, k, product(turned(q), rows, q), (i, j) => Number(i === j))).toBeLessThan(1e-14);
});

it.each([
  [577, 3, 5],
  [5, 578, 3],
  [2, 5, 1153],
  [33, 34, 35],
])('multiplies %d by %d over %d as plain loops do', (m, n, k) => {
  const [A, B]: Element[] = [(i, j) => Math.sin(i + 3 * j), (i, j) => Math.cos(i * j)];
  for (const turnsA of [false, true])
    for (const turnsB of [false, true]) {
      const [a, b] = [
        turnsA ? matrix(k, m, turned(A)) : matrix(m, k, A),
        turnsB ? matrix(n, k, turned(B)) : matrix(k, n, B),
      ];
      const result = matrix(m, n);
      new Multiplier(blas).multiply(a, turnsA, b, turnsB, result);
      expect(distance(m, n, result.at, product(A, k, B))).toBe(0);
    }
});

it.each([
  [7, 9],
  [581, 6],
])('multiplies a matrix of %d by %d with its own transpose as plain loops do', (m, k) => {
  const A: Element = (i, j) => Math.sin(i + 3 * j);
  for (const turnsFirst of [false, true]) {
    const [a, result] = [
      { ...(turnsFirst ? matrix(k, m, turned(A)) : matrix(m, k, A)), stamp: 1 },
      matrix(m, m),
    ];
    new Multiplier(blas).multiply(a, turnsFirst, a, !turnsFirst, result);
    expect(distance(m, m, result.at, product(A, k, turned(A)))).toBe(0);
  }
});

it('does not lose what is not finite among zeros', () => {
  const [A, result] = [
    matrix(40, 40, (i, j) => (i === 37 && j === 2 ? Infinity : Number(i === j))),
    matrix(40, 40),
  ];
  new Multiplier(blas).multiply(
    A,
    false,
    matrix(40, 40, () => 0),
    false,
    result,
  );
  expect([result.at(36, 9), result.at(37, 9)]).toEqual([0, NaN]);
  solver.solve(A, matrix(40, 1, () => 0).columns, [result.columns[0]]);
  expect(result.at(0, 0)).toBeNaN();
});

it.each<[string, number, Element]>([
  ['regular', 150, scattered()],
  ['definite', 150, (i, j) => (i === j ? 200 : symmetric(i, j))],
  ['tall', 200, scattered()],
  ['wide', 100, scattered()],
])('stops soon in a %s system', (_, rows, element) => {
  const workUntil = (limit: number) => {
    let done = 0;
    const stopping = new LinearSolver(new Blas(arena, (work) => (done += work) > limit));
    stopping.solve(matrix(rows, 150, element), matrix(rows, 1, scattered()).columns, matrix(150, 1).columns);
    return done;
  };
  expect(workUntil(1e4)).toBeLessThan(workUntil(Infinity) / 10);
});
