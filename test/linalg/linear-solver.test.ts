import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Arena } from '../../src/wasm/arena';
import { Blas } from '../../src/linalg/dense/blas';
import { LinearSolver } from '../../src/linalg/dense/linear-solver';

const arena = new Arena();
const solver = new LinearSolver(new Blas(arena));
const dot = (u, v) => u.reduce((sum, item, i) => sum + item * v[i], 0);
const times = (columns, x) =>
  columns[0].map((_, i) => columns.reduce((sum, column, j) => sum + column[i] * x[j], 0));

function stored(values: number[]) {
  const vector = arena.allocate(values.length);
  arena.view(vector, values.length).set(values);
  return vector;
}

const matrixOf = (columns) => ({ columns: columns.map(stored), rows: columns[0].length });

function solve(columns: number[][], b: number[]) {
  const x = arena.allocate(columns.length);
  solver.solve(matrixOf(columns), [stored(b)], [x]);
  return [...arena.view(x, columns.length)];
}

const matrices = (rows: number, columns: number) =>
  fc.array(fc.array(fc.integer({ min: -2, max: 2 }), { minLength: rows, maxLength: rows }), {
    minLength: columns,
    maxLength: columns,
  });
const size = fc.integer({ min: 1, max: 5 });

it('gives the shortest solution of least squares, for any shape and rank', () => {
  const cases = fc
    .tuple(size, size)
    .chain(([m, n]) => fc.tuple(matrices(m, n), matrices(m, 2), fc.boolean()));
  const property = fc.property(cases, ([given, [b, w], isGram]) => {
    const columns = isGram
      ? b.map((_, i) =>
          times(
            given,
            given.map((column) => column[i]),
          ),
        )
      : given;
    // The vectors Aᵀw are just those that are the shortest solution of something.
    const shortest = columns.map((column) => dot(column, w));
    solve(columns, times(columns, shortest)).forEach((item, j) => expect(item).toBeCloseTo(shortest[j], 6));
    const residual = times(columns, solve(columns, b)).map((item, i) => item - b[i]);
    for (const column of columns) expect(dot(column, residual)).toBeCloseTo(0, 7);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
});

it('solves large sparse systems, symmetric or not, wherever their elements lie', () => {
  const n = 75;
  const place = fc.nat(n - 1);
  const property = fc.property(fc.array(fc.tuple(place, place)), fc.boolean(), (pairs, isSymmetric) => {
    const x = Array.from({ length: n }, (_, i) => Math.sin(i));
    const columns = x.map((_, j) => x.map((_, i) => (i === j ? 30 : 0)));
    for (const [i, j] of pairs) {
      columns[j][i] += 1;
      if (isSymmetric) columns[i][j] += 1;
    }
    solve(columns, times(columns, x)).forEach((item, j) => expect(item).toBeCloseTo(x[j], 12));
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('does not take a small column for a dependent one', () => {
  const [a, b] = solve(
    [
      [1e-20, 2e-20, 3e-20],
      [1, 1, 1],
    ],
    [3, 5, 7],
  );
  expect(a / 2e20).toBeCloseTo(1, 12);
  expect(b).toBeCloseTo(1, 12);
});

it.each([
  [
    [
      [2, 1],
      [1, 2],
    ],
    true,
  ],
  [
    [
      [1, 2],
      [2, 1],
    ],
    false,
  ],
  [
    [
      [1, 1],
      [1, 1],
    ],
    false,
  ],
  [
    [
      [1, 5],
      [-5, 1],
    ],
    true,
  ],
  [
    [
      [1, 0],
      [0, NaN],
    ],
    false,
  ],
])('%j is definite: %s', (columns, expected) => {
  expect(solver.isDefinite(matrixOf(columns))).toBe(expected);
});

it('passes on what is not finite', () => {
  expect(
    solve(
      [
        [1, 0],
        [NaN, 1],
      ],
      [1, 1],
    ),
  ).toEqual([NaN, NaN]);
});
