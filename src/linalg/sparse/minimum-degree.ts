// Approximate minimum degree (Amestoy, Davis and Duff 1996), with the score of mean fill (Rothberg and Eisenstat 1998).
import { BucketQueue } from './bucket-queue';
import { byKey, listCount, type Lists } from './lists';

export interface Elimination {
  order: Int32Array;
  /** The multiplications of a factorization in this order. */
  work: number;
}

/**
 * All vertices of one stage are eliminated before any of the next. Once the work exceeds `maxWork`, the rest
 * follow as they come. Each list of the graph must be sorted.
 */
export function minimumDegree(graph: Lists, stages: Int32Array, maxWork: number): Elimination {
  return new QuotientGraph(graph, stages).eliminate(maxWork);
}

/** Scores are rounded down to this fraction of 1. */
const SCORE_STEP = 0.25;
const NONE: number[] = [];

/** An eliminated vertex becomes an element: a clique, kept as the list of its members. */
class QuotientGraph {
  /** From its start, a vertex lists its elements, and from `splits` to `ends` its other neighbours. That never grows. */
  private readonly starts: Int32Array;
  private readonly splits: Int32Array;
  private readonly ends: Int32Array;
  private readonly items: Int32Array;
  private readonly members: number[][];
  /** How many vertices with the same neighbours one stands for; 0 once it is merged or eliminated. */
  private readonly weights: Int32Array;
  /** The next vertex of those merged into one, in a ring. */
  private readonly merged: Int32Array;
  /** The weight of each element's members, which is 0 once it is absorbed; and of those outside the newest element. */
  private readonly sizes: Int32Array;
  private readonly outside: Int32Array;
  /** A bound on the weight of each vertex's neighbours. */
  private readonly degrees: Int32Array;
  /** The newest element's members and the elements that meet it are marked with its pivot. */
  private readonly marks: Int32Array;
  /** The last vertex whose list had each hash. */
  private readonly byHash: Int32Array;
  private readonly queue: BucketQueue;
  private stage = 0;

  constructor(
    graph: Lists,
    private readonly stages: Int32Array,
  ) {
    const n = listCount(graph);
    this.starts = graph.starts;
    this.splits = graph.starts.slice(0, n);
    this.ends = graph.starts.slice(1);
    this.items = graph.items.slice();
    this.members = new Array<number[]>(n).fill(NONE);
    this.weights = new Int32Array(n).fill(1);
    this.merged = this.weights.map((_, vertex) => vertex);
    this.sizes = new Int32Array(n);
    this.outside = new Int32Array(n);
    this.degrees = this.ends.map((end, vertex) => end - graph.starts[vertex]);
    this.marks = new Int32Array(n).fill(-1);
    this.byHash = new Int32Array(n);
    this.queue = new BucketQueue(n, n / SCORE_STEP);
  }

  eliminate(maxWork: number): Elimination {
    const { weights, merged, queue, stages } = this;
    const order = new Int32Array(weights.length);
    const byStage = byKey(stages, stages.reduce((a, b) => Math.max(a, b), 0) + 1);
    let [count, work] = [0, 0];
    for (; this.stage < listCount(byStage); this.stage++) {
      for (let i = byStage.starts[this.stage]; i < byStage.starts[this.stage + 1]; i++)
        if (weights[byStage.items[i]] > 0) this.enqueue(byStage.items[i], 0);
      while (queue.size > 0) {
        const pivot = queue.pop();
        const weight = weights[pivot];
        weights[pivot] = 0;
        if (work <= maxWork) this.update(pivot, this.formElement(pivot), order.length - count - weight);
        for (let left = weight - 1, at = pivot; left >= 0; left--, at = merged[at]) {
          order[count++] = at;
          const below = this.sizes[pivot] + left;
          work += (below * (below + 1)) / 2;
        }
      }
    }
    return { order, work };
  }

