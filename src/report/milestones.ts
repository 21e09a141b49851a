/** The convergence test of data profiles: Moré and Wild, SIAM J. Optim. 20 (2009), equation 2.2. */
import type { ExperimentResults, Trace } from '../experiment/api/results';
import type { TRACE_COSTS } from './costs';
import { FEASIBLE, problemRuns } from './runs';

export const TOLERANCES = [1e-1, 1e-3, 1e-5, 1e-7];
export const TOLERANCE_LIST = TOLERANCES.map((each) => each.toExponential()).join(', ');

/** Under a fixed budget few runs converge, so a profile has this tolerance unless it is given one. */
export const BUDGET_TOLERANCE = 1e-3;

type Spent = Record<(typeof TRACE_COSTS)[number], number>;

/** For each of `TOLERANCES`, what the run had spent at the first point that passes, be it an iterate or a trial. */
export type Milestones = (Spent | undefined)[];

/** The best final f on these seeds of a problem, of the runs that are bounded and feasible. NaN when there is none. */
export function bestValue(results: ExperimentResults, problems: number[]): number {
  const { sign } = results.plan.problems[problems[0]];
  let best = NaN;
  for (const run of problems.flatMap((problem) => problemRuns(results, problem))) {
    if (!run || run.status === 'unbounded' || !Number.isFinite(run.f) || (run.violation ?? 0) > FEASIBLE)
      continue;
    if (!(sign * run.f >= sign * best)) best = run.f;
  }
  return best;
}

/** The values of f at the points of a run that count: its feasible iterates, and its trial points. */
export function countedValues({ f, violation, lows }: Trace): number[] {
  return [...f.filter((_, k) => (violation?.[k] ?? 0) <= FEASIBLE), ...(lows?.f ?? [])];
}

/** `best` is their f_L, and `end` is what the whole run spent. */
export function milestonesOf(trace: Trace, best: number, sign: number, end?: Spent): Milestones {
  const attainable = sign * (trace.f[0] - best);
  const spentAt = (k: number): Spent => ({
    iterations: trace.iteration[k],
    evaluations: trace.evaluations[k],
    seconds: trace.seconds[k],
  });
  // A trial point belongs to the iteration that follows it, and its time is interpolated.
  const atTrial = (evaluations: number): Spent => {
    const before = spentAt(trace.evaluations.findLastIndex((count) => count < evaluations));
    const next = trace.evaluations.findIndex((count) => count >= evaluations);
    const after =
      next >= 0 ? spentAt(next) : { ...before, evaluations, ...end, iterations: before.iterations + 1 };
    const share = (evaluations - before.evaluations) / (after.evaluations - before.evaluations);
    return {
      iterations: after.iterations,
      evaluations,
      seconds: before.seconds + share * (after.seconds - before.seconds),
    };
  };
  return TOLERANCES.map((tolerance) => {
    const passes = (f: number): boolean => sign * (f - best) <= tolerance * attainable;
    const at = trace.f.findIndex((f, k) => passes(f) && (trace.violation?.[k] ?? 0) <= FEASIBLE);
    const trial = trace.lows?.evaluations[trace.lows.f.findIndex(passes)];
    if (trial !== undefined && (at < 0 || trial < trace.evaluations[at])) return atTrial(trial);
    return at < 0 ? undefined : spentAt(at);
  });
}
