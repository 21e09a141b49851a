import type { Interrupt } from '../interrupt';
import { type AssemblyTree, sizeOf } from './assembly-tree';
import { Front, type InversePivots } from './front';
import { byKey, lengthOf, type Lists, transposed } from './lists';
import { type CholeskyFactor, flushed, type SymmetricMatrix } from './symmetric';

let sharedFront: Front | undefined;

/**
 * The multifrontal factorization A = L·D·Lᵀ, of a matrix in the order of its assembly tree. A front sums its own columns
 * and its children's updates, eliminates what it can, and leaves the rest to its parent (Duff and Reid 1983).
 */
export class SparseLdl implements CholeskyFactor {
  /** How many eigenvalues `factorIndefinite` found to be negative, and 0. */
  negative = 0;
  zero = 0;
  private readonly front = (sharedFront ??= new Front());
  private readonly children: Lists;
  /** The rows of each column's entries, and their places among the matrix's values. */
  private readonly columns: Lists;
  private readonly places: Int32Array;
  /** The rows of each front with its pivots first, and its columns of L. They grow when pivots are delayed. */
  private labels: Int32Array;
  private values: Float64Array;
  private readonly labelStarts: Int32Array;
  private readonly valueStarts: Int32Array;
  /** How many columns each front eliminated, and how many its children delayed. */
  private readonly widths: Int32Array;
  private readonly delayed: Int32Array;
  private readonly pivots: InversePivots;
  /** Where each row is in the open front, and where each row of a child's update is. */
  private readonly local: Int32Array;
  private readonly relative: Int32Array;
  private readonly work: Float64Array;
  /** The top of the stack of updates. */
  private top = 0;

  constructor(
    private readonly matrix: SymmetricMatrix,
    private readonly tree: AssemblyTree,
    private readonly stop: Interrupt,
  ) {
    const { firsts, rows, parents, entries } = tree;
    const [n, count] = [matrix.diagonal.length, parents.length];
    this.children = byKey(parents, count);
    [this.columns, this.places] = [transposed(entries, n), byKey(entries.items, n).items];
    [this.labels, this.values] = [new Int32Array(n + rows.items.length), new Float64Array(tree.size)];
    [this.labelStarts, this.valueStarts] = [new Int32Array(count + 1), new Int32Array(count + 1)];
    [this.widths, this.delayed] = [new Int32Array(count), new Int32Array(count)];
    [this.local, this.relative, this.work] = [new Int32Array(n), new Int32Array(n), new Float64Array(n)];
    this.pivots = { diagonal: this.work.slice(), beside: this.work.slice(), partners: this.local.slice() };
    // So that a block can be factored by itself.
    for (let s = 0; s < count; s++) this.place(s, firsts[s + 1] - firsts[s], lengthOf(rows, s));
  }

  /** The entries of L, with those that delays added. */
  get size(): number {
    return this.valueStarts[this.widths.length];
  }

  factor(from: number, to: number, shift: number): boolean {
    const { front, matrix, pivots, stop } = this;
    const { frontOf } = this.tree;
    this.top = front.bottom;
    for (let s = frontOf[from]; s <= frontOf[to - 1]; s++) {
      const count = this.assemble(s, shift);
      if (!front.eliminateDefinite(count, matrix.diagonal, shift, pivots, stop) || !this.store(s))
        return false;
    }
    for (let i = from; i < to; i++) pivots.diagonal[i] = Math.sqrt(pivots.diagonal[i]);
    return true;
  }

  forward(from: number, to: number, b: Float64Array, result: Float64Array): number {
    const roots = this.pivots.diagonal;
    let squares = 0;
    for (let i = from; i < to; i++) result[i] = b[i];
    this.solveLower(from, to, result);
    for (let i = from; i < to; i++) squares += (result[i] *= roots[i]) * result[i];
    return squares;
  }

  backward(from: number, to: number, scale: number, b: Float64Array, result: Float64Array): number {
    const roots = this.pivots.diagonal;
    for (let i = from; i < to; i++) result[i] = scale * roots[i] * b[i];
    return this.solveUpper(from, to, result);
  }

  /**
   * With 1×1 and 2×2 pivots that keep L below 1/`threshold`. It gives up when more than `allowed` eigenvalues are
   * negative, or on an interrupt.
   */
  factorIndefinite(threshold: number, allowed: number): boolean {
    const { front, delayed, pivots, stop } = this;
    const { firsts, rows, parents } = this.tree;
    this.top = front.bottom;
    this.negative = this.zero = 0;
    delayed.fill(0);
    for (let s = 0; s < parents.length; s++) {
      const count = this.assemble(s, 0);
      const parent = parents[s];
      // Each delayed column needs a row to pair with. More than the parent has would only swell its front.
      const room =
        parent < 0 ? 0 : firsts[parent + 1] - firsts[parent] + lengthOf(rows, parent) - delayed[parent];
      if (!front.eliminate(count, count - room, threshold, pivots, stop) || !this.store(s)) return false;
      if (parent >= 0) delayed[parent] += count - front.done;
      this.zero += front.zero;
      if ((this.negative += front.negative) > allowed) return false;
    }
    return true;
  }

  /** x ← A⁻¹x, after `factorIndefinite`. */
  solve(x: Float64Array): void {
    const { work } = this;
    const { diagonal, beside, partners } = this.pivots;
    work.set(x);
    this.solveLower(0, x.length, work);
    for (let i = 0; i < x.length; i++) x[i] = diagonal[i] * work[i] + beside[i] * work[partners[i]];
    this.solveUpper(0, x.length, x);
  }

