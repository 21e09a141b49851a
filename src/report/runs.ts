/** Small questions about runs that every view and export asks. */
import { group, range } from 'd3-array';
import {
  runIndex,
  TOO_SHORT_SECONDS,
  type ExperimentPlan,
  type ExperimentResults,
  type ProblemInfo,
  type RunSummary,
  type Trace,
} from '../experiment/api/results';
import { plural } from './wording';

/** Up to this violation a point is feasible, as in the default stop test. */
export const FEASIBLE = 1e-6;

export function statusName({ status, usedBudget }: RunSummary): string {
  return usedBudget ? 'budget used' : status.replace('_', ' ');
}

export function isSolved(run: RunSummary | undefined): boolean {
  return run?.status === 'converged';
}

/** A run that the user cancelled says nothing about its method, so comparisons wait for it. */
export function isFinished(run: RunSummary | undefined): run is RunSummary {
  return run !== undefined && run.status !== 'cancelled';
}

export function hasEndPoint(run: RunSummary | undefined): run is RunSummary {
  return run !== undefined && run.evaluations > 0 && run.status !== 'error';
}

/** A method that does not apply to a problem has not failed on it, and nor has one that used a fixed budget. */
export function hasFailed(run: RunSummary | undefined): boolean {
  return isFinished(run) && !isSolved(run) && run.status !== 'skipped' && !run.usedBudget;
}

/** It ended at a feasible point whose f and reports can be compared, whether or not it converged. */
export function hasValue(run: RunSummary | undefined): run is RunSummary {
  if (!run || !Number.isFinite(run.f) || endedInfeasible(run)) return false;
  return isSolved(run) || run.status === 'stalled' || run.status.endsWith('_limit');
}

/** The runs that a pooled one stands for; any other stands for itself. */
export function seedsOf(run: RunSummary): RunSummary[] {
  return run.seeds ?? [run];
}

/** Of a run that used a fixed budget, only what its message says besides that. */
export function messageOf(run: RunSummary | undefined): string {
  return (
    (run?.usedBudget ? run.message.replace(/^Reached the limit .*? another method\. ?/, '') : run?.message) ??
    ''
  );
}

/** Whether a run ended outside its constraints, where multipliers and the verdict mean nothing. */
export function endedInfeasible(run: RunSummary): boolean {
  return run.status === 'infeasible' || (!isSolved(run) && (run.violation ?? 0) > FEASIBLE);
}

/** The run did not take the gradient at its end point, since that would have cost calls of another program. */
export function lacksGradient({ gradientNorm, f, status }: RunSummary): boolean {
  return Number.isNaN(gradientNorm) && Number.isFinite(f) && status !== 'undefined';
}

/** At a root of equations the gradient vanishes, and so its multipliers are only noise. */
export function showsMultipliers(run: RunSummary): boolean {
  return !endedInfeasible(run) && !lacksGradient(run) && !(isSolved(run) && run.residualNorm !== undefined);
}

/** Converging counts first; among infeasible runs, naming a conflict; then the violation, and then f. */
export function isBetter(run: RunSummary, rival: RunSummary, sign: number): boolean {
  if (isSolved(run) !== isSolved(rival)) return isSolved(run);
  if (endedInfeasible(run) && endedInfeasible(rival) && !run.conflict !== !rival.conflict)
    return !rival.conflict;
  const [ours, theirs] = [run, rival].map(({ violation = 0 }) => Math.max(violation, FEASIBLE));
  if (ours !== theirs) return ours < theirs;
  return sign * run.f < sign * rival.f || (Number.isNaN(rival.f) && !Number.isNaN(run.f));
}

export function isWellTimed({ repeats, seconds }: RunSummary): boolean {
  return repeats !== undefined || seconds >= TOO_SHORT_SECONDS;
}

/** A trace is from a run's first pass. Where repeats gave a better time, it is stretched to end there. */
export function retimedTrace(trace: Trace, run: RunSummary | undefined): Trace {
  const first = trace.seconds.at(-1);
  if (!run?.repeats || !first) return trace;
  return { ...trace, seconds: trace.seconds.map((seconds) => (seconds / first) * run.seconds) };
}

export function allMethods(plan: ExperimentPlan): number[] {
  return plan.methods.map((_, method) => method);
}

export function allProblems(plan: ExperimentPlan): number[] {
  return plan.problems.map((_, problem) => problem);
}

/** The problems to offer a contour map for: those of two unknowns if there are any, or else those of more. */
export function mappableProblems(plan: ExperimentPlan, among = allProblems(plan)): number[] {
  const planar = among.filter((problem) => mappedUnknowns(plan.problems[problem]) === 2);
  return planar.length > 0 ? planar : among.filter((problem) => mappedUnknowns(plan.problems[problem]) > 2);
}

