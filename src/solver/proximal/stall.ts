import type { End } from '../run/types';

/** A change in f below this share of its size may be rounding. */
export const ROUNDING_OF_F = 1000 * Number.EPSILON;

export const NO_GAIN: End = {
  status: 'stalled',
  cause:
    'Neither improves any more. Look for a kink that no prox takes care of, or an edge of the domain; and try the prox or project with nadir check.',
};

/** Counts the steps since f or the residual last had a new low. */
export class StallTest {
  private f = Infinity;
  private residual = Infinity;
  private idle = 0;

  constructor(private readonly patience: number) {}

  isIdle(f: number, residual: number): boolean {
    const hasGained = f < this.f - ROUNDING_OF_F * Math.abs(f) || residual < this.residual;
    this.idle = hasGained ? 0 : this.idle + 1;
    this.f = Math.min(this.f, f);
    this.residual = Math.min(this.residual, residual);
    return this.idle >= this.patience;
  }
}
