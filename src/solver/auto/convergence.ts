import type { Vector } from '../../wasm/arena';
import type { Descent } from '../descent/descent';
import type { SecondOrder } from '../descent/trust-newton';
import { brief } from '../run/messages';
import { Point } from '../run/point';
import { type Run, TOLERANCE } from '../run/run';
import type { Check } from '../run/stages';
import { CONVERGED, CONVERGED_TO_ROUNDING, type End, STALLED } from '../run/types';

/** Work that is cheap whatever the run has cost so far, in evaluations times terms; and the most evaluations. */
const CHEAP = { work: 1e6, evaluations: 3000 };
/** A gradient below this share of the default tolerance gains nothing by falling further. */
const NEGLIGIBLE_GRADIENT = 1e-12;
/** A fall in f that is more than rounding, relative to f. */
const REAL_FALL = 1e-10;
/** Up to this size any real progress is worth another iteration. Beyond it, only a tenfold gain or a large fall is. */
const SMALL = 100;
/** Of all that f has fallen: an iteration that gains this much is not the last, however small the gradient. */
const LARGE_FALL = 1e-4;
/** Newton's method would have converged in this many `steps` below this `share` of x, if rounding let it. */
const NEGLIGIBLE = { steps: 3, share: 1e-9 };
/** Over a step of this share of x, or of the way so far, the Hessian is taken to stay as it is. */
const NEAR = 1e-3;
/** While f falls fast, x or the gradient may grow by this factor before the run counts as unbounded. */
const MAX_GROWTH = 1e100;

/** A fall from f that is smaller than this may be rounding. */
export function roundingOfF({ f0 }: Run, f: number): number {
  return REAL_FALL * Math.max(Math.abs(f), Math.min(1, f0 - f));
}

/**
 * When a run with no stop test ends. The default test must hold, and then the run goes on for as long as it gains
 * accuracy cheaply. It has also converged where rounding allows no more.
 */
export class Convergence implements Check {
  /** The latest Hessian was positive definite, and its step was short. */
  isNearMinimum = false;
  /** How many of Newton's latest steps in a row were negligible. */
  private negligibleSteps = 0;
  private lowestGradient = Infinity;
  /** The count of evaluations at which the run ends, once the default test has held. */
  private allowance = Infinity;
  /** The last iterate at which the default test held. */
  private readonly kept: Point;
  private readonly largest = { x: NaN, gMax: NaN };

  /** A fit has its number of `residuals`. */
  constructor(
    private readonly run: Run,
    private readonly residuals = 0,
  ) {
    this.kept = new Point(run.machine);
    this.reset();
  }

  reset(): void {
    this.kept.f = this.lowestGradient = this.allowance = Infinity;
    this.forgetNewtonSteps();
  }

  private forgetNewtonSteps(): void {
    this.negligibleSteps = 0;
    this.isNearMinimum = false;
  }

  /** An iterate of the interior-point method need not lower f, and is tested only for divergence. */
  test(isInterior = false): End | undefined {
    const { run } = this;
    const { gMax, evaluations } = run;
    // A start with no gradient gives no scale, so the next point does.
    run.tolerance ||= TOLERANCE * Math.min(1, gMax);
    const divergence = this.testDivergence();
    if (divergence || isInterior) return divergence;
    const goesOn = this.isGaining && evaluations < this.allowance;
    const hasGained = this.hasFallen || gMax < 0.9 * this.lowestGradient;
    this.lowestGradient = Math.min(this.lowestGradient, gMax);
    if (!goesOn && this.isStationary) return CONVERGED;
    if (!goesOn && this.isAsGoodAs(run.f)) return STALLED;
    if (this.isStationary) {
      const cheap = Math.min(CHEAP.work / Math.max(run.space.n, this.residuals), CHEAP.evaluations);
      this.allowance = Math.min(this.allowance, 2 * evaluations + cheap);
      this.kept.assign(run.current);
    }
    return !hasGained && this.negligibleSteps > NEGLIGIBLE.steps && !run.mayDiverge ? STALLED : undefined;
  }

