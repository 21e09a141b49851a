import { Worker } from 'node:worker_threads';
import type { Trace } from '../results';
import {
  type Batch,
  CANCELLED,
  CELL_COUNT,
  clock,
  DEADLINE,
  type TaskResult,
  POSITION,
  type WorkerMessage,
} from './tasks';

/** A worker that has not answered a cancellation by then is inside one long evaluation. */
const CANCEL_GRACE_MS = 60;
const WATCH_INTERVAL_MS = 25;

export interface BatchListener {
  live(position: number, trace: Trace): void;
  /** `trace` is the task's last live one. */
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
  private readonly cells = new Float64Array(new SharedArrayBuffer(8 * CELL_COUNT));
  private work?: { listener: BatchListener; size: number; position: number; trace?: Trace };
  private watch?: NodeJS.Timeout;
  private cancelBy = Infinity;
  private cause?: { result: TaskResult; position?: number };

  constructor(
    script: string,
    private readonly changed: () => void,
  ) {
    const resourceLimits = { stackSizeMb: 16 };
    this.worker = new Worker(script, { workerData: this.cells, execArgv: [], resourceLimits });
    this.worker.on('message', (message: WorkerMessage) => this.receive(message));
    this.worker.on('error', ({ message }) => (this.cause ??= { result: { kind: 'crash', message } }));
    this.worker.on('exit', (code) => this.exited(code));
  }

  begin(batch: Batch, listener: BatchListener): void {
    this.cells.fill(0);
    this.worker.postMessage(batch);
    this.state = 'busy';
    this.work = { listener, size: batch.tasks.length, position: 0 };
    this.cancelBy = Infinity;
    this.watch = setInterval(() => this.enforceDeadlines(), WATCH_INTERVAL_MS);
  }

  cancel(): void {
    this.cells[CANCELLED] = 1;
    this.cancelBy = Math.min(this.cancelBy, clock() + CANCEL_GRACE_MS);
  }

  async end(result: TaskResult = { kind: 'cancelled' }): Promise<void> {
    this.cause ??= { result, position: this.cells[POSITION] };
    this.state = 'ending';
    clearInterval(this.watch);
    await this.worker.terminate();
  }

  private enforceDeadlines(): void {
    if (clock() > this.cancelBy) void this.end();
    else if (clock() > (this.cells[DEADLINE] || Infinity)) void this.end({ kind: 'overdue' });
  }

  private receive(message: WorkerMessage): void {
    const { work } = this;
    if (message.kind === 'idle') {
      this.memoryBytes = message.memoryBytes;
      if (this.state !== 'ending') this.state = 'idle';
      this.release();
    } else if (work && message.kind === 'live') {
      work.listener.live(work.position, (work.trace = message.trace));
    } else if (message.kind !== 'live') {
      this.settle(message);
    }
  }

  private settle(result: TaskResult): void {
    const { work } = this;
    if (!work || work.position === work.size) return;
    work.listener.ended(work.position++, result, work.trace);
    work.trace = undefined;
  }

  /** Node delivers a worker's last messages before its exit, so the task in hand is the first without an result. */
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
