import { isDeepStrictEqual } from 'node:util';
import type { OutsideProgram } from '../../language/outside-program';
import { SourceError } from '../../language/source-error';
import { locateRun, type RunSummary, TOO_SHORT_SECONDS } from '../api/results';
import { locateFault } from '../plan/planner';
import type { Pool } from '../pool/pool';
import type { StoredRun } from '../store/payloads';
import type { ReadPositions, ResultStore } from '../store/store';
import { thisMachine } from '../system/machine';
import { runInSlices } from '../system/slices';
import type { ProgramFault, RunAnswer } from '../worker/tasks';
import { lostRun, refusedRun, unmadeRun } from './lost-run';
import type { ProgressReporter, ResultOrigin } from './progress-reporter';
import { TRANSIENT, type RunTable } from './run-table';
import { Schedule } from './schedule';

/** Past this many runs, traces would crowd the store, and each is made again when it is asked for. */
export const MAX_RUNS_WITH_TRACES = 20_000;

export interface ExecutionContext {
  pool: Pool;
  store?: ResultStore;
  reporter: ProgressReporter;
  signal: AbortSignal;
  /** Another process will collect the results from the store, so it must get every one. */
  delegated?: boolean;
  keepDetail?(key: string, answer: RunAnswer): void;
  onFault?(fault: ProgramFault, program: OutsideProgram): void;
}

/** The work of one request on its experiments. Runs are numbered as in `schedule`. */
export class Execution {
  readonly schedule: Schedule;

  constructor(
    readonly tables: readonly RunTable[],
    readonly context: ExecutionContext,
  ) {
    this.schedule = new Schedule(tables.map(({ plan }) => plan));
  }

  missing(runs: Uint32Array): Uint32Array {
    return runs.filter((run) => !this.summary(run));
  }

  /** The runs that are missing, or too short to have been timed. */
  untimed(runs: Uint32Array): Uint32Array {
    return runs.filter((run) => !this.summary(run) || isTooShort(this.summary(run)));
  }

  /** Fills in and reports those of `runs` that are known already. */
  async loadStored(runs: Uint32Array): Promise<void> {
    const { reporter, signal } = this.context;
    await runInSlices(this.readNewest(runs), signal);
    await runInSlices(this.reportKnown(runs), signal);
    reporter.flush();
  }

  /** Gives the runs of each program that did not load their results, which need no worker. */
  settleUnloaded(runs: Uint32Array): void {
    if (!this.tables.some(({ plan }) => plan.programs.some(({ failure }) => failure))) return;
    for (const run of this.missing(runs)) {
      const { table, index } = this.locate(run);
      const failure = table.plan.programsOf(index).find(({ failure }) => failure)?.failure;
      if (failure) this.record(table, index, unmadeRun(failure, true));
    }
  }

  /** After a rerun that was stopped, the results that it did not replace come back. */
  async restore(runs: Uint32Array, replaced: ReadonlyMap<RunTable, RunTable>): Promise<void> {
    const unfinished = runs.filter((run) => (this.summary(run)?.status ?? 'cancelled') === 'cancelled');
    for (const run of unfinished) {
      const { table, index } = this.locate(run);
      const old = replaced.get(table);
      const known = old?.plan
        .runsWithKey(table.plan.key(index))
        .map((at) => old.runs[at])
        .find(Boolean);
      if (known && known.status !== 'cancelled') table.runs[index] = known;
    }
    await runInSlices(this.readNewest(unfinished));
    await runInSlices(this.reportKnown(unfinished));
  }

  /** Takes in what other processes have added to the segments named `prefix...`. */
  async collect(prefix: string, positions: ReadPositions): Promise<void> {
    const take = (table: RunTable, index: number, { summary }: StoredRun): void => {
      const known = table.runs[index];
      if (known && !summary.repeats) return;
      this.report(
        table,
        index,
        { ...table.fromStored(index, summary), cached: false },
        known ? 'again' : 'computed',
      );
    };
    await runInSlices(this.read(take, prefix, positions));
  }

  /** Throws a `SourceError` at the first fault in the input. */
  async compute(costliestFirst: Uint32Array): Promise<void> {
    const { pool, reporter, signal } = this.context;
    const { order: runs, follows } = this.schedule.group(costliestFirst, pool.size);
    const at = (item: number): { table: RunTable; index: number } => this.locate(runs[item]);
    await pool.run(
      {
        kind: 'timedRun',
        count: runs.length,
        task: (item, share) => at(item).table.plan.runSpec(at(item).index, share),
        follows: (item) => follows[item] === 1,
        cost: (item) => this.schedule.cost(runs[item]),
        ...this.needs(runs),
        live(item, trace) {
          const { table, index } = at(item);
          reporter.send({ kind: 'live', experiment: table.plan.outline.name, index, trace });
        },
        ended: (item, result, trace) => {
          const { table, index } = at(item);
          const { outline, problems } = table.plan;
          if (result.kind === 'answer') return this.record(table, index, result.answer);
          if (result.kind !== 'fault')
            return this.record(table, index, lostRun(result, table.plan.limits(index).seconds, trace));
          const { problem } = locateRun(outline, index);
          // One file of a collection that others wrote is no reason to give up the rest.
          if (problems[problem].choice.objective.sif && problems.length > 1)
            return this.record(table, index, refusedRun(result.fault));
          const { message, span } = locateFault(
            result.fault,
            problems[problem].choice,
            outline.problems[problem].label,
          );
          throw new SourceError(message, span, result.fault.related);
        },
      },
      signal,
    );
    signal.throwIfAborted();
  }

