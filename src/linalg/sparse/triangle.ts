import { bisectLeft } from 'd3-array';
import { lengthOf, listCount, type Lists, neighboursOf, transposed } from './lists';
import { fillReducingOrder } from './ordering';
import { columnCounts, eliminationTree, filledRows, inverse, lowerTriangle } from './pattern';

/** The most multiplications of one factorization: a second or two. */
const MAX_WORK = 1e9;
const MAX_SIZE = 2 ** 24;
/** An entry below this share of the largest is what rounding has left of 0. */
const CANCELLED = 1e-9;
/** Smaller squares would underflow. */
const TINY = 1e-200;

/** The entries of a vector that may be other than 0. */
export interface SparseVector {
  indices: ArrayLike<number>;
  values: ArrayLike<number>;
}

/**
 * A sparse A = Σ weight·row·rowᵀ as UᵀDU, with a unit upper triangle U. Each row is rotated in (Gentleman 1973; George and
 * Heath 1980), so A is never formed and keeps its small eigenvalues. A row of infinite weight is a constraint, and gives an
 * infinite pivot. A pivot of 0 stands for a direction that the rows leave open.
 */
export class SparseTriangle {
  /** D, and the entries of U, for the unknowns times their `scales` and in the order of elimination. */
  private readonly pivots: Float64Array;
  private readonly values: Float64Array;
  /** All 0 between calls. */
  private readonly row: Float64Array;
  private readonly isReached: Uint8Array;
  private readonly place: Int32Array;
  /** The multiplications that it takes to rotate in a row for each group. */
  readonly work: number;

  /** The unknowns of any row must all be in one of the `groups`. Undefined if the factor is too large. */
  static of(groups: Lists, scales: Float64Array): SparseTriangle | undefined {
    const n = scales.length;
    let pairs = 0;
    for (let i = 0; i < listCount(groups); i++) pairs += (lengthOf(groups, i) * lengthOf(groups, i)) / 2;
    if (pairs > MAX_WORK || Math.min(pairs, (n * n) / 2) > MAX_SIZE) return undefined;
    const graph = neighboursOf(groups, n);
    const order = fillReducingOrder(graph, MAX_WORK);
    const entries = lowerTriangle(graph, order, inverse(order));
    const parents = eliminationTree(entries);
    if (!columnCounts(entries, MAX_SIZE, parents)) return undefined;
    const own = order.map((_, j) => j);
    const pattern = transposed(filledRows(entries, parents, own), n);
    const triangle = new SparseTriangle(scales, order, parents, pattern, groups);
    return triangle.work <= MAX_WORK ? triangle : undefined;
  }

  private constructor(
    private readonly scales: Float64Array,
    private readonly order: Int32Array,
    private readonly parents: Int32Array,
    private readonly pattern: Lists,
    { starts, items }: Lists,
  ) {
    const n = order.length;
    [this.pivots, this.row, this.isReached] = [new Float64Array(n), new Float64Array(n), new Uint8Array(n)];
    this.values = new Float64Array(pattern.items.length);
    this.place = inverse(order);
    const toRoot = new Float64Array(n + 1);
    for (let j = n - 1; j >= 0; j--) toRoot[j] = 1 + lengthOf(pattern, j) + toRoot[parents[j]];
    this.work = 0;
    for (let i = 0; i + 1 < starts.length; i++) {
      let first = n;
      for (let p = starts[i]; p < starts[i + 1]; p++) first = Math.min(first, this.place[items[p]]);
      this.work += toRoot[first];
    }
  }

  /** Within the constraints. */
  get rank(): number {
    return this.pivots.reduce((count, pivot) => count + Number(pivot > 0 && pivot < Infinity), 0);
  }

  clear(): void {
    this.pivots.fill(0);
    this.values.fill(0);
  }

