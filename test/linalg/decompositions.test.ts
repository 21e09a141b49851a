import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  definite,
  eigen,
  eigenvalues,
  isSymmetric,
  type RowMajorMatrix,
  qr,
  singularValues,
  solve,
  svd,
} from '../../src/linalg';
import { Blas } from '../../src/linalg/dense/blas';
import { Eigen } from '../../src/linalg/dense/eigen';
import { Qr } from '../../src/linalg/dense/qr';
import { Svd } from '../../src/linalg/dense/svd';
import type { Interrupt } from '../../src/linalg/interrupt';
import { Arena } from '../../src/wasm/arena';

function build(rows: number, columns: number, element: (i: number, j: number) => number): RowMajorMatrix {
  const values = new Float64Array(rows * columns).map((_, at) =>
    element(Math.floor(at / columns), at % columns),
  );
  return { rows, columns, values };
}
const at = (A: RowMajorMatrix, i: number, j: number) => A.values[i * A.columns + j];
const fromRows = (rows: number[][]) => build(rows.length, rows[0].length, (i, j) => rows[i][j]);
const transpose = (A: RowMajorMatrix) => build(A.columns, A.rows, (i, j) => at(A, j, i));
const diagonal = (v: ArrayLike<number>) => build(v.length, v.length, (i, j) => (i === j ? v[i] : 0));
const scaled = (A: RowMajorMatrix, by: number) => ({ ...A, values: A.values.map((value) => value * by) });
const mirrored = (A: RowMajorMatrix) =>
  build(A.rows, A.rows, (i, j) => at(A, Math.max(i, j), Math.min(i, j)));
const maxAbs = (v: Float64Array) => v.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const product = (...factors: RowMajorMatrix[]) =>
  factors.reduce((A, B) =>
    build(A.rows, B.columns, (i, j) => {
      let sum = 0;
      for (let k = 0; k < A.columns; k++) sum += at(A, i, k) * at(B, k, j);
      return sum;
    }),
  );

/** Beside the largest element that is expected. */
function expectNear(found: Float64Array, expected: Float64Array | number[], tolerance = 1e-13) {
  expect(found.length).toBe(expected.length);
  const error = maxAbs(found.map((value, i) => value - expected[i]));
  expect(error).toBeLessThanOrEqual(tolerance * maxAbs(Float64Array.from(expected)));
}

function expectOrthonormal(Q: RowMajorMatrix, rows: number, columns: number) {
  expect([Q.rows, Q.columns]).toEqual([rows, columns]);
  expectNear(product(transpose(Q), Q).values, diagonal(Array(columns).fill(1)).values);
}

function checkEigen(A: RowMajorMatrix) {
  const { values, vectors } = eigen(A);
  expectOrthonormal(vectors, A.rows, A.rows);
  expect(eigenvalues(A)).toEqual(values);
  expectNear(product(vectors, diagonal(values), transpose(vectors)).values, A.values);
  expect(values.every((value, i) => i === 0 || value >= values[i - 1])).toBe(true);
}

function checkSvdAndQr(A: RowMajorMatrix) {
  const count = Math.min(A.rows, A.columns);
  const { u, values, v } = svd(A);
  expectOrthonormal(u, A.rows, count);
  expectOrthonormal(v, A.columns, count);
  expectNear(product(u, diagonal(values), transpose(v)).values, A.values);
  expect(values.every((value, i) => value >= (values[i + 1] ?? 0))).toBe(true);
  expect(singularValues(A)).toEqual(values);

  const { q, r } = qr(A);
  expectOrthonormal(q, A.rows, count);
  expectNear(product(q, r).values, A.values);
  expect(
    build(count, count, (i, j) => Number(i > j ? at(r, i, j) !== 0 : i === j && at(r, i, j) < 0)),
  ).toEqual(build(count, count, () => 0));
}

