// A sparse Jacobian from the edges of a linearized graph: each vertex's gradient is a combination of its sources' gradients.
import { byKey, IntegerList, lengthOf, type Lists, transposed } from '../../linalg/sparse/lists';
import { inverse } from '../../linalg/sparse/pattern';

/** The most entries of all gradients, and steps to find them. */
const MAX_ENTRIES = 2 ** 24;
const MAX_WORK = 2 ** 28;
/** The most entries for each edge and each entry of the matrix. More are handed down a long recurrence, where products serve better. */
const MAX_GROWTH = 16;

/** The first vertices are the n unknowns, and the next are the matrix's rows. */
export interface GraphShape {
  n: number;
  rows: number;
  vertices: number;
  /** Only the lower triangle is wanted, with the whole diagonal. */
  isSymmetric: boolean;
}

/** For each vertex, the edges that end in it and their sources. */
interface Edges extends Lists {
  readonly sources: Int32Array;
}

/** `ends` are as in `LinearizedGraph`. Undefined if it takes too much, or the graph has a cycle. */
export function chainRule(shape: GraphShape, ends: Float64Array): ChainRule | undefined {
  const edges = edgesOf(shape, ends);
  const order = sourcesFirst(shape, edges);
  const gradients = order && patterns(shape, edges, order);
  return gradients && new ChainRule(shape, edges, order, gradients, ends.length);
}

export class ChainRule {
  readonly rows: Lists;
  /** The entries of all gradients, of which the matrix's are the last, and one more for the edges that give none. */
  private readonly entries: Float64Array;
  private readonly result: Float64Array;
  /** The entry that each edge from an unknown adds to. */
  private readonly destinations: Int32Array;
  /** For each place, its edges from inner vertices, and the places of those. */
  private readonly links: Edges;
  private readonly sums: Float64Array;

  constructor(
    shape: GraphShape,
    edges: Edges,
    order: Int32Array,
    private readonly gradients: Lists,
    edgeCount: number,
  ) {
    const { starts, items } = gradients;
    const firstRow = order.length - shape.rows;
    const first = starts[firstRow];
    this.rows = {
      starts: starts.subarray(firstRow).map((start) => start - first),
      items: items.subarray(first),
    };
    this.entries = new Float64Array(items.length + 1);
    this.result = this.entries.subarray(first, items.length);
    this.sums = new Float64Array(shape.n);
    this.destinations = new Int32Array(edgeCount).fill(items.length);

    const [places, entryOf] = [inverse(order, shape.vertices), new Int32Array(shape.n)];
    const [linkStarts, links, sources] = [
      new Int32Array(starts.length),
      new IntegerList(),
      new IntegerList(),
    ];
    for (let place = 0; place < order.length; place++) {
      for (let p = starts[place]; p < starts[place + 1]; p++) entryOf[items[p]] = p;
      for (let i = edges.starts[order[place]]; i < edges.starts[order[place] + 1]; i++) {
        if (edges.sources[i] < shape.n) this.destinations[edges.items[i]] = entryOf[edges.sources[i]];
        else {
          links.push(edges.items[i]);
          sources.push(places[edges.sources[i]]);
        }
      }
      linkStarts[place + 1] = links.length;
    }
    this.links = { starts: linkStarts, items: links.filled, sources: sources.filled };
  }

  /** The partial of each edge is in `memory`, from `first` on. */
  apply(memory: Float64Array, first: number, values: Float64Array): void {
    const { entries, destinations, links, sums } = this;
    const { starts, items } = this.gradients;
    entries.fill(0);
    for (let edge = 0; edge < destinations.length; edge++)
      entries[destinations[edge]] += memory[first + edge];
    for (let place = 0; place + 1 < starts.length; place++) {
      const from = starts[place];
      const to = starts[place + 1];
      if (from === to || links.starts[place] === links.starts[place + 1]) continue;
      for (let p = from; p < to; p++) sums[items[p]] = entries[p];
      for (let i = links.starts[place], end = links.starts[place + 1]; i < end; i++) {
        if (i + 4 <= end && this.addFour(i, memory, first, items[to - 1])) i += 3;
        else this.addGradient(links.sources[i], memory[first + links.items[i]], items[to - 1]);
      }
      for (let p = from; p < to; p++) entries[p] = sums[items[p]];
    }
    values.set(this.result);
  }

  /** As in compiled derivatives, 0 wins over ∞ and NaN. */
  private addGradient(place: number, factor: number, lastColumn: number): void {
    if (factor === 0) return;
    const { entries, sums } = this;
    const { starts, items } = this.gradients;
    for (let p = starts[place], end = starts[place + 1]; p < end; p++) {
      const column = items[p];
      if (column > lastColumn) return;
      if (entries[p] !== 0) sums[column] += factor * entries[p];
    }
  }

