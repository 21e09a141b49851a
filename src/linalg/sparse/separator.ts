// A small set of vertices without which a graph falls into two parts of like size.
import { BucketQueue } from './bucket-queue';
import { coarsened, type WeightedGraph } from './coarsening';
import type { Lists } from './lists';

/** The sides are 0 and 1. */
export const SEPARATOR = 2;

/** A graph of this size is not coarsened, and a separator is grown in it from several roots. */
const COARSEST = 100;
const ROOTS = 4;
/** A pass ends after so many moves without a gain, for each vertex of the separator and in all. */
const PATIENCE = { each: 3, most: 300 };
const PASSES = 6;
/** The queue tells apart this many gains, in quarters of a vertex's mean weight. */
const KEYS = 256;

/** The side of each vertex. */
export function separate({ starts, items }: Lists): Uint8Array {
  const n = starts.length - 1;
  const ones = new Int32Array(Math.max(n, items.length)).fill(1);
  const weighted = { starts, items, weights: ones.subarray(0, n), edgeWeights: ones };
  // On regular meshes the best separators are diagonal. Coarsening hides them, and a breadth-first search finds them.
  const { sides } = bestFront(weighted, bestFront(weighted, 0).last);
  return better(multilevel(weighted, n), new Bisection(weighted, sides).refined()).sides;
}

function multilevel(graph: WeightedGraph, total: number): Bisection {
  const n = graph.weights.length;
  if (n > COARSEST) {
    const { coarse, parents } = coarsened(graph, (2 * total) / COARSEST);
    if (coarse.weights.length < 0.9 * n)
      return new Bisection(graph, projected(multilevel(coarse, total).sides, parents)).refined();
  }
  const roots = Array.from({ length: ROOTS }, (_, k) => Math.floor((k * n) / ROOTS));
  return roots.map((root) => new Bisection(graph, bestFront(graph, root).sides).refined()).reduce(better);
}

function projected(sides: Uint8Array, parents: Int32Array): Uint8Array {
  const finer = new Uint8Array(parents.length);
  for (let vertex = 0; vertex < parents.length; vertex++) finer[vertex] = sides[parents[vertex]];
  return finer;
}

function better(a: Bisection, b: Bisection): Bisection {
  return b.cost < a.cost ? b : a;
}

/** The cheapest of the fronts of a breadth-first search, and the vertex that the search reaches last. */
function bestFront(
  { starts, items, weights }: WeightedGraph,
  root: number,
): { sides: Uint8Array; last: number } {
  const n = weights.length;
  const [order, isReached] = [new Int32Array(n), new Uint8Array(n)];
  const totals = Int32Array.of(
    0,
    weights.reduce((a, b) => a + b),
    0,
  );
  let [count, least, from, to] = [0, Infinity, 0, 0];
  const reach = (vertex: number): void => {
    isReached[vertex] = 1;
    order[count++] = vertex;
    totals[1] -= weights[vertex];
    totals[SEPARATOR] += weights[vertex];
  };
  reach(root);
  for (let next = 0, unreached = 0; next < n; next++) {
    for (; next === count; unreached++) if (!isReached[unreached]) reach(unreached);
    const vertex = order[next];
    for (let i = starts[vertex]; i < starts[vertex + 1]; i++) if (!isReached[items[i]]) reach(items[i]);
    totals[SEPARATOR] -= weights[vertex];
    totals[0] += weights[vertex];
    const cost = costOf(totals);
    if (cost >= least) continue;
    least = cost;
    from = next + 1;
    to = count;
  }
  const sides = new Uint8Array(n).fill(1);
  for (let i = 0; i < to; i++) sides[order[i]] = i < from ? 0 : SEPARATOR;
  return { sides, last: order[n - 1] };
}

/** From the weights of the two sides and of the separator: small for a small separator between sides of like size. */
function costOf(totals: Int32Array): number {
  return (totals[SEPARATOR] + 1) / (totals[0] * totals[1]);
}

class Bisection {
  /** The weights of the two sides and of the separator. */
  private readonly totals = new Int32Array(3);
  private separator: number[] = [];
  /** For a vertex of the separator, the weight of its neighbours on the side that a pass takes from. */
  private readonly pulls: Int32Array;
  private readonly queue: BucketQueue;
  private readonly keysPerWeight: number;

  constructor(
    private readonly graph: WeightedGraph,
    readonly sides: Uint8Array,
  ) {
    const n = sides.length;
    for (let vertex = 0; vertex < n; vertex++) {
      this.totals[sides[vertex]] += graph.weights[vertex];
      if (sides[vertex] === SEPARATOR) this.separator.push(vertex);
    }
    this.pulls = new Int32Array(n);
    this.queue = new BucketQueue(n, KEYS);
    this.keysPerWeight = (4 * n) / (this.totals[0] + this.totals[1] + this.totals[SEPARATOR]);
  }

  get cost(): number {
    return costOf(this.totals);
  }

  refined(): this {
    let to = this.totals[0] < this.totals[1] ? 0 : 1;
    for (let pass = 0, failures = 0; pass < PASSES && failures < 2; pass++, to = 1 - to)
      failures = this.improve(to) ? 0 : failures + 1;
    return this;
  }

  /**
   * A pass in the manner of Fiduccia and Mattheyses (1982). A vertex of the separator moves to the side `to`, and pulls in its
   * neighbours from the other. The best move is made even if it loses, and all after the best state are taken back.
   */
  private improve(to: number): boolean {
    const { sides, queue, pulls } = this;
    const { starts, items, weights } = this.graph;
    const moved: number[] = [];
    let least = this.cost;
    let kept = 0;
    for (const vertex of this.separator) this.enqueue(vertex, 1 - to);
    const patience = Math.min(PATIENCE.each * this.separator.length, PATIENCE.most);
    for (let idle = 0; queue.size > 0 && idle < patience; idle++) {
      const vertex = queue.pop();
      this.move(vertex, to);
      moved.push(vertex);
      for (let i = starts[vertex]; i < starts[vertex + 1]; i++) {
        const pulled = items[i];
        if (sides[pulled] !== 1 - to) continue;
        for (let j = starts[pulled]; j < starts[pulled + 1]; j++)
          if (sides[items[j]] === SEPARATOR) this.setPull(items[j], pulls[items[j]] - weights[pulled]);
        this.move(pulled, SEPARATOR);
        moved.push(pulled);
        this.enqueue(pulled, 1 - to);
      }
      if (this.cost >= least) continue;
      least = this.cost;
      kept = moved.length;
      idle = 0;
    }
    while (queue.size > 0) queue.pop();
    while (moved.length > kept) {
      const vertex = moved.pop()!;
      this.move(vertex, sides[vertex] === to ? SEPARATOR : 1 - to);
    }
    this.separator = this.separator.concat(moved).filter((vertex) => sides[vertex] === SEPARATOR);
    return kept > 0;
  }

  private move(vertex: number, to: number): void {
    const weight = this.graph.weights[vertex];
    this.totals[this.sides[vertex]] -= weight;
    this.totals[(this.sides[vertex] = to)] += weight;
  }

  private enqueue(vertex: number, from: number): void {
    const { starts, items, weights } = this.graph;
    let pull = 0;
    for (let i = starts[vertex]; i < starts[vertex + 1]; i++)
      if (this.sides[items[i]] === from) pull += weights[items[i]];
    this.setPull(vertex, pull);
  }

  private setPull(vertex: number, pull: number): void {
    this.pulls[vertex] = pull;
    this.queue.set(vertex, KEYS / 8 + (pull - this.graph.weights[vertex]) * this.keysPerWeight);
  }
}
