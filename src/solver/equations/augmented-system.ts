import type { SparseMatrix } from '../../compiler/problem';
import { byKey, listCount, type Lists, owners } from '../../linalg/sparse/lists';
import type { Vector } from '../../wasm/arena';
import { SparseLu } from '../sparse/lu';

/**
 * Minimizes ‖W(r + Jp)‖² + δ²‖p‖² for a sparse J of any shape and a diagonal W, by the augmented system
 *
 *     ⎡ δI   WJ ⎤ ⎡u⎤   ⎡−Wr⎤
 *     ⎣JᵀW  −δI ⎦ ⎣p⎦ = ⎣ 0 ⎦,
 *
 * whose condition number is the root of that of the normal equations (Björck 1996).
 */
export class AugmentedSystem {
  /** The entries of J, with the row and the column of each. */
  readonly entries: Float64Array;
  readonly rowOf: Int32Array;
  readonly columnOf: Int32Array;
  private readonly m: number;
  /** The system's entries: those of J, those of Jᵀ, and the diagonal. `places` lists them by rows. */
  private readonly places: Lists;
  private readonly values: Float64Array;
  private readonly right: Float64Array;
  private readonly lu?: SparseLu;

  /** J is the `blocks`, one above the other. */
  constructor(
    private readonly blocks: readonly SparseMatrix[],
    n: number,
    clock: { hasTime(): boolean },
  ) {
    const count = blocks.reduce((sum, { rows }) => sum + rows.items.length, 0);
    [this.entries, this.rowOf, this.columnOf] = [
      new Float64Array(count),
      new Int32Array(count),
      new Int32Array(count),
    ];
    let [m, first] = [0, 0];
    for (const { rows } of blocks) {
      this.rowOf.set(
        owners(rows).map((row) => m + row),
        first,
      );
      this.columnOf.set(rows.items, first);
      m += listCount(rows);
      first += rows.items.length;
    }
    this.m = m;
    const joined = (upper: Int32Array, lower: Int32Array): Int32Array =>
      new Int32Array(2 * count + m + n).map((_, p) =>
        p < count ? upper[p] : p < 2 * count ? lower[p - count] : p - 2 * count,
      );
    const shifted = this.columnOf.map((column) => m + column);
    const columns = joined(shifted, this.rowOf);
    const { starts, items } = (this.places = byKey(joined(this.rowOf, shifted), m + n));
    this.lu = SparseLu.of({ starts, items: items.map((p) => columns[p]) }, clock);
    [this.values, this.right] = [new Float64Array(items.length), new Float64Array(m + n)];
  }

  /** False if the factors would not fit. */
  get isUsable(): boolean {
    return this.lu !== undefined;
  }

  measure(x: Vector): void {
    let first = 0;
    for (const { rows, measure } of this.blocks)
      measure(x, this.entries.subarray(first, (first += rows.items.length)));
  }

  /** result = Jp */
  times(p: Float64Array, result: Float64Array): void {
    const { entries, rowOf, columnOf } = this;
    result.fill(0);
    for (let i = 0; i < entries.length; i++) result[rowOf[i]] += entries[i] * p[columnOf[i]];
  }

  /** Writes p, which is 0 in the unknowns that are `held`. Returns whether it could. */
  solve(r: Float64Array, weights: Float64Array, held: Uint8Array, delta: number, p: Float64Array): boolean {
    const { m, entries, rowOf, columnOf, values, right, lu } = this;
    const { items } = this.places;
    const count = entries.length;
    for (let i = 0; i < items.length; i++) {
      const entry = items[i] % count;
      if (items[i] >= 2 * count) values[i] = items[i] - 2 * count < m ? delta : -delta;
      else values[i] = held[columnOf[entry]] ? 0 : weights[rowOf[entry]] * entries[entry];
    }
    if (!lu!.factor(values)) return false;
    for (let i = 0; i < right.length; i++) right[i] = i < m ? -weights[i] * r[i] : 0;
    lu!.solve(right, right);
    p.set(right.subarray(m));
    return true;
  }
}
