import { expect, it } from 'vitest';
import { Blas } from '../../src/linalg/dense/blas';
import { BLOCK } from '../../src/linalg/dense/routines';
import { Arena } from '../../src/wasm/arena';

const arena = new Arena();
const blas = new Blas(arena);
let count = 0;

/** A matrix with three spare rows, and a copy of it for plain loops. */
function panel(rows: number, columns: number) {
  const ld = rows + 3;
  const plain = Float64Array.from({ length: ld * columns }, () => Math.sin(++count * count));
  const address = arena.allocate(plain.length);
  arena.view(address, plain.length).set(plain);
  const error = () =>
    arena
      .view(address, plain.length)
      .reduce((most, value, i) => Math.max(most, Math.abs(value - plain[i])), 0);
  return { address, ld, plain, error, at: (i: number, j = 0) => plain[i + j * ld] };
}

const small = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 13];
const shapes = [
  ...small.flatMap((m) => small.flatMap((n) => [0, 1, 2, 33].map((k) => [m, n, k]))),
  ...[-1, 0, 1].flatMap((more) => [
    [BLOCK.rows + more, 6, BLOCK.depth - more],
    [BLOCK.rows + more, BLOCK.rows + more, 3],
    [BLOCK.rows + more, 2, 2 * BLOCK.depth + more],
  ]),
  [2 * BLOCK.rows + 3, BLOCK.rows + 6, 2],
];

it.each(['subtractProduct', 'subtractInner', 'subtractLower'] as const)(
  '%s has the bits of plain loops, and changes nothing else',
  (name) => {
    const [turnsA, turnsB] = [name === 'subtractInner', name === 'subtractLower'];
    for (const [m, n, k] of shapes)
      arena.scoped(() => {
        const [a, b, c] = [
          turnsA ? panel(k, m) : panel(m, k),
          turnsB ? panel(n, k) : panel(k, n),
          panel(m, n),
        ];
        const d = turnsB && (m + n) % 2 ? panel(k, 1) : undefined;
        blas[name](m, n, k, a.address, a.ld, b.address, b.ld, c.address, c.ld, d?.address);
        for (let j = 0; j < n; j++)
          for (let i = name === 'subtractLower' ? j : 0; i < m; i++)
            for (let p = 0; p < k; p++)
              c.plain[i + j * c.ld] -=
                (turnsA ? a.at(p, i) : a.at(i, p)) * ((turnsB ? b.at(j, p) : b.at(p, j)) * (d?.at(p) ?? 1));
        expect(c.error(), `${[m, n, k]}`).toBeLessThanOrEqual(turnsA && n === 1 ? 1e-14 : 0);
      });
  },
);

it('solves with triangles, and multiplies by vectors', () => {
  for (const m of small)
    for (const n of small.filter((n) => n <= m)) {
      const [a, x, y] = [panel(m, n), panel(m, 1), panel(n, 1)];
      blas.forward(m, n, a.address, a.ld, x.address);
      for (let j = 0; j < n; j++) for (let i = j + 1; i < m; i++) x.plain[i] -= a.at(i, j) * x.at(j);
      blas.subtractTimes(m, n, a.address, a.ld, y.address, x.address);
      for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) x.plain[i] -= a.at(i, j) * y.at(j);
      blas.solveUpper(n, a.address, a.ld, y.address);
      for (let j = n - 1; j >= 0; j--) {
        y.plain[j] /= a.at(j, j);
        for (let i = 0; i < j; i++) y.plain[i] -= a.at(i, j) * y.at(j);
      }
      expect([x.error(), y.error()]).toEqual([0, 0]);
      blas.backward(n, a.address, a.ld, x.address);
      for (let j = n - 1; j >= 0; j--) for (let i = j + 1; i < n; i++) x.plain[j] -= a.at(i, j) * x.at(i);
      expect(x.error()).toBeLessThan(1e-12);
    }
});

it('gives up a long product after one block', () => {
  const [m, k] = [3 * BLOCK.rows, 3 * BLOCK.depth];
  const [a, b, c] = [panel(m, k), panel(k, 4), panel(m, 4)];
  const told: number[] = [];
  const stopping = new Blas(arena, (work) => told.push(work) > 0);
  expect(stopping.subtractProduct(m, 4, k, a.address, a.ld, b.address, b.ld, c.address, c.ld)).toBe(false);
  expect(told).toEqual([BLOCK.rows * BLOCK.depth * 4]);
});
