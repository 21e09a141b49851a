/** Makes the figure that an export asks for, with the panel's defaults. */
import { sum } from 'd3-array';
import { runIndex, SUMMARY_SOLUTION_LIMIT, type ExperimentResults } from '../../experiment/api/results';
import { answerRuns, bestMethod } from '../answers';
import { defaultCost } from '../budget';
import { caveatsOf, unfinishedCaveat } from '../caveats';
import {
  costName,
  COSTS,
  isByValue,
  isReported,
  isTraceCost,
  reportsOf,
  TRACE_COSTS,
  type Cost,
} from '../costs';
import { QUANTITIES, type ChartKind, type ChartOptions, type ExportContext } from '../export-request';
import { contourWindow, pathBounds, pathFigure, withContours } from '../figures/contour';
import { convergenceFigure, defaultAxis } from '../figures/convergence';
import type { Figure } from '../figures/figure';
import { fitFigure, fitResidualFigure } from '../figures/fit';
import { dataFigure, performanceFigure, type ProfileOptions } from '../figures/profile';
import { residualFigure } from '../figures/residuals';
import { rivalCurves, withRivals, type ModelCurves } from '../figures/rival-curves';
import { problemSweeps, scaling } from '../figures/scaling';
import { seriesIdentity, slotsOf, subjectOf, withTraces, type FigureSubject } from '../figures/subject';
import { sweepFigure } from '../figures/sweep';
import { fullTrace, isThinned } from '../history';
import { BUDGET_TOLERANCE, TOLERANCE_LIST, TOLERANCES } from '../milestones';
import { fetchComparison, modelLabel, rankingOf } from '../rival-models';
import { allProblems, firstSeeds, hasValue, messageOf, unseededLabel } from '../runs';
import { pooled, pooledRow } from '../seeds';
import {
  comparesProblems,
  drawableProblems,
  ExportError,
  selectedExperiments,
  selectedRuns,
} from '../selection';
import type { ResultSource } from '../source';
import { standings } from '../standings';
import { methodSweeps, sweepSentences } from '../sweeps';
import { callSeconds, isSlow, PATIENCE, waitText } from '../waits';
import { versionNotes } from '../versions';

/** With more than two unknowns: the plane of the first two, through the end of the first method's run. */
async function contourMap(subject: FigureSubject, problem: number, source: ResultSource): Promise<Figure> {
  const { plan, runs } = subject.results;
  const { n, label, outside } = plan.problems[problem];
  const traced = await withTraces(subject, [problem], source);
  const indices = subject.methods.map((method) => runIndex(plan, problem, method));
  const seconds = callSeconds(subject.results, problem, 1);
  const replays = outside ? seconds * sum(indices, (index) => runs[index]?.evaluations) : 0;
  const mayReplay = !isSlow(replays, PATIENCE.export);
  if (n > 2 && !mayReplay)
    throw new ExportError(
      `The paths need the runs of ${label} again, which would take ${waitText(replays)}. Draw the map in the editor, and save it from there.`,
    );
  for (const [at, trace] of traced.traces.entries()) {
    if (mayReplay && trace?.f.length && (!trace.path || isThinned(trace)))
      traced.traces[at] = fullTrace(await source.replay(plan.name, indices[at], { plane: [0, 1] }), trace);
  }
  const [paths, window] = [pathFigure(traced), contourWindow(pathBounds(traced), false, seconds)];
  const levels = seconds * window.rows * window.columns;
  if (isSlow(levels, PATIENCE.export))
    return {
      ...paths,
      notes: [`The levels are left out, as they would take ${waitText(levels)}.`, ...paths.notes],
    };
  const iteration = outside ? undefined : (runs[indices[0]]?.iterations ?? 0);
  const through = n > 2 ? { index: indices[0], iteration } : undefined;
  const grid = await source.contour(plan.name, problem, window, { unknowns: [0, 1], through });
  return withContours(paths, grid, plan.problems[problem]);
}

