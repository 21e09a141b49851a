import { sum } from 'd3-array';
import { type AssemblyTree, assemblyTree } from './assembly-tree';
import { colourColumns, type Ordering, orderVertices } from './graph';
import { filtered, full, lengthOf, type Lists, neighboursOf, transposed } from './lists';
import { fillReducingOrder } from './ordering';
import { columnCounts, eliminationTree, filledRows, inverse, lowerTriangle } from './pattern';

/** Each limit is a fixed part, and a part for each unknown. */
const LIMITS = {
  /** The entries of the matrix, and of its factor. */
  entries: [2 ** 21, 48],
  size: [2 ** 25, 48],
  /** With more multiplications, as on a large 3D grid, conjugate gradients on an incomplete factor are quicker. */
  work: [2e8, 1.5e4],
} as const;
/** Up to this many multiplications for each row, fronts are not worth their cost. */
const THIN_ROW = 70;

/** How a symmetric matrix is stored and factored. Rows and columns are numbered by place. */
interface FactorPlan {
  /** The unknown in each place. */
  order: Int32Array;
  /** The columns of each row, left of the diagonal and in order. */
  entries: Lists;
  /** The factor's fronts, or the columns of each of its rows. */
  factor: AssemblyTree | Lists;
  /** False when the factor leaves out its fill, which would not fit or take too long. */
  isComplete: boolean;
  /** The factor's entries and multiplications. */
  size: number;
  work: number;
}

/** With what measuring the matrix takes. */
export interface Layout extends FactorPlan {
  hubs: number;
  colours: Lists;
  /** Where each independent block starts, and then n. */
  blocks: Int32Array;
}

/** Without groups, the matrix is full. Undefined if it is too large to keep. */
export function layOut(n: number, groups: Lists | undefined, needsFill: boolean): Layout | undefined {
  if (!groups && (n * n) / 2 > limit('entries', n)) return undefined;
  const graph = neighboursOf(groups ?? full(1, n), n);
  if (graph.items.length / 2 > limit('entries', n)) return undefined;
  const banded = orderVertices(graph, n);
  const plan = planFactor(graph, banded, needsFill ? Infinity : limit('work', n));
  const { starts, items } = colourColumns(graph, banded);
  const place = inverse(plan.order);
  const colours = { starts, items: items.map((at) => place[banded.order[at]]) };
  return { ...plan, hubs: n - banded.firstHub, colours, blocks: blocksOf(plan.entries) };
}

function limit(name: keyof typeof LIMITS, n: number): number {
  return LIMITS[name][0] + LIMITS[name][1] * n;
}

/** The banded order is kept where it fills little, since it costs far less to find. It also suits an incomplete factor. */
export function planFactor(graph: Lists, banded: Ordering, maxWork: number): FactorPlan {
  const { order, place } = banded;
  const n = order.length;
  const entries = lowerTriangle(graph, order, place);
  const parents = eliminationTree(entries);
  const counts = columnCounts(entries, 2 * entries.items.length + 4 * n, parents);
  let [size, work] = [0, 0];
  for (let j = 0; counts && j < n; j++) {
    size += counts[j];
    work += (counts[j] * (counts[j] + 1)) / 2;
  }
  if (counts && work <= THIN_ROW * n) {
    const filled =
      size > entries.items.length &&
      filledRows(
        entries,
        parents,
        order.map((_, i) => i),
      );
    const factor = filled ? transposed(transposed(filled, n), n) : entries;
    return { order, entries, factor, isComplete: true, size, work };
  }
  const tree = assemblyTree(graph, counts ? order : withHubsLast(graph, banded, maxWork), limit('size', n));
  if (tree && tree.work <= maxWork) return { ...tree, factor: tree, isComplete: true };
  const products = sum(entries.items, (column) => 1 + lengthOf(entries, column));
  return { order, entries, factor: entries, isComplete: false, size: entries.items.length, work: products };
}

/** A hub must follow its neighbours, since its row is measured from its own column. */
function withHubsLast(graph: Lists, banded: Ordering, maxWork: number): Int32Array {
  const isInner = (vertex: number): boolean => banded.place[vertex] < banded.firstHub;
  const inner = filtered(graph, (i, j) => isInner(i) && isInner(j));
  const order = banded.order.slice();
  order.set(fillReducingOrder(inner, Math.min(maxWork, 1e12)).filter(isInner));
  return order;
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
