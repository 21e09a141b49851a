import { setMaxListeners } from 'node:events';
import type { HistoryRequest, RunHistory, StepDetail, StepRequest } from '../../solver/result/replay';
import type { OfRun } from '../api/queries';
import { locateRun } from '../api/results';
import { wasInterrupted } from '../execution/execution';
import type { CachedExperiment } from '../execution/experiment-cache';
import type { RunTable } from '../execution/run-table';
import { askOnce } from '../pool/ask';
import type { Pool } from '../pool/pool';
import type { RunSpec, ShareModel } from '../worker/tasks';
import { readOverrides, previewRunSpec } from './overrides';
import { finishedRun } from './queries';

/** Computes runs again with a recorder. A new request for a step of a file aborts the one before. */
export class Replays {
  private readonly pending = new Map<string, AbortController>();

  constructor(private readonly pool: Pool) {}

  history(
    { table, file }: CachedExperiment,
    index: number,
    request: OfRun<HistoryRequest>,
    onProgress?: (iterations: number) => void,
  ): Promise<RunHistory> {
    return askOnce(this.pool, 'history', (share) => replayTask(table, index, request, share), {
      signal: this.signal(file),
      live: (trace) => onProgress?.(trace.iteration.at(-1) ?? 0),
    });
  }

  async step(
    { table, file }: CachedExperiment,
    index: number,
    request: OfRun<StepRequest>,
    purpose = 'step',
  ): Promise<StepDetail> {
    const signal = this.replace(`${purpose} ${file}`);
    const detail = await askOnce(this.pool, 'step', (share) => replayTask(table, index, request, share), {
      signal,
    });
    if (signal.aborted) throw new Error('It was stopped.');
    if (!detail) throw new Error(`The run has no iteration ${request.iteration}.`);
    return detail;
  }

  /** All elements of x at one iteration. */
  async iterate(
    experiment: CachedExperiment,
    index: number,
    request: OfRun<StepRequest>,
  ): Promise<Float64Array> {
    return (await this.step(experiment, index, request, 'iterate')).x;
  }

  stop(file: string): void {
    for (const purpose of ['history', 'step']) this.pending.get(`${purpose} ${file}`)?.abort();
  }

  /** For all other work of the file that `stop` is to end. */
  signal(file: string): AbortSignal {
    const slot = `history ${file}`;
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

function replayTask<Request extends HistoryRequest>(
  table: RunTable,
  index: number,
  request: OfRun<Request>,
  share: ShareModel,
): { run: RunSpec; request: Request } {
  const { plan } = table;
  const { tried } = request;
  const summary = tried?.summary ?? finishedRun(table, index);
  const overrides = tried && readOverrides(plan, locateRun(plan.outline, index).problem, tried.values);
  return {
    run: overrides ? previewRunSpec(plan, index, overrides, share) : plan.runSpec(index, share),
    request: { ...request, interrupted: wasInterrupted(summary) ? summary : undefined },
  };
}
