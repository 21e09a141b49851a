/** Makes the figure that an export asks for, with the panel's defaults. */
import { sum } from 'd3-array';
import { runIndex, SUMMARY_SOLUTION_LIMIT } from '../../experiment/api/results';
import { bestMethod } from '../answers';
import { caveatsOf, unfinishedCaveat } from '../caveats';
import { costName, isTraceCost, TRACE_COSTS, type Cost, type TraceCost } from '../costs';
import type { ChartKind, ChartOptions, ExportContext } from '../export-request';
import { contourWindow, pathBounds, pathFigure, withContours } from '../figures/contour';
import { convergenceFigure } from '../figures/convergence';
import type { Figure } from '../figures/figure';
import { fitFigure, fitResidualFigure } from '../figures/fit';
import { dataFigure, performanceFigure } from '../figures/profile';
import { residualFigure } from '../figures/residuals';
import { problemSweeps, scaling } from '../figures/scaling';
import { seriesIdentity, slotsOf, subjectOf, withTraces, type FigureSubject } from '../figures/subject';
import { sweepFigure } from '../figures/sweep';
import { fullTrace, isThinned } from '../history';
import { TOLERANCES } from '../milestones';
import { allProblems } from '../runs';
import { comparesProblems, drawableProblems, ExportError, selectedExperiments } from '../selection';
import type { ResultSource } from '../source';
import { standings } from '../standings';
import { methodSweeps, sweepSentences } from '../sweeps';
import { callSeconds, isSlow, PATIENCE, waitText } from '../waits';

/** With more than two unknowns: the plane of the first two, through the end of the first method's run. */
async function contourMap(subject: FigureSubject, problem: number, source: ResultSource): Promise<Figure> {
  const { plan, runs } = subject.results;
  const { n, label, outside } = plan.problems[problem];
  const traced = await withTraces(subject, problem, source);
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

async function fitChart(
  chart: 'fit' | 'residuals',
  subject: FigureSubject,
  problem: number,
  source: ResultSource,
): Promise<Figure> {
  const { results, methods } = subject;
  const { plan } = results;
  const { label, n, fit, equations } = plan.problems[problem];
  const method = bestMethod(results, problem, methods) ?? methods[0];
  const index = runIndex(plan, problem, method);
  const data = fit && (await source.fit(plan.name, index));
  const figure = data?.length && (chart === 'fit' ? fitFigure(data) : fitResidualFigure(data));
  if (figure) return figure;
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

function traceCost(cost: Cost): TraceCost {
  if (isTraceCost(cost)) return cost;
  throw new ExportError(`A trace records ${TRACE_COSTS.join(', ')}, but not ${costName(cost)}.`);
}

export async function requestedFigure(
  options: ChartOptions,
  { experiments, source, outOfDate }: ExportContext,
): Promise<Figure> {
  const [results] = selectedExperiments(experiments, options);
  if (!results?.plan.problems.length) throw new ExportError('There are no results to draw.');
  const subject = subjectOf(results, slotsOf(experiments, results), options.methods);
  const { problems: chosen = allProblems(results.plan) } = options;
  const chart = options.chart ?? (chosen.length > 1 ? 'profile' : 'convergence');
  const problems = comparesProblems(chart)
    ? chosen
    : drawableProblems(results.plan, chosen, chart).slice(0, 1);
  const figure = await chartFigure(chart, subject, { ...options, problems }, source);
  const caveats = caveatsOf(outOfDate, unfinishedCaveat(results, subject.methods, problems));
  return { ...figure, warnings: caveats.map(({ sentence }) => sentence) };
}

async function chartFigure(
  chart: ChartKind,
  subject: FigureSubject,
  options: ChartOptions & { problems: number[] },
  source: ResultSource,
): Promise<Figure> {
  const { results } = subject;
  const { plan } = results;
  const { problems, cost, quantity = 'gap', tolerance } = options;
  switch (chart) {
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
      const wanted = new Set(problems);
      const [sweep] = problemSweeps(plan);
      const families = sweep?.families.filter((family) => family.every((problem) => wanted.has(problem)));
      if (!families?.length)
        throw new ExportError('A scaling chart needs a problem at several sizes, or values of a parameter.');
      return scaling(subject, { ...sweep, families }, cost ?? 'evaluations').figure;
    }
    case 'contour':
      if (problems.length === 0)
        throw new ExportError('A contour map needs a problem of at least two variables.');
      return contourMap(subject, problems[0], source);
    case 'fit':
    case 'residuals':
      return fitChart(chart, subject, problems[0], source);
  }
}
