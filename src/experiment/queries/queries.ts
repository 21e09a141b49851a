import { LRUCache } from 'lru-cache';
import { SourceError } from '../../language/source-error';
import type { FitPlotData, Plane, Preview, Slider, SourceEdit, SliderValues } from '../api/queries';
import {
  type ContourGrid,
  type ContourWindow,
  DETAIL_SOLUTION_LIMIT,
  locateRun,
  type RunDetail,
  runIndex,
  type RunSummary,
} from '../api/results';
import { MAX_RUNS_WITH_TRACES, wasInterrupted } from '../execution/execution';
import type { CachedExperiment } from '../execution/experiment-cache';
import { lostRun, NO_TRACE } from '../execution/lost-run';
import type { RunTable } from '../execution/run-table';
import type { Plan } from '../plan/plan';
import { ask, askOnce } from '../pool/ask';
import type { Pool } from '../pool/pool';
import { decodeDetail } from '../store/payloads';
import type { ProblemSpec, RunAnswer, RunSpec, ShareModel } from '../worker/tasks';
import { readOverrides, type Overrides, previewProblemSpec, previewRunSpec } from './overrides';
import { MAX_START_SLIDERS, slidersOf, previewOptimum } from './sliders';

const DETAIL_MEMORY_BYTES = 32 * 2 ** 20;
const MAX_GRID_POINTS = 1_000_000;
const PREVIEW_SECONDS = 2;

/** Answers questions about finished runs: from memory, from the store, or by making the run again. */
export class Queries {
  private readonly recent = new LRUCache<string, Uint8Array>({
    maxSize: DETAIL_MEMORY_BYTES,
    sizeCalculation: ({ length }) => length + 500,
  });

  constructor(private readonly pool: Pool) {}

  keep(key: string, { summary, detail }: RunAnswer): void {
    this.recent.set(memoryKey(key, summary), detail);
  }

  async details(experiment: CachedExperiment, indices: number[]): Promise<(RunDetail | undefined)[]> {
    const { outline } = experiment.table.plan;
    return (await this.wholeDetails(experiment, indices)).map((detail, at) => {
      const { n, hidden } = outline.problems[locateRun(outline, indices[at]).problem] ?? {};
      return detail && hidden ? { ...detail, x: detail.x.slice(0, n) } : detail;
    });
  }

  /** Their x has any hidden unknowns too. */
  private async wholeDetails(
    { table, store }: CachedExperiment,
    indices: number[],
  ): Promise<(RunDetail | undefined)[]> {
    const runs = indices.flatMap((index) => {
      const summary = table.runs[index];
      if (!summary) return [];
      const key = table.plan.key(index);
      return { index, key, summary, detail: this.recent.get(memoryKey(key, summary)) };
    });
    if (store && table.plan.size <= MAX_RUNS_WITH_TRACES) {
      const storable = runs.filter(({ detail, summary }) => !detail && !wasInterrupted(summary));
      const stored = storable.length > 0 ? store.readDetails(storable.map(({ key }) => key)) : undefined;
      for (const run of storable) run.detail = stored?.get(run.key);
    }
    const { outline } = table.plan;
    const lost = runs.filter(({ index, detail, summary }) => {
      const isDear =
        outline.problems[locateRun(outline, index).problem].outside && summary.seconds > PREVIEW_SECONDS;
      return !detail && summary.evaluations > 0 && !isDear;
    });
    const answers = await ask(this.pool, 'run', lost.length, (at, share) =>
      repeatSpec(table, lost[at].index, share),
    );
    for (const [at, run] of lost.entries()) {
      run.detail = answers[at].detail;
      this.recent.set(memoryKey(run.key, run.summary), run.detail);
    }
    const found = new Map(
      runs.map(({ index, detail }) => [index, detail ? decodeDetail(detail) : noDetail()]),
    );
    return indices.map((index) => found.get(index));
  }

  /** A run's detail with the analysis of its end point, which is left out if it fails. */
  async analysed(
    experiment: CachedExperiment,
    index: number,
    profileShare?: number,
  ): Promise<RunDetail | undefined> {
    const { plan, runs } = experiment.table;
    const [whole] = await this.wholeDetails(experiment, [index]);
    if (!whole) return undefined;
    const { problem } = locateRun(plan.outline, index);
    const { n, outside } = plan.outline.problems[problem];
    const { x } = whole;
    const detail = { ...whole, x: x.slice(0, n) };
    if (['unbounded', 'infeasible', 'undefined'].includes(runs[index]!.status)) return detail;
    // Another program has no Hessian to judge the point by.
    if (outside || x.length < plan.dimension(problem)) return detail;
    const analysis = await askOnce(this.pool, 'analysis', (share) => ({
      problem: plan.problemSpec(problem, share),
      x,
      profileShare,
    })).catch(() => ({}));
    return { ...detail, ...analysis };
  }

  async solution(experiment: CachedExperiment, index: number): Promise<Float64Array> {
    const { table } = experiment;
    const summary = finishedRun(table, index);
    const { n, outside, fit } = table.plan.outline.problems[locateRun(table.plan.outline, index).problem];
    const x =
      summary.x ??
      (n <= DETAIL_SOLUTION_LIMIT || outside || fit ? (await this.details(experiment, [index]))[0]?.x : []);
    if (x?.length === n) return Float64Array.from(x);
    return askOnce(this.pool, 'solution', (share) => repeatSpec(table, index, share));
  }

