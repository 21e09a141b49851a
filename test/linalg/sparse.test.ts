import { describe, expect, it } from 'vitest';
import { eigenvalues } from '../../src/linalg';
import { NEVER } from '../../src/linalg/interrupt';
import { assemblyTree } from '../../src/linalg/sparse/assembly-tree';
import { RowCholesky } from '../../src/linalg/sparse/row-cholesky';
import { IndefiniteSolver } from '../../src/linalg/sparse/indefinite-solver';
import { SparseLdl } from '../../src/linalg/sparse/ldl';
import { owners } from '../../src/linalg/sparse/lists';
import { fillReducingOrder } from '../../src/linalg/sparse/ordering';
import { pairedOrder } from '../../src/linalg/sparse/pairing';
import { columnCounts, inverse, lowerTriangle } from '../../src/linalg/sparse/pattern';
import { graphOf } from '../../src/linalg/sparse/symmetric';
import { Random } from '../../src/solver/fit/random';

type Entry = [row: number, column: number, value: number];

const random = new Random();
const signed = () => 2 * random.uniform() - 1;
const below = (n: number) => Math.floor(n * random.uniform());
const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const largest = (v: ArrayLike<number>) => Array.from(v).reduce((a, b) => Math.max(a, Math.abs(b)), 0);

function times(entries: Entry[], x: ArrayLike<number>): Float64Array {
  const result = new Float64Array(x.length);
  for (const [i, j, value] of entries) {
    result[i] += value * x[j];
    if (i !== j) result[j] += value * x[i];
  }
  return result;
}

function spectrum(n: number, entries: Entry[]): number[] {
  const values = range(n).flatMap((j) => [
    ...times(
      entries,
      range(n).map((i) => Number(i === j)),
    ),
  ]);
  return [...eigenvalues({ rows: n, columns: n, values: new Float64Array(values) })];
}

function tripletsIn(entries: Entry[]) {
  const [rows, columns] = [0, 1].map((k) => Int32Array.from(entries, (entry) => entry[k]));
  return { rows, columns };
}

function solverOf(n: number, entries: Entry[], stop = NEVER): IndefiniteSolver {
  const solver = IndefiniteSolver.of(n, tripletsIn(entries), stop)!;
  solver.values.set(entries.map(([, , value]) => value));
  return solver;
}

/** For a right-hand side in the matrix's range. */
function residual(solver: IndefiniteSolver, n: number, entries: Entry[]): number {
  const b = times(entries, range(n).map(signed));
  const x = new Float64Array(n);
  solver.solve(b, x);
  return largest(times(entries, x).map((value, i) => value - b[i])) / largest(b);
}

const scattered = (n: number, count: number) => range(count).map((): Entry => [below(n), below(n), signed()]);
const diagonal = (n: number, value: () => number) => range(n).map((i): Entry => [i, i, value()]);
const band = (n: number, width: number) =>
  range(n).flatMap((i) => range(Math.min(i, width)).map((k): Entry => [i, i - k - 1, signed()]));
const grid = (n: number, strides: number[]) =>
  strides.flatMap((stride) => range(n - stride).map((i): Entry => [i + stride, i, signed()]));
/** m rows after n unknowns, of full rank. */
const jacobian = (n: number, m: number, length: number) =>
  range(m).flatMap((i): Entry[] => [
    [n + i, i % n, 2],
    ...range(length).map((): Entry => [n + i, below(n), signed() / length]),
  ]);

