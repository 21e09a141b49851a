import { interruptWhen } from '../../linalg/interrupt';
import { RowCholesky } from '../../linalg/sparse/row-cholesky';
import { SparseLdl } from '../../linalg/sparse/ldl';
import {
  type CholeskyFactor,
  leaveOut,
  type SymmetricMatrix,
  symmetricTimes,
} from '../../linalg/sparse/symmetric';
import type { Vector } from '../../wasm/arena';
import { BoundedStep, type HeldModel } from '../bounds/bounded-step';
import type { Curvature } from '../problem/gauss-newton';
import type { Run } from '../run/run';
import { SparseHessian } from '../sparse/hessian';
import { layOut, type Layout } from '../../linalg/sparse/layout';
import { TrustStep } from '../sparse/trust-step';
import { COST } from './constants';

/** A Hessian of unknown form is measured in full up to the first size; up to the second, its form is not sought. */
const MAX_FULL = 1000;
const ALWAYS_FULL = 2;
/** Below this size, a full Hessian is worth more than its sparse part. */
const MIN_LOCAL = 5;

/** The Hessian at some iterate, less the unknowns that are held on a bound, made positive definite and factored. */
export class HessianModel {
  /** The factor is that of the whole Hessian, not of a part or without its fill. */
  readonly isExact: boolean;
  readonly products: number;
  /** The arithmetic of measuring, beside the products, and of one factorization with its solve. */
  readonly work: number;
  readonly description: string;
  readonly trust: TrustStep;
  /** The length of the last step in its longest block, and whether it was the plain Newton step within the bounds. */
  length = 0;
  isNewtonStep = false;
  /** 1 for the unknowns that the factor leaves out. */
  readonly held: Uint8Array;
  /** How often that set has changed. */
  heldChanges = 0;
  private readonly matrix: SymmetricMatrix;
  private readonly cholesky: CholeskyFactor;
  private readonly gradient: Float64Array;
  private readonly bounded?: BoundedStep;

  /** Undefined when the Hessian is too dense to keep, or cannot be factored whole though `needsExact`. */
  static of(run: Run, curvature: Curvature = run.problem, needsExact = false): HessianModel | undefined {
    const { space, box } = run;
    const { n } = space;
    let sparsity = n > ALWAYS_FULL ? curvature.structure?.sparsity() : undefined;
    const isPartial = sparsity?.loadLocalHessian !== undefined;
    // Bounds are on the unknowns, not on their running totals.
    if ((isPartial && (needsExact || n < MIN_LOCAL)) || (box && sparsity?.cumulative)) sparsity = undefined;
    const isKept = run.hasTime() && (sparsity || needsExact || n <= MAX_FULL);
    const layout = isKept ? layOut(n, sparsity?.groups, needsExact) : undefined;
    if (!layout || (needsExact && !layout.isComplete)) return undefined;
    const local = sparsity?.loadLocalHessian?.();
    const cumulative = sparsity?.cumulative ?? false;
    const hessian = new SparseHessian(space, layout, local ?? curvature.hessianProduct, cumulative);
    const description = `${describe(layout)}${cumulative ? ' in running totals' : ''}${local ? ' plus low rank' : ''}`;
    return new HessianModel(run, hessian, !local, description);
  }

  private constructor(
    private readonly run: Run,
    readonly hessian: SparseHessian,
    isWhole: boolean,
    description: string,
  ) {
    const { n } = run.space;
    const { colours, factor, size, work, isComplete, blocks, entries } = hessian.layout;
    this.isExact = isWhole && isComplete;
    this.products = colours.starts.length - 1;
    const hasFronts = 'parents' in factor;
    this.work =
      COST.factorRow * n +
      COST.factorEntry * size +
      (hasFronts ? COST.frontProduct : COST.factorProduct) * work;
    this.description = `${description} (${this.products} product${this.products > 1 ? 's' : ''})`;
    this.gradient = new Float64Array(n);
    this.bounded = run.box && new BoundedStep(n);
    this.held = new Uint8Array(n);
    this.matrix = run.box
      ? { entries, values: hessian.values.slice(), diagonal: hessian.diagonal.slice() }
      : hessian;
    const stop = interruptWhen(() => !run.hasTime());
    this.cholesky = hasFronts
      ? new SparseLdl(this.matrix, factor, stop)
      : new RowCholesky(this.matrix, factor, stop);
    const heldPlaces = this.bounded?.held ?? this.held;
    this.trust = new TrustStep(this.matrix, blocks, this.cholesky, this.gradient, heldPlaces);
  }

