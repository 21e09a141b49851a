// The symbolic analysis of the multifrontal method (Duff and Reid 1983; Liu 1992).
import { type Lists, transposed } from './lists';
import { columnCounts, eliminationTree, filledRows, inverse, lowerTriangle } from './pattern';

/** A front is a dense matrix in which a run of columns is eliminated. Each comes right after its descendants. */
export interface AssemblyTree {
  /** The vertex in each place. All else is numbered by place. */
  order: Int32Array;
  /** The columns of each row, left of the diagonal. */
  entries: Lists;
  /** The first column of each front, and then n; and the front of each column. */
  firsts: Int32Array;
  frontOf: Int32Array;
  /** The rows of each front below its own columns, rising. */
  rows: Lists;
  /** −1 for a root. */
  parents: Int32Array;
  /** The entries of L, and the multiplications of one factorization. */
  size: number;
  work: number;
}

/** What a front costs, in multiplications of the blocked kernels: for being there, and each entry passed on or kept. */
const COST = { front: 250, passed: 6, kept: 30 } as const;

/** For an order with the same fill as the given one. Undefined if L would have more than `room` entries. */
export function assemblyTree(graph: Lists, given: Int32Array, room: number): AssemblyTree | undefined {
  const lower = lowerTriangle(graph, given, inverse(given));
  const columnParents = eliminationTree(lower);
  const counts = columnCounts(lower, room, columnParents);
  if (!counts) return undefined;
  chainSiblings(columnParents, counts);
  const tree = postordered(given, columnParents, amalgamate(columnParents, counts));
  const entries = lowerTriangle(graph, tree.order, inverse(tree.order));
  const rows = transposed(filledRows(entries, tree.parents, tree.frontOf), tree.parents.length);
  let [size, work] = [0, 0];
  for (let front = 0; front < tree.parents.length; front++) {
    const width = tree.firsts[front + 1] - tree.firsts[front];
    const below = rows.starts[front + 1] - rows.starts[front];
    size += sizeOf(width, below);
    work += workOf(width, below);
  }
  return { ...tree, entries, rows, size, work };
}

/** The entries of L below its diagonal, in a front that eliminates `width` columns and has rows `below` them. */
export function sizeOf(width: number, below: number): number {
  return width * below + (width * (width - 1)) / 2;
}

function workOf(width: number, below: number): number {
  return (width * (below * (below + width) + (width * width) / 3)) / 2;
}

function costOf(width: number, below: number): number {
  const passed = (below * (below + 1)) / 2;
  return COST.front + COST.passed * passed + COST.kept * sizeOf(width, below) + workOf(width, below);
}

/**
 * Under dense rows a column has thousands of children, whose updates would all wait on the stack. Whenever they hold
 * twice as much as the parent's front, the last becomes the parent of the others. They can then be merged too.
 */
function chainSiblings(parents: Int32Array, counts: Int32Array): void {
  const n = parents.length;
  const [lastChild, previous] = [new Int32Array(n).fill(-1), new Int32Array(n)];
  const waiting = new Float64Array(n);
  for (let j = 0; j < n; j++) {
    const parent = parents[j];
    if (parent === n) continue;
    const height = counts[parent] + 1;
    previous[j] = lastChild[parent];
    lastChild[parent] = j;
    if ((waiting[parent] += counts[j] * counts[j]) < 2 * height * height) continue;
    for (let sibling = previous[j]; sibling >= 0; sibling = previous[sibling]) parents[sibling] = j;
    previous[j] = -1;
    counts[j] = height;
    waiting[parent] = height * height;
  }
}

/**
 * Merges a front into its parent where the zeros that this adds cost less than it saves (Ashcraft and Grimes 1989).
 * Returns the width of each front at its last column, and 0 at the others.
 */
function amalgamate(parents: Int32Array, counts: Int32Array): Int32Array {
  const widths = new Int32Array(parents.length).fill(1);
  for (let j = 0; j < parents.length; j++) {
    const parent = parents[j];
    if (parent === parents.length) continue;
    const apart = costOf(widths[j], counts[j]) + costOf(widths[parent], counts[parent]);
    if (costOf(widths[j] + widths[parent], counts[parent]) > apart) continue;
    widths[parent] += widths[j];
    widths[j] = 0;
  }
  return widths;
}

function postordered(
  given: Int32Array,
  columnParents: Int32Array,
  widths: Int32Array,
): Pick<AssemblyTree, 'order' | 'firsts' | 'frontOf' | 'parents'> {
  const n = given.length;
  // The columns and the fronts in each subtree.
  const [columns, fronts] = [new Int32Array(n + 1), new Int32Array(n + 1)];
  for (let j = 0; j < n; j++) {
    columns[columnParents[j]] += ++columns[j];
    fronts[columnParents[j]] += fronts[j] += Math.sign(widths[j]);
  }
  const count = fronts[n];
  const [order, frontOf] = [new Int32Array(n), new Int32Array(n)];
  const [firsts, parents] = [new Int32Array(count + 1).fill(n), new Int32Array(count)];
  // From the roots down, each subtree takes the last free places of its parent's. Index `count` is above the roots.
  const owner = new Int32Array(n + 1).fill(count);
  const [freeColumn, freeFront] = [firsts.slice(), new Int32Array(count + 1).fill(count)];
  for (let j = n - 1; j >= 0; j--) {
    const above = owner[columnParents[j]];
    const front = (owner[j] = widths[j] > 0 ? freeFront[above] - 1 : above);
    if (front !== above) {
      parents[front] = above < count ? above : -1;
      firsts[front] = freeColumn[above];
      freeColumn[front] = freeColumn[above] - widths[j];
      freeFront[front] = front;
      freeColumn[above] -= columns[j];
      freeFront[above] -= fronts[j];
    }
    order[--firsts[front]] = given[j];
    frontOf[firsts[front]] = front;
  }
  return { order, firsts, frontOf, parents };
}