  /** `point` holds the unknowns outside the plane. */
  async contour(
    { table: { plan } }: CachedExperiment,
    problem: number,
    window: ContourWindow,
    plane?: Plane,
    point?: ArrayLike<number>,
    signal?: AbortSignal,
  ): Promise<ContourGrid> {
    const n = plan.outline.problems[problem]?.n;
    const unknowns = plane?.unknowns ?? [0, 1];
    if (plane ? !unknowns.every((at) => at >= 0 && at < n) || unknowns[0] === unknowns[1] : n !== 2)
      throw new Error('A contour map needs a problem of two unknowns, or the choice of two.');
    if (!(window.rows * window.columns <= MAX_GRID_POINTS))
      throw new Error(`A contour map has at most ${MAX_GRID_POINTS} points.`);
    const overrides = readOverrides(plan, problem, plane?.values);
    return askOnce(
      this.pool,
      'contour',
      (share) => ({
        problem: previewProblemSpec(plan, problem, overrides, share),
        window,
        unknowns,
        point,
      }),
      { signal },
    );
  }

  async fit(experiment: CachedExperiment, index: number): Promise<FitPlotData | undefined> {
    const { plan, runs } = experiment.table;
    const { problem } = locateRun(plan.outline, index);
    if (!plan.outline.problems[problem].fit) return undefined;
    // A run that reached no point still has data to show, with the curve of its start.
    const x = runs[index]?.evaluations
      ? plan.outline.problems[problem].hidden
        ? (await this.wholeDetails(experiment, [index]))[0]?.x
        : await this.solution(experiment, index)
      : undefined;
    return this.fitAt((share) => plan.problemSpec(problem, share), x);
  }

  async sliders(
    { table: { plan } }: CachedExperiment,
    problem: number,
    values?: SliderValues,
  ): Promise<Slider[]> {
    const overrides = readOverrides(plan, problem, values);
    const isSmall = plan.outline.problems[problem].n <= MAX_START_SLIDERS;
    return slidersOf(plan, problem, overrides, isSmall ? await this.start(plan, problem, overrides) : []);
  }

  async preview(
    { table: { plan } }: CachedExperiment,
    signal: AbortSignal,
    problem: number,
    methods: number[],
    values: SliderValues,
    isAsked = false,
  ): Promise<Preview> {
    const overrides = readOverrides(plan, problem, values);
    const spec = (share: ShareModel): ProblemSpec => previewProblemSpec(plan, problem, overrides, share);
    const isFit = plan.outline.problems[problem].fit;
    const [fitAtStart, runs] = await Promise.all([
      isFit && this.fitAt(spec).catch(() => undefined),
      Promise.all(
        methods.map((method) =>
          this.previewRun(
            plan,
            runIndex(plan.outline, problem, method),
            overrides,
            isAsked ? signal : undefined,
          ),
        ),
      ),
    ]);
    if (isAsked && signal.aborted) throw new Error('It was stopped.');
    const x = runs[0]?.x;
    const fit = isFit && x?.length === plan.dimension(problem) ? await this.fitAt(spec, x) : undefined;
    const optimum = previewOptimum(plan, problem, overrides.objective);
    return { runs: runs.map(({ summary, trace }) => ({ summary, trace })), optimum, fit, fitAtStart };
  }

  async edits(
    { table: { plan }, file, text }: CachedExperiment,
    problem: number,
    values: SliderValues,
  ): Promise<SourceEdit[]> {
    const overrides = readOverrides(plan, problem, values);
    const start = await this.start(plan, problem, overrides);
    return (await import('./source-edits')).editsFor(file, text, plan, problem, overrides, start);
  }

  private start(plan: Plan, problem: number, overrides: Overrides): Promise<Float64Array> {
    return askOnce(this.pool, 'start', (share) => previewProblemSpec(plan, problem, overrides, share));
  }

  /** A value that the method or the objective refuses gives the status `error`. Only a run that can be stopped may be long. */
  private async previewRun(
    plan: Plan,
    index: number,
    overrides: Overrides,
    signal?: AbortSignal,
  ): Promise<RunDetail & { summary: RunSummary }> {
    const { summary, detail } = await askOnce(
      this.pool,
      'run',
      (share) => {
        const spec = previewRunSpec(plan, index, overrides, share);
        const seconds = Math.min(spec.limits.seconds, signal ? Infinity : PREVIEW_SECONDS);
        return { ...spec, limits: { ...spec.limits, seconds } };
      },
      { signal },
    ).catch((error: Error) => {
      const lost = lostRun({ kind: 'crash', message: error.message }, 0);
      if (error instanceof SourceError) lost.summary.message = error.message;
      return lost;
    });
    return { summary, ...decodeDetail(detail) };
  }

  private async fitAt(
    problem: (share: ShareModel) => ProblemSpec,
    x?: ArrayLike<number>,
  ): Promise<FitPlotData | undefined> {
    const data = await askOnce(this.pool, 'fit', (share) => ({ problem: problem(share), x }));
    return data.length > 0 ? data : undefined;
  }
}

/** A run that was interrupted has the key of the whole run, but not its detail. */
function memoryKey(key: string, { evaluations }: RunSummary): string {
  return key + evaluations;
}

export function finishedRun({ runs }: RunTable, index: number): RunSummary {
  const summary = runs[index];
  if (!summary) throw new Error('That run has not finished.');
  if (summary.evaluations === 0) throw new Error(`That run reached no solution. ${summary.message}`);
  return summary;
}

/** Runs are deterministic, so one that the clock cut short ends at the same point after as many evaluations. */
function repeatSpec(table: RunTable, index: number, share: ShareModel): RunSpec {
  const summary = finishedRun(table, index);
  const spec = table.plan.runSpec(index, share);
  const evaluations = wasInterrupted(summary) ? summary.evaluations : spec.limits.evaluations;
  return { ...spec, limits: { ...spec.limits, evaluations, seconds: 60 + 20 * summary.seconds } };
}

function noDetail(): RunDetail {
  return { trace: NO_TRACE, x: [] };
}
