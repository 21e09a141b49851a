import { dot, kernel } from '../../compiler/kernel';
import type { DirectionContext, Vector } from '../types';
import { allocateMatrix } from './matrix';

/** Of its diagonal element: a smaller pivot is only rounding. */
const MIN_PIVOT = 1e-14;
const WORK_BETWEEN_CLOCK_CHECKS = 1e5;

const productKernel = kernel(['u', 'v'], [], ({ u, v }) => ({ value: dot(u, v) }));
const subtractKernel = kernel(['u', 'v'], ['c'], ({ u, v, c }) => ({ u: u.minus(c.times(v)) }));

const from = (vector: Vector, index: number): Vector => (vector + 8 * index) as Vector;

/**
 * Solves with A + λI = LLᵀ. L takes the lower triangle and A stays in the upper, ready for another λ.
 * The zeros that lead a row of A also lead that of L and are skipped, so a band costs little.
 */
export class Cholesky {
  /** Write the symmetric A here, then call `accept`. */
  readonly rows: readonly Vector[];
  private readonly diagonal: Float64Array;
  private readonly firstNonzero: Int32Array;
  /** By length, since a kernel is bound to one. */
  private readonly product;
  private readonly subtract;

  constructor(private readonly context: DirectionContext) {
    const { n, space } = context;
    this.rows = allocateMatrix(context);
    this.diagonal = new Float64Array(n);
    this.firstNonzero = new Int32Array(n);
    this.product = this.rows.map((_, length) => productKernel.bind(space.arena, length));
    this.subtract = this.rows.map((_, length) => subtractKernel.bind(space.arena, length));
  }

  /** Takes note of a new A, and returns the size of its largest element, or NaN if one is. */
  accept(): number {
    const { n, space, objective } = this.context;
    const { doubles } = space.arena;
    let largest = 0;
    for (let i = 0; i < n; i++) this.firstNonzero[i] = i;
    for (let j = n - 1; j >= 0; j--) {
      const row = this.rows[j] / 8;
      this.diagonal[j] = doubles[row + j];
      for (let i = j; i < n; i++) {
        if (doubles[row + i] === 0) continue;
        this.firstNonzero[i] = j;
        largest = Math.max(largest, Math.abs(doubles[row + i]));
      }
      if (n * (n - j) > WORK_BETWEEN_CLOCK_CHECKS) objective.checkClock();
    }
    return largest;
  }

  /** Returns whether A + λI is positive definite. */
  factor(lambda: number): boolean {
    const { rows, firstNonzero } = this;
    const { doubles } = this.context.space.arena;
    let work = 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      const start = firstNonzero[i];
      for (let j = start; j < i; j++) {
        const common = Math.max(start, firstNonzero[j]);
        const known = this.product[j - common](from(row, common), from(rows[j], common)).value;
        doubles[row / 8 + j] = (doubles[rows[j] / 8 + i] - known) / doubles[rows[j] / 8 + j];
        work += j - common + 1;
      }
      const shifted = this.diagonal[i] + lambda;
      const pivot = shifted - this.product[i - start](from(row, start), from(row, start)).value;
      if (!(pivot > MIN_PIVOT * Math.abs(shifted))) return false;
      doubles[row / 8 + i] = Math.sqrt(pivot);
      if (work > WORK_BETWEEN_CLOCK_CHECKS) {
        work = 0;
        this.context.objective.checkClock();
      }
    }
    return true;
  }

  /** b ← (A + λI)⁻¹ b, after `factor` has succeeded. */
  solve(b: Vector): void {
    const { rows, firstNonzero } = this;
    const { doubles } = this.context.space.arena;
    for (let i = 0; i < rows.length; i++) {
      const start = firstNonzero[i];
      const known = this.product[i - start](from(rows[i], start), from(b, start)).value;
      doubles[b / 8 + i] = (doubles[b / 8 + i] - known) / doubles[rows[i] / 8 + i];
    }
    for (let i = rows.length - 1; i >= 0; i--) {
      const start = firstNonzero[i];
      doubles[b / 8 + i] /= doubles[rows[i] / 8 + i];
      this.subtract[i - start](from(b, start), from(rows[i], start), doubles[b / 8 + i]);
    }
  }
}
