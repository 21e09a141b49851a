import type { Space } from '../space';
import type { StopState } from '../types';

/** A run crawls if in this many iterations its gradient does not halve, and f and x change by less than these shares. */
const WINDOW = 200;
const SLIGHT_FALL = 1e-4;
const SLIGHT_MOVE = 1e-2;

/** A run can zigzag across a kink for ever, with no search failing. */
export class Crawl {
  private first = NaN;
  private readonly mark = { k: 0, f: NaN, gMax: Infinity };
  private path = 0;

  constructor(private readonly space: Space) {}

  /** Takes in each iteration, and the squared length of its step. */
  isSeen({ k, x, f, fPrev, gMax }: StopState, ss: number): boolean {
    const { mark } = this;
    if (Number.isNaN(this.first)) this.first = fPrev;
    this.path += Math.sqrt(ss);
    const isSlow = gMax >= mark.gMax / 2 && mark.f - f <= SLIGHT_FALL * Math.min(Math.abs(f), this.first - f);
    if (isSlow && k - mark.k < WINDOW) return false;
    if (isSlow && this.path <= SLIGHT_MOVE * Math.sqrt(this.space.dot(x, x))) return true;
    mark.k = k;
    mark.f = f;
    mark.gMax = Math.min(mark.gMax, gMax);
    this.path = 0;
    return false;
  }
}
