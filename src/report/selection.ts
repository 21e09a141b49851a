import { runIndex, type ExperimentPlan, type ExperimentResults } from '../experiment/api/results';
import { withBudget } from './budget';
import { ALL_COSTS, hasEpochs, isReported, reportName, reportsOf } from './costs';
import {
  CELL_CONTENTS,
  QUANTITIES,
  type ChartKind,
  type ChartOptions,
  type Selection,
  type PrintOptions,
} from './export-request';
import { allMethods, allProblems, firstSeeds, mappableProblems } from './runs';

/** Something that was asked for cannot be exported. The message is fit to show. */
export class ExportError extends Error {}

export function selectedExperiments(
  all: ExperimentResults[],
  { experiment }: Selection,
): ExperimentResults[] {
  const found = all.filter(({ plan }) => plan.name === (experiment ?? plan.name));
  if (found.length === 0 && experiment !== undefined)
    throw new ExportError(`There are no results for an experiment named '${experiment}'.`);
  return found.map(withBudget);
}

/** Refuses a measure that none of the chosen runs has, and lists those that they have. */
export function refuseUnknownMeasures(
  experiments: ExperimentResults[],
  request: PrintOptions & ChartOptions,
): void {
  const { cost, cells, quantity } = request;
  if (!cost && !cells && !quantity) return;
  const runs = experiments.flatMap((results) =>
    selectedRuns(results, request).map((index) => results.runs[index]),
  );
  const reports = reportsOf({ runs });
  const isKnown = (name: string): boolean => {
    if (isReported(name)) return reports.includes(`report:${reportName(name)}`);
    if (name === 'epochs') return experiments.some(({ plan }) => hasEpochs(plan, request.problems));
    return (name !== 'violation' && name !== 'residualNorm') || runs.some((run) => run?.[name] !== undefined);
  };
  for (const [name, builtIn] of [
    [cost, ALL_COSTS],
    [cells, CELL_CONTENTS],
    [quantity, QUANTITIES],
  ] as const) {
    if (!name || isKnown(name)) continue;
    const what = isReported(name)
      ? `a report named '${reportName(name)}'`
      : name === 'epochs'
        ? 'epochs, which need samples'
        : `a value for '${name}'`;
    throw new ExportError(
      `No run has ${what}. The choices are: ${[...builtIn, ...reports].filter(isKnown).join(', ')}.`,
    );
  }
}

export function comparesProblems(chart: ChartKind): boolean {
  return ['profile', 'data-profile', 'sweep', 'scaling'].includes(chart);
}

/** For a chart of one problem, those that it could show, each by its first seed. It takes the first. */
export function drawableProblems(plan: ExperimentPlan, problems: number[], chart: ChartKind): number[] {
  if (comparesProblems(chart)) return [];
  return firstSeeds(plan, chart === 'contour' ? mappableProblems(plan, problems) : problems);
}

/** Run indices, problem first. */
export function selectedRuns({ plan }: ExperimentResults, selection: Selection): number[] {
  const { problems = allProblems(plan), methods = allMethods(plan) } = selection;
  return problems.flatMap((problem) => methods.map((method) => runIndex(plan, problem, method)));
}
