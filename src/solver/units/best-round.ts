import { MISSED } from '../bounds/intervals';
import { Point } from '../run/point';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import type { Measurement } from './measurement';

/** From the worst to the best. A `doubtful` end has converged, but not by the sizes at its own point. */
const RANKS = ['drifting', 'failed', 'doubtful', 'converged'] as const;
export type Rank = (typeof RANKS)[number];

/** A change in f below this share of its size, or in the violation below this share of itself, is no gain. */
const CLEAR_GAIN = 1e-3;

/** The best end of the rounds so far, since a later round may do worse. */
export class BestRound {
  private kept?: Pick<Run, 'multipliers' | 'strategy'> & { end: End; rank: Rank; violation: number };
  private readonly point: Point;

  constructor(private readonly run: Run) {
    this.point = new Point(run.machine);
  }

  get rank(): Rank | undefined {
    return this.kept?.rank;
  }

  /** Returns whether the end is a clear gain. Of doubtful ends it keeps the first, which has drifted least. */
  offer(end: End, rank: Rank, point: Point, found: Measurement): boolean {
    const { run, kept } = this;
    const violation = Math.max(found.violation, MISSED);
    const isLower = (margin: number): boolean =>
      !kept ||
      violation < (1 - margin) * kept.violation ||
      (violation <= kept.violation && point.f < this.point.f - margin * found.sizes.objective);
    const order = kept ? RANKS.indexOf(rank) - RANKS.indexOf(kept.rank) : 1;
    if (order < 0 || (order === 0 && (rank === 'doubtful' || !(isLower(0) || end.kink)))) return false;
    const hasGained = isLower(CLEAR_GAIN);
    // A round that took no step has no strategy.
    this.kept = {
      end,
      rank,
      violation,
      multipliers: run.multipliers,
      strategy: run.strategy || kept?.strategy,
    };
    this.point.assign(point);
    return hasGained;
  }

  forget(): void {
    this.kept = undefined;
  }

  /** Takes the run back there. */
  restore(): End {
    const { end, multipliers, strategy } = this.kept!;
    this.run.returnTo(this.point);
    Object.assign(this.run, { multipliers, strategy });
    return end;
  }
}
