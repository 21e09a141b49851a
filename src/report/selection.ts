import { runIndex, type ExperimentResults } from '../experiment/results';
import type { Selection } from './export-request';
import { allMethods, allProblems } from './runs';

/** Something that was asked for cannot be exported. The message is fit to show. */
export class ExportError extends Error {}

export function selectedExperiments(
  all: ExperimentResults[],
  { experiment }: Selection,
): ExperimentResults[] {
  if (experiment === undefined) return all;
  const found = all.filter(({ plan }) => plan.name === experiment);
  if (found.length === 0)
    throw new ExportError(`There are no results for an experiment named '${experiment}'.`);
  return found;
}

/** Run indices, problem first. */
export function selectedRuns({ plan }: ExperimentResults, selection: Selection): number[] {
  const { problems = allProblems(plan), methods = allMethods(plan) } = selection;
  return problems.flatMap((problem) => methods.map((method) => runIndex(plan, problem, method)));
}
