import { Halt } from '../halt';
import type { Run } from '../run';
import type { Outcome, Vector } from '../types';

/** Work that is cheap whatever the run has cost so far, in evaluations times terms; and the most evaluations. */
const CHEAP_WORK = 1e6;
const CHEAP_EVALUATIONS = 3000;
/** Of the default tolerance: a gradient this small gains nothing by falling further. */
const NEGLIGIBLE = 1e-12;
/** A fall in f that is more than rounding, relative to f. */
const REAL_FALL = 1e-10;
/** Up to this size any real progress is worth another iteration. Beyond it, only a tenfold gain is. */
const SMALL = 100;

/**
 * The stop test of a run for which the user gave none. The default test must hold, and then the run goes on
 * for as long as it gains accuracy cheaply.
 */
export class Finish {
  /** While a fit is running, the number of its residuals. It stops by itself, at the floor that rounding sets. */
  residuals = 0;
  private tolerance = NaN;
  private lowest = Infinity;
  private allowance = Infinity;
  /** The last iterate at which the default test held. */
  private readonly kept: { x: Vector; f: number; gMax: number };

  constructor(private readonly run: Run) {
    this.kept = { x: run.space.vector(), f: Infinity, gMax: NaN };
  }

  /** The default test, at the iterate. */
  get holds(): boolean {
    return this.run.gMax <= this.tolerance;
  }

  get hasHeld(): boolean {
    return this.kept.f < Infinity;
  }

  /** A step that `wasHeldBack` shows that the end is further on, however small the gradient. */
  isDone(wasHeldBack: boolean): boolean {
    const { run, kept } = this;
    const { f, gMax, meter, space } = run;
    if (run.k === 0) this.tolerance = 1e-6 * Math.min(1, gMax);
    const goesOn = this.isGaining(wasHeldBack) && meter.evaluations < this.allowance;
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
    const { kept, run } = this;
    return this.hasHeld && kept.f - f <= REAL_FALL * Math.max(Math.abs(f), Math.min(1, run.f0 - f));
  }

  private isGaining(wasHeldBack: boolean): boolean {
    const { f, fPrev, gMax, space } = this.run;
    if (this.residuals > 0) return gMax > NEGLIGIBLE * NEGLIGIBLE * this.tolerance;
    if (gMax <= NEGLIGIBLE * this.tolerance) return false;
    if (space.n > SMALL) return gMax < 0.1 * this.lowest;
    return gMax < 0.5 * this.lowest || fPrev - f > (wasHeldBack ? 0 : REAL_FALL * Math.abs(f));
  }
}