describe('the indefinite solver', () => {
  it.each<[string, number, () => Entry[]]>([
    ['one number', 1, () => [[0, 0, -3]]],
    ['a small matrix', 5, () => [...scattered(5, 12), ...diagonal(5, signed)]],
    ['a scattered pattern', 120, () => [...scattered(120, 300), ...diagonal(120, signed)]],
    ['a band with no diagonal', 100, () => band(100, 3)],
    ['a full matrix with no diagonal', 90, () => band(90, 90)],
    [
      'a grid with a tiny diagonal',
      144,
      () => [...grid(144, [1, 12]), ...diagonal(144, () => 1e-9 * signed())],
    ],
    ['pairs', 40, () => range(20).map((i) => [2 * i, 2 * i + 1, signed()])],
    ['a saddle point', 130, () => [...diagonal(80, signed), ...scattered(80, 60), ...jacobian(80, 50, 3)]],
    ['dense rows', 135, () => [...diagonal(120, signed), ...jacobian(120, 15, 200)]],
    ['a square Jacobian alone', 120, () => jacobian(60, 60, 4)],
  ])('has the inertia of the eigenvalues, and solves, for %s', (_, n, make) => {
    for (let trial = 0; trial < 3; trial++) {
      const entries = make();
      const solver = solverOf(n, entries);
      const negative = spectrum(n, entries).filter((value) => value < 0).length;
      expect(solver.factor(negative - 1)).toBe(false);
      expect(solver.factor(negative)).toBe(true);
      expect(solver.inertia).toMatchObject({ negative, zero: 0 });
      expect(residual(solver, n, entries)).toBeLessThan(1e-10);
    }
  });

  it('keeps the inertia of a KKT matrix in any units, with a diagonal over 24 decades', () => {
    for (let trial = 0; trial < 20; trial++) {
      const units = range(500).map(() => 10 ** (6 * signed()));
      const plain = [...diagonal(300, () => 10 ** (12 * signed())), ...jacobian(300, 200, 3)];
      const entries = plain.map(([i, j, value]): Entry => [i, j, value * units[i] * units[j]]);
      const solver = solverOf(500, entries);
      solver.factor(1e5);
      expect(solver.inertia).toMatchObject({ negative: 200, zero: 0 });
      expect(residual(solver, 500, entries)).toBeLessThan(1e-10);
    }
  });

  it('counts the zero eigenvalues of repeated and empty rows, and solves what is consistent', () => {
    const rows = range(10).flatMap((i): Entry[] => [0, 1].map((k) => [20 + i, 2 * (i % 7) + k, 1]));
    const entries = [...diagonal(20, () => 1), ...rows];
    const solver = solverOf(32, entries);
    solver.factor(1e5);
    expect(solver.inertia).toMatchObject({ negative: 7, zero: 5 });
    expect(residual(solver, 32, entries)).toBeLessThan(1e-14);
  });

  it.each([1e-12, 0])('does not delay 50,000 pivots of %d to one dense row', (pivot) => {
    const n = 50_000;
    const entries = [...diagonal(n, () => pivot), ...range(n).map((j): Entry => [n, j, 1])];
    const solver = solverOf(n + 1, entries);
    solver.factor(1e5);
    expect(solver.inertia).toMatchObject({ negative: 1, zero: pivot ? 0 : n - 1 });
    expect(residual(solver, n + 1, entries)).toBeLessThan(1e-10);
  });

  it('turns from weak pivots to better ones when they lose the Hessian', () => {
    // Each constraint is eliminated first, on a pivot whose update swamps the full block of the unknowns.
    const [n, m] = [600, 100];
    const hessian = band(n, n).map(([i, j, value]): Entry => [i, j, (1e-5 * value) / n]);
    const shifts = range(m).map((i): Entry => [n + i, n + i, -1e-12]);
    const entries = [...hessian, ...diagonal(n, () => 1e-5), ...jacobian(n, m, 3), ...shifts];
    const solver = solverOf(n + m, entries);
    expect(solver.factor(m)).toBe(true);
    expect(solver.inertia).toMatchObject({ negative: m, zero: 0 });
    expect(residual(solver, n + m, entries)).toBeLessThan(1e-11);
  });

  it('pairs each equation of a grid with its own unknown, and solves before and after', () => {
    const n = 75 * 75;
    const stencil = (i: number) =>
      [i - 75, i - 1, i, i + 1, i + 75]
        .filter((j) => j >= 0 && j < n)
        .map((j): Entry => [n + i, j, j === i ? 4 : -1]);
    const entries = range(n).flatMap(stencil);
    const isWeak = new Uint8Array(2 * n).fill(1, n);
    const place = inverse(
      pairedOrder(
        tripletsIn(entries),
        Float64Array.from(entries, ([, , value]) => value),
        isWeak,
      ),
    );
    expect(range(n).every((i) => place[n + i] === place[i] + 1)).toBe(true);
    const solver = solverOf(2 * n, entries);
    for (let round = 0; round < 2; round++) {
      expect(solver.factor(n)).toBe(true);
      expect(solver.inertia).toMatchObject({ negative: n, zero: 0 });
      expect(residual(solver, 2 * n, entries)).toBeLessThan(1e-11);
    }
  });

  it('refuses what is not finite, stops when told to, and then factors again', () => {
    let isStopped = true;
    const entries = band(80, 80);
    const solver = solverOf(80, entries, () => isStopped);
    expect(solver.factor(1e5)).toBe(false);
    isStopped = false;
    solver.diagonal[3] = NaN;
    expect(solver.factor(1e5)).toBe(false);
    solver.diagonal[3] = 0;
    expect(solver.factor(1e5)).toBe(true);
    expect(residual(solver, 80, entries)).toBeLessThan(1e-12);
  });
});

