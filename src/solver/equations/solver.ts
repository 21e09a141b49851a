import type { Solver } from '../run/loop';

/** A way to a root. */
export interface RootSolver extends Solver {
  /** How many steps it may take to halve f. */
  readonly patience: number;
  reset(): void;
}

/** The next trial after the step t led to `value`: where a parabola from f with Newton's slope, −2f, has its minimum. */
export function shortened(t: number, f: number, value: number): number {
  const share = (t * f) / (value + (2 * t - 1) * f);
  return t * (share > 0.1 ? Math.min(share, 0.5) : 0.1);
}
