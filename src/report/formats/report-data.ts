/** What an HTML report embeds in place of an engine. */
import { sort, sum } from 'd3-array';
import { fileName } from '../../data/file-name';
import type { FitPlotData, KnownMatrix } from '../../experiment/api/queries';
import {
  locateRun,
  runIndex,
  SUMMARY_SOLUTION_LIMIT,
  type ContourGrid,
  type ExperimentResults,
  type RunDetail,
  type Trace,
} from '../../experiment/api/results';
import type { Opening, ReportAssets } from '../export-request';
import { contourWindow, pathBounds } from '../figures/contour';
import { subjectOf, withTraces } from '../figures/subject';
import type { Milestones } from '../milestones';
import { thin } from '../numbers';
import { picturedVariables } from '../pictures';
import { profileShare } from '../profile-intervals';
import { allMethods, allProblems, mappedUnknowns, withoutSolutions } from '../runs';
import { isDrawnArray } from '../solution';
import { eachDetail, type ResultSource } from '../source';
import { callSeconds, isSlow } from '../waits';

export interface EmbeddedExperiment extends ExperimentResults {
  /** By run index. */
  details: (RunDetail | undefined)[];
  milestones: (Milestones | undefined)[];
  fits: (FitPlotData | undefined)[];
  /** For pictures, where the detail has only a part of x. */
  roughSolutions: (number[] | undefined)[];
  /** By problem. */
  matrices: (KnownMatrix[] | undefined)[];
  grids: (ContourGrid | undefined)[];
  /** Some trace has fewer points here than in the store. */
  thinned: boolean;
}

export interface ReportData {
  /** The file's name, without its folder. */
  file: string;
  spec: string;
  version: string;
  experiments: EmbeddedExperiment[];
  outOfDate?: boolean;
  opening?: Opening;
}

/** These keep the report of a large experiment to a size that can be mailed. */
const BUDGET = {
  tracePoints: 100_000,
  solutionElements: 100_000,
  pixels: 2_000_000,
  analyses: 300,
  fits: 30,
  grids: 12,
};
const PIXEL_DIGITS = 4;
const LEAST = { tracePoints: 12, solutionElements: 10 };

const rounded = (values: number[], digits: number): number[] =>
  values.map((value) => Number(value.toPrecision(digits)));

function compactTrace(trace: Trace, limit: number): Trace {
  const pick = <T>(column: T[]): T[] => thin(column, limit);
  return {
    iteration: pick(trace.iteration),
    evaluations: pick(trace.evaluations),
    seconds: rounded(pick(trace.seconds), 4),
    f: pick(trace.f),
    gradientNorm: rounded(pick(trace.gradientNorm), 4),
    stepLength: rounded(pick(trace.stepLength), 4),
    restart: pick(trace.restart),
    path: trace.path && pick(trace.path),
    violation: trace.violation && rounded(pick(trace.violation), 4),
    reports:
      trace.reports &&
      Object.fromEntries(Object.entries(trace.reports).map(([name, column]) => [name, pick(column)])),
  };
}

/** A report is passed around, so none of its spans names a folder of its author's. */
function withoutFolders<T>(value: T, file: string): T {
  if (Array.isArray(value))
    return typeof value[0] === 'number' ? value : (value.map((item) => withoutFolders(item, file)) as T);
  if (typeof value !== 'object' || value === null) return value;
  if ('file' in value && typeof value.file === 'string')
    return { ...value, file: `${value.file === file ? '' : '…/'}${fileName(value.file)}` };
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, withoutFolders(item, file)]),
  ) as T;
}

async function embed(
  results: ExperimentResults,
  source: ResultSource,
  allRuns: number,
): Promise<EmbeddedExperiment> {
  const { plan } = results;
  const share = (part: keyof typeof LEAST): number =>
    Math.max(LEAST[part], Math.floor(BUDGET[part] / allRuns));
  const summaries = share('solutionElements') < SUMMARY_SOLUTION_LIMIT ? withoutSolutions(results) : results;
  const embedded: EmbeddedExperiment = {
    ...summaries,
    details: [],
    milestones: await source.milestones(plan.name),
    fits: [],
    roughSolutions: [],
    matrices: [],
    grids: [],
    thinned: false,
  };
  for await (const { index, detail } of eachDetail(source, results)) {
    const analysed =
      allRuns <= BUDGET.analyses ? await source.detail(plan.name, index, profileShare(allRuns)) : undefined;
    embedded.thinned ||= detail.trace.f.length > share('tracePoints');
    const { n, fit, variables } = plan.problems[locateRun(plan, index).problem];
    if (fit && allRuns <= BUDGET.fits)
      embedded.fits[index] = await source.fit(plan.name, index).catch(() => undefined);
    const drawn =
      detail.x.length > 0 &&
      detail.x.length < n &&
      n <= share('solutionElements') &&
      variables.some(isDrawnArray);
    embedded.details[index] = {
      ...analysed,
      trace: compactTrace(detail.trace, share('tracePoints')),
      x: drawn
        ? rounded([...(await source.solution(plan.name, index))], 10)
        : detail.x.slice(0, share('solutionElements')),
    };
  }
  const planar = allProblems(plan).filter((each) => mappedUnknowns(plan.problems[each]) === 2);
  const seedOf = (problem: number): number => plan.problems[problem].seed ?? 1;
  for (const problem of sort(planar, seedOf).slice(0, BUDGET.grids)) {
    const traced = await withTraces(subjectOf(results), [problem], source);
    const seconds = callSeconds(results, problem, 1);
    const window = contourWindow(pathBounds(traced), false, seconds);
    if (isSlow(seconds * window.rows * window.columns)) continue;
    // An objective that fails to evaluate has no map; its runs say why.
    const grid = await source.contour(plan.name, problem, window).catch(() => undefined);
    embedded.grids[problem] = grid && { ...grid, values: rounded(grid.values, 9) };
  }
  return embedded;
}

/** Adds the pictures of each problem that fits into what is left of `pixels`, and returns the rest. */
async function embedPictures(
  embedded: EmbeddedExperiment,
  source: ResultSource,
  pixels: number,
): Promise<number> {
  const { plan, details } = embedded;
  const rough = (values: ArrayLike<number>): number[] => rounded(Array.from(values), PIXEL_DIGITS);
  for (const [problem, info] of plan.problems.entries()) {
    const ended = allMethods(plan)
      .map((method) => runIndex(plan, problem, method))
      .filter((index) => details[index]?.x.length);
    if (picturedVariables(info).length === 0 || ended.length * info.n > pixels) continue;
    // An objective that fails to evaluate has no pictures; its runs say why.
    const matrices = await source.matrices(plan.name, problem).catch(() => []);
    embedded.matrices[problem] = matrices.map((each) => ({ ...each, values: rough(each.values) }));
    for (const index of ended.filter((each) => details[each]?.x.length !== info.n))
      embedded.roughSolutions[index] = rough(await source.solution(plan.name, index));
    pixels -= ended.length * info.n + sum(matrices, ({ values }) => values.length);
  }
  return pixels;
}

export async function reportData(
  experiments: ExperimentResults[],
  source: ResultSource,
  { file, spec, version }: ReportAssets,
): Promise<ReportData> {
  const allRuns = experiments.reduce((count, { runs }) => count + runs.length, 0);
  const embedded: EmbeddedExperiment[] = [];
  let { pixels } = BUDGET;
  for (const results of experiments) {
    const own = await embed(results, source, allRuns);
    pixels = await embedPictures(own, source, pixels);
    embedded.push(withoutFolders(own, file));
  }
  return { file: fileName(file), spec, version, experiments: embedded };
}
