import { NO_TRACE } from './lost-run';
import type { RunTable } from './run-table';
import type { Pool } from './pool/pool';
import type { AnswerOf, RunAnswer, RunSpec, TaskKind, TaskOf } from './pool/tasks';
import { LruCache } from './lru-cache';
import {
  type ContourGrid,
  type ContourWindow,
  DETAIL_SOLUTION_LIMIT,
  type EndPointAnalysis,
  locateRun,
  type RunDetail,
  type RunSummary,
} from './results';
import { MAX_RUNS_WITH_TRACES, wasInterrupted } from './execution';
import { decodeDetail } from './store/payloads';
import type { Store } from './store/store';

const DETAIL_MEMORY_BYTES = 32 * 2 ** 20;
const MAX_GRID_POINTS = 1_000_000;

/** Answers questions about finished runs: from memory, from the store, or by making the run again. */
export class Queries {
  private readonly recent = new LruCache<Uint8Array>(DETAIL_MEMORY_BYTES, ({ length }) => length + 500);

  constructor(private readonly pool: Pool) {}

  keep(key: string, { summary, detail }: RunAnswer): void {
    this.recent.set(memoryKey(key, summary), detail);
  }

  async details(
    table: RunTable,
    store: Store | undefined,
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
    const lost = runs.filter(({ detail, summary }) => !detail && summary.evaluations > 0);
    const answers = await this.ask(
      'run',
      lost.map(({ index, summary }) => replay(table, index, summary)),
    );
    lost.forEach(
      (run, at) => (run.detail = this.recent.set(memoryKey(run.key, run.summary), answers[at].detail)),
    );
    const found = new Map(
      runs.map(({ index, detail }) => [index, detail ? decodeDetail(detail) : noDetail()]),
    );
    return indices.map((index) => found.get(index));
  }

  /** Empty where there is no end point to speak of, or the analysis fails: the rest of a detail stands without it. */
  async analysis({ plan, runs }: RunTable, index: number): Promise<EndPointAnalysis> {
    const { x, status } = runs[index] ?? {};
    if (!x || status === 'unbounded' || status === 'undefined') return {};
    const problem = plan.problemSpec(locateRun(plan.outline, index).problem);
    const [analysis] = await this.ask('analysis', [{ problem, x }]).catch(() => [{}]);
    return analysis;
  }

  async solution(table: RunTable, store: Store | undefined, index: number): Promise<Float64Array> {
    const summary = table.runs[index];
    if (!summary) throw new Error('That run has not finished.');
    if (summary.evaluations === 0) throw new Error(`That run reached no solution. ${summary.message}`);
    const { outline } = table.plan;
    const { n } = outline.problems[locateRun(outline, index).problem];
    const x =
      summary.x ?? (n <= DETAIL_SOLUTION_LIMIT ? (await this.details(table, store, [index]))[0]?.x : []);
    if (x?.length === n) return Float64Array.from(x);
    return (await this.ask('solution', [replay(table, index, summary)]))[0];
  }

  async contour({ plan }: RunTable, problem: number, window: ContourWindow): Promise<ContourGrid> {
    if (plan.outline.problems[problem]?.n !== 2)
      throw new Error('A contour map needs a problem of two unknowns.');
    if (!(window.rows * window.columns <= MAX_GRID_POINTS)) {
      throw new Error(`A contour map has at most ${MAX_GRID_POINTS} points.`);
    }
    const [values] = await this.ask('contour', [{ problem: plan.problemSpec(problem), window }]);
    return { ...window, values };
  }

  private async ask<Kind extends TaskKind>(kind: Kind, tasks: TaskOf<Kind>[]): Promise<AnswerOf<Kind>[]> {
    const answers: AnswerOf<Kind>[] = [];
    await this.pool.run({
      kind,
      count: tasks.length,
      task: (item) => tasks[item],
      ended(item, result) {
        if (result.kind === 'answer') answers[item] = result.answer;
        else if (result.kind === 'fault') throw new Error(result.fault.message);
        else throw new Error(result.kind === 'crash' ? result.message : 'It takes too long to compute.');
      },
    });
    if (tasks.some((_, item) => !answers[item])) throw new Error('The engine was shut down.');
    return answers;
  }
}

/** A run that was interrupted has the key of the whole run, but not its detail. */
function memoryKey(key: string, { evaluations }: RunSummary): string {
  return key + evaluations;
}

/** Runs are deterministic, so one that the clock cut short ends at the same point after as many evaluations. */
function replay({ plan }: RunTable, index: number, summary: RunSummary): RunSpec {
  const spec = plan.runSpec(index);
  const evaluations = wasInterrupted(summary) ? summary.evaluations : spec.limits.evaluations;
  return { ...spec, limits: { ...spec.limits, evaluations, seconds: 60 + 20 * summary.seconds } };
}

function noDetail(): RunDetail {
  return { trace: NO_TRACE, x: [] };
}
