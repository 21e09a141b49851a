/** What an HTML report embeds in place of an engine. */
import {
  SUMMARY_SOLUTION_LIMIT,
  type ContourGrid,
  type ExperimentResults,
  type RunDetail,
  type Span,
  type Trace,
} from '../experiment/results';
import { planarProblems, subjectOf, withTraces } from './chart-export';
import type { ReportAssets } from './export-request';
import { fileName } from './file-name';
import { contourWindow, pathBounds } from './figures/contour';
import type { Milestones } from './milestones';
import { thin } from './numbers';
import { withoutSolutions } from './runs';
import { eachDetail, runMilestones, type ResultSource } from './source';

export interface EmbeddedExperiment extends ExperimentResults {
  /** By run index. */
  details: (RunDetail | undefined)[];
  milestones: (Milestones | undefined)[];
  /** By problem. */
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
}

/** These keep the report of a large experiment to a size that can be mailed. */
const BUDGET = { tracePoints: 100_000, solutionElements: 100_000, analyses: 300, grids: 12 };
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
  };
}

/** A report is passed around, so it names no folder of its author's. */
function withoutFolders({ plan }: ExperimentResults, file: string): ExperimentResults['plan'] {
  const local = <T extends { span: Span }>(item: T): T => {
    const name = fileName(item.span.file);
    return { ...item, span: { ...item.span, file: item.span.file === file ? name : `…/${name}` } };
  };
  return { ...local(plan), problems: plan.problems.map(local), methods: plan.methods.map(local) };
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
    milestones: [],
    grids: [],
    thinned: false,
  };
  for await (const { index, detail } of eachDetail(source, results)) {
    const analysed = allRuns <= BUDGET.analyses ? await source.detail(plan.name, index) : undefined;
    embedded.milestones[index] = runMilestones(results, index, detail.trace);
    embedded.thinned ||= detail.trace.f.length > share('tracePoints');
    embedded.details[index] = {
      ...analysed,
      trace: compactTrace(detail.trace, share('tracePoints')),
      x: detail.x.slice(0, share('solutionElements')),
    };
  }
  for (const problem of planarProblems(plan).slice(0, BUDGET.grids)) {
    const traced = await withTraces(subjectOf([], results), problem, source);
    // An objective that fails to evaluate has no map; its runs say why.
    const grid = await source
      .contour(plan.name, problem, contourWindow(pathBounds(traced)))
      .catch(() => undefined);
    embedded.grids[problem] = grid && { ...grid, values: rounded(grid.values, 9) };
  }
  return embedded;
}

export async function reportData(
  experiments: ExperimentResults[],
  source: ResultSource,
  { file, spec, version }: ReportAssets,
): Promise<ReportData> {
  const allRuns = experiments.reduce((count, { runs }) => count + runs.length, 0);
  const embedded: EmbeddedExperiment[] = [];
  for (const results of experiments) {
    embedded.push({ ...(await embed(results, source, allRuns)), plan: withoutFolders(results, file) });
  }
  return { file: fileName(file), spec, version, experiments: embedded };
}
