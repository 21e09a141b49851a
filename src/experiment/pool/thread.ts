import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { BirpcReturn } from 'birpc';
import type { Trace } from '../api/results';
import { identify } from '../plan/digest';
import { connect } from '../system/rpc';
import { openCodePort } from '../system/shared-code';
import {
  type Batch,
  CANCELLED,
  CELL_COUNT,
  clock,
  DEADLINE,
  IS_TIMED,
  type PoolService,
  POSITION,
  type ShareModel,
  type TaskResult,
  type WorkerData,
  type WorkerService,
} from '../worker/tasks';

/** A worker that has not answered a cancellation by then is inside one long evaluation. */
const CANCEL_GRACE_MS = 100;
const WATCH_INTERVAL_MS = 25;
/** A worker keeps about this many models, with their compiled code. */
const MODELS_KEPT = 400;

export interface BatchListener {
  live(position: number, trace: Trace): void;
  /** `trace` is the last one that the task sent while it ran. */
  ended(position: number, result: TaskResult, trace?: Trace): void;
  /** The tasks from `position` on were never begun. */
  released(position: number): void;
}

/** One worker thread, as the pool sees it. */
export class Thread {
  state: 'starting' | 'idle' | 'busy' | 'ending' | 'gone' = 'starting';
  /** Set if it died before it was ready. */
  startFault?: string;
  memoryBytes = 0;
  private readonly worker: Worker;
  private readonly service: BirpcReturn<WorkerService, PoolService>;
  private readonly cells = new Float64Array(new SharedArrayBuffer(8 * CELL_COUNT));
  private models = new Set<string>();
  private work?: { listener: BatchListener; size: number; position: number; trace?: Trace };
  private watch?: NodeJS.Timeout;
  private cancelBy = Infinity;
  private cause?: { result: TaskResult; position?: number };

  constructor(
    bundles: string,
    private readonly changed: () => void,
    output: (text: string) => void,
  ) {
    const codePort = openCodePort();
    const resourceLimits = { stackSizeMb: 16, codeRangeSizeMb: 64 };
    const worker = (this.worker = new Worker(join(bundles, 'thread.js'), {
      workerData: { cells: this.cells, codePort } satisfies WorkerData,
      transferList: [codePort],
      execArgv: [],
      resourceLimits,
    }));
    const pool: PoolService = {
      live: (trace) => this.work?.listener.live(this.work.position, (this.work.trace = trace)),
      output,
      finished: (result) => this.settle(result),
      idle: (memoryBytes) => {
        this.memoryBytes = memoryBytes;
        if (this.state === 'starting' || this.state === 'busy') this.state = 'idle';
        this.release();
      },
    };
    this.service = connect<WorkerService, PoolService>(pool, {
      post: (message) => worker.postMessage(message),
      on: (listener) => worker.on('message', listener),
    });
    worker.on('error', ({ message }) => (this.cause ??= { result: { kind: 'crash', message } }));
    // The calls in its last messages are still to be made.
    worker.on('exit', (code) => setImmediate(() => this.exited(code)));
  }

  begin(
    kind: Batch['kind'],
    makeTasks: (share: ShareModel) => Batch['tasks'],
    listener: BatchListener,
  ): void {
    const fresh = this.models.size > MODELS_KEPT;
    const models = new Map<string, object>();
    const tasks = makeTasks((model) => {
      const id = identify(model);
      if (fresh || !this.models.has(id)) models.set(id, model);
      return id;
    });
    if (fresh) this.models = new Set();
    for (const id of models.keys()) this.models.add(id);
    this.cells.fill(0);
    this.state = 'busy';
    this.work = { listener, size: tasks.length, position: 0 };
    this.cancelBy = Infinity;
    this.watch = setInterval(() => this.enforceDeadlines(), WATCH_INTERVAL_MS);
    this.service.work
      .asEvent({ kind, tasks, fresh, models: [...models] })
      .catch(({ message }) => this.end({ kind: 'crash', message }));
  }

  cancel(): void {
    this.cells[CANCELLED] = 1;
    this.cancelBy = Math.min(this.cancelBy, clock() + CANCEL_GRACE_MS);
  }

  async end(result: TaskResult = { kind: 'cancelled' }): Promise<void> {
    if (this.state === 'gone') return;
    this.cause ??= { result, position: this.cells[POSITION] };
    this.state = 'ending';
    clearInterval(this.watch);
    await this.worker.terminate();
  }

  private enforceDeadlines(): void {
    if (clock() > this.cancelBy) void this.end();
    else if (clock() > (this.cells[DEADLINE] || Infinity))
      void this.end({ kind: 'overdue', wasTimed: this.cells[IS_TIMED] === 1 });
  }

  private settle(result: TaskResult): void {
    const { work } = this;
    if (!work || work.position === work.size) return;
    work.listener.ended(work.position++, result, work.trace);
    work.trace = undefined;
  }

  /** Node delivers a worker's last messages before its exit, so the current task is the first without a result. */
  private exited(code: number): void {
    const crash = { kind: 'crash', message: `it exited with code ${code}` } as const;
    const { result, position } = this.cause ?? { result: crash };
    if (this.state === 'starting' && result.kind === 'crash') this.startFault = result.message;
    this.state = 'gone';
    if (position === undefined || position === this.work?.position) this.settle(result);
    this.release();
  }

  private release(): void {
    clearInterval(this.watch);
    const { work } = this;
    this.work = undefined;
    work?.listener.released(work.position);
    this.changed();
  }
}