  /** Four links in one loop, if their gradients are dense over the same columns, as those of a data matrix's rows are. */
  private addFour(link: number, memory: Float64Array, first: number, lastColumn: number): boolean {
    const { entries, sums, links, gradients } = this;
    const { starts, items } = gradients;
    const length = lengthOf(gradients, links.sources[link]);
    if (length < 8) return false;
    const column = items[starts[links.sources[link]]];
    for (let i = link; i < link + 4; i++) {
      const from = starts[links.sources[i]];
      const size = Math.abs(memory[first + links.items[i]]);
      const isAlike = lengthOf(gradients, links.sources[i]) === length && items[from] === column;
      if (!(isAlike && items[from + length - 1] === column + length - 1 && size > 0 && size < Infinity))
        return false;
    }
    const a = memory[first + links.items[link]];
    const b = memory[first + links.items[link + 1]];
    const c = memory[first + links.items[link + 2]];
    const d = memory[first + links.items[link + 3]];
    const p = starts[links.sources[link]] - column;
    const q = starts[links.sources[link + 1]] - column;
    const r = starts[links.sources[link + 2]] - column;
    const s = starts[links.sources[link + 3]] - column;
    for (let j = column, end = Math.min(column + length, lastColumn + 1); j < end; j++)
      sums[j] += a * entries[p + j] + b * entries[q + j] + (c * entries[r + j] + d * entries[s + j]);
    return true;
  }
}

function edgesOf(shape: GraphShape, ends: Float64Array): Edges {
  const { n, vertices } = shape;
  const targets = new Int32Array(ends.length).fill(-1);
  for (let edge = 0; edge < ends.length; edge++) {
    const target = Math.floor(ends[edge] / vertices);
    const source = ends[edge] - target * vertices;
    // A recurrence's first element seems to read itself, since a load is clamped.
    if (source !== target && !(source < n && source > lastColumn(shape, target))) targets[edge] = target;
  }
  const { starts, items } = byKey(targets, vertices);
  const sources = new Int32Array(items.length);
  for (let i = 0; i < items.length; i++) sources[i] = ends[items[i]] - targets[items[i]] * vertices;
  return { starts, items, sources };
}

function lastColumn({ n, rows, isSymmetric }: GraphShape, vertex: number): number {
  return isSymmetric && vertex < n + rows ? vertex - n : n;
}

/** The inner vertices that the rows depend on, each after its sources, and then the rows. */
function sourcesFirst({ n, rows, vertices }: GraphShape, { starts, sources }: Edges): Int32Array | undefined {
  const order = new IntegerList();
  const [next, isOpen] = [starts.slice(), new Uint8Array(vertices)];
  const isSeen = new Uint8Array(vertices).fill(1, 0, n);
  const path: number[] = [];
  for (let row = n; row < n + rows; row++) {
    for (path.push(row); path.length > 0;) {
      const vertex = path[path.length - 1];
      if (next[vertex] < starts[vertex + 1]) {
        const source = sources[next[vertex]++];
        if (isOpen[source]) return undefined;
        if (isSeen[source]) continue;
        isSeen[source] = isOpen[source] = 1;
        path.push(source);
      } else {
        isOpen[path.pop()!] = 0;
        if (vertex !== row) order.push(vertex);
      }
    }
  }
  for (let row = n; row < n + rows; row++) order.push(row);
  return order.filled;
}

/** The unknowns of the vertex in each place, rising. */
function patterns(shape: GraphShape, edges: Edges, order: Int32Array): Lists | undefined {
  const { n } = shape;
  const [starts, columns] = [new Int32Array(order.length + 1), new IntegerList()];
  const [places, marks] = [inverse(order, shape.vertices), new Int32Array(n).fill(-1)];
  const room = (entries: number): number => MAX_GROWTH * (edges.items.length + entries);
  const most = Math.min(MAX_ENTRIES, room(shape.rows * n));
  let work = 0;
  const add = (column: number, place: number, last: number): void => {
    if (column > last || marks[column] === place) return;
    marks[column] = place;
    columns.push(column);
  };
  for (let place = 0; place < order.length; place++) {
    const last = lastColumn(shape, order[place]);
    if (last < n) add(last, place, last);
    const full = starts[place] + Math.min(last + 1, n);
    for (
      let i = edges.starts[order[place]];
      i < edges.starts[order[place] + 1] && columns.length < full;
      i++
    ) {
      const source = edges.sources[i];
      if (source < n) add(source, place, last);
      else {
        for (let p = starts[places[source]]; p < starts[places[source] + 1]; p++)
          add(columns.items[p], place, last);
        work += starts[places[source] + 1] - starts[places[source]];
      }
    }
    starts[place + 1] = columns.length;
    if (columns.length > most || work > MAX_WORK) return undefined;
  }
  if (columns.length > room(columns.length - starts[order.length - shape.rows])) return undefined;
  return transposed(transposed({ starts, items: columns.filled }, n), order.length);
}
