import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Experiment } from '../language/program';
import { SourceError } from '../language/source-error';
import { engineVersion } from './digest';
import type {
  Engine,
  EngineOptions,
  ExperimentReference,
  InputFault,
  RunListener,
  RunOutcome,
  RunRequest,
} from './engine-api';
import { RunTable } from './run-table';
import { type FileExperiments, ExperimentCache, type CachedExperiment } from './experiment-cache';
import { paced } from './pacing';
import { Planner } from './planner';
import { Pool, WARM_WORKERS } from './pool/pool';
import { Queries } from './queries';
import { LruCache } from './lru-cache';
import { ProgressReporter } from './progress-reporter';
import type { ContourGrid, ContourWindow, RunDetail } from './results';
import { Execution, type ExecutionContext } from './execution';
import { storeBeside } from './store/segments';
import { Store } from './store/store';
import { clearStore } from './store/cleanup';
import { loadData } from './tables';

type TaskResult = Omit<RunOutcome, 'seconds'>;

/** The engine on the caller's thread, which parses and plans. Only the runs go to workers. */
export class LocalEngine implements Engine {
  private readonly script: string;
  private readonly pool: Pool;
  private readonly queryPool: Pool;
  private readonly queries: Queries;
  private readonly stores = new LruCache<Store>(16);
  private readonly memory = new ExperimentCache();
  /** The requests that have not ended, oldest first. One works at a time. */
  private readonly requests = new Set<AbortController>();
  private last: Promise<unknown> = Promise.resolve();
  private version?: string;

  /** An `interactive` engine has other workers for queries, so that a click and a long run never wait for each other. */
  constructor(
    private readonly options: EngineOptions,
    use: 'interactive' | 'batch',
  ) {
    this.script = join(options.bundles, 'worker.js');
    this.pool = new Pool(this.script, options.jobs);
    this.queryPool = use === 'interactive' ? new Pool(this.script, options.jobs) : this.pool;
    this.queries = new Queries(this.queryPool);
  }

  async warmUp(): Promise<void> {
    this.pool.warm(WARM_WORKERS);
    const text = 'objective warm { var x[2] = 1 minimize sum(x[i]^4 for i in 1..2) }';
    const request: RunRequest = { file: join(this.options.bundles, 'warm.nadir'), text, store: 'off' };
    await this.enqueue(
      () => undefined,
      undefined,
      (context) => this.carryOut(request, context),
    );
  }

  run(request: RunRequest, listener: RunListener): Promise<RunOutcome> {
    void this.stop();
    // A worker starts on its own thread while this one parses.
    if (!request.slurm && request.store !== 'only') this.pool.warm(1);
    const store = request.store === 'off' ? undefined : this.storeOf(request.file);
    return this.enqueue(listener, store, (context) => this.carryOut(request, context));
  }

  retime(reference: ExperimentReference, listener: RunListener): Promise<RunOutcome> {
    return this.enqueue(listener, this.memory.find(reference)?.store, async (context) => {
      const execution = new Execution([this.find(reference).table], context);
      await execution.retime(execution.schedule.longestFirst());
      return { outcome: 'finished' };
    });
  }

  async stop(): Promise<void> {
    for (const request of this.requests) request.abort();
    await this.last;
  }

  async detail(reference: ExperimentReference, index: number): Promise<RunDetail | undefined> {
    const { table, store } = this.find(reference);
    const [detail] = await this.queries.details(table, store, [index]);
    return detail && { ...detail, ...(await this.queries.analysis(table, index)) };
  }

  async details(reference: ExperimentReference, indices: number[]): Promise<(RunDetail | undefined)[]> {
    const { table, store } = this.find(reference);
    return this.queries.details(table, store, indices);
  }

  async solution(reference: ExperimentReference, index: number): Promise<Float64Array> {
    const { table, store } = this.find(reference);
    return this.queries.solution(table, store, index);
  }

  async contour(
    reference: ExperimentReference,
    problem: number,
    window: ContourWindow,
  ): Promise<ContourGrid> {
    return this.queries.contour(this.find(reference).table, problem, window);
  }

  sliders: Engine['sliders'] = async () => [];
  preview: Engine['preview'] = () => Promise.reject(new Error('There is no preview.'));
  edits: Engine['edits'] = async () => [];
  fit: Engine['fit'] = async () => undefined;

  async clearStore(file: string): Promise<number> {
    return clearStore(storeBeside(file));
  }

  async dispose(): Promise<void> {
    await this.stop();
    await Promise.all([this.pool.dispose(), this.queryPool.dispose()]);
  }