const small = fc.integer({ min: -2, max: 2 });
const ELEMENTS = {
  'small whole numbers': small,
  'mostly zeros': fc.constantFrom(0, 0, 0, 0, 0, 1, -1),
  fractions: fc.integer({ min: -1e6, max: 1e6 }).map((value) => value / 7),
  'sizes from 1e-20 to 1e20': fc.tuple(small, fc.integer({ min: -20, max: 20 })).map(([a, e]) => a * 10 ** e),
  'sizes from 1e-300 to 1e300': fc
    .tuple(small, fc.integer({ min: -30, max: 30 }))
    .map(([a, e]) => a * 1e10 ** e),
};

const matrices = (element: fc.Arbitrary<number>, rows: number, columns: number) =>
  fc
    .array(element, { minLength: rows * columns, maxLength: rows * columns })
    .map((values): RowMajorMatrix => ({ rows, columns, values: Float64Array.from(values) }));
const size = fc.integer({ min: 0, max: 8 });
const options = { seed: 1, numRuns: 150 };

describe.each(Object.entries(ELEMENTS))('of %s', (_, element) => {
  it('eigen has orthonormal vectors and rising values that give the matrix back', () => {
    const symmetric = size.chain((n) => matrices(element, n, n)).map(mirrored);
    fc.assert(fc.property(symmetric, checkEigen), options);
  });

  it('svd and qr give the matrix back, in any shape', () => {
    const any = fc.tuple(size, size).chain(([m, n]) => matrices(element, m, n));
    fc.assert(fc.property(any, checkSvdAndQr), options);
  });
});

it.each<[string, (i: number, j: number) => number]>([
  ['zeros', () => 0],
  ['ones', () => 1],
  ['rank two', (i, j) => i + j],
  ["Hilbert's", (i, j) => 1 / (i + j + 1)],
  ["Wilkinson's", (i, j) => (i === j ? Math.abs(i - 25) : Number(Math.abs(i - j) === 1))],
  ['rising grades', (i, j) => (Math.abs(i - j) <= 1 ? 100 ** (i + j) : 0)],
  ['falling grades', (i, j) => (Math.abs(i - j) <= 1 ? 0.01 ** (i + j) : 0)],
  ['no diagonal', (i, j) => Number(Math.abs(i - j) === 1)],
])('decomposes a larger matrix: %s', (_, element) => {
  checkEigen(build(51, 51, element));
  checkSvdAndQr(build(51, 51, element));
  checkSvdAndQr(build(30, 51, element));
});

it('finds the known values of the second difference', () => {
  const n = 40;
  const A = build(n, n, (i, j) => (i === j ? 2 : -Number(Math.abs(i - j) === 1)));
  const known = Array.from({ length: n }, (_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / (n + 1)));
  expectNear(eigen(A).values, known, 1e-14);
  expectNear(singularValues(A), known.toReversed(), 1e-14);
  // Each vector has two largest components, and the first decides the sign.
  expect(at(eigen(A).vectors, n / 2 - 1, n - 1)).toBeGreaterThan(0);
});

it('keeps small values beside a large one that they do not touch', () => {
  const A = build(3, 3, (i, j) => (i * j === 0 ? 1e30 * Number(i === j) : i === j ? 2 : 1));
  expectNear(eigen(A).values.subarray(0, 2), [1, 3]);
  expectNear(singularValues(A).subarray(1), [3, 1]);
});

it('agrees with NumPy, signs included', () => {
  const cases = JSON.parse(readFileSync('test/fixtures/decompositions.json', 'utf8'));
  for (const { A, B, S, X, singular, ...expected } of cases) {
    const { u, values, v } = svd(fromRows(A));
    expectNear(values, singular);
    expectNear(solve(fromRows(A), fromRows(B)).values, X.flat());
    const found = { u, v, ...qr(fromRows(A)), ...eigen(fromRows(S)) };
    for (const [name, factor] of Object.entries(found))
      expectNear(factor instanceof Float64Array ? factor : factor.values, expected[name].flat(), 1e-12);
  }
});

