import { Mark, NARROWEST } from './bracket';
import { decreasesEnough, isLevel } from './conditions';
import { clamp, cubicMinimum, parabolaMinimum, rise, secantRoot } from './interpolation';
import type { Line, Search, WolfeConstants } from './types';

/** The paper's δ: the shrinking that two steps must achieve, and how near to the far end a step may go. */
const SHRINKING = 0.66;
/** Before a minimum is bracketed, each advance is between these multiples of the last. */
const LEAST_GROWTH = 1.1;
const MOST_GROWTH = 4;

/** Moré and Thuente (1994): a step that meets the strong Wolfe conditions. */
export function moreThuente({ c1, c2 }: WolfeConstants): Search {
  const interval = new Interval();
  return (line, trialStep) => {
    interval.open(line);
    let hasRisen = false;
    let lastWidth = Infinity;
    let widthBefore = Infinity;
    for (let step = trialStep; line.sample(step, interval.best.step);) {
      const decreases = decreasesEnough(line, c1);
      if (decreases && isLevel(line, c2)) return true;
      hasRisen ||= decreases && line.slope >= 0;
      // Section 3: a point that is lower, but not by enough, is judged on ψ(α) = φ(α) − c1·φ′(0)·α.
      const usesPsi = !hasRisen && !decreases && rise(interval.best, line) <= 0;
      step = interval.update(line, usesPsi ? c1 * line.slope0 : 0);
      if (!interval.isClosed) continue;

      const { best, far } = interval;
      const width = Math.abs(far.step - best.step);
      if (width <= NARROWEST * best.step) return false;
      const isInside = step > Math.min(best.step, far.step) && step < Math.max(best.step, far.step);
      if (!isInside || width >= SHRINKING * widthBefore) step = (best.step + far.step) / 2;
      widthBefore = lastWidth;
      lastWidth = width;
    }
    return false;
  };
}

/** The paper's interval of uncertainty. `best` has the least value, and its slope points to `far`. */
class Interval {
  readonly best = new Mark();
  readonly far = new Mark();
  isClosed = false;
  private readonly l = new Mark();
  private readonly t = new Mark();
  private readonly u = new Mark();

  open(line: Line): void {
    this.best.take(line.origin);
    this.far.take(this.best);
    this.isClosed = false;
  }

  /** Takes in the latest sample and returns the next step, judging by φ(α) − tilt·α. */
  update(line: Line, tilt: number): number {
    const { best, far, l, t, u } = this;
    l.set(best.step, best.f - tilt * best.step, best.slope - tilt);
    t.set(line.step, line.f - tilt * line.step, line.slope - tilt);
    u.set(far.step, far.f - tilt * far.step, far.slope - tilt);
    const isHigher = rise(l, t) > 0;
    const hasTurned = t.slope * Math.sign(l.slope) < 0;
    const step = isHigher ? this.afterRise() : hasTurned ? this.afterTurn() : this.furtherOn();
    if (isHigher) far.take(line);
    else {
      if (hasTurned) far.take(best);
      best.take(line);
    }
    this.isClosed ||= isHigher || hasTurned;
    return step;
  }

  /** Section 4, case 1. */
  private afterRise(): number {
    const { l, t } = this;
    const cubic = cubicMinimum(l, t);
    const parabola = parabolaMinimum(l, t);
    return Math.abs(cubic - l.step) < Math.abs(parabola - l.step) ? cubic : (cubic + parabola) / 2;
  }

  /** Case 2. */
  private afterTurn(): number {
    const { l, t } = this;
    const cubic = cubicMinimum(l, t);
    const secant = secantRoot(t, l);
    return Math.abs(cubic - t.step) > Math.abs(secant - t.step) ? cubic : secant;
  }

  /** Cases 3 and 4: lower, and still falling. */
  private furtherOn(): number {
    const { l, t, u, isClosed } = this;
    const advance = t.step - l.step;
    const limit = isClosed ? u.step : t.step + MOST_GROWTH * advance;
    if (Math.abs(t.slope) >= Math.abs(l.slope)) return isClosed ? cubicMinimum(t, u) : limit;

    let cubic = cubicMinimum(t, l);
    if (!((cubic - t.step) / advance > 0)) cubic = limit;
    const secant = secantRoot(t, l);
    const cubicIsNearer = Math.abs(cubic - t.step) < Math.abs(secant - t.step);
    if (!isClosed) return clamp(cubicIsNearer ? secant : cubic, t.step + this.leastAdvance(advance), limit);
    const step = cubicIsNearer ? cubic : secant;
    const bound = t.step + SHRINKING * (u.step - t.step);
    return advance > 0 ? Math.min(step, bound) : Math.max(step, bound);
  }

  /** As in MINPACK-2, the first extrapolation may be as short as it likes, so that it is exact on a quadratic. */
  private leastAdvance(advance: number): number {
    return this.l.step === 0 ? 0 : LEAST_GROWTH * advance;
  }
}
