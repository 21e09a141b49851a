// Where a symmetric matrix and its triangular factor can be other than 0.
import { IntegerList, type Lists } from './lists';

export function inverse(order: Int32Array, count = order.length): Int32Array {
  const place = new Int32Array(count);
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

/** Liu (1986). A root has the parent n. */
export function eliminationTree({ starts, items }: Lists): Int32Array {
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

/** How many entries each column of L has below the diagonal. Undefined if they are more than `room` in all. */
export function columnCounts(
  entries: Lists,
  room: number,
  parents = eliminationTree(entries),
): Int32Array | undefined {
  const { starts, items } = entries;
  const [counts, seenFrom] = [new Int32Array(parents.length), new Int32Array(parents.length)];
  for (let row = 0, total = 0; row < parents.length; row++) {
    seenFrom[row] = row;
    for (let p = starts[row]; p < starts[row + 1]; p++) {
      for (let at = items[p]; seenFrom[at] !== row; at = parents[at]) {
        seenFrom[at] = row;
        counts[at]++;
        total++;
      }
    }
    if (total > room) return undefined;
  }
  return counts;
}

/** The fronts in which each row of L has entries, in no order: those on the way from the matrix's entries up to its own. */
export function filledRows({ starts, items }: Lists, parents: Int32Array, frontOf: Int32Array): Lists {
  const ends = new Int32Array(frontOf.length + 1);
  const seenFrom = new Int32Array(parents.length).fill(-1);
  const found = new IntegerList();
  for (let row = 0; row < frontOf.length; row++) {
    seenFrom[frontOf[row]] = row;
    for (let p = starts[row]; p < starts[row + 1]; p++) {
      for (let at = frontOf[items[p]]; seenFrom[at] !== row; at = parents[at]) {
        seenFrom[at] = row;
        found.push(at);
      }
    }
    ends[row + 1] = found.length;
  }
  return { starts: ends, items: found.filled };
}
