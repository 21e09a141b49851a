/** The convergence test of data profiles: Moré and Wild, SIAM J. Optim. 20 (2009), equation 2.2. */
import type { ExperimentResults, Trace } from '../experiment/results';
import type { TraceCost } from './costs';
import { FEASIBLE, problemRuns } from './runs';

export const TOLERANCES = [1e-1, 1e-3, 1e-5, 1e-7];

/** For each of `TOLERANCES`, what the run had spent at the first point of its trace that passes. */
export type Milestones = (Record<TraceCost, number> | undefined)[];

/** The best f that any method reached, but for runs that fell without bound or ended outside the constraints. NaN when there is none. */
export function bestValue(results: ExperimentResults, problem: number): number {
  const { sign } = results.plan.problems[problem];
  let best = NaN;
  for (const run of problemRuns(results, problem)) {
    if (!run || run.status === 'unbounded' || !Number.isFinite(run.f) || (run.violation ?? 0) > FEASIBLE)
      continue;
    if (!(sign * run.f >= sign * best)) best = run.f;
  }
  return best;
}

export function milestonesOf(trace: Trace, best: number, sign: number): Milestones {
  const attainable = sign * (trace.f[0] - best);
  return TOLERANCES.map((tolerance) => {
    const at = trace.f.findIndex(
      (f, k) => sign * (f - best) <= tolerance * attainable && (trace.violation?.[k] ?? 0) <= FEASIBLE,
    );
    if (at < 0) return undefined;
    return {
      iterations: trace.iteration[at],
      evaluations: trace.evaluations[at],
      seconds: trace.seconds[at],
    };
  });
}
