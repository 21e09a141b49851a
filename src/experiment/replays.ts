import { setMaxListeners } from 'node:events';
import type { HistoryRequest, RunHistory, StepDetail, StepRequest } from '../solver/compiled/replay-types';
import { wasInterrupted } from './execution';
import type { CachedExperiment } from './experiment-cache';
import { askOnce } from './pool/ask';
import type { Pool } from './pool/pool';
import type { RunSpec, Share } from './pool/tasks';
import { finishedRun } from './queries';
import type { RunTable } from './run-table';

/** Computes runs again with a recorder. A file has one step in hand: a new request stops the old. */
export class Replays {
  private readonly pending = new Map<string, AbortController>();

  constructor(private readonly pool: Pool) {}

  history(
    { table, file }: CachedExperiment,
    index: number,
    request: HistoryRequest,
    onProgress?: (iterations: number) => void,
  ): Promise<RunHistory> {
    return askOnce(this.pool, 'history', (share) => ({ run: replaySpec(table, index, share), request }), {
      signal: this.shared(`history ${file}`),
      live: (trace) => onProgress?.(trace.iteration.at(-1) ?? 0),
    });
  }

  async step(
    { table, file }: CachedExperiment,
    index: number,
    request: StepRequest,
    purpose = 'step',
  ): Promise<StepDetail> {
    const signal = this.replace(`${purpose} ${file}`);
    const detail = await askOnce(
      this.pool,
      'step',
      (share) => ({ run: replaySpec(table, index, share), request }),
      { signal },
    );
    if (signal.aborted) throw new Error('It was stopped.');
    if (!detail) throw new Error(`The run has no iteration ${request.iteration}.`);
    return detail;
  }

  /** The whole of an iterate. */
  async iterate(experiment: CachedExperiment, index: number, iteration: number): Promise<Float64Array> {
    return (await this.step(experiment, index, { iteration }, 'iterate')).x;
  }

  stop(file: string): void {
    for (const purpose of ['history', 'step']) this.pending.get(`${purpose} ${file}`)?.abort();
  }

  private shared(slot: string): AbortSignal {
    const signal = this.pending.get(slot)?.signal;
    return signal && !signal.aborted ? signal : this.replace(slot);
  }

  private replace(slot: string): AbortSignal {
    const controller = new AbortController();
    setMaxListeners(0, controller.signal);
    this.pending.get(slot)?.abort();
    this.pending.set(slot, controller);
    return controller.signal;
  }
}

/** A run that the clock or the user ended is replayed up to its last iterate. */
function replaySpec(table: RunTable, index: number, share: Share): RunSpec {
  const summary = finishedRun(table, index);
  const spec = table.plan.runSpec(index, share);
  return wasInterrupted(summary)
    ? { ...spec, limits: { ...spec.limits, iterations: summary.iterations } }
    : spec;
}
