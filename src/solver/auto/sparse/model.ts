import type { DirectionContext, Vector } from '../../types';
import { SparseCholesky } from './cholesky';
import { SparseHessian } from './hessian';
import { type Layout, layOut } from './layout';
import { TrustStep } from './trust-step';

/** Up to this size, a Hessian of unknown form is measured in full. */
const MAX_FULL = 1000;
/** Up to this size, that is cheaper than looking for its form. */
const ALWAYS_FULL = 2;
/** For each unknown, the multiplications of a factorization that take as long as an iteration of L-BFGS. */
const WORK_OF_AN_ITERATION = 20;
const MAX_FACTORING_PRICE = 300;
/** Below this size, a full Hessian is worth more than its sparse part. */
const MIN_LOCAL = 5;

/** The Hessian at some iterate, made positive definite and factored as LLᵀ. */
export class HessianModel {
  /** The factor is that of the whole Hessian, not of a part or without its fill. */
  readonly isExact: boolean;
  /** What it costs to renew, in iterations of L-BFGS. */
  readonly price: number;
  readonly description: string;
  readonly trust: TrustStep;
  private readonly hessian: SparseHessian;
  private readonly cholesky: SparseCholesky;
  private readonly work: Float64Array;

  /** Undefined when the Hessian is too dense to keep. */
  static of(context: DirectionContext): HessianModel | undefined {
    const { n, space, objective, structure } = context;
    let sparsity = n > ALWAYS_FULL ? structure?.sparsity() : undefined;
    if (sparsity?.loadLocalHessian && n < MIN_LOCAL) sparsity = undefined;
    objective.checkClock();
    const layout = sparsity || n <= MAX_FULL ? layOut(n, sparsity?.groups) : undefined;
    if (!layout) return undefined;
    const local = sparsity?.loadLocalHessian?.();
    const product = local ?? objective.hessianProduct.bind(objective);
    const cumulative = sparsity?.cumulative ?? false;
    const description = `${describe(layout)}${cumulative ? ' in running totals' : ''}${local ? ' plus low rank' : ''}`;
    return new HessianModel(
      context,
      new SparseHessian(space, layout, product, cumulative),
      !local,
      description,
    );
  }

  private constructor(
    private readonly context: DirectionContext,
    hessian: SparseHessian,
    isWhole: boolean,
    description: string,
  ) {
    const { colours, work, isComplete } = hessian.layout;
    const products = colours.starts.length - 1;
    this.hessian = hessian;
    this.isExact = isWhole && isComplete;
    this.price =
      products + Math.min(Math.floor(work / (WORK_OF_AN_ITERATION * context.n)), MAX_FACTORING_PRICE);
    this.description = `${description} (${products} product${products > 1 ? 's' : ''})`;
    this.work = new Float64Array(context.n);
    this.cholesky = new SparseCholesky(hessian, context.objective);
    this.trust = new TrustStep(hessian, this.cholesky, this.work);
  }

  /** Returns the sum of the sizes of the Hessian's entries at x. Factor it next, with `writeStep` or `trust.convexify`. */
  measure(x: Vector): number {
    return this.hessian.measure(x);
  }

  writeStep(g: Vector, radius: number, reach: number, d: Vector): void {
    this.hessian.gather(g, this.work);
    this.trust.solve(radius, reach);
    this.hessian.scatter(this.trust.step, d);
  }

  /** result = L⁻¹g: the gradient in coordinates in which the model's Hessian is I. Returns its squared norm. */
  reduce(g: Vector, result: Vector): number {
    const { n, space } = this.context;
    this.hessian.gather(g, this.work);
    return this.cholesky.forward(0, n, this.work, space.view(result));
  }

  /** d = scale·L⁻ᵀ·step: the way back from those coordinates. */
  expand(scale: number, step: Vector, d: Vector): void {
    const { n, space } = this.context;
    this.cholesky.backward(0, n, scale, space.view(step), this.work);
    this.hessian.scatter(this.work, d);
  }
}

function describe({ order, firstHub, blocks, entries }: Layout): string {
  if (2 * entries.items.length === order.length * (order.length - 1)) return 'full Hessian';
  if (entries.items.length === 0) return 'diagonal Hessian';
  if (firstHub === 0) return 'dense Hessian';
  if (firstHub < order.length) return 'bordered sparse Hessian';
  return blocks.length > 3 ? 'block-diagonal Hessian' : 'sparse Hessian';
}