/** With the curves of the model's rivals among these problems. */
async function overlaid(
  figure: Figure,
  shown: ModelCurves,
  { results, methods }: FigureSubject,
  problems: number[],
  source: ResultSource,
): Promise<Figure> {
  const { name } = results.plan;
  const runs = answerRuns(results, { methods, problems });
  const comparison = await fetchComparison(runs, (index) => source.detail(name, index));
  const ranking = rankingOf(comparison, shown.label) ?? [];
  return withRivals(
    figure,
    shown,
    await rivalCurves(ranking, shown.label, (index) => source.fit(name, index)),
  );
}

async function fitChart(
  chart: 'fit' | 'residuals',
  subject: FigureSubject,
  problem: number,
  rivals: number[],
  source: ResultSource,
): Promise<Figure> {
  const { results, methods } = subject;
  const { plan } = results;
  const { label, n, fit, equations } = plan.problems[problem];
  const method = bestMethod(results, problem, methods) ?? methods[0];
  const index = runIndex(plan, problem, method);
  const data = fit && (await source.fit(plan.name, index));
  const figure = data?.length && (chart === 'fit' ? fitFigure(data) : fitResidualFigure(data));
  if (figure && chart === 'residuals') return figure;
  if (figure)
    return overlaid(figure, { label: modelLabel(plan.problems[problem]), data }, subject, rivals, source);
  if (chart === 'fit')
    throw new ExportError(`${label} has no data to draw with a model. Write it with 'fit'.`);

  const detail = await source.detail(plan.name, index);
  if (detail?.residuals) return residualFigure(detail.residuals, seriesIdentity(subject, method), equations);
  const run = results.runs[index];
  const reason =
    n > SUMMARY_SOLUTION_LIMIT
      ? `they are found for at most ${SUMMARY_SOLUTION_LIMIT} unknowns`
      : !equations && run?.x && run.status !== 'unbounded' && run.status !== 'undefined'
        ? 'it is not a least-squares fit'
        : `${plan.methods[method].label} reached no solution`;
  throw new ExportError(`${label} has no residuals: ${reason}.`);
}

function refuseCost(what: string, choices: readonly string[], cost: Cost): never {
  throw new ExportError(`${what} ${choices.join(', ')}, but not ${costName(cost)}.`);
}

/** A profile with nothing solved is as empty as a chart without points. */
function refuseEmpty(
  { series }: Figure,
  chart: ChartKind,
  { results, methods }: FigureSubject,
  options: ChartOptions,
): void {
  const isProfile = chart === 'profile' || chart === 'data-profile';
  if (series.some(({ points }) => points.some(([, y]) => !isProfile || y > 0))) return;
  const runs = selectedRuns(results, { ...options, methods }).map((index) => results.runs[index]);
  const reports = reportsOf({ runs });
  const empty = `The ${chart.replace('-', ' ')} chart would be empty`;
  if (!runs.some(hasValue))
    throw new ExportError(`${empty}: no run reached a value. ${runs.find(messageOf)?.message ?? ''}`.trim());
  if (chart === 'convergence') {
    const label = unseededLabel(results.plan.problems[options.problems![0]]);
    const quantities = [...QUANTITIES.filter((each) => each !== 'violation'), ...reports].join(', ');
    throw new ExportError(
      `${empty}: no run on ${label} has values to draw. The quantities are: ${quantities}.`,
    );
  }
  if (isProfile)
    throw new ExportError(`${empty}: no run passed its test. Choose a tolerance: ${TOLERANCE_LIST}.`);
  throw new ExportError(
    `${empty}: too few runs can be compared. Choose another cost: ${['f', ...reports].join(', ')}.`,
  );
}

