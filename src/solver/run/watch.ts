// At a kink, a solver can go on for long and gain nothing.
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import type { Run } from './run';
import type { End } from './types';

/** A run is looked at whenever its own evaluations have doubled from this share of its patience. */
const FIRST_LOOK = 1 / 16;
/** An iteration counts as at least this many, since it has a limit too. */
const ITERATION = 8;
/** It is stuck if since the last look f has fallen by less than this share of its whole fall. */
const STUCK = 1e-6;
/** The evaluations after which a run, or a run inside it, counts as stuck in any case. */
export const PATIENCE = { outer: 40_000, inner: 4000 };

/** A `watch` that asks for an `end` when the run is stuck at its lowest feasible point, or has used up its patience. */
export function whenStuck(run: Run, patience: number, end: () => End | undefined): () => End | undefined {
  const first = run.evaluations;
  let [due, lowest, before] = [FIRST_LOOK * patience, Infinity, Infinity];
  return () => {
    const spent = Math.max(run.evaluations - first, ITERATION * run.k);
    if (spent >= patience) {
      patience = 1.1 * spent;
      return end();
    }
    if (run.violation > FEASIBILITY_TOLERANCE) return undefined;
    lowest = Math.min(lowest, run.f);
    const least = STUCK * Math.abs(run.f0 - lowest);
    if (spent < due || run.f > lowest + least) return undefined;
    const isStuck = before - lowest <= least;
    [due, before] = [2 * spent, lowest];
    return isStuck ? end() : undefined;
  };
}
