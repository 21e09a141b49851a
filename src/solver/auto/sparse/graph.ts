// The graph whose edges are the Hessian's entries, and what makes it cheap to measure and to factor.
import type { Lists } from '../../../compiler/structure/types';

/** A hub has more neighbours than this, and several times as many as the average vertex. */
const HUB_DEGREE = 8;
const HUB_RATIO = 4;

/** For each of `count` values, the indices at which `lists` hold it. */
function holders({ starts, items }: Lists, count: number): Lists {
  const result = { starts: new Int32Array(count + 1), items: new Int32Array(items.length) };
  for (let i = 0; i < items.length; i++) result.starts[items[i]]++;
  for (let value = 0; value < count; value++) result.starts[value + 1] += result.starts[value];
  for (let list = starts.length - 2; list >= 0; list--)
    for (let i = starts[list]; i < starts[list + 1]; i++) result.items[--result.starts[items[i]]] = list;
  return result;
}

/** Each vertex's neighbours: the others with which it shares a group. */
export function neighboursOf(groups: Lists, n: number): Lists {
  const memberships = holders(groups, n);
  let bound = 0;
  for (let group = 0; group + 1 < groups.starts.length; group++) {
    const size = groups.starts[group + 1] - groups.starts[group];
    bound += size * (size - 1);
  }
  const [starts, items] = [new Int32Array(n + 1), new Int32Array(bound)];
  const seenFrom = new Int32Array(n).fill(-1);
  let count = 0;
  for (let vertex = 0; vertex < n; vertex++) {
    seenFrom[vertex] = vertex;
    for (let i = memberships.starts[vertex]; i < memberships.starts[vertex + 1]; i++) {
      const group = memberships.items[i];
      for (let j = groups.starts[group]; j < groups.starts[group + 1]; j++) {
        const other = groups.items[j];
        if (seenFrom[other] !== vertex) items[count++] = other;
        seenFrom[other] = vertex;
      }
    }
    starts[vertex + 1] = count;
  }
  return { starts, items: items.subarray(0, count) };
}

export interface Ordering {
  /** The vertex in each place, and the place of each vertex. */
  order: Int32Array;
  place: Int32Array;
  /** Hubs, such as the point of an arrowhead, take the places from here on. */
  firstHub: number;
}

/** Reverse Cuthill–McKee: breadth first from a far end of each component, which keeps neighbours close. */
export function orderVertices({ starts, items }: Lists, n: number): Ordering {
  const order = new Int32Array(n);
  // 0 for a vertex that is not reached yet, and then the number of the sweep that reached it.
  const reached = new Uint8Array(n);
  const isDense = items.length > (n * n) / 2;
  const hubDegree = isDense ? -1 : Math.max(HUB_DEGREE, (HUB_RATIO * items.length) / n);
  let firstHub = n;
  for (let vertex = n - 1; vertex >= 0; vertex--) {
    if (starts[vertex + 1] - starts[vertex] <= hubDegree) continue;
    order[--firstHub] = vertex;
    reached[vertex] = 2;
  }
  const sweep = (root: number, top: number, number: number): number => {
    let last = top;
    order[last] = root;
    reached[root] = number;
    for (let next = top; next >= last; next--) {
      for (let i = starts[order[next]]; i < starts[order[next] + 1]; i++) {
        if (reached[items[i]] >= number) continue;
        reached[items[i]] = number;
        order[--last] = items[i];
      }
    }
    return last;
  };
  for (let vertex = n - 1, top = firstHub - 1; vertex >= 0; vertex--)
    if (!reached[vertex]) top = sweep(order[sweep(vertex, top, 1)], top, 2) - 1;
  const place = new Int32Array(n);
  for (let i = 0; i < n; i++) place[order[i]] = i;
  return { order, place, firstHub };
}

/**
 * The places of each colour. No row, but for a hub's, meets two columns of one colour, so one product gives
 * them all (Curtis, Powell and Reid 1974). A hub has a colour to itself, and its row follows by symmetry.
 */
export function colourColumns({ starts, items }: Lists, { order, place, firstHub }: Ordering): Lists {
  const n = order.length;
  const colours = new Int32Array(n).fill(-1);
  // Colours are dealt 32 at a time, so that those which a row has met fit in one word.
  const met = new Int32Array(n);
  let count = 0;
  for (let left = firstHub, base = 0; left > 0; base += 32) {
    met.fill(0);
    for (let vertex = 0; vertex < n; vertex++) {
      if (place[vertex] >= firstHub || colours[vertex] >= 0) continue;
      let barred = 0;
      for (let i = starts[vertex]; i < starts[vertex + 1] && barred !== -1; i++) barred |= met[items[i]];
      if (barred === -1) continue;
      const lowestFree = ~barred & (barred + 1);
      met[vertex] |= lowestFree;
      for (let i = starts[vertex]; i < starts[vertex + 1]; i++)
        if (place[items[i]] < firstHub) met[items[i]] |= lowestFree;
      colours[vertex] = base + 31 - Math.clz32(lowestFree);
      count = Math.max(count, colours[vertex] + 1);
      left--;
    }
  }
  const byPlace = { starts: new Int32Array(n + 1), items: new Int32Array(n) };
  for (let i = 0; i < n; i++) {
    byPlace.starts[i + 1] = i + 1;
    byPlace.items[i] = i < firstHub ? colours[order[i]] : count++;
  }
  return holders(byPlace, count);
}