  /** The pivot's neighbours, with the members of its elements, which the new one absorbs. */
  private formElement(pivot: number): number[] {
    const { weights, marks, sizes, items } = this;
    const members: number[] = [];
    const add = (vertex: number): void => {
      if (weights[vertex] === 0 || marks[vertex] === pivot) return;
      marks[vertex] = pivot;
      sizes[pivot] += weights[vertex];
      members.push(vertex);
    };
    for (let i = this.starts[pivot]; i < this.splits[pivot]; i++) {
      for (const vertex of this.members[items[i]]) add(vertex);
      this.absorb(items[i]);
    }
    for (let i = this.splits[pivot]; i < this.ends[pivot]; i++) add(items[i]);
    return (this.members[pivot] = members);
  }

  private absorb(element: number): void {
    this.sizes[element] = 0;
    this.members[element] = NONE;
  }

  private update(pivot: number, members: number[], remaining: number): void {
    const { weights, marks, sizes, outside, degrees, starts, splits, items, byHash } = this;
    for (const vertex of members) {
      for (let i = starts[vertex]; i < splits[vertex]; i++) {
        const element = items[i];
        outside[element] = (marks[element] === pivot ? outside[element] : sizes[element]) - weights[vertex];
        marks[element] = pivot;
      }
    }
    for (const vertex of members) {
      const hash = this.prune(vertex, pivot) % byHash.length;
      if (this.areAlike(byHash[hash], vertex)) this.merge(byHash[hash], vertex);
      else byHash[hash] = vertex;
    }
    for (const vertex of members) {
      if (weights[vertex] === 0) continue;
      degrees[vertex] = Math.min(degrees[vertex] + sizes[pivot], remaining) - weights[vertex];
      if (this.stages[vertex] === this.stage) this.enqueue(vertex, sizes[pivot] - weights[vertex]);
    }
  }

  /** Replaces by the new element what it covers in a member's list, and bounds the degree outside it. Returns a hash. */
  private prune(vertex: number, pivot: number): number {
    const { weights, marks, outside, starts, splits, ends, items } = this;
    let degree = 0;
    let hash = pivot;
    let kept = starts[vertex];
    for (let i = kept; i < splits[vertex]; i++) {
      const element = items[i];
      if (outside[element] <= 0) this.absorb(element);
      else {
        degree += outside[element];
        hash = (hash + (items[kept++] = element)) | 0;
      }
    }
    const split = kept;
    for (let i = splits[vertex]; i < ends[vertex]; i++) {
      const other = items[i];
      if (weights[other] === 0 || marks[other] === pivot) continue;
      degree += weights[other];
      hash = (hash + (items[kept++] = other)) | 0;
    }
    // There is room, since the pivot or one of its elements has left the list.
    if (kept > split) items.copyWithin(split + 1, split, kept);
    items[split] = pivot;
    splits[vertex] = split + 1;
    ends[vertex] = kept + 1;
    this.degrees[vertex] = Math.min(degree, this.degrees[vertex]);
    return hash & 0x3fffffff;
  }

  /** Lists keep their order, and the graph's were sorted, so equal sets are equal lists. */
  private areAlike(a: number, b: number): boolean {
    const { starts, ends, items, stages } = this;
    const length = ends[a] - starts[a];
    if (a === b || this.weights[a] === 0 || stages[a] !== stages[b] || length !== ends[b] - starts[b])
      return false;
    for (let i = 0; i < length; i++) if (items[starts[a] + i] !== items[starts[b] + i]) return false;
    return true;
  }

  private merge(into: number, vertex: number): void {
    const { weights, merged } = this;
    weights[into] += weights[vertex];
    weights[vertex] = 0;
    [merged[into], merged[vertex]] = [merged[vertex], merged[into]];
    this.queue.delete(vertex);
  }

  /** Eliminating it would join its neighbours, of which `joined` form a clique already. The root keeps the score below n. */
  private enqueue(vertex: number, joined: number): void {
    const degree = this.degrees[vertex];
    const meanFill = (degree * degree - joined * joined) / this.weights[vertex];
    this.queue.set(vertex, Math.sqrt(meanFill) / SCORE_STEP);
  }
}