export async function requestedFigure(
  options: ChartOptions,
  { experiments, source, outOfDate }: ExportContext,
): Promise<Figure> {
  const [results] = selectedExperiments(experiments, options);
  if (!results?.plan.problems.length) throw new ExportError('There are no results to draw.');
  const { plan } = results;
  const subject = subjectOf(results, slotsOf(experiments, results), options.methods);
  const { problems: chosen = allProblems(plan) } = options;
  const chart = options.chart ?? (firstSeeds(plan, chosen).length > 1 ? 'profile' : 'convergence');
  const [drawn] = drawableProblems(plan, chosen, chart);
  const problems = comparesProblems(chart)
    ? chosen
    : chosen.filter((row) =>
        chart === 'convergence' ? pooledRow(plan, row) === pooledRow(plan, drawn) : row === drawn,
      );
  const figure = await chartFigure(chart, subject, { ...options, problems, chosen }, source);
  refuseEmpty(figure, chart, subject, { problems });
  const caveats = caveatsOf(outOfDate, unfinishedCaveat(results, subject.methods, problems));
  const notes = [...figure.notes, ...versionNotes(plan, subject.methods, problems)];
  return { ...figure, notes, warnings: caveats.map(({ sentence }) => sentence) };
}

async function profileOptions(
  results: ExperimentResults,
  options: ChartOptions,
  source: ResultSource,
): Promise<ProfileOptions> {
  const { cost = 'evaluations', perDimension, scale } = options;
  const { tolerance = results.fixedBudget && isTraceCost(cost) ? BUDGET_TOLERANCE : undefined } = options;
  if (isByValue(results, cost)) refuseCost('A profile compares', COSTS, cost);
  const settings = { cost, perDimension, log: scale !== 'linear' };
  if (tolerance === undefined) return settings;
  if (!TOLERANCES.includes(tolerance))
    throw new ExportError(`The tolerance must be one of ${TOLERANCE_LIST}.`);
  if (!isTraceCost(cost)) refuseCost('With a tolerance, a profile compares', TRACE_COSTS, cost);
  return { ...settings, test: { tolerance, milestones: await source.milestones(results.plan.name) } };
}

async function chartFigure(
  chart: ChartKind,
  subject: FigureSubject,
  options: ChartOptions & { problems: number[]; chosen: number[] },
  source: ResultSource,
): Promise<Figure> {
  const { results } = subject;
  const { plan } = results;
  const { problems, cost, quantity = 'gap', scale } = options;
  switch (chart) {
    case 'convergence': {
      const axis = cost ?? defaultAxis(results, problems[0]);
      if (!isTraceCost(axis) && !isReported(axis))
        refuseCost('A trace records', [...TRACE_COSTS, 'reports'], axis);
      const log = scale && scale === 'log';
      return convergenceFigure(await withTraces(subject, problems, source), {
        quantity,
        cost: axis,
        log,
        restarts: true,
      });
    }
    case 'profile':
      return performanceFigure({ ...subject, problems }, await profileOptions(results, options, source));
    case 'data-profile':
      return dataFigure({ ...subject, problems }, await profileOptions(results, options, source));
    case 'sweep': {
      const sweep = methodSweeps(plan).find(({ methods }) =>
        methods.some((each) => subject.methods.includes(each)),
      );
      if (!sweep) throw new ExportError('A sweep chart needs a method with a list or range of values.');
      const table = standings(results, options);
      const figure = sweepFigure(subject, table, sweep);
      return { ...figure, notes: [...sweepSentences(results, table, sweep), ...figure.notes] };
    }
    case 'scaling': {
      const medians = pooled({ ...subject, problems });
      const [sweep] = problemSweeps(medians.results.plan, medians.problems);
      if (!sweep)
        throw new ExportError('A scaling chart needs a problem at several sizes, or values of a parameter.');
      return scaling(medians, sweep, cost ?? defaultCost(results)).figure;
    }
    case 'contour':
      if (problems.length === 0)
        throw new ExportError(
          'A contour map needs a problem of at least two variables, and no sigma(column).',
        );
      return contourMap(subject, problems[0], source);
    case 'fit':
    case 'residuals':
      return fitChart(chart, subject, problems[0], options.chosen, source);
  }
}