it('counts the entries that elimination fills', () => {
  const n = 60;
  const graph = graphOf(n, tripletsIn(scattered(n, 100)));
  const lower = lowerTriangle(graph, Int32Array.from(range(n)), Int32Array.from(range(n)));
  const columns = range(n).map(() => new Set<number>());
  owners(lower).forEach((row, p) => columns[lower.items[p]].add(row));
  for (const rows of columns) for (const i of rows) for (const j of rows) if (i > j) columns[j].add(i);
  const counts = columns.map((rows) => rows.size);
  expect([...columnCounts(lower, Infinity)!]).toEqual(counts);
  expect(columnCounts(lower, counts.reduce((a, b) => a + b) - 1)).toBeUndefined();
});

it('lets few updates wait under dense rows', () => {
  const dense = range(2000).flatMap((j) => range(30).map((i): Entry => [2000 + i, j, 1]));
  const graph = graphOf(2030, tripletsIn(dense));
  const { parents, size } = assemblyTree(graph, Int32Array.from(range(2030)), Infinity)!;
  expect(parents.every((parent, front) => parent === front + 1 || parent < 0)).toBe(true);
  expect(size).toBeLessThan(2 * 2000 * 30);
});

describe.each(['in fronts', 'with no fill'])('the Cholesky factor %s', (kind) => {
  it('exists from the least eigenvalue on, and solves each block by itself', () => {
    const block = kind === 'in fronts' ? grid(125, [1, 5, 25]) : band(125, 4);
    const graph = graphOf(
      250,
      tripletsIn([...block, ...block.map(([i, j]): Entry => [i + 125, j + 125, 0])]),
    );
    const tree = assemblyTree(graph, fillReducingOrder(graph), Infinity)!;
    const natural = Int32Array.from(range(250));
    const entries = kind === 'in fronts' ? tree.entries : lowerTriangle(graph, natural, natural);
    const matrix = {
      entries,
      values: Float64Array.from(entries.items, signed),
      diagonal: new Float64Array(250),
    };
    const factor =
      kind === 'in fronts' ? new SparseLdl(matrix, tree, NEVER) : new RowCholesky(matrix, entries, NEVER);
    for (const from of [125, 0]) {
      const own = [...owners(entries)]
        .map((row, p): Entry => [row - from, entries.items[p] - from, matrix.values[p]])
        .filter(([row]) => row >= 0 && row < 125);
      const shift = -spectrum(125, own)[0];
      expect(factor.factor(from, from + 125, 0.999 * shift)).toBe(false);
      expect(factor.factor(from, from + 125, 1.001 * shift)).toBe(true);
      const [b, x] = [Float64Array.from(range(250), signed), new Float64Array(250)];
      const energy = factor.forward(from, from + 125, b, x);
      const squares = factor.backward(from, from + 125, -2, x, x);
      const part = x.subarray(from, from + 125);
      const image = times([...own, ...diagonal(125, () => 1.001 * shift)], part);
      expect(largest(image.map((value, i) => value + 2 * b[from + i]))).toBeLessThan(1e-10);
      expect(x.reduce((sum, value) => sum + value * value, 0) / squares).toBeCloseTo(1, 12);
      expect(x.reduce((sum, value, i) => sum + value * b[i], 0) / energy).toBeCloseTo(-2, 10);
    }
  });
});
