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
import { Ledger } from './ledger';
import { type FileMemory, Memory, type Remembered } from './memory';
import { paced } from './pacing';
import { Planner } from './planner';
import { Pool, WARM_WORKERS } from './pool/pool';
import { Queries } from './queries';
import { Recent } from './recent';
import { Reporter } from './reporter';
import type { ContourGrid, ContourWindow, RunDetail } from './results';
import { Sitting, type SittingContext } from './sitting';
import { storeBeside } from './store/segments';
import { Store } from './store/store';
import { clearStore } from './store/upkeep';
import { loadData } from './tables';

type Ending = Omit<RunOutcome, 'seconds'>;

/** The engine on the caller's thread, which parses and plans. Only the runs go to workers. */
export class LocalEngine implements Engine {
  private readonly script: string;
  private readonly pool: Pool;
  private readonly queryPool: Pool;
  private readonly queries: Queries;
  private readonly stores = new Recent<Store>(16);
  private readonly memory = new Memory();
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
      const sitting = new Sitting([this.find(reference).ledger], context);
      await sitting.retime(sitting.schedule.longestFirst());
      return { outcome: 'finished' };
    });
  }

  async stop(): Promise<void> {
    for (const request of this.requests) request.abort();
    await this.last;
  }

  async detail(reference: ExperimentReference, index: number): Promise<RunDetail | undefined> {
    const { ledger, store } = this.find(reference);
    const [detail] = await this.queries.details(ledger, store, [index]);
    return detail && { ...detail, ...(await this.queries.analysis(ledger, index)) };
  }

  async details(reference: ExperimentReference, indices: number[]): Promise<(RunDetail | undefined)[]> {
    const { ledger, store } = this.find(reference);
    return this.queries.details(ledger, store, indices);
  }

  async solution(reference: ExperimentReference, index: number): Promise<Float64Array> {
    const { ledger, store } = this.find(reference);
    return this.queries.solution(ledger, store, index);
  }

  async contour(
    reference: ExperimentReference,
    problem: number,
    window: ContourWindow,
  ): Promise<ContourGrid> {
    return this.queries.contour(this.find(reference).ledger, problem, window);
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
    work: (context: SittingContext) => Promise<Ending>,
  ): Promise<RunOutcome> {
    const request = new AbortController();
    const { signal } = request;
    this.requests.add(request);
    const outcome = this.last.then(async () => {
      const began = performance.now();
      const reporter = new Reporter(listener, store);
      let ending: Ending;
      try {
        // Of several requests that arrive together, only the last need be parsed.
        await nextTurn();
        signal.throwIfAborted();
        const keepDetail = this.queries.keep.bind(this.queries);
        ending = await work({ pool: this.pool, store, reporter, signal, keepDetail });
      } catch (error) {
        ending =
          error === signal.reason
            ? { outcome: 'stopped' }
            : { outcome: 'failed', message: (error as Error).message };
      }
      this.requests.delete(request);
      reporter.close();
      if (reporter.unstored) ending.unstored = true;
      const result = { ...ending, seconds: (performance.now() - began) / 1000 };
      listener({ kind: 'done', ...result });
      return result;
    });
    this.last = outcome.catch(() => undefined);
    return outcome;
  }

  private async carryOut(request: RunRequest, context: SittingContext): Promise<Ending> {
    const { send } = context.reporter;
    const { readExperiments } = await import('./input');
    const { experiments, diagnostics, dependencies, refusal } = readExperiments(request);
    send({ kind: 'dependencies', files: dependencies });
    send({ kind: 'diagnostics', diagnostics });
    if (refusal) return { outcome: 'failed', message: refusal, wrongRequest: true };
    if (!experiments) return { outcome: 'invalid' };
    const before = this.memory.of(request.file);
    let ledgers: Ledger[] | undefined;
    try {
      ledgers = await this.plan(request, experiments, context);
      await this.fill(request, new Sitting(ledgers, { ...context, delegated: request.shard !== undefined }));
      return { outcome: 'finished' };
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      if (ledgers) this.fallBack(request.file, before, context.reporter);
      const fault: InputFault = { severity: 'error', message: error.message, span: error.span };
      send({ kind: 'diagnostics', diagnostics: [...diagnostics, fault] });
      return { outcome: 'invalid' };
    }
  }

  private async plan(
    request: RunRequest,
    experiments: Experiment[],
    context: SittingContext,
  ): Promise<Ledger[]> {
    const { store, reporter, signal } = context;
    const planner = new Planner((this.version ??= engineVersion(this.script)), loadData);
    const ledgers: Ledger[] = [];
    for (const experiment of experiments)
      ledgers.push(new Ledger(await paced(planner.plan(experiment), signal)));
    reporter.send({ kind: 'plans', plans: ledgers.map(({ plan }) => plan.outline) });
    for (const ledger of ledgers) {
      const { name } = ledger.plan.outline;
      const old = this.memory.find({ file: request.file, experiment: name });
      if (old) ledger.succeed(old.ledger, readsStore(request));
      if (ledger.previous) reporter.replay('previous', name, ledger.previous);
    }
    this.memory.add(
      request.file,
      ledgers.map((ledger) => ({ ledger, store })),
    );
    return ledgers;
  }

  /** A fault that shows during the runs has the effect of one in the text: the last good results stay. */
  private fallBack(file: string, before: FileMemory, reporter: Reporter): void {
    const ledgers = before.latest.map(({ ledger }) => ledger);
    if (!ledgers.some(({ runs }) => runs.some(Boolean))) return;
    this.memory.restore(file, before);
    reporter.flush();
    reporter.send({ kind: 'restored', plans: ledgers.map(({ plan }) => plan.outline) });
    for (const { plan, runs, previous = [] } of ledgers) {
      reporter.replay('previous', plan.outline.name, previous);
      reporter.replay('results', plan.outline.name, runs);
    }
  }

  private async fill(request: RunRequest, sitting: Sitting): Promise<void> {
    const { shard, slurm } = request;
    let runs = sitting.schedule.longestFirst();
    if (shard) {
      const shares = sitting.schedule.divide(runs, shard.count);
      runs = runs.filter((_, at) => shares[at] === shard.index - 1);
    }
    sitting.context.reporter.begin(runs.length);
    if (readsStore(request)) await sitting.recall(runs);
    if (request.store === 'only') return;
    if (slurm) {
      const { computeOnSlurm } = await import('./slurm/array');
      const job = {
        ...slurm,
        bundles: this.options.bundles,
        version: this.version as string,
        retime: request.retime,
      };
      return computeOnSlurm(sitting, sitting.missing(runs), {
        ...job,
        file: request.file,
        storeMegabytes: this.options.storeMegabytes,
      });
    }
    await sitting.compute(sitting.missing(runs));
    if (request.retime) await sitting.retime(runs);
  }

  private storeOf(file: string): Store {
    const folder = storeBeside(file);
    return this.stores.obtain(folder, () => new Store(folder, { megabytes: this.options.storeMegabytes }));
  }

  private find(reference: ExperimentReference): Remembered {
    const found = this.memory.find(reference);
    if (!found) throw new Error(`There are no results for '${reference.experiment}'. Run the file again.`);
    return found;
  }
}

function readsStore({ store = 'use' }: RunRequest): boolean {
  return store === 'use' || store === 'only';
}
