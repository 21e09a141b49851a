import type { Run } from '../run/run';
import type { End } from '../run/types';
import type { Descent } from './descent';

/**
 * Progress is too slow if in `window` iterations the gradient does not halve, and f and x change by less than
 * these shares.
 */
const SLOW_PROGRESS = { window: 200, fall: 1e-4, move: 1e-2 } as const;

const TOO_SLOW: End = {
  status: 'stalled',
  cause:
    'Neither improves any more. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or rescale the problem.',
};

/** A run can zigzag across a kink for ever, with no search failing. */
export class SlowProgressTest {
  private readonly mark = { k: 0, f: NaN, gMax: Infinity };
  private path = 0;

  constructor(private readonly run: Run) {}

  /** To be asked before each step of a line-search solver. */
  test({ length }: Descent): End | undefined {
    return this.run.hasPrevious && this.holds(length) ? TOO_SLOW : undefined;
  }

  /** Takes in each iteration, and the length of its step. */
  holds(length: number): boolean {
    const { mark } = this;
    const { k, x, f, f0, gMax, space } = this.run;
    this.path += length;
    const isSlow = gMax >= mark.gMax / 2 && mark.f - f <= SLOW_PROGRESS.fall * Math.min(Math.abs(f), f0 - f);
    if (isSlow && k - mark.k < SLOW_PROGRESS.window) return false;
    const isTooSlow = isSlow && this.path <= SLOW_PROGRESS.move * Math.sqrt(space.dot(x, x));
    mark.k = k;
    mark.f = f;
    mark.gMax = Math.min(mark.gMax, gMax);
    this.path = 0;
    return isTooSlow;
  }
}
