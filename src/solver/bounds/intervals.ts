/** Bounds and the ranges of constraints as plain arrays, for work on one number at a time. */
import type { Problem } from '../../compiler/problem';
import type { Arena } from '../../wasm/arena';

/** The largest violation that a converged run may have; also how near its limit a constraint counts as active. */
export const FEASIBILITY_TOLERANCE = 1e-6;

/** A constraint that is violated by more than this share of its size is missed, whatever a stop test says. */
export const MISSED = 1e-4;

export interface Intervals {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

/** Copies of a problem's bounds, which are infinite if it has none. */
export function intervalsOf({ n, bounds }: Pick<Problem, 'n' | 'bounds'>, arena: Arena): Intervals {
  if (bounds)
    return { lower: arena.view(bounds.lower, n).slice(), upper: arena.view(bounds.upper, n).slice() };
  return { lower: new Float64Array(n).fill(-Infinity), upper: new Float64Array(n).fill(Infinity) };
}

/** The nearest value within interval j. */
export function within({ lower, upper }: Intervals, j: number, value: number): number {
  return Math.min(Math.max(value, lower[j]), upper[j]);
}

/** A copy of x, moved onto the intervals. */
export function projected(intervals: Intervals, x: Float64Array): Float64Array {
  return x.map((value, j) => within(intervals, j, value));
}

/** The nearest value that keeps from each limit a `share` of its size, or of the room between them. */
export function inside(value: number, lower: number, upper: number, share: number): number {
  const margin = (bound: number): number => share * Math.min(Math.max(1, Math.abs(bound)), upper - lower);
  const raised = lower > -Infinity ? Math.max(value, lower + margin(lower)) : value;
  return upper < Infinity ? Math.min(raised, upper - margin(upper)) : raised;
}

export function violationOf(value: number, lower: number, upper: number): number {
  return Math.max(lower - value, value - upper, 0);
}

/** Whether a value is at its limit, or beyond it. `side` is −1 for a lower limit and 1 for an upper one. */
export function isAtLimit(value: number, limit: number, side: number): boolean {
  return (
    Number.isFinite(limit) && side * (limit - value) <= FEASIBILITY_TOLERANCE * Math.max(1, Math.abs(limit))
  );
}

/** Whether a value is at either limit of interval j. */
export function isActive({ lower, upper }: Intervals, j: number, value: number): boolean {
  return isAtLimit(value, lower[j], -1) || isAtLimit(value, upper[j], 1);
}