  /** The arithmetic of `reduce` and `expand` together. */
  get solveWork(): number {
    return COST.solveEntry * (2 * this.gradient.length + this.hessian.layout.size);
  }

  /**
   * Measures the Hessian at the iterate, and returns the sum of its entries' sizes. `writeStep` or `convexify`
   * factors it.
   */
  measure(): number {
    const { run, bounded, held } = this;
    if (bounded) {
      this.heldChanges += Math.sign(run.box!.markBinding(run.x, run.current.g, held));
      this.hessian.layout.order.forEach((unknown, i) => (bounded.held[i] = held[unknown]));
    }
    return this.hessian.measure(run.x);
  }

  /** A convex block takes Newton's step if that is within `newtonRadius`; any other goes as far as `radius`. */
  writeStep(radius: number, newtonRadius: number, d: Vector): void {
    const { run, hessian, trust, bounded } = this;
    if (!bounded) {
      hessian.gather(run.current.g, this.gradient);
      trust.solve(radius, newtonRadius);
      hessian.scatter(trust.step, d);
      this.length = trust.longest;
      this.isNewtonStep = !trust.isShifted;
      return;
    }
    const { order } = hessian.layout;
    hessian.gather(run.current.g, bounded.gradient);
    run.box!.measureRoom(run.x, bounded, order);
    this.length = 0;
    const model: HeldModel = {
      solve: (gradient, held) => {
        leaveOut(hessian, held, this.matrix);
        for (let i = 0; i < held.length; i++) this.gradient[i] = held[i] ? 0 : gradient[i];
        trust.solve(radius, newtonRadius);
        this.length = Math.max(this.length, trust.longest);
        return trust.step;
      },
      multiply: (v, result) => symmetricTimes(hessian, v, result),
    };
    const passes = bounded.find(model);
    if (passes > 1) this.heldChanges++;
    hessian.scatter(bounded.step, d);
    order.forEach((unknown, i) => (this.held[unknown] = bounded.held[i]));
    this.isNewtonStep = passes === 1 && bounded.isComplete && !trust.isShifted;
  }

  /** Factors the shifted Hessian without taking a step, for use as a preconditioner. */
  convexify(): void {
    if (this.bounded) leaveOut(this.hessian, this.bounded.held, this.matrix);
    this.trust.convexify();
  }

  /** result = L⁻¹g: the gradient in coordinates in which the model's Hessian is I. Returns its squared norm. */
  reduce(g: Vector, result: Vector): number {
    const { gradient, bounded } = this;
    this.hessian.gather(g, gradient);
    if (bounded) for (let i = 0; i < gradient.length; i++) if (bounded.held[i]) gradient[i] = 0;
    return this.cholesky.forward(0, gradient.length, gradient, this.run.space.view(result));
  }

  /** d = scale·L⁻ᵀ·step: the way back from those coordinates. */
  expand(scale: number, step: Vector, d: Vector): void {
    const { gradient } = this;
    this.cholesky.backward(0, gradient.length, scale, this.run.space.view(step), gradient);
    this.hessian.scatter(gradient, d);
  }
}

function describe({ order, hubs, blocks, entries }: Layout): string {
  if (2 * entries.items.length === order.length * (order.length - 1)) return 'full Hessian';
  if (entries.items.length === 0) return 'diagonal Hessian';
  if (hubs === order.length) return 'dense Hessian';
  if (hubs > 0) return 'bordered sparse Hessian';
  return blocks.length > 3 ? 'block-diagonal Hessian' : 'sparse Hessian';
}
