// Where a symmetric matrix and its triangular factor can be other than 0.
import { type Lists, transposed } from './lists';

/** The entries of L below its diagonal, in rising order. */
export interface FactorPattern {
  rows: Lists;
  columns: Lists;
  /** Multiplications in one factorization. */
  work: number;
}

export function inverse(order: Int32Array): Int32Array {
  const place = new Int32Array(order.length);
  for (let i = 0; i < order.length; i++) place[order[i]] = i;
  return place;
}

/** The columns of each row, left of the diagonal and rising, with the vertices numbered by their place in `order`. */
export function lowerTriangle(neighbours: Lists, order: Int32Array, place: Int32Array): Lists {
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

/** The same fill, with each subtree of the elimination tree in one stretch, and so each independent block too. */
export function postordered(neighbours: Lists, order: Int32Array): Int32Array {
  const n = order.length;
  const parents = eliminationTree(lowerTriangle(neighbours, order, inverse(order)));
  const sizes = new Int32Array(n + 1).fill(1);
  for (let i = 0; i < n; i++) sizes[parents[i]] += sizes[i];
  // From the roots down, each subtree takes the last free places of its parent's.
  const free = new Int32Array(n + 1);
  const result = new Int32Array(n);
  free[n] = n;
  for (let i = n - 1; i >= 0; i--) {
    free[i] = free[parents[i]] - 1;
    free[parents[i]] -= sizes[i];
    result[free[i]] = order[i];
  }
  return result;
}

/** Liu (1986). A root has the parent n. */
function eliminationTree({ starts, items }: Lists): Int32Array {
  const n = starts.length - 1;
  const [parents, ancestors] = [new Int32Array(n).fill(n), new Int32Array(n).fill(n)];
  for (let row = 0; row < n; row++) {
    for (let p = starts[row]; p < starts[row + 1]; p++) {
      for (let at = items[p]; at < row;) {
        const above = ancestors[at];
        ancestors[at] = row;
        if (above === n) parents[at] = row;
        at = above;
      }
    }
  }
  return parents;
}

/** The complete factor. Undefined if it has more than `room` entries. */
export function filled(entries: Lists, room: number): FactorPattern | undefined {
  const { starts, items } = entries;
  const n = starts.length - 1;
  const parents = eliminationTree(entries);
  const seenFrom = new Int32Array(n);
  const rowStarts = new Int32Array(n + 1);
  let found = new Int32Array(2 * items.length + n);
  let count = 0;
  for (let row = 0; row < n; row++) {
    if (count > room) return undefined;
    if (count + row > found.length) {
      const longer = new Int32Array(2 * found.length);
      longer.set(found);
      found = longer;
    }
    seenFrom[row] = row;
    for (let p = starts[row]; p < starts[row + 1]; p++) {
      for (let at = items[p]; seenFrom[at] !== row; at = parents[at]) {
        seenFrom[at] = row;
        found[count++] = at;
      }
    }
    rowStarts[row + 1] = count;
  }
  if (count === items.length) return unfilled(entries);
  const columns = transposed({ starts: rowStarts, items: found.subarray(0, count) }, n);
  return { rows: transposed(columns, n), columns, work: workOf(columns) };
}

/** The factor that leaves out all fill. */
export function unfilled(entries: Lists): FactorPattern {
  const columns = transposed(entries, entries.starts.length - 1);
  return { rows: entries, columns, work: workOf(columns) };
}

function workOf({ starts }: Lists): number {
  let work = 0;
  for (let j = 0; j + 1 < starts.length; j++) {
    const length = starts[j + 1] - starts[j];
    work += (length * (length + 1)) / 2;
  }
  return work;
}
