/** Studies with a fixed budget, in which a run that ends at its limit has not failed. */
import { cached } from '../data/cached';
import type { ExperimentPlan, ExperimentResults, RunSummary, Status } from '../experiment/api/results';
import type { Cost } from './costs';
import { allMethods, finishedProblems, isSolved, problemRuns } from './runs';

const ENDINGS: Record<string, Status> = {
  iterations: 'iteration_limit',
  evaluations: 'evaluation_limit',
  seconds: 'time_limit',
};

function endedAtLimit({ limited }: ExperimentPlan, run: RunSummary | undefined): run is RunSummary {
  return limited?.by.some((limit) => run?.status === ENDINGS[limit]) === true && Number.isFinite(run!.f);
}

/** A file does not say whether its limit is a budget or a safeguard, so that is told from how its runs end. */
function hasFixedBudget(results: ExperimentResults): boolean {
  const { plan } = results;
  if (!plan.limited) return false;
  const runs = finishedProblems(results, allMethods(plan)).flatMap((problem) =>
    problemRuns(results, problem),
  );
  const atLimit = runs.filter((run) => endedAtLimit(plan, run));
  const solved = runs.filter(isSolved).length;
  if (plan.limited.hasStopTest) return solved === 0 && atLimit.length > 1;
  // One run that is out of time is more likely stuck.
  if (atLimit.length === 1 && atLimit[0].status === 'time_limit') return false;
  return atLimit.length > (plan.problems.every(({ epochs }) => epochs) ? 0 : solved);
}

/** The panel knows a run by its identity, so each is copied once. */
const marked = new WeakMap<RunSummary, RunSummary>();

export function markBudget({ plan, fixedBudget }: ExperimentResults, run: RunSummary): RunSummary {
  return fixedBudget && endedAtLimit(plan, run)
    ? cached(marked, run, () => ({ ...run, usedBudget: true }))
    : run;
}

/** The results as every view and export takes them. */
export function withBudget(results: ExperimentResults): ExperimentResults {
  if (results.fixedBudget || !hasFixedBudget(results)) return results;
  const study: ExperimentResults = { ...results, fixedBudget: true };
  const mark = (run: RunSummary | undefined): RunSummary | undefined => run && markBudget(study, run);
  return { ...study, runs: results.runs.map(mark), previous: results.previous?.map(mark) };
}

/** What methods are ranked by, unless the user says otherwise. */
export function defaultCost({ fixedBudget }: ExperimentResults): Cost {
  return fixedBudget ? 'f' : 'evaluations';
}
