import type { Product } from '../../compiler/structure/types';
import type { Lists } from '../../linalg/sparse/lists';
import type { Vector } from '../../wasm/arena';
import type { Space } from '../../linalg/space';
import type { Layout } from '../../linalg/sparse/layout';

/**
 * A Hessian in its own coordinates: the unknowns in the layout's order or, if `cumulative`, their running totals.
 * It is measured with one product for each colour.
 */
export class SparseHessian {
  readonly entries: Lists;
  readonly diagonal: Float64Array;
  /** One value for each of the layout's `entries`. */
  readonly values: Float64Array;
  private readonly probe: Vector;
  private readonly image: Vector;

  constructor(
    private readonly space: Space,
    readonly layout: Layout,
    private readonly product: Product,
    private readonly cumulative: boolean,
  ) {
    this.entries = layout.entries;
    this.diagonal = new Float64Array(space.n);
    this.values = new Float64Array(layout.entries.items.length);
    [this.probe, this.image] = space.vectors(2);
  }

  /** Returns the sum of the entries' sizes. */
  measure(x: Vector): number {
    const { starts } = this.layout.colours;
    let size = 0;
    for (let colour = 0; colour + 1 < starts.length; colour++) {
      this.addToProbe(starts[colour], starts[colour + 1], 1);
      this.product(x, this.probe, this.image);
      this.addToProbe(starts[colour], starts[colour + 1], -1);
      size += this.readColumns(starts[colour], starts[colour + 1]);
    }
    return size;
  }

  /** Brings a gradient into the matrix's coordinates. */
  gather(gradient: Vector, result: Float64Array): void {
    const { n, arena } = this.space;
    const { order } = this.layout;
    const { doubles } = arena;
    const first = gradient / 8;
    for (let i = 0; i < n; i++) result[i] = doubles[first + order[i]];
    if (this.cumulative)
      for (let i = 0; i < n; i++) if (order[i] + 1 < n) result[i] -= doubles[first + order[i] + 1];
  }

  /** Brings a step back from the matrix's coordinates. */
  scatter(step: Float64Array, result: Vector): void {
    const { n, arena } = this.space;
    const { order } = this.layout;
    const { doubles } = arena;
    const first = result / 8;
    for (let i = 0; i < n; i++) doubles[first + order[i]] = step[i];
    if (this.cumulative) for (let i = n - 1; i > 0; i--) doubles[first + i] -= doubles[first + i - 1];
  }

  private addToProbe(from: number, to: number, amount: number): void {
    const { order, colours } = this.layout;
    const { n, arena } = this.space;
    const { doubles } = arena;
    const first = this.probe / 8;
    for (let i = from; i < to; i++) {
      const unknown = order[colours.items[i]];
      doubles[first + unknown] += amount;
      if (this.cumulative && unknown + 1 < n) doubles[first + unknown + 1] -= amount;
    }
  }

  /** By symmetry, a column gives its own row. Returns the sum of the entries' sizes. */
  private readColumns(from: number, to: number): number {
    const { diagonal, values } = this;
    const { order, colours, entries } = this.layout;
    const { starts, items } = entries;
    const { n, arena } = this.space;
    const { doubles } = arena;
    const first = this.image / 8;
    if (this.cumulative) for (let i = 0; i + 1 < n; i++) doubles[first + i] -= doubles[first + i + 1];
    let size = 0;
    for (let i = from; i < to; i++) {
      const row = colours.items[i];
      size += Math.abs((diagonal[row] = doubles[first + order[row]]));
      for (let j = starts[row]; j < starts[row + 1]; j++)
        size += Math.abs((values[j] = doubles[first + order[items[j]]]));
    }
    return size;
  }
}
