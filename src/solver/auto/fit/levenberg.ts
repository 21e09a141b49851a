import type { Squares } from '../../../compiler/structure/types';
import type { Run } from '../../run';
import type { Vector } from '../../types';
import { Crawl } from '../crawl';
import { FitModel } from './model';

const EPSILON = Number.EPSILON;
/** A change in f below this share of it is measured by the gradients at both ends of the step. */
const SUBTLE = 1e-9;
const CONSTANT_ROUNDING = 16 * EPSILON;
/** Iterations at that level that may pass without a new low in the decrement. */
const PATIENCE = 2;

/**
 * The trust-region method of Levenberg and Marquardt (Moré 1978). Where the residuals are so large that the
 * exact Hessian predicts f better than JᵀJ does, it takes that instead, as NL2SOL does with its secant model.
 */
export class Levenberg {
  private readonly model: FitModel;
  private readonly step: Vector;
  private readonly image: Vector;
  private radius = NaN;
  private isNewton = false;
  private usedNewton = false;

  constructor(
    private readonly run: Run,
    squares: Squares,
  ) {
    this.model = new FitModel(run, squares);
    [this.step, this.image] = run.space.vectors(2);
  }

  get strategy(): string {
    return this.usedNewton ? 'Levenberg–Marquardt and Newton' : 'Levenberg–Marquardt';
  }

  findIdleUnknowns(): number[] {
    // A run that ends at its start has no Jacobian yet.
    if (Number.isNaN(this.radius)) this.model.gaussNewton();
    return this.model.idleUnknowns;
  }

  /** The run has moved by other means, so the radius says nothing. */
  forget(): void {
    this.radius = NaN;
    this.isNewton = false;
  }

  /** Goes on until it can gain no more, and returns whether rounding is the reason. */
  iterate(): boolean {
    const { model, run, step } = this;
    const crawl = new Crawl(run.space);
    let lowest = Infinity;
    for (let idle = 0; idle < PATIENCE;) {
      this.isNewton &&= model.newton();
      this.usedNewton ||= this.isNewton;
      if (!this.isNewton && !model.gaussNewton()) return false;
      const isSubtle = model.decrement <= this.blur;
      idle = isSubtle && !(model.decrement < 0.9 * lowest) ? idle + 1 : 0;
      lowest = isSubtle ? Math.min(lowest, model.decrement) : Infinity;
      if (Number.isNaN(this.radius)) this.radius = model.size || Math.sqrt(model.sum) || 1;
      if (idle < PATIENCE && !this.advance()) return isSubtle;
      if (idle === 0 && crawl.isSeen(run, run.space.dot(step, step))) return false;
    }
    return true;
  }

  /** JᵀJ cannot see a saddle, such as that between two terms of a model with equal starts. Returns whether it moved. */
  leaveSaddle(): boolean {
    const { model, run, step } = this;
    const blur = this.blurOfF;
    const curvature = model.sum > blur ? model.writeWayDown(step) : 0;
    for (let length = 0.1 * (model.size || 1); -curvature * length * length > 4 * blur; length /= 4) {
      run.space.shift(run.other.x, run.x, length, step);
      run.evaluate(run.other);
      if (!(run.other.f < run.f && run.other.gMax < Infinity)) continue;
      this.radius = length;
      this.isNewton = false;
      run.advance(1, false);
      return true;
    }
    return false;
  }

  /** Changes in the sum of squares that its rounding may hide. */
  private get blur(): number {
    const { sum, magnitude } = this.model;
    const error = 8 * EPSILON * magnitude;
    return SUBTLE * sum + error * (error + 2 * Math.sqrt(sum));
  }

  private get blurOfF(): number {
    return this.blur + CONSTANT_ROUNDING * Math.abs(this.run.f);
  }

  /** Shrinks the radius until a step is taken, or none is left. */
  private advance(): boolean {
    const { model, run, step } = this;
    const blur = this.blurOfF;
    const { current, other: trial, space } = run;
    const shortest = EPSILON * model.size;
    for (let first = true; ; first = false) {
      model.writeStep(this.radius, step);
      if (!(model.length > (first ? 0 : shortest))) return false;
      space.shift(trial.x, current.x, 1, step);
      run.evaluate(trial);
      if (trial.f === current.f && trial.gg === current.gg) return false;
      const slope = space.dot(current.g, step);
      const isSubtle = model.expected <= blur && Math.abs(current.f - trial.f) <= blur;
      let fall = isSubtle ? -(slope + space.dot(trial.g, step)) / 2 : current.f - trial.f;
      if (!Number.isFinite(trial.gMax) || Number.isNaN(fall)) fall = -Infinity;
      const ratio = fall / model.expected;
      this.resize(ratio, slope / (2 * (slope + fall)));
      if (fall > 0) {
        run.advance(1, false);
        this.chooseModel(fall, slope);
        return true;
      }
      if (trial.f < current.f && trial.gMax < Infinity && run.isRecord(trial.f))
        space.copy(run.claimRecord(trial.f, trial.gMax), trial.x);
    }
  }

  /** `share` is where along the step a parabola puts the minimum. */
  private resize(ratio: number, share: number): void {
    const { length } = this.model;
    if (!(ratio >= 0.25)) this.radius = length * (share > 0.1 ? Math.min(share, 0.5) : 0.1);
    else if (ratio >= 0.75) this.radius = Math.max(this.radius, 2 * length);
  }

  /** After a step that gained little and was badly predicted, one product shows whether Newton would do better. */
  private chooseModel(fall: number, slope: number): void {
    const { run, step, image } = this;
    const miss = Math.abs(fall - this.model.expected);
    if (this.isNewton) this.isNewton = miss < 0.5 * fall;
    else if (miss > 0.2 * fall && fall < 0.2 * this.model.sum) {
      run.meter.hessianProduct(run.xPrev, step, image);
      this.isNewton = Math.abs(fall + slope + run.space.dot(step, image) / 2) < 0.2 * miss;
    }
  }
}
