// The graph whose edges are the Hessian's entries, and what makes it cheap to measure and to factor.
import { type Lists, transposed } from './lists';

/** A hub has more neighbours than this, and several times as many as the average vertex. */
const HUB_DEGREE = 8;
const HUB_RATIO = 4;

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
  return transposed(byPlace, count);
}
