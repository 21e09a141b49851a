import { OutOfMemory } from '../../wasm/arena';
import { STARTS } from '../fit/constants';
import { ROUNDING_LIMIT } from '../fit/levenberg-marquardt';
import { leavePlateau } from '../fit/plateau';
import type { Solver, Step } from '../run/loop';
import { brief } from '../run/messages';
import { Point } from '../run/point';
import { type Run, TOLERANCE } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { FINISH } from './constants';
import { fitOf, type Policy } from './policy';
import { SaddleExit } from './saddle';

const STALLED: End = { status: 'stalled', cause: '' };

/**
 * `auto` with no stop test of the user's. The default test must hold, and then the run goes on for as long as it
 * gains accuracy cheaply. It goes on from a saddle or a plateau too, and has converged where rounding allows no more.
 */
export class Finish implements Solver {
  /** The last iteration lowered f, or brought the gradient to a clear new low. */
  private hasGained = false;
  private lowest = Infinity;
  private allowance = Infinity;
  /** The last iterate at which the default test held. */
  private readonly kept: Point;
  private readonly largest = { x: NaN, gMax: NaN };
  private readonly terms: number;
  private exit?: SaddleExit;

  constructor(
    private readonly run: Run,
    readonly policy: Policy,
  ) {
    this.kept = new Point(run.machine);
    this.kept.f = Infinity;
    this.terms = Math.max(run.space.n, fitOf(run)?.count ?? 0);
    policy.isFinal = () => this.isSettled || this.isAtRoundingLimit(0);
  }

  step(): Step {
    return this.policy.step();
  }

  /** The run goes on from a lower point that was found by other means. */
  reset(): void {
    this.kept.f = this.lowest = this.allowance = Infinity;
    this.policy.reset();
  }

  readonly test = (): End | undefined => {
    const { run, kept } = this;
    const { gMax, evaluations } = run;
    // A start with no gradient gives no scale, so the next point does.
    run.tolerance ||= TOLERANCE * Math.min(1, gMax);
    const divergence = this.testDivergence();
    if (divergence || this.policy.isInterior) return divergence;
    const goesOn = this.isGaining() && evaluations < this.allowance;
    this.hasGained = this.hasFallen || gMax < 0.9 * this.lowest;
    this.lowest = Math.min(this.lowest, gMax);
    if (gMax > run.tolerance) {
      if (!goesOn && this.isSettled) return STALLED;
    } else {
      if (!goesOn) return CONVERGED;
      const cheap = Math.min(FINISH.cheapWork / this.terms, FINISH.cheapEvaluations);
      this.allowance = Math.min(this.allowance, 2 * evaluations + cheap);
      kept.assign(run.current);
    }
    return !this.hasGained && this.isAtRoundingLimit(FINISH.negligibleSteps) ? ROUNDING_LIMIT : undefined;
  };

  conclude(end: End): Step {
    const { run, kept } = this;
    const isStalled = end.status === 'stalled';
    const isAccurate = end === ROUNDING_LIMIT || (isStalled && this.isAtRoundingLimit(0));
    if (end.status === 'converged' || isAccurate || (isStalled && this.isSettled)) {
      if (this.escapes(end)) return (this.reset(), 'moved');
      if (run.interruption?.status === 'cancelled') return run.interruption;
    }
    if (end.status === 'converged' || (isAccurate && run.gMax <= TOLERANCE)) return CONVERGED;
    const wasCutShort = isStalled || end.status === 'iteration_limit' || end.status === 'evaluation_limit';
    if (wasCutShort && this.isAsGoodAs(Math.min(run.f, run.bestF))) {
      run.returnTo(kept);
      return CONVERGED;
    }
    if (!isAccurate) return end;
    const what = run.problem.structure?.squares() ? 'fit' : 'solution';
    const message = `The ${what} is as accurate as rounding allows, though its gradient is above the default tolerance.`;
    return { status: 'converged', message };
  }

