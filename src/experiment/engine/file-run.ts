/** One request to run a file, from its text to its last result. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Experiment } from '../../language/program';
import { SourceError } from '../../language/source-error';
import type { EngineOptions, RunOutcome, RunRequest } from '../api/engine';
import { Execution, type ExecutionContext } from '../execution/execution';
import type { ExperimentCache, FileExperiments } from '../execution/experiment-cache';
import { loadPrevious, savedSources, saveSources } from '../execution/history';
import { ProgressReporter } from '../execution/progress-reporter';
import { Interruption, type Ticket } from '../execution/request-queue';
import { RunTable } from '../execution/run-table';
import { Planner } from '../plan/planner';
import { loadData } from '../plan/tables';
import { programsOf, ProgramsRefused } from '../programs/launcher';
import { modulesOf, type RequestPrograms } from '../programs/request-programs';
import { hasJobs } from '../store/segments';
import { runInSlices } from '../system/slices';
import type { Input } from './input';

export type Conclusion = Omit<RunOutcome, 'seconds'>;

interface EngineState extends EngineOptions {
  version: string;
  cache: ExperimentCache;
}

export class FileRun {
  private readonly readsStore: boolean;
  private readonly planner: Planner;
  /** Maps each table to the table of the previous run that it replaces. */
  private readonly replaced = new Map<RunTable, RunTable>();

  constructor(
    private readonly request: RunRequest,
    private readonly context: ExecutionContext,
    private readonly programs: RequestPrograms,
    private readonly environment: EngineState,
  ) {
    this.readsStore = request.store !== 'refresh' && request.store !== 'off';
    this.planner = new Planner(environment.version, loadData, programs.load);
  }

  /** Runs the request. The file's run in progress is aborted only once this text is known to have no errors. */
  async execute(ticket: Ticket): Promise<Conclusion> {
    const { request, context, programs } = this;
    const { send } = context.reporter;
    const { readExperiments } = await import('./input');
    await nextTurn();
    context.signal.throwIfAborted();
    const input = readExperiments(request);
    const { experiments, others, diagnostics, dependencies, refusal } = input;
    const watch = (files: Iterable<string>): void =>
      send({ kind: 'dependencies', files: [...new Set([...dependencies, ...files])] });
    // Until the programs have loaded, which a mistake may keep them from, their modules are those of the last run.
    watch(this.environment.cache.of(request.file).latest.flatMap(({ table }) => modulesOf(table.plan)));
    send({ kind: 'diagnostics', diagnostics });
    if (refusal) return { outcome: 'failed', message: refusal, wrongRequest: true };
    if (!experiments) return this.endInvalid();
    await programs.launcher.approve(experiments.flatMap(programsOf), request.mayAsk);
    programs.onFault = () => send({ kind: 'diagnostics', diagnostics: [...diagnostics, ...programs.faults] });
    let before: FileExperiments | undefined;
    try {
      const own = await this.plan(experiments);
      const rest = await this.planIfValid(others);
      if (programs.files.size > 0) watch(programs.files);
      // With no problem left to run, a failure to load is like an error in the text.
      if (programs.faults.length > 0 && own.every(({ plan }) => plan.size === 0)) {
        const errors = programs.faults.map(({ message, span }) => new SourceError(message, span).toJSON());
        send({ kind: 'diagnostics', diagnostics: [...diagnostics, ...errors] });
        programs.onFault = undefined;
        return await this.endInvalid();
      }
      await ticket.waitForEarlier(true);
      before = this.environment.cache.of(request.file);
      const [computed, kept] = request.computesOthers ? [[...own, ...rest], []] : [own, rest];
      await this.sendPlans(computed, kept, input);
      await this.produceResults(
        new Execution(computed, {
          ...context,
          delegated: request.shard !== undefined,
          onFault: programs.addFault,
        }),
        input,
      );
      return { outcome: 'finished' };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (before) this.restoreLastGood(before);
      send({ kind: 'diagnostics', diagnostics: [...diagnostics, ...programs.faults, error.toJSON()] });
      return this.endInvalid();
    }
  }

  private async plan(experiments: Experiment[]): Promise<RunTable[]> {
    const tables: RunTable[] = [];
    for (const experiment of experiments)
      tables.push(new RunTable(await runInSlices(this.planner.plan(experiment), this.context.signal)));
    return tables;
  }

  /** A fault in an experiment that was not asked for must not hold up one that was. */
  private async planIfValid(experiments: Experiment[] = []): Promise<RunTable[]> {
    const tables: RunTable[] = [];
    for (const experiment of experiments) {
      try {
        tables.push(...(await this.plan([experiment])));
      } catch (error) {
        if (!(error instanceof SourceError || error instanceof ProgramsRefused)) throw error;
      }
    }
    return tables;
  }

  /** Fills in what is known of tables that are not computed. It counts as no progress. */
  private async loadKnown(tables: RunTable[]): Promise<void> {
    if (tables.length === 0) return;
    const reporter = new ProgressReporter(() => undefined);
    const execution = new Execution(tables, { ...this.context, reporter });
    const runs = execution.schedule.longestFirst();
    await (this.context.store ? execution.loadStored(runs) : execution.restore(runs, this.replaced));
    execution.settleUnloaded(runs);
    reporter.close();
  }

  /** Sends the plans, what their runs gave before the last edit, and the results of those that are only kept. */
  private async sendPlans(computed: RunTable[], kept: RunTable[], { sources }: Input): Promise<void> {
    const { store, reporter } = this.context;
    const { cache, keepsHistory } = this.environment;
    const { file } = this.request;
    const tables = inSourceOrder([...computed, ...kept]);
    for (const table of tables) {
      const old = cache.find({ file, experiment: table.plan.outline.name })?.table;
      if (old) {
        table.inheritFrom(old, this.readsStore || kept.includes(table));
        this.replaced.set(table, old);
      }
    }
    await this.loadKnown(kept);
    cache.add(
      file,
      tables.map((table) => ({ table, store, file, text: sources[file] ?? '' })),
    );
    reporter.send({ kind: 'plans', plans: tables.map(({ plan }) => plan.outline) });
    if (store && keepsHistory) {
      const unknown = tables.filter((table) => !this.replaced.has(table));
      await runInSlices(loadPrevious(store, file, tables, unknown, this.request.store !== 'only'));
    }
    for (const { plan, previous } of tables)
      if (previous) reporter.resend('previous', plan.outline.name, previous);
    for (const { plan, runs } of kept) reporter.resend('results', plan.outline.name, runs);
  }

  /** Ends a request whose text has errors. A new engine, as after a reload, loads the last good results. */
  private async endInvalid(): Promise<Conclusion> {
    const { request, context } = this;
    const { file } = request;
    const { store } = context;
    const { cache, keepsHistory } = this.environment;
    const isUnknown = (): boolean => cache.of(file).latest.length === 0;
    const saved = store && keepsHistory && isUnknown() && savedSources(store, file);
    if (saved) {
      const { experiments = [], others = [] } = (await import('./input')).readExperiments(request, saved);
      const tables = inSourceOrder(await this.planIfValid([...experiments, ...others]));
      await this.loadKnown(tables);
      await runInSlices(loadPrevious(store, file, tables, tables, false));
      const latest = tables.map((table) => ({ table, store, file, text: saved[file] }));
      if (isUnknown()) this.restoreLastGood({ latest, earlier: [] });
    }
    return { outcome: 'invalid' };
  }

  /** An error that is found during the runs acts like one in the text: the last good results come back. */
  private restoreLastGood(before: FileExperiments): void {
    const { reporter } = this.context;
    const tables = before.latest.map(({ table }) => table);
    if (!tables.some(hasResults)) return;
    this.environment.cache.restore(this.request.file, before);
    reporter.flush();
    reporter.send({
      kind: 'restored',
      plans: tables.map(({ plan }) => plan.outline),
      text: before.latest[0].text,
    });
    for (const { plan, runs, previous = [] } of tables) {
      reporter.resend('previous', plan.outline.name, previous);
      reporter.resend('results', plan.outline.name, runs);
    }
  }

  private async produceResults(execution: Execution, { sources }: Input): Promise<void> {
    const { file, shard, store: use } = this.request;
    const { store } = this.context;
    let runs = execution.schedule.longestFirst();
    if (shard) {
      const shares = execution.schedule.divide(runs, shard.count);
      runs = runs.filter((_, at) => shares[at] === shard.index - 1);
    }
    this.context.reporter.begin(runs.length);
    if (this.readsStore) await execution.loadStored(runs);
    execution.settleUnloaded(runs);
    // Merely looking at a file makes no store.
    if (store && this.environment.keepsHistory && (use !== 'only' || execution.tables.some(hasResults)))
      saveSources(store, file, sources);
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
      await (await import('../slurm/array')).resumeJobs(execution, runs, file);
    }
    if (use === 'only') return;
    await this.programs.checkGradients(execution.schedule.plans);
    if (slurm) {
      const { bundles, version, storeMegabytes } = this.environment;
      const job = { ...slurm, file, bundles, version, storeMegabytes, retime, readsStore: this.readsStore };
      return (await import('../slurm/array')).computeOnSlurm(execution, runs, job);
    }
    await execution.compute(execution.missing(runs));
    if (retime) await execution.retime(runs);
  }
}

function hasResults({ runs }: RunTable): boolean {
  return runs.some(Boolean);
}

function inSourceOrder(tables: RunTable[]): RunTable[] {
  return tables.toSorted((a, b) => a.plan.outline.span.start - b.plan.outline.span.start);
}