  /** Adds the row that lies between `from` and `to`. Constraints must come first. */
  addRow({ indices, values }: SparseVector, weight: number, from = 0, to = indices.length): void {
    const { row, place, scales } = this;
    let first = row.length;
    for (let p = from; p < to; p++) {
      if (values[p] === 0) continue;
      row[place[indices[p]]] = values[p] / scales[indices[p]];
      first = Math.min(first, place[indices[p]]);
    }
    if (weight < Infinity) this.rotate(first, weight);
    else this.constrain(first);
  }

  /** After the last row: a column that lies within `tolerance` of the span of those before it gets the pivot 0 (Heath 1982). */
  dropDependent(tolerance: number): void {
    const { pivots, values, row } = this;
    const { starts, items } = this.pattern;
    pivots.forEach((pivot, j) => {
      if (pivot > tolerance * tolerance) return;
      for (let p = starts[j]; p < starts[j + 1]; p++) [row[items[p]], values[p]] = [values[p], 0];
      pivots[j] = 0;
      this.rotate(this.parents[j], pivot);
    });
  }

  /**
   * After the last row: adds a symmetric matrix, given by its lower triangle. A pivot up to `tolerance` becomes 0.
   * False if the sum is clearly not positive semidefinite within the constraints.
   */
  addSymmetric(lower: Lists, entries: Float64Array, tolerance: number): boolean {
    const { pivots, values, place, scales } = this;
    const { starts, items } = this.pattern;
    const [diagonal, rest] = [new Float64Array(pivots.length), new Float64Array(values.length)];
    for (let i = 0; i < pivots.length; i++)
      for (let p = lower.starts[i]; p < lower.starts[i + 1]; p++) {
        const k = lower.items[p];
        const [a, b] = [Math.min(place[i], place[k]), Math.max(place[i], place[k])];
        const entry = entries[p] / scales[i] / scales[k];
        if (a === b) diagonal[a] = entry;
        else rest[bisectLeft(items, b, starts[a], starts[a + 1])] = entry;
      }
    for (let j = 0; j < pivots.length; j++) {
      const [own, end] = [diagonal[j], starts[j + 1]];
      const sum = pivots[j] + own;
      if (!(sum >= -Math.sqrt(tolerance))) return false;
      pivots[j] = sum > tolerance ? sum : 0;
      const reciprocal = pivots[j] && 1 / sum;
      // With u the row of U and r what the matrix's row has beyond own·u, the rest loses own·uuᵀ + urᵀ + ruᵀ + rrᵀ/sum.
      for (let p = starts[j]; p < end; p++) rest[p] -= own * values[p];
      for (let p = starts[j]; p < end; p++) {
        const [ofU, ofR] = [own * values[p] + rest[p], values[p] + rest[p] * reciprocal];
        diagonal[items[p]] -= ofU * values[p] + ofR * rest[p];
        for (let q = p + 1, at = starts[items[p]]; q < end; q++) {
          while (items[at] !== items[q]) at++;
          rest[at] -= ofU * values[q] + ofR * rest[q];
        }
        values[p] = ofR;
      }
    }
    return true;
  }

  /**
   * vᵀA⁻¹v, at the cost of only the rows of U that v reaches. It is NaN if v lies in the span of the constraints, and
   * infinite if more than `noShare` of v is along an open direction.
   */
  inverseForm({ indices, values: given }: SparseVector, noShare: number): number {
    const { row, place, scales, parents, pivots, isReached } = this;
    const reached: number[] = [];
    let [form, largest, free, open] = [0, 0, 0, 0];
    for (let p = 0; p < indices.length; p++) {
      if (given[p] === 0) continue;
      largest = Math.max(largest, Math.abs((row[place[indices[p]]] += given[p] / scales[indices[p]])));
      for (let j = place[indices[p]]; j < row.length && !isReached[j]; j = parents[j]) {
        isReached[j] = 1;
        reached.push(j);
      }
    }
    for (const j of Int32Array.from(reached).sort()) {
      const value = row[j];
      row[j] = isReached[j] = 0;
      this.subtract(j, value, row);
      largest = Math.max(largest, Math.abs(value));
      if (pivots[j] < Infinity) free = Math.max(free, Math.abs(value));
      if (pivots[j] > 0) form += (value * value) / pivots[j];
      else open = Math.max(open, Math.abs(value));
    }
    return free < CANCELLED * largest ? NaN : open > noShare * largest ? Infinity : form;
  }

