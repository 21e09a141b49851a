import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { TRUST } from '../descent/constants';
import { SlowProgressTest } from '../descent/slow-progress';
import { TrustRadius } from '../descent/trust-radius';
import type { Solver, Step } from '../run/loop';
import type { Run } from '../run/run';
import { AT_ROUNDING_LIMIT, type End } from '../run/types';
import { FIT } from './constants';
import { DenseModel } from './dense-model';
import { Jacobian } from './jacobian';
import type { FitModel } from './model';
import { SparseModel } from './sparse-model';

const EPSILON = Number.EPSILON;

const NO_STEP: End = {
  status: 'stalled',
  cause: 'No step within the trust region lowers f. A residual may have a kink here: try auto.',
};

export function isDense({ space: { n } }: Run, squares: Squares): boolean {
  return n <= FIT.maxDense && Jacobian.fits(squares, n);
}

/** Undefined if JᵀJ is neither small nor sparse. */
export function levenbergMarquardt(
  run: Run,
  squares: Squares,
  mayUseHessian: boolean,
): LevenbergMarquardt | undefined {
  const model = isDense(run, squares) ? new DenseModel(run, squares) : SparseModel.of(run, squares);
  return model && new LevenbergMarquardt(run, squares, mayUseHessian, model);
}

/**
 * The trust-region method of Levenberg and Marquardt (Moré 1978). If it `mayUseHessian`, then where the residuals
 * are so large that the exact Hessian predicts f better than JᵀJ does, it takes that, as NL2SOL does its secant model.
 */
export class LevenbergMarquardt implements Solver {
  private usedHessian = false;
  private readonly region = new TrustRadius();
  private readonly slowProgress: SlowProgressTest;
  private readonly move: Vector;
  private readonly image: Vector;
  private isNewton = false;
  /** Iterations with no new low in a decrement that is near rounding, and that low. */
  private stallCount = 0;
  private lowest = Infinity;
  /** The actual reduction in f over the last step, and the slope at its start. */
  private fall = NaN;
  private slope = NaN;

  constructor(
    private readonly run: Run,
    squares: Squares,
    private readonly mayUseHessian: boolean,
    readonly model: FitModel = new DenseModel(run, squares),
  ) {
    this.slowProgress = new SlowProgressTest(run);
    [this.move, this.image] = run.space.vectors(2);
  }

  get strategy(): string | undefined {
    return this.mayUseHessian ? `Levenberg–Marquardt${this.usedHessian ? ' and Newton' : ''}` : undefined;
  }

  /** The run has moved by other means, so the radius says nothing. */
  reset(): void {
    this.region.start(NaN);
    this.model.forgetScales();
    this.isNewton = false;
    this.fall = NaN;
    this.stallCount = 0;
    this.lowest = Infinity;
  }

  step(): Step {
    const { model, run, region, move } = this;
    if (this.fall > 0 && run.hasPrevious) {
      if (this.stallCount === 0 && this.slowProgress.holds(Math.sqrt(run.space.dot(move, move))))
        return NO_STEP;
      if (this.mayUseHessian) this.chooseModel();
    }
    this.isNewton &&= model.newton();
    this.usedHessian ||= this.isNewton;
    if (!this.isNewton && !model.gaussNewton()) return NO_STEP;
    const isNearRounding = model.decrement <= this.roundingError;
    this.stallCount = isNearRounding && !(model.decrement < 0.9 * this.lowest) ? this.stallCount + 1 : 0;
    this.lowest = isNearRounding ? Math.min(this.lowest, model.decrement) : Infinity;
    if (Number.isNaN(region.radius)) {
      const radius = model.size || Math.sqrt(model.sum) || 1;
      region.start(radius, radius);
    }
    if (this.stallCount < FIT.patience && this.findStep()) return 'moved';
    return isNearRounding ? AT_ROUNDING_LIMIT : NO_STEP;
  }

  /** Changes in the sum of squares that its rounding may hide. */
  private get roundingError(): number {
    const { sum, magnitude } = this.model;
    const error = 8 * EPSILON * magnitude;
    return FIT.nearRounding * sum + error * (error + 2 * Math.sqrt(sum));
  }

  private get roundingErrorOfF(): number {
    return this.roundingError + 16 * EPSILON * Math.abs(this.run.f);
  }

  /** Shrinks the radius until a step is taken, or none is left. */
  private findStep(): boolean {
    const { model, run, move, region } = this;
    const roundingError = this.roundingErrorOfF;
    const { current, trial, space } = run;
    const shortest = EPSILON * model.size;
    for (let first = true; !run.interruption; first = false) {
      model.writeStep(region.newtonRadius, move);
      if (!(model.length > (first ? 0 : shortest) && model.length < Infinity)) return false;
      space.shift(trial.x, current.x, 1, move);
      const isFinite = run.evaluate(trial);
      if (trial.f === current.f && trial.gg === current.gg) return false;
      const slope = space.dot(current.g, move);
      const isNearRounding =
        model.expected <= roundingError && Math.abs(current.f - trial.f) <= roundingError;
      let fall = isNearRounding ? -(slope + space.dot(trial.g, move)) / 2 : current.f - trial.f;
      if (!isFinite || Number.isNaN(fall)) fall = -Infinity;
      const ratio = fall / model.expected;
      // Where along the step a parabola puts the minimum.
      const share = slope / (2 * (slope + fall));
      const length = Math.min(model.length, 1.1 * region.newtonRadius);
      if (!(ratio >= TRUST.poor && fall > 0)) region.update(length, share > 0.1 ? Math.min(share, 0.5) : 0.1);
      else if (ratio >= TRUST.good) region.update(length, 1);
      this.fall = fall;
      this.slope = slope;
      if (fall > 0) return true;
      run.countRejected();
    }
    return false;
  }

  /** After a step that gained little and was badly predicted, one product shows whether Newton would do better. */
  private chooseModel(): void {
    const { run, move, image, fall, slope, model } = this;
    const miss = Math.abs(fall - model.expected);
    if (this.isNewton) this.isNewton = miss < 0.5 * fall;
    else if (miss > 0.2 * fall && fall < 0.2 * model.sum) {
      run.problem.hessianProduct(run.trial.x, move, image);
      this.isNewton = Math.abs(fall + slope + run.space.dot(move, image) / 2) < 0.2 * miss;
    }
  }
}
