import { availableParallelism, totalmem } from 'node:os';
import { sum } from 'd3-array';
import type { Trace } from '../api/results';
import { mostWorkers, sharedHeapBudget } from '../system/runtime';
import type { ShareModel, TaskResult, TaskKind, TaskOf } from '../worker/tasks';
import { Thread } from './thread';

const MAX_BATCH = 32;
/** A batch may grow to this to keep items together. */
const MAX_GROUP = 128;
/** A batch is at most this share of a worker's remaining work, so that all workers finish together. */
const BATCH_SHARE = 1 / 8;
/** WebAssembly memory never shrinks, so a worker that holds more than this is not kept idle. */
const IDLE_MEMORY_BYTES = 128 * 2 ** 20;
/** A few tasks may be done before another worker is ready. So it starts after `shared` over their number, or `most`. */
const GROWTH_DELAY_MS = { shared: 500, most: 150, ofSpare: 40 };
/** After a minute without work, only this many workers stay. */
export const WARM_WORKERS = 4;
const IDLE_MS = 60_000;
/** A job that finds every worker busy gets one more, so that a click or a save never waits for a long run. */
export const SPARE_WORKERS = 3;

/** Tasks of one kind, numbered from 0 in the order in which they should begin. */
export interface Workload<Kind extends TaskKind> {
  kind: Kind;
  count: number;
  task(item: number, share: ShareModel): TaskOf<Kind>;
  /** Whether the item should go to the same worker as the item before it. */
  follows?(item: number): boolean;
  /** Estimates for scheduling. `cost` may be in any unit. */
  cost?(item: number): number;
  memoryBytes?(item: number): number;
  heapBytes?(item: number): number;
  ended(item: number, result: TaskResult<Kind>, lastTrace?: Trace): void;
  live?(item: number, trace: Trace): void;
}

interface MemoryNeed {
  memory: number;
  heap: number;
}

interface Job {
  workload: Workload<TaskKind>;
  next: number;
  /** Items that a worker was given and never began. */
  returned: number[];
  remainingCost: number;
  /** The workers that are busy with it, and the memory that each may need. */
  threads: Map<Thread, MemoryNeed>;
  cancelled: boolean;
  error?: unknown;
  settle(): void;
}

/** Worker threads that start when they are needed, and stay for later work. */
export class Pool {
  private threads: Thread[] = [];
  private jobs: Job[] = [];
  /** Lowered when a worker cannot start, as under a limit on memory or threads. */
  private maxThreads = mostWorkers();
  private growth?: NodeJS.Timeout;
  private readonly shrinking = setTimeout(() => this.shrink(), IDLE_MS).unref();
  private readonly memoryBudget = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2;
  private readonly heapBudget = sharedHeapBudget();

  constructor(
    private readonly bundles: string,
    readonly size = availableParallelism(),
    /** It gets what outside programs print. */
    private readonly output: (text: string) => void = () => undefined,
  ) {}

  /** Starts workers ahead of need, until there are `count`. */
  warm(count: number): void {
    this.startThreads(Math.min(count, this.size));
  }

