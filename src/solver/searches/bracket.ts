import { clamp, cubicMinimum } from './interpolation';
import type { Line, Sample } from './types';

/** A stored sample. */
export class Mark implements Sample {
  step = NaN;
  f = NaN;
  slope = NaN;

  set(step: number, f: number, slope: number): void {
    this.step = step;
    this.f = f;
    this.slope = slope;
  }

  take(sample: Sample): void {
    this.set(sample.step, sample.f, sample.slope);
  }
}

/** An interval this narrow, relative to its ends, holds nothing more to find. */
export const NARROWEST = 4 * Number.EPSILON;
/** An interpolated step keeps this share of the width from both ends. */
const MARGIN = 1e-3;

/** A step that is too short, and one that is too long, which is infinite until one is found. */
export class Bracket {
  readonly low = new Mark();
  readonly high = new Mark();
  private lastWidth = Infinity;
  private widthBefore = Infinity;

  open(line: Line): void {
    this.low.take(line.origin);
    this.high.set(Infinity, NaN, NaN);
    this.lastWidth = this.widthBefore = Infinity;
  }

  get isClosed(): boolean {
    return this.high.step < Infinity;
  }

  get width(): number {
    return this.high.step - this.low.step;
  }

  /** Ends that are orders of magnitude apart are split by their exponents. */
  get middle(): number {
    const { low, high } = this;
    if (low.step > 0 && high.step > 1000 * low.step) return Math.sqrt(low.step) * Math.sqrt(high.step);
    return low.step + this.width / 2;
  }

  get isSpent(): boolean {
    return this.width <= NARROWEST * this.low.step;
  }

  contains(step: number): boolean {
    return step > this.low.step && step < this.high.step;
  }

  /** The cubic's minimum; or the middle, when there is none inside or two such steps have not halved the width. */
  cubicStep(): number {
    const { low, high, width } = this;
    const isSlow = width > this.widthBefore / 2;
    this.widthBefore = this.lastWidth;
    this.lastWidth = width;
    const step = cubicMinimum(low, high);
    if (isSlow || !(step >= low.step && step <= high.step)) return this.middle;
    return clamp(step, low.step + MARGIN * width, high.step - MARGIN * width);
  }
}
