import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { BoundedStep, type HeldModel } from '../bounds/bounded-step';
import { inner } from '../../linalg/vectors';
import type { Run } from '../run/run';
import { FIT } from './constants';
import { Terms } from './terms';

/** A quadratic model of a fit in scaled unknowns, and its step within a trust region. */
export abstract class FitModel implements HeldModel {
  /** The scaled length of the last step, and the reduction in f that the model predicts for it. */
  length = 0;
  expected = 0;
  /** The fall in f that the model expects of its full step. */
  decrement = 0;
  /** The size of the fitted values, as far as the unknowns show it. Each residual is rounded relative to that. */
  magnitude = 0;
  /** The sum of the weighted squares, which is f without its constant. */
  sum = 0;
  protected readonly scales: Float64Array;
  protected radius = NaN;
  /** The unknowns that the gradient holds on a bound. */
  protected readonly binding: Uint8Array;
  /** Of the columns of the last Jacobian. */
  protected abstract readonly norms: Float64Array;
  private readonly terms?: Terms;
  private readonly bounded?: BoundedStep;

  constructor(
    protected readonly run: Run,
    squares: Squares,
  ) {
    const { n, arena } = run.space;
    if (squares.hasConstant) this.terms = new Terms(arena, squares);
    [this.scales, this.binding] = [new Float64Array(n), new Uint8Array(n)];
    this.bounded = run.box && new BoundedStep(n);
  }

  /** Takes 2JᵀJ for the Hessian. Returns whether that is finite. */
  abstract gaussNewton(): boolean;
  /** Takes the exact Hessian, in the last scales. Returns whether it is positive definite. */
  abstract newton(): boolean;
  /** It also sets `length` and `expected`. */
  abstract solve(gradient: Float64Array, held: Uint8Array): Float64Array;
  abstract multiply(v: Float64Array, result: Float64Array): void;

  /** The scaled length of x. */
  get size(): number {
    const { space, x } = this.run;
    const scaled = space.view(x).map((value, j) => value * this.scales[j]);
    return Math.sqrt(inner(scaled, scaled));
  }

  /** The unknowns that could be doubled with next to no change in the residuals, by the last Jacobian. */
  get insensitiveUnknowns(): number[] {
    const { space, x } = this.run;
    const least = FIT.noEffect * Math.sqrt(this.sum);
    return [...space.view(x)].flatMap((value, j) =>
      value !== 0 && Math.abs(value) * this.norms[j] < least ? j : [],
    );
  }

  /** The last Jacobian is nearly rank-deficient. */
  get isFlat(): boolean {
    return this.insensitiveUnknowns.length > 0;
  }

  /** For a run that has moved far by other means. */
  forgetScales(): void {
    this.scales.fill(0);
  }

  /** Writes the model's best step within about `radius`, and within the bounds. */
  writeStep(radius: number, result: Vector): void {
    const { bounded, run, scales } = this;
    const { space, current } = run;
    this.radius = radius;
    const g = space.view(current.g);
    if (!bounded) return space.view(result).set(this.solve(g, this.binding));
    run.box!.measureRoom(current.x, bounded);
    bounded.gradient.set(g);
    bounded.held.set(this.binding);
    const passes = bounded.find(this);
    const { step, gradient } = bounded;
    space.view(result).set(step);
    if (passes === 1 && bounded.isComplete) return;
    this.multiply(step, gradient);
    this.expected = -inner(g, step) - inner(gradient, step) / 2;
    const scaled = step.map((value, j) => value * scales[j]);
    this.length = Math.sqrt(inner(scaled, scaled));
  }

  /** Takes in the `norms` of a new Jacobian. */
  protected updateScales(): void {
    const { scales, norms, run } = this;
    const x = run.space.view(run.x);
    this.magnitude = 0;
    for (let j = 0; j < x.length; j++) {
      // Moré (1978): scales never shrink, so that an unknown does not run off to where it has no effect.
      scales[j] = Math.max(scales[j], norms[j]) || 1;
      this.magnitude += Math.abs(x[j]) * norms[j];
    }
  }

  protected markBinding(): void {
    const { box, current } = this.run;
    box?.markBinding(current.x, current.g, this.binding);
  }

  protected measureSum(): void {
    this.sum = this.terms?.measure(this.run.x) ?? this.run.f;
  }
}
