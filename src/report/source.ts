import type { Engine } from '../experiment/api/engine';
import type { FitPlotData, KnownMatrix, OfRun, Plane } from '../experiment/api/queries';
import {
  locateRun,
  runCount,
  type ContourGrid,
  type ContourWindow,
  type ExperimentResults,
  type RunDetail,
  type Trace,
  type Uncertainty,
} from '../experiment/api/results';
import type { HistoryRequest, RunHistory } from '../solver/result/replay';
import { bestValue, countedValues, milestonesOf, type Milestones } from './milestones';
import { extent } from './numbers';
import { retimedTrace, seedRows } from './runs';

/** Fetches on demand what is too large to keep beside the summaries. */
export interface ResultSource {
  details(experiment: string, indices: number[]): Promise<(RunDetail | undefined)[]>;
  /** One run's detail, with the analysis of its end point. Profile intervals take a share of their budget. */
  detail(experiment: string, index: number, profileShare?: number): Promise<RunDetail | undefined>;
  /** The estimates alone, with their profile intervals. */
  profiled(experiment: string, index: number): Promise<Uncertainty | undefined>;
  /** For a picture, a `rough` one of a few digits will do. */
  solution(experiment: string, index: number, rough?: boolean): Promise<Float64Array>;
  matrices(experiment: string, problem: number): Promise<KnownMatrix[]>;
  contour(experiment: string, problem: number, window: ContourWindow, plane?: Plane): Promise<ContourGrid>;
  fit(experiment: string, index: number): Promise<FitPlotData | undefined>;
  /** Makes the run again, and gives every iterate. */
  replay(experiment: string, index: number, request: OfRun<HistoryRequest>): Promise<RunHistory>;
  /** What each run had spent when it reached each tolerance of a data profile, by run index. */
  milestones(experiment: string): Promise<(Milestones | undefined)[]>;
}

export function engineSource(engine: Engine, file: string, current: () => ExperimentResults[]): ResultSource {
  const source: ResultSource = {
    details: (experiment, indices) => engine.details({ file, experiment }, indices),
    detail: (experiment, ...rest) => engine.detail({ file, experiment }, ...rest),
    profiled: async (experiment, index) => (await source.detail(experiment, index, 1))?.uncertainty,
    solution: (experiment, index) => engine.solution({ file, experiment }, index),
    matrices: (experiment, problem) => engine.matrices({ file, experiment }, problem),
    contour: (experiment, problem, window, plane) =>
      engine.contour({ file, experiment }, problem, window, plane),
    fit: (experiment, index) => engine.fit({ file, experiment }, index),
    replay: (experiment, index, request) => engine.replay({ file, experiment }, index, request),
    async milestones(experiment) {
      const results = current().find(({ plan }) => plan.name === experiment);
      return results ? allMilestones(source, results) : [];
    },
  };
  return source;
}

/** f_L is the best value at any point of any method and seed, since a run need not end at its best. */
async function allMilestones(
  source: ResultSource,
  results: ExperimentResults,
): Promise<(Milestones | undefined)[]> {
  const { plan, runs } = results;
  const found: (Milestones | undefined)[] = [];
  const traces = new Map<number, Trace>();
  let rows: number[] = [];
  const finishProblem = (): void => {
    if (traces.size === 0) return;
    const { sign } = plan.problems[rows[0]];
    const reached = [...traces].flatMap(([index, trace]) =>
      runs[index]!.status === 'unbounded' ? [] : countedValues(trace),
    );
    const best = extent([bestValue(results, rows), ...reached])?.[sign > 0 ? 0 : 1] ?? NaN;
    for (const [index, trace] of traces) found[index] = runMilestones(results, index, trace, best);
    traces.clear();
  };
  for await (const { index, detail } of eachDetail(source, results)) {
    const { problem } = locateRun(plan, index);
    if (!(problem <= rows.at(-1)!)) {
      finishProblem();
      rows = seedRows(plan, problem);
    }
    traces.set(index, detail.trace);
  }
  finishProblem();
  return found;
}

export function runMilestones(
  results: ExperimentResults,
  index: number,
  trace: Trace,
  best: number,
): Milestones {
  const { sign, equations } = results.plan.problems[locateRun(results.plan, index).problem];
  const run = results.runs[index];
  const timed = retimedTrace(trace, run);
  if (!equations) return milestonesOf(timed, best, sign, run);
  // ‖F‖ is measured against 0, since the best that the methods reached may be no root.
  const lows = trace.lows && { ...trace.lows, f: trace.lows.f.map(Math.sqrt) };
  return milestonesOf({ ...timed, f: trace.f.map(Math.sqrt), lows }, 0, sign, run);
}

const BATCH = 100;

/** Fetches a few at a time, so that all the traces of a large experiment are never in memory together. */
export async function* eachDetail(
  source: ResultSource,
  { plan, runs }: ExperimentResults,
  wanted: number[] = Array.from({ length: runCount(plan) }, (_, index) => index),
): AsyncGenerator<{ index: number; detail: RunDetail }> {
  const finished = wanted.filter((index) => runs[index]);
  for (let first = 0; first < finished.length; first += BATCH) {
    const indices = finished.slice(first, first + BATCH);
    const details = await source.details(plan.name, indices);
    for (const [at, detail] of details.entries()) if (detail) yield { index: indices[at], detail };
  }
}
