// The linear system of an interior-point step,
//
//     ⎡W + Σ   Jᵀ⎤ ⎡dx⎤   ⎡a⎤
//     ⎣  J    −D ⎦ ⎣dy⎦ = ⎣b⎦.
import { interruptWhen } from '../../linalg/interrupt';
import { IndefiniteSolver } from '../../linalg/sparse/indefinite-solver';
import { listCount, type Lists, owners } from '../../linalg/sparse/lists';
import type { Triplets } from '../../linalg/sparse/symmetric';

export class Kkt {
  /** The caller writes these: W at its triplets, J at its pattern, and Σ followed by D. */
  readonly hessian: Float64Array;
  readonly jacobian: Float64Array;
  readonly diagonal: Float64Array;

  /** Undefined if its factor would not fit. */
  static of(
    n: number,
    hessian: Triplets | undefined,
    jacobian: Lists,
    clock: { hasTime(): boolean },
  ): Kkt | undefined {
    const first = hessian?.rows.length ?? 0;
    const [rows, columns] = [0, 1].map(() => new Int32Array(first + jacobian.items.length));
    rows.set(hessian?.rows ?? []);
    rows.set(
      owners(jacobian).map((row) => n + row),
      first,
    );
    columns.set(hessian?.columns ?? []);
    columns.set(jacobian.items, first);
    const stop = interruptWhen(() => !clock.hasTime());
    const solver = IndefiniteSolver.of(n + listCount(jacobian), { rows, columns }, stop);
    return solver && new Kkt(n, first, solver);
  }

  private constructor(
    private readonly n: number,
    first: number,
    private readonly solver: IndefiniteSolver,
  ) {
    [this.hessian, this.jacobian] = [solver.values.subarray(0, first), solver.values.subarray(first)];
    this.diagonal = solver.diagonal.slice();
  }

  /**
   * Returns 0 if the inertia is that of a minimum, and less if the constraints are dependent. NaN if W + Σ is not
   * positive definite along them, or on an interrupt.
   */
  factor(): number {
    const { n, diagonal, solver } = this;
    const m = diagonal.length - n;
    for (let j = 0; j < n + m; j++) solver.diagonal[j] = j < n ? diagonal[j] : -diagonal[j];
    if (!solver.factor(m)) return NaN;
    const { negative, zero } = solver.inertia;
    return negative + zero > m ? NaN : negative - m;
  }

  /** Returns the largest residual, as a share of the largest number on the right. */
  solve(right: Float64Array, result: Float64Array, tolerance?: number): number {
    return this.solver.solve(right, result, tolerance);
  }
}
