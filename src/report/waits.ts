/** How long a view would keep another program's objective at work. */
import { min } from 'd3-array';
import type { ExperimentResults } from '../experiment/api/results';
import { problemRuns } from './runs';

/** In seconds. Work that would take longer waits to be asked for in the panel, and is left out of an export. */
export const PATIENCE = { view: 2, export: 20 };

/** The likely seconds of some calls: 0 for a compiled objective, and NaN until a run has timed one. */
export function callSeconds(results: ExperimentResults, problem: number, calls: number): number {
  if (!results.plan.problems[problem]?.outside) return 0;
  const each = min(problemRuns(results, problem), (run) => run && run.seconds / run.evaluations);
  return calls * (each ?? NaN);
}

export function isSlow(seconds: number, patience = PATIENCE.view): boolean {
  return !(seconds <= patience);
}

/** As in `about 40 s`. */
export function waitText(seconds: number): string {
  if (!Number.isFinite(seconds)) return 'an unknown time';
  const [value, unit] =
    seconds < 90 ? [seconds, 's'] : seconds < 5400 ? [seconds / 60, 'min'] : [seconds / 3600, 'h'];
  return `about ${value < 20 ? Math.ceil(value) : 5 * Math.round(value / 5)} ${unit}`;
}
