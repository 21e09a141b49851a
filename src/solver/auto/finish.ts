import { Halt } from '../halt';
import { brief } from '../messages';
import type { Run } from '../run';
import type { Outcome, Vector } from '../types';
import { sizeKernel } from './newton';

/** Work that is cheap whatever the run has cost so far, in evaluations times terms; and the most evaluations. */
const CHEAP_WORK = 1e6;
const CHEAP_EVALUATIONS = 3000;
/** Of the default tolerance: a gradient this small gains nothing by falling further. */
const NEGLIGIBLE = 1e-12;
/** A fall in f that is more than rounding, relative to f. */
const REAL_FALL = 1e-10;
/** Up to this size any real progress is worth another iteration. Beyond it, only a tenfold gain or a large fall is. */
const SMALL = 100;
/** Of all that f has fallen: an iteration that gains this much is not the last, however small the gradient. */
const LARGE_FALL = 1e-4;
/** While f falls like that, x or the gradient may grow by this factor before f counts as unbounded. */
const ENDLESS = 1e100;

/**
 * The stop test of a run for which the user gave none. The default test must hold, and then the run goes on
 * for as long as it gains accuracy cheaply.
 */
export class Finish {
  /** While a fit is running, the number of its residuals. It stops by itself, at the floor that rounding sets. */
  residuals = 0;
  /** The last iteration lowered f, or brought the gradient to a clear new low. */
  hasGained = false;
  private tolerance = NaN;
  private lowest = Infinity;
  private allowance = Infinity;
  /** The last iterate at which the default test held. */
  private readonly kept: { x: Vector; f: number; gMax: number };
  private readonly size;
  private readonly bounds = { x: NaN, gMax: NaN };

  constructor(private readonly run: Run) {
    this.kept = { x: run.space.vector(), f: Infinity, gMax: NaN };
    this.size = run.space.bind(sizeKernel);
  }

  /** The default test, at the iterate. */
  get holds(): boolean {
    return this.run.gMax <= this.tolerance;
  }

  /** The test has held at a point as good as the iterate. */
  get isSettled(): boolean {
    return this.isAsGoodAs(this.run.f);
  }

  /** The last iteration lowered f by more than rounding. */
  private get hasFallen(): boolean {
    const { f, fPrev } = this.run;
    return fPrev - f > REAL_FALL * Math.abs(f);
  }

  /** A point that is lower than the iterate by no more than this is no better. */
  get leastFall(): number {
    return this.noiseAt(this.run.f);
  }

  /** Forgets that the test has held: the run goes on from a saddle. */
  reopen(): void {
    this.kept.f = this.lowest = this.allowance = Infinity;
  }

  /** A step that `wasHeldBack` shows that the end is further on, however small the gradient. */
  isDone(wasHeldBack: boolean): boolean {
    const { run, kept } = this;
    const { f, gMax, meter, space } = run;
    // A start with no gradient gives no scale, so the next point does.
    this.tolerance ||= 1e-6 * Math.min(1, gMax);
    this.haltIfEndless();
    const goesOn = this.isGaining(wasHeldBack) && meter.evaluations < this.allowance;
    this.hasGained = this.hasFallen || gMax < 0.9 * this.lowest;
    this.lowest = Math.min(this.lowest, gMax);
    if (!this.holds) {
      if (!goesOn && this.isAsGoodAs(f)) throw new Halt('stalled');
      return false;
    }
    if (!goesOn) return true;
    const cheap = Math.min(CHEAP_WORK / Math.max(space.n, this.residuals), CHEAP_EVALUATIONS);
    this.allowance = Math.min(this.allowance, 2 * meter.evaluations + cheap);
    space.copy(kept.x, run.x);
    kept.f = f;
    kept.gMax = gMax;
    return false;
  }

  /** A run that met the test, and then stalled or reached a limit with nothing better, has converged there. */
  settle(outcome: Outcome): Outcome {
    const { status, f } = outcome;
    const { kept } = this;
    const { sign } = this.run.problem;
    const wasCutShort = status === 'stalled' || status === 'iteration_limit' || status === 'evaluation_limit';
    if (!wasCutShort || !this.isAsGoodAs(sign * f)) return outcome;
    return {
      ...outcome,
      status: 'converged',
      message: '',
      x: kept.x,
      f: sign * kept.f + 0,
      gradientNorm: kept.gMax,
    };
  }

  private isAsGoodAs(f: number): boolean {
    return this.kept.f - f <= this.noiseAt(f);
  }

  private noiseAt(f: number): number {
    return REAL_FALL * Math.max(Math.abs(f), Math.min(1, this.run.f0 - f));
  }

  private get isFallingFast(): boolean {
    const { f, fPrev, f0 } = this.run;
    // An f that has just collapsed to next to 0 has most likely found its minimum there.
    const fall = fPrev - f;
    return this.hasFallen && fall > LARGE_FALL * (f0 - f) && Math.abs(f) > LARGE_FALL * fall;
  }

  /** A logarithm falls without end, yet never far, and its gradient vanishes or overflows on the way. */
  private haltIfEndless(): void {
    const { run, bounds } = this;
    if (run.k > 0 && !this.isFallingFast) return;
    const { largest } = this.size(run.x);
    if (run.k === 0) {
      bounds.x = ENDLESS * Math.max(1, largest);
      bounds.gMax = ENDLESS * Math.max(1, run.gMax);
    }
    if (largest > bounds.x) throw new Halt('unbounded', ` while an unknown grew to ${brief(largest)}`);
    if (run.gMax > bounds.gMax) throw new Halt('unbounded', ` while its gradient grew to ${brief(run.gMax)}`);
  }

  private isGaining(wasHeldBack: boolean): boolean {
    const { f, fPrev, gMax, space } = this.run;
    if (this.residuals > 0) return gMax > NEGLIGIBLE * NEGLIGIBLE * this.tolerance;
    if (gMax <= NEGLIGIBLE * this.tolerance) return gMax > 0 && this.isFallingFast;
    if (space.n > SMALL) return gMax < 0.1 * this.lowest || this.isFallingFast;
    return gMax < 0.5 * this.lowest || fPrev - f > (wasHeldBack ? 0 : REAL_FALL * Math.abs(f));
  }
}
