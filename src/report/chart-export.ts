/** Makes the figure that an export asks for, with the panel's defaults. */
import {
  runIndex,
  SUMMARY_SOLUTION_LIMIT,
  type ExperimentPlan,
  type ExperimentResults,
} from '../experiment/results';
import { costName, isTraceCost, TRACE_COSTS, type Cost, type TraceCost } from './costs';
import type { ChartOptions, ExportContext } from './export-request';
import { contourFigure, contourRings, contourWindow, pathBounds } from './figures/contour';
import { convergenceFigure } from './figures/convergence';
import type { Figure } from './figures/figure';
import { styleSlots } from './figures/palette';
import { dataFigure, performanceFigure } from './figures/profile';
import { residualFigure } from './figures/residuals';
import { seriesIdentity, type Subject, type TracedSubject } from './figures/subject';
import { TOLERANCES } from './milestones';
import { allMethods, allProblems } from './runs';
import { ExportError, selectedExperiments } from './selection';
import type { ResultSource } from './source';

export function subjectOf(
  all: ExperimentResults[],
  results: ExperimentResults,
  methods = allMethods(results.plan),
): Subject {
  return {
    results,
    methods,
    slots: styleSlots(
      all.map(({ plan }) => plan),
      results.plan,
    ),
  };
}

export async function withTraces(
  subject: Subject,
  problem: number,
  source: ResultSource,
): Promise<TracedSubject> {
  const { plan } = subject.results;
  const details = await source.details(
    plan.name,
    subject.methods.map((method) => runIndex(plan, problem, method)),
  );
  return { ...subject, problem, traces: details.map((detail) => detail?.trace) };
}

export function planarProblems(plan: ExperimentPlan, among = allProblems(plan)): number[] {
  return among.filter((problem) => plan.problems[problem].n === 2);
}

function traceCost(cost: Cost): TraceCost {
  if (isTraceCost(cost)) return cost;
  throw new ExportError(`A trace records ${TRACE_COSTS.join(', ')}, but not ${costName(cost)}.`);
}

export async function requestedFigure(
  options: ChartOptions,
  { experiments, source }: ExportContext,
): Promise<Figure> {
  const [results] = selectedExperiments(experiments, options);
  if (!results?.plan.problems.length) throw new ExportError('There are no results to draw.');
  const { plan } = results;
  const subject = subjectOf(experiments, results, options.methods);
  const { problems = allProblems(plan), cost, quantity = 'gap', tolerance } = options;

  switch (options.chart ?? (problems.length > 1 ? 'profile' : 'convergence')) {
    case 'convergence':
      return convergenceFigure(await withTraces(subject, problems[0], source), {
        quantity,
        cost: traceCost(cost ?? 'iterations'),
        log: true,
        restarts: true,
      });
    case 'profile':
      return performanceFigure({ ...subject, problems }, cost ?? 'evaluations');
    case 'data-profile': {
      if (tolerance !== undefined && !TOLERANCES.includes(tolerance)) {
        throw new ExportError(
          `The tolerance must be one of ${TOLERANCES.map((each) => each.toExponential()).join(', ')}.`,
        );
      }
      const test =
        tolerance === undefined ? undefined : { tolerance, milestones: await source.milestones(plan.name) };
      return dataFigure({ ...subject, problems }, { cost: cost ?? 'evaluations', test });
    }
    case 'contour': {
      const [problem] = planarProblems(plan, problems);
      if (problem === undefined) throw new ExportError('A contour map needs a problem of two variables.');
      const traced = await withTraces(subject, problem, source);
      const grid = await source.contour(plan.name, problem, contourWindow(pathBounds(traced)));
      return contourFigure(traced, contourRings(grid, plan.problems[problem].sign));
    }
    default: {
      const [method] = subject.methods;
      const detail = await source.detail(plan.name, runIndex(plan, problems[0], method));
      if (detail?.residuals) return residualFigure(detail.residuals, seriesIdentity(subject, method));
      const { label, n } = plan.problems[problems[0]];
      const run = results.runs[runIndex(plan, problems[0], method)];
      const reason =
        n > SUMMARY_SOLUTION_LIMIT
          ? `they are found for at most ${SUMMARY_SOLUTION_LIMIT} unknowns`
          : run?.x && run.status !== 'unbounded' && run.status !== 'undefined'
            ? 'it is not a least-squares fit'
            : `${plan.methods[method].label} reached no solution`;
      throw new ExportError(`${label} has no residuals: ${reason}.`);
    }
  }
}