it.each([2 ** 1020, 2 ** -1000, 2 ** -1070])('has the same vectors for a matrix scaled by %d', (scale) => {
  const A = build(4, 4, (i, j) => ((i * j + i + j) % 5) - 2);
  const same = (values: Float64Array) => values.map((value) => value * scale);
  expect(eigen(scaled(A, scale))).toEqual({ ...eigen(A), values: same(eigen(A).values) });
  expect(svd(scaled(A, scale))).toEqual({ ...svd(A), values: same(svd(A).values) });
  expect(qr(scaled(A, scale))).toEqual({ ...qr(A), r: scaled(qr(A).r, scale) });
});

it('is exact for a single number', () => {
  const [A, one, minusOne] = [-3, 1, -1].map((value) => fromRows([[value]]));
  expect(eigen(A)).toEqual({ values: Float64Array.of(-3), vectors: one });
  expect(svd(A)).toEqual({ u: minusOne, values: Float64Array.of(3), v: one });
  expect(qr(A)).toEqual({ q: minusOne, r: fromRows([[3]]) });
});

it.each([NaN, Infinity, -Infinity])('gives NaN throughout for a matrix with %d', (bad) => {
  const A = build(3, 3, (i, j) => (i + j === 1 ? bad : i * j));
  for (const factor of [eigen(A), svd(A), qr(A)].flatMap(Object.values))
    expect((factor instanceof Float64Array ? factor : factor.values).every(Number.isNaN)).toBe(true);
  expect(isSymmetric(A)).toBe(true);
});

it('tells rounding from asymmetry, in any units', () => {
  const skewed = (by: number) => build(2, 2, (i, j) => (i === j ? 0 : i < j ? 1 : 1 + by));
  for (const scale of [1e-200, 1, 1e200]) {
    expect(isSymmetric(scaled(skewed(1e-13), scale))).toBe(true);
    expect(isSymmetric(scaled(skewed(1e-6), scale))).toBe(false);
  }
  expect(isSymmetric(build(2, 3, () => 0))).toBe(false);
});

it.each<[string, (stop?: Interrupt) => Eigen | Svd | Qr]>([
  ['Eigen', (stop) => new Eigen(stop)],
  ['Svd', (stop) => new Svd(stop)],
  ['Qr', (stop) => new Qr(new Blas(new Arena(), stop))],
])('%s gives the same bits from used storage, and stops when told to', (_, make) => {
  const compute = (decomposition: Eigen | Svd | Qr, n: number) => {
    const { matrix } = decomposition;
    matrix.resize(n, n);
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) matrix.column(j)[i] = Math.sin(i * j + n);
    return decomposition.compute(true).factors.map((f) => build(f.rows, f.columns, (i, j) => f.column(j)[i]));
  };
  const used = make();
  for (const n of [3, 9, 2, 0, 12, 5]) expect(compute(used, n)).toEqual(compute(make(), n));
  let questions = 0;
  expect(
    compute(
      make(() => ++questions > 2),
      30,
    )[0].values[0],
  ).toBeNaN();
  expect(questions).toBe(3);
});

it('solves for each column of a matrix as it would for that column alone', () => {
  const systems = fc.tuple(size, size, fc.constantFrom('any', 'square', 'gram')).chain(([m, n, kind]) =>
    fc.tuple(
      matrices(small, m, kind === 'square' ? m : n).map((A) =>
        kind === 'gram' ? product(A, transpose(A)) : A,
      ),
      matrices(small, m, 3),
    ),
  );
  const column = (A: RowMajorMatrix, j: number) => build(A.rows, 1, (i) => at(A, i, j));
  const property = fc.property(systems, ([A, B]) => {
    const X = solve(A, B);
    expect([X.rows, X.columns]).toEqual([A.columns, 3]);
    for (let j = 0; j < 3; j++) expect(column(X, j)).toEqual(solve(A, column(B, j)));
  });
  fc.assert(property, options);
});

it('calls a matrix definite if its least eigenvalue is positive', () => {
  const shifted = (by: number) => build(3, 3, (i, j) => 1 + by * Number(i === j));
  expect([0.01, 0, -0.01].map((by) => definite(shifted(by)))).toEqual([true, false, false]);
});
