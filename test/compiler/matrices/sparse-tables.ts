import { once } from '../../../src/compiler/execute/once';
import { table } from '../../data/support';

/** A LIBSVM file with as many features as rows. Its rows have up to five entries, and some have none. */
export function libsvm(rows: number): string {
  const line = (i: number): string => {
    const features = new Set(
      Array.from({ length: i % 6 }, (_, k) => 1 + ((i * (7 + k) + k * k * 11) % rows)),
    );
    if (i === rows - 1) features.add(rows);
    const pairs = [...features].map((j) => `${j}:${Math.sin(i + 3 * j).toFixed(3)}`);
    return [(i % 3) - 1, ...pairs].join(' ');
  };
  return Array.from({ length: rows }, (_, i) => line(i)).join('\n');
}

export const denseTable = once(() => table(libsvm(60), [2], { format: 'matrix' }));
export const hugeTable = once(() => table(libsvm(20_000), [], { format: 'matrix' }));

/** The same numbers as `denseTable`, which the reader would not make sparse. */
export const sparseTable = once(() => {
  const { cells, rows, width, columns } = denseTable();
  const filled = [...cells.keys()].filter((cell) => cells[cell] !== 0);
  const sparse = {
    starts: Int32Array.from({ length: rows + 1 }, (_, i) => filled.filter((cell) => cell < i * width).length),
    columns: Int32Array.from(filled, (cell) => cell % width),
    values: Float64Array.from(filled, (cell) => cells[cell]),
  };
  return { rows, width, columns, sparse };
});