  /** The test has held at a point as good as the iterate. */
  private get isSettled(): boolean {
    return this.isAsGoodAs(this.run.f);
  }

  /** Far down an endless slope, too, x is so large that every step is negligible. */
  private isAtRoundingLimit(steps: number): boolean {
    return this.policy.monitor.negligibleSteps > steps && !this.run.mayDiverge;
  }

  /** Whether the run stands on a saddle or a plateau, and `trial` now holds a lower point. */
  private escapes(end: End): boolean {
    const { run, policy } = this;
    const { fit, monitor } = policy;
    const { structure } = run.problem;
    if (!structure || run.iterationsLeft <= 0) return false;
    const leastFall = this.noiseAt(run.f);
    // A sum of squares goes no lower than 0.
    if (Math.abs(run.f) <= leastFall && run.k > 0 && structure.squares()?.hasConstant === false) return false;
    try {
      const hasModel = end === ROUNDING_LIMIT && policy.stage === 'fit';
      // A large fit spares the Hessian: if its Jacobian has full rank, a saddle shows as a poor fit.
      const mayBeSaddle = hasModel && (this.terms <= STARTS.smallFit || fit!.model.isFlat);
      if (mayBeSaddle && fit!.leaveSaddle()) return true;
      // A run that ends at its start has no Jacobian yet.
      if (fit && run.k === 0) fit.model.gaussNewton();
      if (fit && leavePlateau(run, fit.model.insensitiveUnknowns, leastFall)) return true;
      if (hasModel || monitor.isNearConvexPoint) return false;
      return (this.exit ??= new SaddleExit(run)).find(leastFall);
    } catch (error) {
      if (error instanceof OutOfMemory) return false;
      throw error;
    }
  }

  private isAsGoodAs(f: number): boolean {
    return this.kept.f - f <= this.noiseAt(f);
  }

  private noiseAt(f: number): number {
    return FINISH.realFall * Math.max(Math.abs(f), Math.min(1, this.run.f0 - f));
  }

  /** The last iteration lowered f by more than rounding. */
  private get hasFallen(): boolean {
    const { f, fPrev } = this.run;
    return fPrev - f > FINISH.realFall * Math.abs(f);
  }

  private get isFallingFast(): boolean {
    const { f, fPrev, f0 } = this.run;
    // An f that has just collapsed to next to 0 has most likely found its minimum there.
    const fall = fPrev - f;
    return this.hasFallen && fall > FINISH.largeFall * (f0 - f) && Math.abs(f) > FINISH.largeFall * fall;
  }

  /** A logarithm falls without end, yet never far, and its gradient vanishes or overflows on the way. */
  private testDivergence(): End | undefined {
    const { run, largest } = this;
    if (run.k > 0 && !this.isFallingFast) return undefined;
    const size = run.space.maxAbs(run.x);
    if (run.k === 0) {
      largest.x = FINISH.growth * Math.max(1, size);
      largest.gMax = FINISH.growth * Math.max(1, run.gMax);
    }
    if (size <= largest.x && run.gMax <= largest.gMax) return undefined;
    if (run.f >= 0 && run.problem.structure?.squares()) return undefined;
    const what =
      size > largest.x ? `an unknown grew to ${brief(size)}` : `its gradient grew to ${brief(run.gMax)}`;
    return { status: 'unbounded', cause: ` while ${what}` };
  }

  /** A step that the trust region restricted shows that the minimum is further on, however small the gradient. */
  private isGaining(): boolean {
    const { f, fPrev, gMax, space, tolerance } = this.run;
    const { negligible, small, realFall } = FINISH;
    if (this.policy.stage === 'fit') return gMax > negligible * negligible * tolerance;
    if (gMax <= negligible * tolerance) return gMax > 0 && this.isFallingFast;
    if (space.n > small) return gMax < 0.1 * this.lowest || this.isFallingFast;
    return (
      gMax < 0.5 * this.lowest || fPrev - f > (this.policy.isStepRestricted ? 0 : realFall * Math.abs(f))
    );
  }
}
