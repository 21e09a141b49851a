import { bisectRight } from 'd3-array';
import type { Trace } from '../experiment/api/results';
import { withObjectiveReports } from '../solver/result';
import type { RunHistory } from '../solver/result/replay';

export function isThinned({ iteration }: Trace): boolean {
  return iteration.length <= (iteration.at(-1) ?? -1);
}

/** The index of the last entry of a trace that is not past the wanted iteration. */
export function traceIndexOf({ iteration }: Trace, wanted: number): number {
  return Math.max(0, bisectRight(iteration, wanted) - 1);
}

/** A replay as a trace of every iterate. Its times, and any values that it lacks, are interpolated from the run's own trace. */
export function fullTrace(history: RunHistory, stored: Trace): Trace {
  const iteration = Array.from(history.f, (_, k) => k);
  const restart = iteration.map(() => false);
  for (const event of history.events)
    if (['restart', 'fallback'].includes(event.kind) && event.iteration + 1 < restart.length)
      restart[event.iteration + 1] = true;
  const interpolated = (column: number[]): number[] =>
    iteration.map((k) => {
      const at = traceIndexOf(stored, k);
      const share = (k - stored.iteration[at]) / (stored.iteration[at + 1] - stored.iteration[at]);
      return share > 0 ? column[at] + share * (column[at + 1] - column[at]) : column[at];
    });
  const filled = (column: Float64Array, known: number[] = []): number[] =>
    interpolated(known).map((estimate, k) => (Number.isNaN(history.f[k]) ? estimate : column[k]));
  const { path, numbers, reports = {} } = history;
  return {
    iteration,
    evaluations: [...history.evaluations],
    seconds: interpolated(stored.seconds),
    f: filled(history.f, stored.f),
    gradientNorm: filled(history.gradientNorm, stored.gradientNorm),
    stepLength: [...history.stepLength],
    restart,
    path: path && iteration.map((k) => [path[0][k], path[1][k]]),
    violation: stored.violation && interpolated(stored.violation),
    reports: withObjectiveReports(
      Object.fromEntries(numbers.map(({ name, values }) => [name, [...values]])),
      Object.fromEntries(
        Object.entries(reports).map(([name, values]) => [name, filled(values, stored.reports?.[name])]),
      ),
    ),
  };
}
