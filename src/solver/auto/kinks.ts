// Newton's method and L-BFGS jam at a kink. Full BFGS with a weak Wolfe search follows it (Lewis and Overton 2013).
import { bfgs } from '../directions/variable-metric';
import { Driver } from '../driver';
import type { Run } from '../run';
import type { Space } from '../space';
import type { Iteration, LineSearchMethod } from '../types';
import { irregular } from './irregular';

/** Its matrix has n² elements. */
export const MAX_KINKED = 300;
/** Of each unknown, and of the largest for one that is near 0. */
const ASIDE = 1e-3;
const LEAST_SIZE = 1e-6;
/** A run crawls if in this many iterations its gradient does not halve, and f and x change by less than these shares. */
const WINDOW = 200;
const SLIGHT_FALL = 1e-4;
const SLIGHT_MOVE = 1e-2;

export function kinkDriver(run: Run, method: LineSearchMethod): Driver {
  return new Driver(run, {
    ...method,
    direction: (context) => bfgs(context, { initial: 'identity' }),
    search: method.searchIsGiven ? method.search : { name: 'wolfe', arguments: {} },
  });
}

/** On the kink itself even −g leads uphill. Returns whether a point beside it is now in the run's `other`. */
export function stepAside(run: Run): boolean {
  const { space, other } = run;
  for (const side of [ASIDE, -ASIDE]) {
    const point = space.view(run.x);
    const least = LEAST_SIZE * Math.max(...point.map(Math.abs)) || 1;
    space.view(other.x).set(point.map((x, i) => x + side * irregular(i) * Math.max(Math.abs(x), least)));
    run.evaluate(other);
    if (Number.isFinite(other.f) && other.gMax < Infinity) return true;
  }
  return false;
}

/** A run can zigzag across a kink for ever, with no search failing. */
export class Crawl {
  private first = NaN;
  private readonly mark = { k: 0, f: NaN, gMax: Infinity };
  private path = 0;

  constructor(private readonly space: Space) {}

  /** Takes in each iteration. */
  isSeen({ k, x, f, fPrev, gMax, ss }: Iteration): boolean {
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