  /** Takes in Newton's direction, and ends the run if it would change only the last digit of x. */
  testNewtonStep(newton: SecondOrder, { d, slope, isAlongGradient }: Descent): End | undefined {
    const { f, f0 } = this.run;
    if (isAlongGradient || (newton.hasNewHessian && !newton.isNewtonStep)) {
      this.forgetNewtonSteps();
      return undefined;
    }
    const share = this.shareOfStep(d);
    if (newton.hasNewHessian) {
      const isNegligible =
        share <= 1e-13 || (share <= NEGLIGIBLE.share && -slope <= NEGLIGIBLE.share * Math.abs(f));
      this.negligibleSteps = isNegligible ? this.negligibleSteps + 1 : 0;
      this.isNearMinimum = newton.isExact && (share <= NEAR || -slope <= NEAR * NEAR * (f0 - f));
    }
    return share <= 4 * Number.EPSILON && this.isStationary ? CONVERGED : undefined;
  }

  /** Whether no further step of descent could gain anything. */
  isAtSolution(end: End): boolean {
    if (end.status !== 'stalled') return end.status === 'converged';
    return this.isAtRoundingLimit(end) || this.isAsGoodAs(this.run.f);
  }

  /** A run that goes no further has converged if the test has held at as good a point, or if rounding is the cause. */
  apply(end: End): End {
    const { run } = this;
    const isAccurate = end.status === 'stalled' && this.isAtRoundingLimit(end);
    if (end.status === 'converged' || (isAccurate && run.gMax <= TOLERANCE)) return CONVERGED;
    const wasCutShort = ['stalled', 'iteration_limit', 'evaluation_limit'].includes(end.status);
    if (wasCutShort && this.isAsGoodAs(Math.min(run.f, run.bestF))) {
      run.returnTo(this.kept);
      return CONVERGED;
    }
    return isAccurate ? CONVERGED_TO_ROUNDING : end;
  }

  /** The default test. */
  private get isStationary(): boolean {
    return this.run.gMax <= this.run.tolerance;
  }

  /** Far down an endless slope, too, x is so large that every step is negligible. */
  private isAtRoundingLimit(end: End): boolean {
    return end.isRoundingLimit === true || (this.negligibleSteps > 0 && !this.run.mayDiverge);
  }

  /** The default test has held at a point whose value is as low as this. */
  private isAsGoodAs(f: number): boolean {
    return this.kept.f - f <= roundingOfF(this.run, f);
  }

  /** The last iteration lowered f by more than rounding. */
  private get hasFallen(): boolean {
    const { f, fPrev } = this.run;
    return fPrev - f > REAL_FALL * Math.abs(f);
  }

  private get isFallingFast(): boolean {
    const { f, fPrev, f0 } = this.run;
    // An f that has just collapsed to next to 0 has most likely found its minimum there.
    const fall = fPrev - f;
    return this.hasFallen && fall > LARGE_FALL * (f0 - f) && Math.abs(f) > LARGE_FALL * fall;
  }

  /** Whether another iteration is worth its cost, if the default test holds. */
  private get isGaining(): boolean {
    const { gMax, space, tolerance } = this.run;
    if (gMax <= NEGLIGIBLE_GRADIENT * tolerance) return gMax > 0 && this.isFallingFast;
    if (space.n > SMALL) return gMax < 0.1 * this.lowestGradient || this.isFallingFast;
    return gMax < 0.5 * this.lowestGradient || this.hasFallen;
  }

  /** A logarithm falls without end, yet never far, and its gradient vanishes or overflows on the way. */
  private testDivergence(): End | undefined {
    const { run, largest } = this;
    if (run.k > 0 && !this.isFallingFast) return undefined;
    const size = run.space.maxAbs(run.x);
    if (run.k === 0) {
      largest.x = MAX_GROWTH * Math.max(1, size);
      largest.gMax = MAX_GROWTH * Math.max(1, run.gMax);
    }
    if (size <= largest.x && run.gMax <= largest.gMax) return undefined;
    if (run.f >= 0 && run.problem.structure?.squares()) return undefined;
    const what =
      size > largest.x ? `an unknown grew to ${brief(size)}` : `its gradient grew to ${brief(run.gMax)}`;
    return { status: 'unbounded', cause: ` while ${what}` };
  }

  private shareOfStep(d: Vector): number {
    const { space, x, g } = this.run;
    const share = space.maxAbs(d) / space.maxAbs(x);
    if (share > NEAR) return share;
    // That overlooks an unknown that is small beside the others, so weigh each by its slope too.
    const [step, point, gradient] = [space.view(d), space.view(x), space.view(g)];
    let [change, size] = [0, 0];
    for (let i = 0; i < step.length; i++) {
      change += Math.abs(gradient[i] * step[i]);
      size += Math.abs(gradient[i] * point[i]);
    }
    return Math.max(share, change && change / size);
  }
}