  /** A⁻¹b within the constraints, with no part for a pivot of 0. */
  solve(b: Float64Array): Float64Array {
    const { order, scales, pivots } = this;
    const y = b.map((_, j) => b[order[j]] / scales[order[j]]);
    for (let j = 0; j < y.length; j++) {
      this.subtract(j, y[j], y);
      y[j] = pivots[j] && y[j] / pivots[j];
    }
    return this.backward(y);
  }

  /** vᵀAv, if there are no constraints. */
  form(v: Float64Array): number {
    const { order, scales, pivots, values } = this;
    const { starts, items } = this.pattern;
    const y = v.map((_, j) => v[order[j]] * scales[order[j]]);
    return pivots.reduce((form, pivot, j) => {
      let sum = y[j];
      for (let p = starts[j]; p < starts[j + 1]; p++) sum += values[p] * y[items[p]];
      return form + pivot * sum * sum;
    }, 0);
  }

  /** A basis of the directions within the constraints. Those that A does not take to 0 are orthonormal under it. */
  basis(): Float64Array[] {
    const { pivots } = this;
    return [...pivots.keys()]
      .filter((j) => pivots[j] < Infinity)
      .map((j) => this.backward(pivots.map((pivot, i) => (i === j ? 1 / Math.sqrt(pivot || 1) : 0))));
  }

  /** U⁻¹y, in the caller's order and units. It overwrites y. */
  private backward(y: Float64Array): Float64Array {
    const { values, place, scales } = this;
    const { starts, items } = this.pattern;
    for (let j = y.length - 1; j >= 0; j--)
      for (let p = starts[j]; p < starts[j + 1]; p++) y[j] -= values[p] * y[items[p]];
    return y.map((_, i) => y[place[i]] / scales[i]);
  }

  /** Takes a multiple of row j of U from y, right of the diagonal. */
  private subtract(j: number, multiple: number, y: Float64Array): void {
    const { starts, items } = this.pattern;
    for (let p = starts[j]; p < starts[j + 1]; p++) y[items[p]] -= multiple * this.values[p];
  }

  private rotate(first: number, weight: number): void {
    const { row, pivots, values, parents } = this;
    const { starts, items } = this.pattern;
    for (let j = first; j < row.length; j = parents[j]) {
      const entry = row[j];
      const gain = weight * entry * entry;
      row[j] = 0;
      if (!(gain > TINY)) continue;
      const sum = pivots[j] + gain;
      const cosine = sum < Infinity ? pivots[j] / sum : 1;
      const sine = (weight * entry) / sum;
      for (let p = starts[j], end = starts[j + 1]; p < end; p++) {
        const value = row[items[p]];
        row[items[p]] = value - entry * values[p];
        values[p] = cosine * values[p] + sine * value;
      }
      pivots[j] = sum;
      weight *= cosine;
    }
  }

  /** Gaussian elimination among the constraints. One that follows from the others leaves no trace. */
  private constrain(first: number): void {
    const { row, pivots, values, parents } = this;
    const { starts, items } = this.pattern;
    let largest = 0;
    for (let j = first; j < row.length; j = parents[j]) {
      const entry = row[j];
      row[j] = 0;
      largest = Math.max(largest, Math.abs(entry));
      for (let p = starts[j]; p < starts[j + 1]; p++) largest = Math.max(largest, Math.abs(row[items[p]]));
      if (!(Math.abs(entry) > CANCELLED * largest)) continue;
      if (pivots[j] === 0) {
        for (let p = starts[j]; p < starts[j + 1]; p++)
          [values[p], row[items[p]]] = [row[items[p]] / entry, 0];
        pivots[j] = Infinity;
        return;
      }
      this.subtract(j, entry, row);
    }
  }
}
