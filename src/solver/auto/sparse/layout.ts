import type { Lists } from '../../../compiler/structure/types';
import { colourColumns, neighboursOf, type Ordering, orderVertices } from './graph';

/** A factor may hold this many entries for each unknown, and `FREE_ENTRIES` more: memory stays O(n). */
const ENTRIES_PER_UNKNOWN = 16;
const FREE_ENTRIES = 2 ** 21;

/** How a symmetric matrix is measured, stored and factored. Rows and columns are numbered by place. */
export interface Layout extends Ordering {
  colours: Lists;
  /** The columns of each row, left of the diagonal and in order, of the matrix and of its factor. */
  entries: Lists;
  factor: Lists;
  /** False when the factor leaves out its fill, which would not fit. */
  isComplete: boolean;
  /** Where each independent block starts, and then n. */
  blocks: Int32Array;
  /** Multiplications in one factorization. */
  work: number;
}

/** Without groups, the matrix is full. Undefined if it is too large to keep. */
export function layOut(n: number, groups?: Lists): Layout | undefined {
  const room = FREE_ENTRIES + ENTRIES_PER_UNKNOWN * n;
  if (!groups && (n * n) / 2 > room) return undefined;
  const everything = (): Lists => ({
    starts: Int32Array.of(0, n),
    items: new Int32Array(n).map((_, i) => i),
  });
  const neighbours = neighboursOf(groups ?? everything(), n);
  if (neighbours.items.length / 2 > room) return undefined;
  const ordering = orderVertices(neighbours, n);
  const entries = lowerTriangle(neighbours, ordering);
  const { starts, items } = entries;
  const firsts = new Int32Array(n);
  let size = 0;
  for (let row = 0; row < n; row++) {
    firsts[row] = starts[row] < starts[row + 1] ? items[starts[row]] : row;
    size += row - firsts[row];
  }
  const isComplete = size <= room;
  const factor = isComplete && size > items.length ? envelope(firsts, size) : entries;
  let work = 0;
  for (let i = 0; i < factor.items.length; i++)
    work += 1 + factor.starts[factor.items[i] + 1] - factor.starts[factor.items[i]];
  const colours = colourColumns(neighbours, ordering);
  return { ...ordering, colours, entries, factor, isComplete, blocks: blocksOf(firsts), work };
}

function lowerTriangle(neighbours: Lists, { order, place }: Ordering): Lists {
  const n = order.length;
  const [starts, items] = [new Int32Array(n + 1), new Int32Array(neighbours.items.length / 2)];
  for (let vertex = 0; vertex < n; vertex++)
    for (let i = neighbours.starts[vertex]; i < neighbours.starts[vertex + 1]; i++)
      if (place[neighbours.items[i]] < place[vertex]) starts[place[vertex]]++;
  for (let row = 0; row < n; row++) starts[row + 1] += starts[row];
  for (let column = n - 1; column >= 0; column--) {
    for (let i = neighbours.starts[order[column]]; i < neighbours.starts[order[column] + 1]; i++) {
      const row = place[neighbours.items[i]];
      if (row > column) items[--starts[row]] = column;
    }
  }
  return { starts, items };
}

/** Fill stays between each row's first entry and the diagonal. */
function envelope(firsts: Int32Array, size: number): Lists {
  const [starts, items] = [new Int32Array(firsts.length + 1), new Int32Array(size)];
  for (let row = 0, count = 0; row < firsts.length; row++) {
    for (let column = firsts[row]; column < row; column++) items[count++] = column;
    starts[row + 1] = count;
  }
  return { starts, items };
}

function blocksOf(firsts: Int32Array): Int32Array {
  const n = firsts.length;
  const blocks = new Int32Array(n + 1);
  let first = n;
  blocks[first] = n;
  for (let row = n - 1, reach = n; row >= 0; row--) {
    reach = Math.min(reach, firsts[row]);
    if (reach === row) blocks[--first] = row;
  }
  return blocks.subarray(first);
}
