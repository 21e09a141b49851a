import type { Product, Squares } from '../../compiler/structure/types';
import { interruptWhen } from '../../linalg/interrupt';
import { layOut, type Layout } from '../../linalg/sparse/layout';
import { SparseLdl } from '../../linalg/sparse/ldl';
import { RowCholesky } from '../../linalg/sparse/row-cholesky';
import {
  type CholeskyFactor,
  leaveOut,
  type SymmetricMatrix,
  symmetricTimes,
} from '../../linalg/sparse/symmetric';
import { inner } from '../../linalg/vectors';
import { gaussNewton } from '../problem/gauss-newton';
import type { Run } from '../run/run';
import { SparseHessian } from '../sparse/hessian';
import { TrustStep } from '../sparse/trust-step';
import { FitModel } from './model';

/** The unknowns of a residual on average, beyond which JᵀJ is not sparse. */
const MAX_ROW_LENGTH = 50;

/**
 * The model as a sparse matrix with its Cholesky factor. Where each residual has a few shared unknowns and a few of its
 * own group or row, the matrix is an arrow, and a step takes linear time.
 */
export class SparseModel extends FitModel {
  protected readonly norms: Float64Array;
  private readonly products: Record<'gaussNewton' | 'exact', Product>;
  private isExact = false;
  /** The Hessian in scaled unknowns, and the same without the held ones. These and all below are in the layout's order. */
  private readonly hessian: SparseHessian;
  private readonly matrix: SymmetricMatrix;
  private readonly cholesky: CholeskyFactor;
  private readonly trust: TrustStep;
  private readonly held: Uint8Array;
  private readonly gradient: Float64Array;
  private readonly image: Float64Array;
  private readonly scaled: Float64Array;
  /** In the order of x. */
  private readonly step: Float64Array;

  /** Undefined unless the factor is sparse. */
  static of(run: Run, squares: Squares): SparseModel | undefined {
    const pattern = run.clock.exclude(() => squares.pattern?.());
    if (!pattern || pattern.items.length > MAX_ROW_LENGTH * squares.count) return undefined;
    const layout = layOut(run.space.n, pattern, false);
    return layout?.isComplete ? new SparseModel(run, squares, layout) : undefined;
  }

  private constructor(run: Run, squares: Squares, layout: Layout) {
    super(run, squares);
    const { space, problem } = run;
    const { entries, factor, blocks } = layout;
    this.products = {
      gaussNewton: gaussNewton(problem, squares, space).hessianProduct,
      exact: problem.hessianProduct,
    };
    const product: Product = (x, v, result) =>
      this.products[this.isExact ? 'exact' : 'gaussNewton'](x, v, result);
    this.hessian = new SparseHessian(space, layout, product, false);
    [this.norms, this.gradient, this.image, this.scaled, this.step] = Array.from(
      { length: 5 },
      () => new Float64Array(space.n),
    );
    this.held = new Uint8Array(space.n);
    this.matrix = { entries, values: this.hessian.values.slice(), diagonal: this.hessian.diagonal.slice() };
    const stop = interruptWhen(() => !run.hasTime());
    this.cholesky =
      'parents' in factor
        ? new SparseLdl(this.matrix, factor, stop)
        : new RowCholesky(this.matrix, factor, stop);
    this.trust = new TrustStep(this.matrix, blocks, this.cholesky, this.gradient, this.held);
  }

  gaussNewton(): boolean {
    if (!this.measure(false)) return false;
    const { diagonal, layout } = this.hessian;
    layout.order.forEach((j, i) => (this.norms[j] = Math.sqrt(diagonal[i] / 2)));
    this.updateScales();
    // Only rounding can make JᵀJ indefinite, and the trust region shifts it then.
    if (!this.factor()) this.decrement = Infinity;
    return true;
  }

  newton(): boolean {
    return this.measure(true) && this.factor();
  }

  solve(gradient: Float64Array, held: Uint8Array): Float64Array {
    const { trust, image, step, scales, radius } = this;
    this.hold(gradient, held);
    trust.solve(radius, radius);
    symmetricTimes(this.matrix, trust.step, image);
    this.expected = -inner(this.gradient, trust.step) - inner(image, trust.step) / 2;
    this.length = trust.longest;
    this.hessian.layout.order.forEach((j, i) => (step[j] = trust.step[i] / scales[j]));
    return step;
  }

  multiply(v: Float64Array, result: Float64Array): void {
    const { hessian, scaled, image, scales } = this;
    const { order } = hessian.layout;
    order.forEach((j, i) => (scaled[i] = v[j] * scales[j]));
    symmetricTimes(hessian, scaled, image);
    order.forEach((j, i) => (result[j] = image[i] * scales[j]));
  }

  private measure(isExact: boolean): boolean {
    this.isExact = isExact;
    return this.hessian.measure(this.run.x) < Infinity && !this.run.interruption;
  }

  /** Scales a newly measured Hessian, and finds the decrement. Returns whether it is positive semidefinite. */
  private factor(): boolean {
    const { run, scales, cholesky } = this;
    const { diagonal, values, entries, layout } = this.hessian;
    const { order } = layout;
    for (let i = 0; i < order.length; i++) {
      const scale = scales[order[i]];
      diagonal[i] = diagonal[i] / scale / scale;
      for (let p = entries.starts[i]; p < entries.starts[i + 1]; p++)
        values[p] = values[p] / scale / scales[order[entries.items[p]]];
    }
    this.markBinding();
    this.measureSum();
    this.hold(run.space.view(run.current.g), this.binding);
    if (!cholesky.factor(0, order.length, 0)) return false;
    this.decrement = cholesky.forward(0, order.length, this.gradient, this.image) / 2;
    return true;
  }

  /** An unknown that no residual depends on, as of a group without rows, is held too. */
  private hold(gradient: Float64Array, held: Uint8Array): void {
    const { hessian, scales } = this;
    hessian.layout.order.forEach((j, i) => {
      this.held[i] = Number(held[j] || hessian.diagonal[i] === 0);
      this.gradient[i] = this.held[i] ? 0 : gradient[j] / scales[j];
    });
    leaveOut(hessian, this.held, this.matrix);
  }
}
