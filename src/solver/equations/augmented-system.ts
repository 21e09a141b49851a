import type { SparseMatrix } from '../../compiler/problem';
import { interruptWhen } from '../../linalg/interrupt';
import { IndefiniteSolver } from '../../linalg/sparse/indefinite-solver';
import { listCount, owners } from '../../linalg/sparse/lists';
import type { Vector } from '../../wasm/arena';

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
  private readonly right: Float64Array;
  private readonly solver?: IndefiniteSolver;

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
    const triplets = { rows: this.rowOf, columns: this.columnOf.map((column) => m + column) };
    this.solver = IndefiniteSolver.of(
      m + n,
      triplets,
      interruptWhen(() => !clock.hasTime()),
    );
    this.right = new Float64Array(m + n);
  }

  /** False if the factors would not fit. */
  get isUsable(): boolean {
    return this.solver !== undefined;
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
    const { m, entries, rowOf, columnOf, right } = this;
    const solver = this.solver!;
    for (let e = 0; e < entries.length; e++)
      solver.values[e] = held[columnOf[e]] ? 0 : weights[rowOf[e]] * entries[e];
    solver.diagonal.fill(delta, 0, m).fill(-delta, m);
    if (!solver.factor(p.length)) return false;
    for (let i = 0; i < right.length; i++) right[i] = i < m ? -weights[i] * r[i] : 0;
    solver.solve(right, right);
    p.set(right.subarray(m));
    return true;
  }
}