  /** Settles when no worker is busy with it any more. After an abort, tasks that were not begun get no result. */
  run<Kind extends TaskKind>(workload: Workload<Kind>, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const abort = (): void => {
        this.cancel(job);
        queueMicrotask(() => this.dispatch());
      };
      const job: Job = {
        workload,
        next: 0,
        returned: [],
        remainingCost: 0,
        threads: new Map(),
        cancelled: signal?.aborted ?? false,
        settle() {
          signal?.removeEventListener('abort', abort);
          if (job.error) reject(job.error);
          else resolve();
        },
      };
      for (let item = 0; item < workload.count; item++) job.remainingCost += workload.cost?.(item) ?? 1;
      signal?.addEventListener('abort', abort);
      this.jobs.push(job);
      this.dispatch();
    });
  }

  async dispose(): Promise<void> {
    for (const job of this.jobs) this.cancel(job);
    await Promise.all(this.threads.map((thread) => thread.end()));
  }

  private cancel(job: Job, error?: unknown): void {
    job.cancelled = true;
    job.error ??= error;
    for (const thread of job.threads.keys()) thread.cancel();
  }

  private startThreads(count: number): void {
    try {
      while (this.threads.length < Math.min(count, this.maxThreads)) {
        this.threads.push(new Thread(this.bundles, () => this.dispatch(), this.output));
      }
    } catch (error) {
      this.failedToStart((error as Error).message);
      queueMicrotask(() => this.dispatch());
    }
  }

  /** The work goes on with the workers that there are, if any. */
  private failedToStart(cause: string): void {
    if (this.threads.length > 0) this.maxThreads = this.threads.length;
    else for (const job of this.jobs) this.cancel(job, new Error(`A worker could not start: ${cause}`));
  }

  private dispatch(): void {
    const fault = this.threads.find(({ startFault }) => startFault)?.startFault;
    this.threads = this.threads.filter(({ state }) => state !== 'gone');
    if (fault) this.failedToStart(fault);
    for (const thread of this.threads.filter(({ state }) => state === 'idle')) {
      const job =
        this.jobsWithoutWorker().at(-1) ??
        (this.occupied() < this.size ? this.jobs.findLast(waiting) : undefined);
      if (job && this.fitsInMemory(job)) this.assign(job, thread);
      else if (thread.memoryBytes > IDLE_MEMORY_BYTES) void thread.end();
    }
    const finished = this.jobs.filter((job) => waiting(job) === 0 && job.threads.size === 0);
    this.jobs = this.jobs.filter((job) => !finished.includes(job));
    for (const job of finished) job.settle();
    if (finished.length > 0) this.shrinking.refresh();
    if (this.backlog() === 0) {
      clearTimeout(this.growth);
      this.growth = undefined;
      return;
    }
    this.warm(1);
    if (this.threads.length < this.wanted())
      this.growth ??= setTimeout(() => this.grow(), this.growthDelay());
  }

  private backlog(): number {
    return sum(this.jobs, waiting);
  }

  /** The jobs that have work waiting and no worker. */
  private jobsWithoutWorker(): Job[] {
    return this.jobs.filter((job) => waiting(job) > 0 && job.threads.size === 0);
  }

  private occupied(): number {
    return this.threads.filter(({ state }) => state === 'busy' || state === 'ending').length;
  }

  private wanted(): number {
    const occupied = this.occupied();
    const spare = Math.min(occupied + this.jobsWithoutWorker().length, this.size + SPARE_WORKERS);
    return Math.min(this.maxThreads, Math.max(spare, Math.min(occupied + this.backlog(), this.size)));
  }

  private growthDelay(): number {
    const { shared, most, ofSpare } = GROWTH_DELAY_MS;
    const needsSpare = this.occupied() > 0 && this.jobsWithoutWorker().length > 0;
    return Math.min(shared / this.backlog(), needsSpare ? ofSpare : most);
  }

  private grow(): void {
    this.growth = undefined;
    if (this.occupied() > 0) this.startThreads(this.wanted());
  }

  private shrink(): void {
    for (const thread of this.threads.filter(({ state }) => state === 'idle').slice(WARM_WORKERS))
      void thread.end();
  }

  /** Whether the job's next item fits the memory budgets. A job with no worker may always start one. */
  private fitsInMemory(job: Job): boolean {
    const needs = this.jobs.flatMap(({ threads }) => [...threads.values()]);
    needs.push(needOf(job.workload, [job.returned[0] ?? job.next]));
    const total = (kind: keyof MemoryNeed): number => sum(needs, (need) => need[kind]);
    return (
      job.threads.size === 0 || (total('memory') <= this.memoryBudget && total('heap') <= this.heapBudget)
    );
  }

  private assign(job: Job, thread: Thread): void {
    const { workload } = job;
    const items = this.takeBatch(job);
    const guarded = (action: () => void): void => {
      try {
        action();
      } catch (error) {
        this.cancel(job, error);
      }
    };
    guarded(() => {
      thread.begin(workload.kind, (share) => items.map((item) => workload.task(item, share)), {
        live: (position, trace) => guarded(() => workload.live?.(items[position], trace)),
        ended: (position, result, trace) => guarded(() => workload.ended(items[position], result, trace)),
        released(position) {
          job.threads.delete(thread);
          job.returned.push(...items.slice(position));
        },
      });
      job.threads.set(thread, needOf(workload, items));
    });
  }

  private hasItemsForEveryWorker(job: Job): boolean {
    return job.workload.count - job.next > this.size;
  }

  private takeBatch(job: Job): number[] {
    const { workload } = job;
    if (job.returned.length > 0) {
      // What a worker hands back is shared out, a group at a time.
      const length = job.returned.findIndex(
        (item, at) => at > 0 && !(workload.follows?.(item) && this.hasItemsForEveryWorker(job)),
      );
      return job.returned.splice(0, length < 0 ? MAX_GROUP : length);
    }
    const items: number[] = [];
    const floor = job.remainingCost * (1 - BATCH_SHARE / this.size);
    while (job.next < workload.count && items.length < MAX_GROUP) {
      const rest = job.remainingCost - (workload.cost?.(job.next) ?? 1);
      const isFull = items.length >= MAX_BATCH || (items.length > 0 && rest < floor);
      if (isFull && !workload.follows?.(job.next)) break;
      items.push(job.next++);
      job.remainingCost = rest;
    }
    return items;
  }
}

function needOf({ memoryBytes, heapBytes }: Workload<TaskKind>, items: number[]): MemoryNeed {
  const heap = Math.max(...items.map((item) => heapBytes?.(item) ?? 0));
  return { memory: heap + Math.max(...items.map((item) => memoryBytes?.(item) ?? 0)), heap };
}

function waiting(job: Job): number {
  return job.cancelled ? 0 : job.workload.count - job.next + job.returned.length;
}
