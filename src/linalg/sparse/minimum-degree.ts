import type { Lists } from './lists';

/**
 * An order of elimination that keeps fill low: approximate minimum degree (Amestoy, Davis and Duff 1996).
 * It leaves out the vertices for which `isLeftOut` holds.
 */
export function minimumDegree(graph: Lists, isLeftOut: (vertex: number) => boolean): Int32Array {
  return new QuotientGraph(graph, isLeftOut).eliminate();
}

/** An eliminated vertex becomes an element: a clique, kept as the list of its members. */
class QuotientGraph {
  /** A vertex lists its neighbours outside any element, and an element lists its members. */
  private readonly vertices: number[][] = [];
  private readonly elements: number[][] = [];
  /** How many vertices with the same neighbours one stands for; 0 once it is merged or eliminated. */
  private readonly weights: Int32Array;
  /** The next vertex of those merged into one, in a ring. */
  private readonly merged: Int32Array;
  /** The weight of each element's members, which is 0 once it is absorbed; and of those outside the newest element. */
  private readonly sizes: Int32Array;
  private readonly outside: Int32Array;
  private readonly degrees: Int32Array;
  private readonly marks: Int32Array;
  private mark = 0;
  /** Doubly linked lists of the vertices of each degree. */
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private lowest = 0;
  private remaining = 0;

  constructor({ starts, items }: Lists, isLeftOut: (vertex: number) => boolean) {
    const n = starts.length - 1;
    const numbers = (): Int32Array => new Int32Array(n + 1);
    [this.weights, this.sizes, this.outside, this.degrees] = [numbers(), numbers(), numbers(), numbers()];
    [this.marks, this.next, this.previous, this.heads] = [
      numbers(),
      numbers(),
      numbers(),
      numbers().fill(-1),
    ];
    this.merged = numbers().map((_, i) => i);
    for (let i = 0; i < n; i++) this.remaining += this.weights[i] = Number(!isLeftOut(i));
    for (let i = 0; i < n; i++) {
      const neighbours: number[] = [];
      for (let p = starts[i]; p < starts[i + 1]; p++) if (this.weights[items[p]]) neighbours.push(items[p]);
      this.vertices.push(neighbours);
      this.elements.push([]);
      if (this.weights[i]) this.insert(i, neighbours.length);
    }
  }

  eliminate(): Int32Array {
    const order = new Int32Array(this.remaining);
    for (let count = 0; this.remaining > 0;) {
      while (this.heads[this.lowest] < 0) this.lowest++;
      const pivot = this.heads[this.lowest];
      this.remove(pivot);
      for (let left = this.weights[pivot], at = pivot; left > 0; left--, at = this.merged[at])
        order[count++] = at;
      this.remaining -= this.weights[pivot];
      this.weights[pivot] = 0;
      this.update(pivot, this.formElement(pivot));
    }
    return order;
  }

  private formElement(pivot: number): number[] {
    const { weights, marks, sizes, vertices } = this;
    const mark = ++this.mark;
    const members: number[] = [];
    for (const source of [pivot, ...this.elements[pivot]]) {
      if (source !== pivot && sizes[source] === 0) continue;
      for (const vertex of vertices[source]) {
        if (weights[vertex] === 0 || marks[vertex] === mark) continue;
        marks[vertex] = mark;
        members.push(vertex);
      }
      sizes[source] = 0;
    }
    for (const vertex of members) sizes[pivot] += weights[vertex];
    return (vertices[pivot] = members);
  }

  private update(pivot: number, members: number[]): void {
    const { weights, marks, sizes, outside, degrees, mark } = this;
    for (const vertex of members) {
      this.remove(vertex);
      for (const element of this.elements[vertex]) {
        if (marks[element] !== mark) outside[element] = sizes[element];
        marks[element] = mark;
        outside[element] -= weights[vertex];
      }
    }
    const byHash = new Map<number, number>();
    for (const vertex of members) {
      const [elements, neighbours] = [this.elements[vertex], this.vertices[vertex]];
      let [degree, hash, kept] = [0, 0, 0];
      for (const element of elements) {
        if (outside[element] <= 0) sizes[element] = 0;
        if (sizes[element] === 0) continue;
        degree += outside[element];
        hash += elements[kept++] = element;
      }
      elements.length = kept;
      elements.push(pivot);
      kept = 0;
      for (const other of neighbours) {
        if (weights[other] === 0 || marks[other] === mark) continue;
        degree += weights[other];
        hash += neighbours[kept++] = other;
      }
      neighbours.length = kept;
      degrees[vertex] = Math.min(degree, degrees[vertex]);
      const twin = byHash.get(hash);
      if (twin !== undefined && this.areAlike(twin, vertex)) this.merge(twin, vertex);
      else byHash.set(hash, vertex);
    }
    for (const vertex of members) {
      if (weights[vertex] > 0)
        this.insert(vertex, Math.min(degrees[vertex] + sizes[pivot], this.remaining) - weights[vertex]);
    }
  }

  /** Elements are listed in the order of their making, but neighbours in none. */
  private areAlike(a: number, b: number): boolean {
    const { elements, vertices } = this;
    if (elements[a].length !== elements[b].length || vertices[a].length !== vertices[b].length) return false;
    return (
      elements[a].every((element, i) => element === elements[b][i]) &&
      vertices[a].every((vertex, i) => vertex === vertices[b][i] || vertices[b].includes(vertex))
    );
  }

  private merge(into: number, vertex: number): void {
    const { weights, merged } = this;
    weights[into] += weights[vertex];
    weights[vertex] = 0;
    [merged[into], merged[vertex]] = [merged[vertex], merged[into]];
  }

  private insert(vertex: number, degree: number): void {
    const { heads, next, previous } = this;
    this.degrees[vertex] = degree;
    this.lowest = Math.min(this.lowest, degree);
    next[vertex] = heads[degree];
    previous[vertex] = -1;
    if (heads[degree] >= 0) previous[heads[degree]] = vertex;
    heads[degree] = vertex;
  }

  private remove(vertex: number): void {
    const { heads, next, previous } = this;
    if (previous[vertex] >= 0) next[previous[vertex]] = next[vertex];
    else heads[this.degrees[vertex]] = next[vertex];
    if (next[vertex] >= 0) previous[next[vertex]] = previous[vertex];
  }
}
