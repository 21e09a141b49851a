/** Small questions about runs that every view and export asks. */
import {
  TOO_SHORT_SECONDS,
  type ExperimentPlan,
  type ExperimentResults,
  type RunSummary,
  type Status,
  type Trace,
} from '../experiment/results';

export const COSTS = ['iterations', 'evaluations', 'seconds'] as const;
export type Cost = (typeof COSTS)[number];
export type Costs = Record<Cost, number>;

export const COST_NAMES: Record<Cost, string> = {
  iterations: 'iterations',
  evaluations: 'evaluations',
  seconds: 'time',
};

export function statusName(status: Status): string {
  return status.replace('_', ' ');
}

export function isSolved(run: RunSummary | undefined): boolean {
  return run?.status === 'converged';
}

/** A run that the user cancelled says nothing about its method, so comparisons wait for it. */
export function isFinished(run: RunSummary | undefined): run is RunSummary {
  return run !== undefined && run.status !== 'cancelled';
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

export function problemRuns(
  { plan, runs }: ExperimentResults,
  problem: number,
  methods = allMethods(plan),
): (RunSummary | undefined)[] {
  return methods.map((method) => runs[problem * plan.methods.length + method]);
}

/** The problems on which all these methods have finished. */
export function finishedProblems(results: ExperimentResults, methods: number[]): number[] {
  return allProblems(results.plan).filter((problem) =>
    problemRuns(results, problem, methods).every(isFinished),
  );
}

/** To be shown wherever times are compared. */
export function machineWarning({ runs }: ExperimentResults): string | undefined {
  const machines = new Set<string>();
  for (const run of runs) if (run && run.status !== 'error') machines.add(run.machine);
  if (machines.size < 2) return undefined;
  const names = [...machines].slice(0, 3).join('; ') + (machines.size > 3 ? '; and others' : '');
  return `The times come from ${machines.size} machines (${names}) and may not be comparable.`;
}

/** The solution can be most of a summary's size, and no view reads it from there. */
export function withoutSolution(run: RunSummary): RunSummary {
  return { ...run, x: undefined };
}

export function withoutSolutions({ plan, runs, previous }: ExperimentResults): ExperimentResults {
  const slim = (list: typeof runs): typeof runs => list.map((run) => run && withoutSolution(run));
  return { plan, runs: slim(runs), previous: previous && slim(previous) };
}
