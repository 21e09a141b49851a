import { expect, it } from 'vitest';
import { Random } from '../../src/solver/fit/random';
import { SparseLu } from '../../src/linalg/sparse/lu';
import { relativeDistance, solveLinear } from '../library/methods/algebra';

/** Each row is a list of [column, value]. */
function factored(rows: [number, number][][], hasTime = () => true) {
  const starts = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (starts[i + 1] = starts[i] + row.length));
  const lu = SparseLu.of({ starts, items: Int32Array.from(rows.flat(), ([j]) => j) }, () => !hasTime());
  const isFactored = lu.factor(Float64Array.from(rows.flat(), ([, value]) => value));
  const solve = (b) => {
    const x = Float64Array.from(b);
    lu.solve(x, x);
    return [...x];
  };
  return { lu, isFactored, solve };
}

const sparse = (matrix) => matrix.map((row) => [...row.entries()].filter(([, value]) => value !== 0));
const product = (rows, x) => rows.map((row) => row.reduce((sum, [j, value]) => sum + value * x[j], 0));

it.each([
  [1, 1],
  [7, 0.3],
  [60, 0.05],
  [70, 1],
])(
  'agrees with dense elimination at n = %i and a density of %f, with rows in any order and unit',
  (n, density) => {
    const random = new Random();
    const matrix = Array.from({ length: n }, (_, i) => {
      const unit = random.magnitude(-40, 40);
      const entry = (j) => (j === (i + 3) % n ? 2 : random.uniform() < density ? random.uniform() - 0.5 : 0);
      return Array.from({ length: n }, (_, j) => unit * entry(j));
    });
    const b = matrix.map((row) => random.uniform() * Math.max(...row.map(Math.abs)));
    expect(relativeDistance(factored(sparse(matrix)).solve(b), solveLinear(matrix, b))).toBeLessThan(1e-9);
  },
);

it('solves a singular system that is consistent', () => {
  const rows = sparse([
    [1, 2, 0],
    [2, 4, 0],
    [0, 1, 0],
  ]);
  expect(relativeDistance(factored(rows).solve([5, 10, 2]), [1, 2, 0])).toBeLessThan(1e-15);
});

it('takes no pivot that is only rounding error', () => {
  const rows = sparse([
    [0.1, 0.7],
    [0.3, 2.1],
  ]);
  expect(Math.hypot(...factored(rows).solve([1, 2]))).toBeLessThan(11);
});

it('keeps a chain with a full row and a full column sparse', () => {
  const n = 5000;
  const link = (i) => [i - 1, i, i + 1].filter((j) => j >= 0 && j < n).map((j) => [j, j === i ? 2 : -1]);
  const rows = Array.from({ length: n }, (_, i) => [...link(i), [n, 1 / n]]);
  rows.unshift(rows.map((_, j) => [j, 1]));
  const x = rows.map((_, j) => Math.cos(j));
  const { lu, solve } = factored(rows);
  expect(lu.entries).toBeLessThan(10 * n);
  expect(relativeDistance(solve(product(rows, x)), x)).toBeLessThan(1e-7);
});

it('refuses what is not finite, and stops when time is up', () => {
  expect(factored(sparse([[NaN]])).isFactored).toBe(false);
  const full = Array.from({ length: 200 }, (_, i) =>
    Array.from({ length: 200 }, (_, j) => Math.sin(i * j + 1)),
  );
  expect(factored(sparse(full), () => false).isFactored).toBe(false);
});
