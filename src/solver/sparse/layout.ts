import { type AssemblyTree, assemblyTree } from '../../linalg/sparse/assembly-tree';
import { colourColumns, type Ordering, orderVertices } from '../../linalg/sparse/graph';
import { filtered, full, lengthOf, type Lists, neighboursOf } from '../../linalg/sparse/lists';
import { fillReducingOrder } from '../../linalg/sparse/ordering';
import { columnCounts, inverse, lowerTriangle } from '../../linalg/sparse/pattern';
import { SPARSE } from './constants';

/** How a symmetric matrix is measured, stored and factored. Rows and columns are numbered by place. */
export interface Layout {
  /** The unknown in each place. */
  order: Int32Array;
  hubs: number;
  colours: Lists;
  /** The columns of each row, left of the diagonal and in order. */
  entries: Lists;
  /** Without it, the factor has the matrix's own pattern. */
  tree?: AssemblyTree;
  /** False when that leaves out fill, which would not fit or take too long. */
  isComplete: boolean;
  /** The factor's entries and multiplications. */
  size: number;
  work: number;
  /** Where each independent block starts, and then n. */
  blocks: Int32Array;
}

/** Without groups, the matrix is full. Undefined if it is too large to keep. */
export function layOut(n: number, groups: Lists | undefined, needsFill: boolean): Layout | undefined {
  const kept = SPARSE.freeEntries + SPARSE.entriesPerUnknown * n;
  if (!groups && (n * n) / 2 > kept) return undefined;
  const graph = neighboursOf(groups ?? full(1, n), n);
  const size = graph.items.length / 2;
  if (size > kept) return undefined;
  // A banded order costs far less to find, and suits an incomplete factor.
  const banded = orderVertices(graph, n);
  const lower = lowerTriangle(graph, banded.order, banded.place);
  const work = lower.items.reduce((sum, column) => sum + 1 + lengthOf(lower, column), 0);
  const isThin = work <= SPARSE.thinRow * size && columnCounts(lower, size) !== undefined;
  const tree = isThin ? undefined : affordableTree(graph, banded, needsFill);
  const factor = tree ?? { order: banded.order, entries: lower, size, work };
  const colours = colourColumns(graph, banded);
  const place = inverse(factor.order);
  return {
    ...factor,
    tree,
    isComplete: isThin || tree !== undefined,
    hubs: n - banded.firstHub,
    colours: { starts: colours.starts, items: colours.items.map((at) => place[banded.order[at]]) },
    blocks: blocksOf(factor.entries),
  };
}

/** A hub stays after its neighbours, since its row is measured from its own column. */
function affordableTree(graph: Lists, banded: Ordering, needsFill: boolean): AssemblyTree | undefined {
  const n = banded.order.length;
  const slight = assemblyTree(graph, banded.order, (SPARSE.slightFill * graph.items.length) / 2 + 4 * n);
  if (slight) return slight;
  const isInner = (vertex: number): boolean => banded.place[vertex] < banded.firstHub;
  const order = banded.order.slice();
  order.set(fillReducingOrder(filtered(graph, (i, j) => isInner(i) && isInner(j))).filter(isInner));
  const tree = assemblyTree(graph, order, SPARSE.freeFill + SPARSE.entriesPerUnknown * n);
  return tree && (needsFill || tree.work <= SPARSE.freeWork + SPARSE.workPerUnknown * n) ? tree : undefined;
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