  private enqueue(
    listener: RunListener,
    store: Store | undefined,
    work: (context: ExecutionContext) => Promise<TaskResult>,
  ): Promise<RunOutcome> {
    const request = new AbortController();
    const { signal } = request;
    this.requests.add(request);
    const outcome = this.last.then(async () => {
      const began = performance.now();
      const reporter = new ProgressReporter(listener, store);
      let result: TaskResult;
      try {
        // Of several requests that arrive together, only the last need be parsed.
        await nextTurn();
        signal.throwIfAborted();
        const keepDetail = this.queries.keep.bind(this.queries);
        result = await work({ pool: this.pool, store, reporter, signal, keepDetail });
      } catch (error) {
        result =
          error === signal.reason
            ? { outcome: 'stopped' }
            : { outcome: 'failed', message: (error as Error).message };
      }
      this.requests.delete(request);
      reporter.close();
      if (reporter.unstored) result.unstored = true;
      const timed = { ...result, seconds: (performance.now() - began) / 1000 };
      listener({ kind: 'done', ...timed });
      return timed;
    });
    this.last = outcome.catch(() => undefined);
    return outcome;
  }

  private async carryOut(request: RunRequest, context: ExecutionContext): Promise<TaskResult> {
    const { send } = context.reporter;
    const { readExperiments } = await import('./input');
    const { experiments, diagnostics, dependencies, refusal } = readExperiments(request);
    send({ kind: 'dependencies', files: dependencies });
    send({ kind: 'diagnostics', diagnostics });
    if (refusal) return { outcome: 'failed', message: refusal, wrongRequest: true };
    if (!experiments) return { outcome: 'invalid' };
    const before = this.memory.of(request.file);
    let tables: RunTable[] | undefined;
    try {
      tables = await this.plan(request, experiments, context);
      await this.fill(request, new Execution(tables, { ...context, delegated: request.shard !== undefined }));
      return { outcome: 'finished' };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (tables) this.fallBack(request.file, before, context.reporter);
      const fault: InputFault = { severity: 'error', message: error.message, span: error.span };
      send({ kind: 'diagnostics', diagnostics: [...diagnostics, fault] });
      return { outcome: 'invalid' };
    }
  }

  private async plan(
    request: RunRequest,
    experiments: Experiment[],
    context: ExecutionContext,
  ): Promise<RunTable[]> {
    const { store, reporter, signal } = context;
    const planner = new Planner((this.version ??= engineVersion(this.script)), loadData);
    const tables: RunTable[] = [];
    for (const experiment of experiments)
      tables.push(new RunTable(await paced(planner.plan(experiment), signal)));
    reporter.send({ kind: 'plans', plans: tables.map(({ plan }) => plan.outline) });
    for (const table of tables) {
      const { name } = table.plan.outline;
      const old = this.memory.find({ file: request.file, experiment: name });
      if (old) table.succeed(old.table, readsStore(request));
      if (table.previous) reporter.replay('previous', name, table.previous);
    }
    this.memory.add(
      request.file,
      tables.map((table) => ({ table, store })),
    );
    return tables;
  }

  /** A fault that shows during the runs has the effect of one in the text: the last good results stay. */
  private fallBack(file: string, before: FileExperiments, reporter: ProgressReporter): void {
    const tables = before.latest.map(({ table }) => table);
    if (!tables.some(({ runs }) => runs.some(Boolean))) return;
    this.memory.restore(file, before);
    reporter.flush();
    reporter.send({ kind: 'restored', plans: tables.map(({ plan }) => plan.outline) });
    for (const { plan, runs, previous = [] } of tables) {
      reporter.replay('previous', plan.outline.name, previous);
      reporter.replay('results', plan.outline.name, runs);
    }
  }

  private async fill(request: RunRequest, execution: Execution): Promise<void> {
    const { shard, slurm } = request;
    let runs = execution.schedule.longestFirst();
    if (shard) {
      const shares = execution.schedule.divide(runs, shard.count);
      runs = runs.filter((_, at) => shares[at] === shard.index - 1);
    }
    execution.context.reporter.begin(runs.length);
    if (readsStore(request)) await execution.recall(runs);
    if (request.store === 'only') return;
    if (slurm) {
      const { computeOnSlurm } = await import('./slurm/array');
      const job = {
        ...slurm,
        bundles: this.options.bundles,
        version: this.version as string,
        retime: request.retime,
      };
      return computeOnSlurm(execution, execution.missing(runs), {
        ...job,
        file: request.file,
        storeMegabytes: this.options.storeMegabytes,
      });
    }
    await execution.compute(execution.missing(runs));
    if (request.retime) await execution.retime(runs);
  }

  private storeOf(file: string): Store {
    const folder = storeBeside(file);
    return this.stores.obtain(folder, () => new Store(folder, { megabytes: this.options.storeMegabytes }));
  }

  private find(reference: ExperimentReference): CachedExperiment {
    const found = this.memory.find(reference);
    if (!found) throw new Error(`There are no results for '${reference.experiment}'. Run the file again.`);
    return found;
  }
}

function readsStore({ store = 'use' }: RunRequest): boolean {
  return store === 'use' || store === 'only';
}
