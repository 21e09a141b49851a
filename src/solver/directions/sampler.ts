export const PASS_OVER = -1;

/**
 * Morales and Nocedal's schedule for keeping an even number of pairs, spread evenly over a run of
 * unknown length. Each cycle doubles the spacing: every other pair leaves, as a new one enters.
 */
export class Sampler {
  private offered = 0;
  private spacing = 2;
  /** The paper's l: which exchange of the cycle comes next, from 1. */
  private exchange = 1;

  constructor(private readonly size: number) {}

  reset(): void {
    this.offered = 0;
    this.spacing = 2;
    this.exchange = 1;
  }

  /**
   * Offers the next pair. Returns `PASS_OVER`, or the position in the sample (oldest first) of the pair
   * that it replaces; while the sample is filling, that is the first free position.
   */
  offer(): number {
    const k = this.offered++;
    if (k < this.size) return k;
    const half = this.size / 2;
    const l = this.exchange;
    if (half === 0 || k !== (half + l - 1) * this.spacing) return PASS_OVER;
    if (l === half) this.spacing *= 2;
    this.exchange = (l % half) + 1;
    // Pair (2l − 1)·spacing/2 began the cycle at position 2l − 1, and l − 1 before it have left.
    return l;
  }
}