  /** Replaces the time of each run that is too short to time by the median of several. */
  async retime(candidates: Uint32Array): Promise<void> {
    const { pool, store, reporter, signal } = this.context;
    const runs = candidates.filter((run) => isTooShort(this.summary(run)));
    if (runs.length === 0) return;
    reporter.begin(runs.length);
    reporter.describe('timing short runs');
    await pool.run(
      {
        kind: 'time',
        count: runs.length,
        ...this.needs(runs),
        task: (item, share) => {
          const { table, index } = this.locate(runs[item]);
          return table.plan.runSpec(index, share);
        },
        ended: (item, result) => {
          if (result.kind !== 'answer' || signal.aborted) return;
          const { table, index } = this.locate(runs[item]);
          const summary = { ...(table.runs[index] as RunSummary), ...result.answer, machine: thisMachine() };
          store?.addSummary(
            table.plan.key(index),
            table.toStored(index, summary),
            table.condition(index, summary),
          );
          this.report(table, index, summary, 'computed');
        },
      },
      signal,
    );
    signal.throwIfAborted();
  }

  private needs(runs: Uint32Array): Record<'memoryBytes' | 'heapBytes', (item: number) => number> {
    const of =
      (kind: 'memoryBytes' | 'heapBytes') =>
      (item: number): number => {
        const { table, index } = this.locate(runs[item]);
        return table.plan[kind](index);
      };
    return { memoryBytes: of('memoryBytes'), heapBytes: of('heapBytes') };
  }

  private record(table: RunTable, index: number, answer: RunAnswer): void {
    const { store, delegated, keepDetail } = this.context;
    const { summary, detail, transient, fault } = answer;
    const culprit =
      fault && table.plan.programsOf(index).find(({ spec }) => isDeepStrictEqual(spec?.launch, fault.launch));
    if (fault && culprit) this.context.onFault?.(fault, culprit.request.program);
    // Each message from a worker brings its own copy of this text.
    summary.machine = thisMachine();
    const key = table.plan.key(index);
    const repeatable = !transient && !wasInterrupted(summary);
    if (repeatable || (delegated && summary.status !== 'cancelled')) {
      store?.addSummary(
        key,
        table.toStored(index, summary),
        transient ? TRANSIENT : table.condition(index, summary),
      );
    }
    const traced = table.plan.size <= MAX_RUNS_WITH_TRACES;
    if (repeatable && traced) store?.addDetail(key, detail);
    if (!repeatable || traced) keepDetail?.(key, answer);
    this.report(table, index, summary, 'computed');
  }

  /** Puts a result into the table, for the run and its copies, and sends it on. */
  private report({ plan, runs }: RunTable, index: number, summary: RunSummary, origin: ResultOrigin): void {
    for (const at of [index, ...plan.copiesOf(index)]) {
      runs[at] = summary;
      this.context.reporter.result(plan.outline.name, at, summary, at === index ? origin : 'again');
    }
  }

  private *readNewest(runs: Uint32Array): Generator<void> {
    const newest = new Map(
      this.tables.map((table) => [table, new Float64Array(table.plan.size).fill(Infinity)]),
    );
    for (const run of runs) {
      const { table, index } = this.locate(run);
      (newest.get(table) as Float64Array)[index] = 0;
    }
    yield* this.read((table, index, { summary, written, condition }) => {
      const times = newest.get(table) as Float64Array;
      if (written < times[index] || !table.accepts(index, summary, condition)) return;
      times[index] = written;
      table.runs[index] = table.fromStored(index, summary);
    });
  }

  private *read(
    take: (table: RunTable, index: number, run: StoredRun) => void,
    prefix?: string,
    positions?: ReadPositions,
  ): Generator<void> {
    const visit = (key: string, decode: () => StoredRun | undefined): void => {
      let run: StoredRun | undefined;
      for (const table of this.tables) {
        for (const index of table.plan.runsWithKey(key)) if ((run ??= decode())) take(table, index, run);
      }
    };
    yield* this.context.store?.read(visit, prefix, positions) ?? [];
  }

  private *reportKnown(runs: Uint32Array): Generator<void> {
    let count = 0;
    for (const run of runs.toSorted()) {
      const { table, index } = this.locate(run);
      const summary = table.runs[index];
      if (summary) this.report(table, index, summary, 'cached');
      if (++count % 4096 === 0) yield;
    }
  }

  locate(run: number): { table: RunTable; index: number } {
    const { experiment, index } = this.schedule.locate(run);
    return { table: this.tables[experiment], index };
  }

  private summary(run: number): RunSummary | undefined {
    const { table, index } = this.locate(run);
    return table.runs[index];
  }
}

/** The clock or the user ended it, so the same input need not give the same result. */
export function wasInterrupted({ status }: RunSummary): boolean {
  return status === 'time_limit' || status === 'cancelled';
}

function isTooShort(summary: RunSummary | undefined): boolean {
  if (!summary || summary.repeats || wasInterrupted(summary)) return false;
  return summary.seconds < TOO_SHORT_SECONDS && !['error', 'undefined', 'skipped'].includes(summary.status);
}
