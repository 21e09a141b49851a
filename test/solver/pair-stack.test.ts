import { expect, it } from 'vitest';
import { Arena } from '../../src/compiler/wasm/arena';
import { PairStack } from '../../src/solver/pair-stack';
import { Space } from '../../src/solver/space';

const n = 7;
const inner = (u: number[], v: number[]) => u.reduce((sum, ui, i) => sum + ui * v[i], 0);
const wave = (seed: number) => Array.from({ length: n }, (_, i) => Math.sin(seed * (i + 1) ** 2));

const pairs = [1, 2, 3, 4, 5].map((seed) => {
  const s = wave(seed);
  return { s, y: s.map((si, i) => (i + 1) * si + 0.1 * wave(seed + 9)[i]), tau: 0.5 * seed };
});

function explicitProduct(theta: number, kept: typeof pairs, v: number[]) {
  let matrix = v.map((_, i) => v.map((_, j) => (i === j ? theta : 0)));
  for (const { s, y, tau } of kept) {
    const hy = matrix.map((row) => inner(row, y));
    const sy = inner(s, y);
    const weight = tau + inner(y, hy) / sy;
    matrix = matrix.map((row, i) =>
      row.map((h, j) => h + (weight * s[i] * s[j] - s[i] * hy[j] - hy[i] * s[j]) / sy),
    );
  }
  return matrix.map((row) => inner(row, v));
}

it.each([
  { pushed: 0, kept: [] },
  { pushed: 1, kept: [0] },
  { pushed: 2, kept: [0, 1] },
  { pushed: 5, kept: [1, 2, 3, 4] },
  { pushed: 4, removed: 1, kept: [0, 2, 3] },
])('applies the matrix that explicit updates build from pairs $kept', ({ pushed, removed, kept }) => {
  const space = new Space(new Arena(), n);
  const stored = (values: number[]) => {
    const vector = space.vector();
    space.view(vector).set(values);
    return vector;
  };
  const stack = new PairStack(space, 4);
  for (const { s, y, tau } of pairs.slice(0, pushed)) stack.push(stored(s), stored(y), inner(s, y), tau);
  if (removed !== undefined) stack.remove(removed);

  const v = wave(20);
  const out = space.vector();
  const expected = explicitProduct(
    0.7,
    kept.map((i) => pairs[i]),
    v,
  );
  expect(stack.apply(0.7, stored(v), out)).toBeCloseTo(inner(v, expected), 11);
  space.view(out).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 11));
});
