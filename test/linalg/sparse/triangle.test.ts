import { expect, it } from 'vitest';
import { SparseTriangle } from '../../../src/linalg/sparse/triangle';
import { Random } from '../../../src/solver/fit/random';

const N = 30;
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const listsOf = (lists: number[][]) => ({
  starts: Int32Array.from([[], ...lists], (_, i) => lists.slice(0, i).flat().length),
  items: Int32Array.from(lists.flat()),
});

/** Gauss–Jordan elimination with partial pivoting. */
function solved(matrix: number[][], b: number[]): number[] {
  const rows = matrix.map((row, i) => [...row, b[i] ?? 0]);
  for (const j of rows.keys()) {
    const best = upTo(rows.length - j).reduce(
      (a, i) => (Math.abs(rows[j + i][j]) > Math.abs(rows[a][j]) ? j + i : a),
      j,
    );
    [rows[j], rows[best]] = [rows[best], rows[j]];
    rows.forEach(
      (row, i) => i !== j && (rows[i] = row.map((v, k) => v - (row[j] / rows[j][j]) * rows[j][k])),
    );
  }
  return rows.map((row, j) => row[rows.length] / row[j]);
}

it.each(['rows', 'a symmetric matrix'])(
  'solves with %s within constraints, as the KKT system does',
  (form) => {
    const random = new Random();
    const draw = (i: number) => {
      const indices = [...new Set([i % N, random.pick(upTo(N)), random.pick(upTo(N))])];
      return { indices, values: indices.map(() => random.uniform() + 0.1) };
    };
    const [rows, constraints] = [upTo(60).map(draw), upTo(4).map(draw)];
    const entry = ({ indices, values }, j: number) => values[indices.indexOf(j)] ?? 0;
    const gram = upTo(N).map((i) =>
      upTo(N).map((j) => rows.reduce((s, row) => s + entry(row, i) * entry(row, j), 0)),
    );
    const kkt = [
      ...gram.map((row, i) => [...row, ...constraints.map((each) => entry(each, i))]),
      ...constraints.map((each) => upTo(N + 4).map((j) => entry(each, j))),
    ];
    const scales = Float64Array.from(upTo(N), () => random.magnitude(-3, 3));
    const triangle = SparseTriangle.of(
      listsOf([...rows, ...constraints].map(({ indices }) => indices)),
      scales,
    )!;
    for (const each of [...constraints, constraints[1]]) triangle.addRow(each, Infinity);
    if (form === 'rows') for (const row of rows) triangle.addRow(row, 1);
    else {
      const lower = gram.map((row, i) => upTo(i + 1).filter((j) => row[j] !== 0));
      const entries = Float64Array.from(lower.flatMap((columns, i) => columns.map((j) => gram[i][j])));
      expect(triangle.addSymmetric(listsOf(lower), entries, 1e-11)).toBe(true);
    }
    const v = draw(7);
    const b = upTo(N).map((j) => entry(v, j));
    const x = solved(kkt, b).slice(0, N);
    expect([...triangle.solve(Float64Array.from(b))]).toEqual(x.map((value) => expect.closeTo(value, 9)));
    expect(triangle.inverseForm(v, 1e-6)).toBeCloseTo(
      x.reduce((s, value, j) => s + value * b[j], 0),
      9,
    );
    expect([triangle.rank, triangle.inverseForm(constraints[2], 1e-6)]).toEqual([N - 4, NaN]);
  },
);
