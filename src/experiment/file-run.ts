/** One request to run a file, from its text to its last result. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Experiment } from '../language/program';
import { SourceError } from '../language/source-error';
import type { EngineOptions, InputFault, RunOutcome, RunRequest } from './engine-api';
import { Execution, type ExecutionContext } from './execution';
import type { ExperimentCache, FileExperiments } from './experiment-cache';
import { paced } from './pacing';
import { Planner } from './planner';
import { Interruption, type Ticket } from './request-queue';
import { RunTable } from './run-table';
import { recallPrevious } from './store/history';
import { hasJobs } from './store/segments';
import { loadData } from './tables';

export type Conclusion = Omit<RunOutcome, 'seconds'>;

interface Environment extends EngineOptions {
  version: string;
  cache: ExperimentCache;
}

export class FileRun {
  private readonly readsStore: boolean;
  /** For each table, the one whose place it took. */
  private readonly replaced = new Map<RunTable, RunTable>();

  constructor(
    private readonly request: RunRequest,
    private readonly context: ExecutionContext,
    private readonly environment: Environment,
  ) {
    this.readsStore = request.store !== 'refresh' && request.store !== 'off';
  }

  /** The file's run in progress goes on until this text has proved sound. */
  async carryOut(ticket: Ticket): Promise<Conclusion> {
    const { request, context } = this;
    const { send } = context.reporter;
    const { readExperiments } = await import('./input');
    await nextTurn();
    context.signal.throwIfAborted();
    const { experiments, diagnostics, dependencies, refusal, text } = readExperiments(request);
    send({ kind: 'dependencies', files: dependencies });
    send({ kind: 'diagnostics', diagnostics });
    if (refusal) return { outcome: 'failed', message: refusal, wrongRequest: true };
    if (!experiments) return { outcome: 'invalid' };
    let before: FileExperiments | undefined;
    try {
      const tables = await this.plan(experiments);
      await ticket.turn(true);
      before = this.environment.cache.of(request.file);
      await this.announce(tables, text);
      await this.fill(new Execution(tables, { ...context, delegated: request.shard !== undefined }));
      return { outcome: 'finished' };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (before) this.fallBack(before);
      const { message, span, related } = error;
      const fault: InputFault = { severity: 'error', message, span, related };
      send({ kind: 'diagnostics', diagnostics: [...diagnostics, fault] });
      return { outcome: 'invalid' };
    }
  }

  private async plan(experiments: Experiment[]): Promise<RunTable[]> {
    const planner = new Planner(this.environment.version, loadData);
    const tables: RunTable[] = [];
    for (const experiment of experiments)
      tables.push(new RunTable(await paced(planner.plan(experiment), this.context.signal)));
    return tables;
  }

  /** Sends the plans, and what their runs gave before the last edit. */
  private async announce(tables: RunTable[], text: string): Promise<void> {
    const { store, reporter } = this.context;
    const { cache, keepsHistory } = this.environment;
    const { file } = this.request;
    for (const table of tables) {
      const old = cache.find({ file, experiment: table.plan.outline.name })?.table;
      if (old) {
        table.succeed(old, this.readsStore);
        this.replaced.set(table, old);
      }
    }
    cache.add(
      file,
      tables.map((table) => ({ table, store, file, text })),
    );
    reporter.send({ kind: 'plans', plans: tables.map(({ plan }) => plan.outline) });
    if (store && keepsHistory) {
      const unknown = tables.filter((table) => !this.replaced.has(table));
      await paced(recallPrevious(store, file, tables, unknown, this.request.store !== 'only'));
    }
    for (const { plan, previous } of tables)
      if (previous) reporter.resend('previous', plan.outline.name, previous);
  }

  /** A fault that shows during the runs has the effect of one in the text: the last good results stay. */
  private fallBack(before: FileExperiments): void {
    const { reporter } = this.context;
    const tables = before.latest.map(({ table }) => table);
    if (!tables.some(({ runs }) => runs.some(Boolean))) return;
    this.environment.cache.restore(this.request.file, before);
    reporter.flush();
    reporter.send({ kind: 'restored', plans: tables.map(({ plan }) => plan.outline) });
    for (const { plan, runs, previous = [] } of tables) {
      reporter.resend('previous', plan.outline.name, previous);
      reporter.resend('results', plan.outline.name, runs);
    }
  }

  private async fill(execution: Execution): Promise<void> {
    const { shard } = this.request;
    let runs = execution.schedule.longestFirst();
    if (shard) {
      const shares = execution.schedule.divide(runs, shard.count);
      runs = runs.filter((_, at) => shares[at] === shard.index - 1);
    }
    this.context.reporter.begin(runs.length);
    if (this.readsStore) await execution.recall(runs);
    try {
      await this.compute(execution, runs);
    } catch (error) {
      const stopped = error instanceof Interruption && error.kind === 'stop';
      if (stopped && !this.readsStore && this.environment.keepsHistory)
        await execution.restore(runs, this.replaced);
      throw error;
    }
  }

  private async compute(execution: Execution, runs: Uint32Array): Promise<void> {
    const { file, slurm, shard, retime, store: use } = this.request;
    const { store } = this.context;
    if (store && this.readsStore && !shard && hasJobs(store.folder)) {
      await (await import('./slurm/array')).resumeJobs(execution, runs, file);
    }
    if (use === 'only') return;
    if (slurm) {
      const { bundles, version, storeMegabytes } = this.environment;
      const job = { ...slurm, file, bundles, version, storeMegabytes, retime, readsStore: this.readsStore };
      return (await import('./slurm/array')).computeOnSlurm(execution, runs, job);
    }
    await execution.compute(execution.missing(runs));
    if (retime) await execution.retime(runs);
  }
}
