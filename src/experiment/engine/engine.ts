import { join } from 'node:path';
import { LRUCache } from 'lru-cache';
import type {
  Engine,
  EngineOptions,
  ExperimentReference,
  ProgramHost,
  RunListener,
  RunOutcome,
  RunRequest,
} from '../api/engine';
import { DETAIL_SOLUTION_LIMIT } from '../api/results';
import { Execution, type ExecutionContext } from '../execution/execution';
import { type CachedExperiment, ExperimentCache } from '../execution/experiment-cache';
import { ProgressReporter } from '../execution/progress-reporter';
import { Interruption, RequestQueue, type Ticket } from '../execution/request-queue';
import { engineVersion } from '../plan/digest';
import { Pool, WARM_WORKERS } from '../pool/pool';
import { Launcher, ProgramsRefused } from '../programs/launcher';
import { BoundedOutput } from '../programs/output';
import { forgetPrograms, RequestPrograms } from '../programs/request-programs';
import { knownMatrices } from '../queries/known-matrices';
import { Queries } from '../queries/queries';
import { Replays } from '../queries/replays';
import { clearStore } from '../store/cleanup';
import { storeBeside } from '../store/segments';
import { ResultStore } from '../store/store';
import { FileRun, type Conclusion } from './file-run';

/** The engine on the caller's thread, which parses and plans. Only the runs go to workers. */
export class LocalEngine implements Engine {
  private readonly pool: Pool;
  private readonly output: BoundedOutput;
  private readonly queries: Queries;
  private readonly replays: Replays;
  private readonly stores = new LRUCache<string, ResultStore>({
    max: 16,
    memoMethod: (folder) => new ResultStore(folder, { megabytes: this.options.storeMegabytes }),
  });
  private readonly cache = new ExperimentCache();
  private readonly queue = new RequestQueue();
  private version?: string;

  constructor(
    private readonly options: EngineOptions,
    private readonly host: ProgramHost,
  ) {
    this.output = new BoundedOutput((text) => host.output(text));
    this.pool = new Pool(options.bundles, options.jobs, this.output.write);
    this.queries = new Queries(this.pool);
    this.replays = new Replays(this.pool);
  }

  async warmUp(): Promise<void> {
    this.pool.warm(WARM_WORKERS);
    const text = `objective warm(a = 1) { var x[2] = 1 minimize a*sum(x[i]^4 for i in 1..2) }
      experiment warm { problems warm(a = 1..${WARM_WORKERS}) methods auto, lbfgs, hz }`;
    await this.run({ file: join(this.options.bundles, 'warm.nadir'), text, store: 'off' }, () => undefined);
  }

  run(request: RunRequest, listener: RunListener): Promise<RunOutcome> {
    // A worker starts on its own thread while this one parses.
    if (!request.slurm && request.store !== 'only') this.pool.warm(1);
    const store = request.store === 'off' ? undefined : this.stores.memo(storeBeside(request.file));
    return this.enqueue(request.file, listener, store, (context, ticket) => {
      const version = (this.version ??= engineVersion(join(this.options.bundles, 'worker.js')));
      this.output.reset();
      if (request.store === 'refresh') forgetPrograms();
      const launcher = new Launcher(this.host, request.file, ticket.signal);
      const programs = new RequestPrograms(launcher, this.pool, ticket.signal);
      return new FileRun(request, context, programs, { ...this.options, version, cache: this.cache }).execute(
        ticket,
      );
    });
  }

  retime(reference: ExperimentReference, listener: RunListener): Promise<RunOutcome> {
    return this.enqueue(
      reference.file,
      listener,
      this.cache.find(reference)?.store,
      async (context, ticket) => {
        await ticket.waitForEarlier(false);
        const execution = new Execution([this.find(reference).table], context);
        await execution.retime(execution.schedule.longestFirst());
        return { outcome: 'finished' };
      },
    );
  }

  stop(file?: string): Promise<void> {
    return this.queue.abort('stop', file);
  }

  readonly detail: Engine['detail'] = async (reference, ...rest) =>
    this.queries.analysed(this.find(reference), ...rest);

  readonly details: Engine['details'] = async (reference, indices) =>
    this.queries.details(this.find(reference), indices);

  readonly solution: Engine['solution'] = async (reference, index) =>
    this.queries.solution(this.find(reference), index);

  readonly matrices: Engine['matrices'] = async (reference, problem) =>
    knownMatrices(this.pool, this.find(reference).table.plan, problem);

  readonly contour: Engine['contour'] = async (reference, problem, window, plane) => {
    const experiment = this.find(reference);
    const info = experiment.table.plan.outline.problems[problem];
    const signal = info?.outside && this.replays.signal(reference.file);
    const { index, iteration, tried } = (info?.n > 2 && plane?.through) || {};
    const point =
      index === undefined
        ? undefined
        : iteration === undefined
          ? (tried?.summary.x ?? (await this.queries.solution(experiment, index)))
          : await this.replays.iterate(experiment, index, { iteration, tried });
    return this.queries.contour(experiment, problem, window, plane, point, signal);
  };

  readonly fit: Engine['fit'] = async (reference, index) => this.queries.fit(this.find(reference), index);

  readonly sliders: Engine['sliders'] = async (reference, ...rest) =>
    this.queries.sliders(this.find(reference), ...rest);

  readonly preview: Engine['preview'] = async (reference, ...rest) =>
    this.queries.preview(this.find(reference), this.replays.signal(reference.file), ...rest);

  readonly edits: Engine['edits'] = async (reference, ...rest) =>
    this.queries.edits(this.find(reference), ...rest);

  readonly replay: Engine['replay'] = async (reference, ...rest) =>
    this.replays.history(this.find(reference), ...rest);

  readonly step: Engine['step'] = async (reference, index, request) => {
    const detail = await this.replays.step(this.find(reference), index, request);
    return { ...detail, x: detail.x.slice(0, DETAIL_SOLUTION_LIMIT) };
  };

  async stopReplay(file: string): Promise<void> {
    this.replays.stop(file);
  }

  async clearStore(file: string): Promise<number> {
    return clearStore(storeBeside(file));
  }

  async dispose(): Promise<void> {
    await this.queue.abort('shutdown');
    await this.pool.dispose();
  }

  private enqueue(
    file: string,
    listener: RunListener,
    store: ResultStore | undefined,
    work: (context: ExecutionContext, ticket: Ticket) => Promise<Conclusion>,
  ): Promise<RunOutcome> {
    return this.queue.add(file, async (ticket) => {
      const began = performance.now();
      const reporter = new ProgressReporter(listener, store);
      const keepDetail = this.queries.keep.bind(this.queries);
      const conclusion = await work(
        { pool: this.pool, store, reporter, signal: ticket.signal, keepDetail },
        ticket,
      ).catch(failure);
      const unstored = !reporter.close();
      const outcome = {
        ...conclusion,
        ...(unstored && { unstored }),
        seconds: (performance.now() - began) / 1000,
      };
      listener({ kind: 'done', ...outcome });
      return outcome;
    });
  }

  private find(reference: ExperimentReference): CachedExperiment {
    const found = this.cache.find(reference);
    if (!found) throw new Error(`There are no results for '${reference.experiment}'. Run the file again.`);
    return found;
  }
}

function failure(error: Error): Conclusion {
  if (error instanceof ProgramsRefused)
    return { outcome: 'failed', message: error.message, refusedPrograms: error.programs };
  if (!(error instanceof Interruption)) return { outcome: 'failed', message: error.message };
  return { outcome: 'stopped', ...(error.kind === 'replaced' && { replaced: true }) };
}
