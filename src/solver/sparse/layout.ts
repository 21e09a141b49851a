import { full, type Lists, neighboursOf } from '../../linalg/sparse/lists';
import { SPARSE } from './constants';
import { colourColumns, type Ordering, orderVertices } from '../../linalg/sparse/graph';
import { minimumDegree } from '../../linalg/sparse/minimum-degree';
import {
  type FactorPattern,
  filled,
  inverse,
  lowerTriangle,
  postordered,
  unfilled,
} from '../../linalg/sparse/pattern';

/** How a symmetric matrix is measured, stored and factored. Rows and columns are numbered by place. */
export interface Layout extends Ordering {
  colours: Lists;
  /** The columns of each row, left of the diagonal and in order. */
  entries: Lists;
  factor: FactorPattern;
  /** False when the factor leaves out its fill, which would not fit or take too long. */
  isComplete: boolean;
  /** Where each independent block starts, and then n. */
  blocks: Int32Array;
}

/** Without groups, the matrix is full. Undefined if it is too large to keep. */
export function layOut(
  n: number,
  groups: Lists | undefined,
  needsFill: boolean,
  room = SPARSE.freeEntries + SPARSE.entriesPerUnknown * n,
): Layout | undefined {
  if (!groups && (n * n) / 2 > room) return undefined;
  const neighbours = neighboursOf(groups ?? full(1, n), n);
  if (neighbours.items.length / 2 > room) return undefined;
  const arranged = (ordering: Ordering, limit: number): Omit<Layout, 'colours' | 'blocks'> => {
    const entries = lowerTriangle(neighbours, ordering.order, ordering.place);
    const factor = filled(entries, limit);
    return { ...ordering, entries, factor: factor ?? unfilled(entries), isComplete: factor !== undefined };
  };
  // A banded order costs far less to find, and suits an incomplete factor.
  let best = arranged(
    orderVertices(neighbours, n),
    (SPARSE.slightFill * neighbours.items.length) / 2 + 4 * n,
  );
  if (!best.isComplete) {
    const other = arranged(byMinimumDegree(neighbours, best), room);
    const isQuick = other.factor.work <= SPARSE.freeWork + SPARSE.workPerUnknown * n;
    if (other.isComplete && (isQuick || needsFill)) best = other;
  }
  return { ...best, colours: colourColumns(neighbours, best), blocks: blocksOf(best.entries) };
}

/** The hubs stay last. */
function byMinimumDegree(neighbours: Lists, { order: banded, place, firstHub }: Ordering): Ordering {
  const all = banded.slice();
  all.set(minimumDegree(neighbours, (vertex) => place[vertex] >= firstHub));
  const order = banded.slice();
  order.set(postordered(neighbours, all).filter((vertex) => place[vertex] < firstHub));
  return { order, place: inverse(order), firstHub };
}

function blocksOf({ starts, items }: Lists): Int32Array {
  const n = starts.length - 1;
  const blocks = new Int32Array(n + 1);
  let first = n;
  blocks[first] = n;
  for (let row = n - 1, reach = n; row >= 0; row--) {
    reach = Math.min(reach, starts[row] < starts[row + 1] ? items[starts[row]] : row);
    if (reach === row) blocks[--first] = row;
  }
  return blocks.subarray(first);
}