/** How many unknowns a contour map can choose from. With hidden ones held still, it would mislead. */
export function mappedUnknowns({ n, hidden }: ProblemInfo): number {
  return hidden ? 0 : n;
}

export function problemRuns(
  { plan, runs }: ExperimentResults,
  problem: number,
  methods = allMethods(plan),
): (RunSummary | undefined)[] {
  return methods.map((method) => runs[runIndex(plan, problem, method)]);
}

/** Groups the rows that differ only in their seed; or, over `starts`, in their start and seed. */
export function repetitions(
  plan: ExperimentPlan,
  problems: number[],
  over: 'seeds' | 'starts' = 'seeds',
): number[][] {
  const firstOf = (problem: number): number => {
    const { seed = 1, start = 1 } = plan.problems[problem];
    return problem - (seed - 1) - (over === 'starts' ? (start - 1) * (plan.seeds ?? 1) : 0);
  };
  return [...group(problems, firstOf).values()];
}

/** The seeds of a problem count once. */
export function problemCount({ problems, seeds = 1 }: ExperimentPlan): number {
  return problems.length / seeds;
}

/** Whether over half of the runs pass the test. */
export function holdsForMost<Run>(runs: Run[], test: (run: Run) => boolean): boolean {
  return 2 * runs.filter(test).length > runs.length;
}

/** Of the seeds of each problem, the first. */
export function firstSeeds(plan: ExperimentPlan, problems: number[]): number[] {
  return plan.seeds ? repetitions(plan, problems).map(([first]) => first) : problems;
}

/** The rows of all the seeds of a row's problem. */
export function seedRows({ problems, seeds = 1 }: ExperimentPlan, problem: number): number[] {
  const first = problem - ((problems[problem].seed ?? 1) - 1);
  return range(first, first + seeds);
}

export function unseededLabel({ label, unseededLabel = label }: ProblemInfo): string {
  return unseededLabel;
}

/** The label without its seed and its noise level. */
export function plainLabel(problem: ProblemInfo): string {
  const label = unseededLabel(problem);
  return problem.noiseLabel ? label.replace(`, ${problem.noiseLabel}`, '') : label;
}

/** These problems, by the label of their noise level. Empty without a `noise` clause. */
export function noiseLevels(plan: ExperimentPlan, problems = allProblems(plan)): Map<string, number[]> {
  return group(plan.problems[0]?.noise ? problems : [], (problem) => plan.problems[problem].noiseLabel!);
}

/** Only the rows that all these methods have finished can be compared; of several problems, only with every seed. */
export function finishedProblems(
  results: ExperimentResults,
  methods: number[],
  among = allProblems(results.plan),
): number[] {
  const isDone = (problem: number): boolean => problemRuns(results, problem, methods).every(isFinished);
  const groups = results.plan.seeds ? repetitions(results.plan, among) : [];
  return groups.length > 1 ? groups.filter((rows) => rows.every(isDone)).flat() : among.filter(isDone);
}

/** For each method that does not apply to some of these problems, why not. */
export function skippedRunNotes(results: ExperimentResults, problems: number[], methods: number[]): string[] {
  const { plan } = results;
  return methods.flatMap((method) => {
    const runOn = (problem: number): RunSummary | undefined => results.runs[runIndex(plan, problem, method)];
    const notRun = firstSeeds(plan, problems).filter((problem) => runOn(problem)?.status === 'skipped');
    const byReason = group(notRun, (problem) => runOn(problem)!.message);
    return [...byReason].slice(0, 3).map(([reason, skipped]) => {
      const where =
        skipped.length === 1 ? unseededLabel(plan.problems[skipped[0]]) : plural(skipped.length, 'problem');
      return `Skipped ${plan.methods[method].label} on ${where}: ${reason}`;
    });
  });
}

/** A warning that the times come from several machines, to be shown wherever times are compared. */
export function machineWarning({ runs }: ExperimentResults): string | undefined {
  const machines = new Set<string>();
  for (const run of runs)
    if (run && run.status !== 'error' && run.status !== 'skipped') machines.add(run.machine);
  if (machines.size < 2) return undefined;
  const names = [...machines].slice(0, 3).join('; ') + (machines.size > 3 ? '; and others' : '');
  return `The times come from ${machines.size} machines (${names}) and may not be comparable.`;
}

/** The solution can be most of a summary's size, and no view reads it from there. */
export function withoutSolution(run: RunSummary): RunSummary {
  return { ...run, x: undefined };
}

export function withoutSolutions({ plan, runs, previous }: ExperimentResults): ExperimentResults {
  const withoutSolutions = (list: typeof runs): typeof runs => list.map((run) => run && withoutSolution(run));
  return { plan, runs: withoutSolutions(runs), previous: previous && withoutSolutions(previous) };
}