  /** Opens front s, and takes its children's updates off the stack. Returns how many columns are fully summed. */
  private assemble(s: number, shift: number): number {
    const { front, local, children, columns, places } = this;
    const { firsts, rows } = this.tree;
    const { diagonal, values } = this.matrix;
    const count = this.delayed[s] + firsts[s + 1] - firsts[s];
    const size = count + lengthOf(rows, s);
    front.open(this.top, size);
    const { memory, labels, at } = front;
    // The delayed rows come first, so that each child's rows keep their order.
    let k = 0;
    for (let c = children.starts[s]; k < this.delayed[s]; c++) {
      const child = children.items[c];
      const end = this.labelStarts[child + 1] - lengthOf(rows, child);
      for (let p = this.labelStarts[child] + this.widths[child]; p < end; p++) labels[k++] = this.labels[p];
    }
    for (let j = firsts[s]; j < firsts[s + 1]; j++) labels[k++] = j;
    for (let p = rows.starts[s]; p < rows.starts[s + 1]; p++) labels[k++] = rows.items[p];
    for (let i = 0; i < size; i++) local[labels[i]] = i;
    for (let j = firsts[s]; j < firsts[s + 1]; j++) {
      const column = at + local[j] * size;
      memory[column + local[j]] = diagonal[j] + shift;
      for (let p = columns.starts[j]; p < columns.starts[j + 1]; p++)
        memory[column + local[columns.items[p]]] = values[places[p]];
    }
    for (let c = children.starts[s + 1] - 1; c >= children.starts[s]; c--) this.addUpdate(children.items[c]);
    return count;
  }

  private addUpdate(child: number): void {
    const { labels, local, relative } = this;
    const { memory, at, size } = this.front;
    const first = this.labelStarts[child] + this.widths[child];
    const count = this.labelStarts[child + 1] - first;
    for (let i = 0; i < count; i++) relative[i] = local[labels[first + i]];
    let from = (this.top -= (count * (count + 1)) >> 1);
    for (let j = 0; j < count; j++)
      for (let i = j, column = at + relative[j] * size; i < count; i++)
        memory[column + relative[i]] += memory[from++];
  }

  /** Keeps the front's part of L, and puts the rest on the stack. False on an interrupt. */
  private store(s: number): boolean {
    const { memory, at, size, done, labels: order } = this.front;
    this.place(s, done, size - done);
    const { labels, values } = this;
    for (let i = 0, to = this.labelStarts[s]; i < size; i++) labels[to++] = order[i];
    for (let j = 0, to = this.valueStarts[s]; j < done; j++)
      for (let i = j + 1, column = at + j * size; i < size; i++) values[to++] = memory[column + i];
    let { top } = this;
    for (let j = done, column = at + j * size; j < size; top += size - j, j++, column += size)
      if (size - j > 40) memory.copyWithin(top, column + j, column + size);
      else for (let i = j; i < size; i++) memory[top + i - j] = memory[column + i];
    this.top = top;
    return !this.stop(size * size * done);
  }

  /** Finds room for front s after the one before it. */
  private place(s: number, width: number, below: number): void {
    const { labels, values } = this;
    const labelEnd = (this.labelStarts[s + 1] = this.labelStarts[s] + width + below);
    const valueEnd = (this.valueStarts[s + 1] = this.valueStarts[s] + sizeOf(width, below));
    this.widths[s] = width;
    if (labelEnd > labels.length) (this.labels = new Int32Array(labelEnd + (labelEnd >> 1))).set(labels);
    if (valueEnd > values.length) (this.values = new Float64Array(valueEnd + (valueEnd >> 2))).set(values);
  }

  /** x ← L⁻¹x, two columns at a time. */
  private solveLower(from: number, to: number, x: Float64Array): void {
    const { labels, values, labelStarts, valueStarts, widths } = this;
    const { frontOf } = this.tree;
    for (let s = frontOf[from]; s <= frontOf[to - 1]; s++) {
      const end = labelStarts[s + 1];
      const last = labelStarts[s] + widths[s];
      for (let j = labelStarts[s], p = valueStarts[s]; j < last; j += 2) {
        // The last of an odd number is paired with a column of zeros.
        const isPair = j + 1 < last;
        const a = (x[labels[j]] = flushed(x[labels[j]]));
        const b = isPair ? (x[labels[j + 1]] = flushed(x[labels[j + 1]] - values[p++] * a)) : 0;
        const top = isPair ? j + 2 : j + 1;
        const next = isPair ? end - top : 0;
        for (let i = top; i < end; i++, p++) x[labels[i]] -= values[p] * a + values[p + next] * b;
        p += next;
      }
    }
  }

  /** x ← L⁻ᵀx. Returns its squared norm. */
  private solveUpper(from: number, to: number, x: Float64Array): number {
    const { labels, values, labelStarts, valueStarts, widths } = this;
    const { frontOf } = this.tree;
    let squares = 0;
    for (let s = frontOf[to - 1]; s >= frontOf[from]; s--) {
      const end = labelStarts[s + 1];
      for (let j = labelStarts[s] + widths[s] - 1, p = valueStarts[s + 1]; j >= labelStarts[s]; j -= 2) {
        const next = j > labelStarts[s] ? end - j - 1 : 0;
        let a = 0;
        let b = 0;
        for (let i = end - 1; i > j; i--) {
          const value = x[labels[i]];
          b += values[--p] * value;
          a += values[p - next] * value;
        }
        x[labels[j]] = b = flushed(x[labels[j]] - b);
        squares += b * b;
        if (j === labelStarts[s]) break;
        p -= next + 1;
        x[labels[j - 1]] = a = flushed(x[labels[j - 1]] - a - values[p] * b);
        squares += a * a;
      }
    }
    return squares;
  }
}
