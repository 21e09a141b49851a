/** A priority queue of vertices with small whole keys: a doubly linked list for each key. The latest comes first. */
export class BucketQueue {
  private readonly heads: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  /** −1 for a vertex that is not in the queue. */
  private readonly keys: Int32Array;
  private lowest = 0;
  size = 0;

  constructor(n: number, highestKey: number) {
    this.heads = new Int32Array(highestKey + 1).fill(-1);
    this.next = new Int32Array(n);
    this.previous = new Int32Array(n);
    this.keys = new Int32Array(n).fill(-1);
  }

  /** Adds the vertex, or changes its key. A key out of range counts as the nearest one. */
  set(vertex: number, wanted: number): void {
    const { heads, next, previous } = this;
    const key = Math.max(0, Math.min(Math.floor(wanted), heads.length - 1));
    this.delete(vertex);
    this.keys[vertex] = key;
    this.lowest = this.size++ === 0 ? key : Math.min(this.lowest, key);
    next[vertex] = heads[key];
    previous[vertex] = -1;
    if (heads[key] >= 0) previous[heads[key]] = vertex;
    heads[key] = vertex;
  }

  delete(vertex: number): void {
    const { heads, next, previous, keys } = this;
    if (keys[vertex] < 0) return;
    if (previous[vertex] >= 0) next[previous[vertex]] = next[vertex];
    else heads[keys[vertex]] = next[vertex];
    if (next[vertex] >= 0) previous[next[vertex]] = previous[vertex];
    keys[vertex] = -1;
    this.size--;
  }

  /** Takes out a vertex with the lowest key. There must be one. */
  pop(): number {
    while (this.heads[this.lowest] < 0) this.lowest++;
    const vertex = this.heads[this.lowest];
    this.delete(vertex);
    return vertex;
  }
}
