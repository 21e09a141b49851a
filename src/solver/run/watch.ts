// At a kink, a solver can go on for long and gain nothing.
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import type { Run } from './run';
import type { End } from './types';

/** The evaluations after which a run, or a run inside it, is overdue. */
export const PATIENCE = { outer: 40_000, inner: 4000 };
/** An iteration counts as at least this many, since it has a limit too. */
const ITERATION = 8;
/** A run is first looked at after this share of its patience. */
const FIRST_LOOK = 1 / 8;
/** A gain is a fall of f by more than this share of its whole fall, or of a thousandth of its size. */
const GAIN = 1e-6;

/**
 * A `watch` that asks for an `end` now and then, if the run is overdue or stuck; it is hopeless if both. It is stuck if
 * the latter half of its work has gained nothing.
 */
export function whenStuck(
  run: Run,
  patience: number,
  end: (isHopeless: boolean) => End | undefined,
): () => End | undefined {
  const first = run.evaluations;
  let [due, lowest, lastGain] = [FIRST_LOOK * patience, Infinity, 0];
  return () => {
    const spent = Math.max(run.evaluations - first, ITERATION * run.k);
    const isFeasible = run.violation <= FEASIBILITY_TOLERANCE;
    const least = GAIN * Math.max(Math.abs(run.f0 - run.f), 1e-3 * Math.abs(run.f));
    if (isFeasible && run.f < lowest - least) [lowest, lastGain] = [run.f, spent];
    // It waits a while for an iterate that is as low as any before.
    const isLow = (isFeasible && run.f <= lowest + least) || (lowest < Infinity && spent >= 1.5 * patience);
    const isStuck = isLow && spent >= 2 * lastGain;
    const isOverdue = spent >= patience;
    if (spent < due || !(isStuck || isOverdue)) return undefined;
    due = 1.1 * spent;
    return end(isStuck && isOverdue);
  };
}
