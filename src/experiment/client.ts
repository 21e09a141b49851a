import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type {
  Engine,
  EngineOptions,
  ExperimentReference,
  RunListener,
  RunOutcome,
  RunRequest,
} from './engine-api';
import type { EngineCall, EngineReply } from './engine-messages';
import type { RunDetail } from './results';

export type * from './engine-api';

interface Pending {
  resolve(value: unknown): void;
  reject(error: Error): void;
  listener?: RunListener;
}

/** The engine on a thread of its own, which starts at the first call, and again if it dies. */
export class EngineClient implements Engine {
  private thread?: Worker;
  private readonly pending = new Map<number, Pending>();
  private nextId = 1;

  constructor(private readonly options: EngineOptions) {}

  warmUp(): Promise<void> {
    return this.call('warmUp', []);
  }

  run(request: RunRequest, listener: RunListener): Promise<RunOutcome> {
    return this.stream('run', request, listener);
  }

  retime(experiment: ExperimentReference, listener: RunListener): Promise<RunOutcome> {
    return this.stream('retime', experiment, listener);
  }

  async stop(): Promise<void> {
    if (this.thread) await this.call('stop', []);
  }

  detail(experiment: ExperimentReference, index: number): Promise<RunDetail | undefined> {
    return this.call('detail', [experiment, index]);
  }

  details(experiment: ExperimentReference, indices: number[]): Promise<(RunDetail | undefined)[]> {
    return this.call('details', [experiment, indices]);
  }

  solution(experiment: ExperimentReference, index: number): Promise<Float64Array> {
    return this.call('solution', [experiment, index]);
  }

  contour: Engine['contour'] = (...parameters) => this.call('contour', parameters);
  sliders: Engine['sliders'] = (...parameters) => this.call('sliders', parameters);
  preview: Engine['preview'] = (...parameters) => this.call('preview', parameters);
  edits: Engine['edits'] = (...parameters) => this.call('edits', parameters);
  fit: Engine['fit'] = (...parameters) => this.call('fit', parameters);

  clearStore(file: string): Promise<number> {
    return this.call('clearStore', [file]);
  }

  async dispose(): Promise<void> {
    const { thread } = this;
    if (!thread) return;
    await this.call('dispose', []).catch(() => undefined);
    await thread.terminate();
  }

  private async stream(method: keyof Engine, subject: unknown, listener: RunListener): Promise<RunOutcome> {
    try {
      return await this.call(method, [subject], listener);
    } catch (error) {
      const outcome: RunOutcome = { outcome: 'failed', message: (error as Error).message, seconds: 0 };
      listener({ kind: 'done', ...outcome });
      return outcome;
    }
  }

  private call<T>(method: keyof Engine, parameters: unknown[], listener?: RunListener): Promise<T> {
    return new Promise((resolve, reject) => {
      const call: EngineCall = { id: this.nextId++, method, parameters };
      (this.thread ??= this.start()).postMessage(call);
      this.pending.set(call.id, { resolve, reject, listener });
    });
  }

  private start(): Worker {
    const thread = new Worker(join(this.options.bundles, 'engine.js'), {
      workerData: this.options,
      execArgv: [],
      resourceLimits: { stackSizeMb: 16 },
    });
    let cause = 'it was shut down';
    thread.on('message', (reply: EngineReply) => this.receive(reply));
    thread.on('error', (error) => (cause = error.message));
    thread.on('exit', () => {
      this.thread = undefined;
      for (const call of this.pending.values()) call.reject(new Error(`The engine stopped: ${cause}.`));
      this.pending.clear();
    });
    return thread;
  }

  private receive(reply: EngineReply): void {
    const call = this.pending.get(reply.id);
    if ('event' in reply) return call?.listener?.(reply.event);
    this.pending.delete(reply.id);
    if ('error' in reply) call?.reject(new Error(reply.error));
    else call?.resolve(reply.value);
  }
}
