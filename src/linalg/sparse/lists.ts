// Sparse patterns as lists of whole numbers.
import { sum } from 'd3-array';

/** Lists of whole numbers: list i is `items[starts[i]]` up to, but not including, `items[starts[i + 1]]`. */
export interface Lists {
  readonly starts: Int32Array;
  readonly items: Int32Array;
}

export class IntegerList {
  items = new Int32Array(256);
  length = 0;

  push(item: number): void {
    if (this.length === this.items.length) {
      const longer = new Int32Array(2 * this.length);
      longer.set(this.items);
      this.items = longer;
    }
    this.items[this.length++] = item;
  }

  get filled(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

export function listCount({ starts }: Lists): number {
  return starts.length - 1;
}

export function lengthOf({ starts }: Lists, list: number): number {
  return starts[list + 1] - starts[list];
}

/** For each of `count` values, the lists that hold it, in rising order. */
export function transposed({ starts, items }: Lists, count: number): Lists {
  const result = { starts: new Int32Array(count + 1), items: new Int32Array(items.length) };
  for (let i = 0; i < items.length; i++) result.starts[items[i]]++;
  for (let value = 0; value < count; value++) result.starts[value + 1] += result.starts[value];
  for (let list = starts.length - 2; list >= 0; list--)
    for (let i = starts[list]; i < starts[list + 1]; i++) result.items[--result.starts[items[i]]] = list;
  return result;
}

/** The list of each item. */
export function owners(lists: Lists): Int32Array {
  const result = new Int32Array(lists.items.length);
  for (let list = 0; list < listCount(lists); list++)
    result.fill(list, lists.starts[list], lists.starts[list + 1]);
  return result;
}

/** The places at which each key from 0 stands. */
export function byKey(keys: Int32Array, count: number): Lists {
  const starts = new Int32Array(count + 1);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) starts[keys[i]]++;
  for (let key = 0; key < count; key++) starts[key + 1] += starts[key];
  const items = new Int32Array(starts[count]);
  for (let i = keys.length - 1; i >= 0; i--) if (keys[i] >= 0) items[--starts[keys[i]]] = i;
  return { starts, items };
}

export function filtered(lists: Lists, keep: (list: number, item: number) => boolean): Lists {
  const [starts, items] = [new Int32Array(lists.starts.length), new Int32Array(lists.items.length)];
  let length = 0;
  for (let list = 0; list < listCount(lists); list++) {
    for (let i = lists.starts[list]; i < lists.starts[list + 1]; i++)
      if (keep(list, lists.items[i])) items[length++] = lists.items[i];
    starts[list + 1] = length;
  }
  return { starts, items: items.subarray(0, length) };
}

/** The lists of all parts in turn. */
export function concatenated(parts: readonly Lists[]): Lists {
  const starts = new Int32Array(1 + sum(parts, listCount));
  const items = new Int32Array(sum(parts, (part) => part.items.length));
  let count = 0;
  for (const part of parts) {
    items.set(part.items, starts[count]);
    for (let list = 0; list < listCount(part); list++, count++)
      starts[count + 1] = starts[count] + lengthOf(part, list);
  }
  return { starts, items };
}

/** `count` lists, each of all the numbers below `width`. */
export function full(count: number, width: number): Lists {
  return {
    starts: new Int32Array(count + 1).map((_, list) => list * width),
    items: new Int32Array(count * width).map((_, i) => i % width),
  };
}

/** Each vertex's neighbours: the others with which it shares a group. With `itself`, it comes first among them. */
export function neighboursOf(groups: Lists, n: number, itself = false): Lists {
  const memberships = transposed(groups, n);
  let bound = 0;
  for (let group = 0; group < listCount(groups); group++)
    bound += lengthOf(groups, group) * (lengthOf(groups, group) - 1);
  const [starts, items] = [new Int32Array(n + 1), new Int32Array(Math.min(bound + n, n * n))];
  const seenFrom = new Int32Array(n).fill(-1);
  let count = 0;
  for (let vertex = 0; vertex < n; vertex++) {
    seenFrom[vertex] = vertex;
    if (itself) items[count++] = vertex;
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

/**
 * A colour for each list, such that no two of one colour share an item; −1 for an empty list. With the columns of
 * a matrix as the lists, one product then gives all columns of a colour (Curtis, Powell and Reid, 1974).
 */
export function colour(lists: Lists, itemCount: number): Int32Array {
  const { starts, items } = lists;
  const colours = new Int32Array(listCount(lists)).fill(-1);
  let left = colours.map((_, list) => list).filter((list) => lengthOf(lists, list) > 0);
  // Colours are dealt 32 at a time, so that those which an item has met fit in one word.
  const met = new Int32Array(itemCount);
  for (let base = 0; left.length > 0; base += 32) {
    met.fill(0);
    for (const list of left) {
      let forbidden = 0;
      for (let i = starts[list]; i < starts[list + 1] && forbidden !== -1; i++) forbidden |= met[items[i]];
      if (forbidden === -1) continue;
      const lowestFree = ~forbidden & (forbidden + 1);
      for (let i = starts[list]; i < starts[list + 1]; i++) met[items[i]] |= lowestFree;
      colours[list] = base + 31 - Math.clz32(lowestFree);
    }
    left = left.filter((list) => colours[list] < 0);
  }
  return colours;
}
