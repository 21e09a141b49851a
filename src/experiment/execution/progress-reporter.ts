import type { RunListener } from '../api/engine';
import type { IndexedRun, RunSummary } from '../api/results';
import type { ResultStore } from '../store/store';

const INTERVAL_MS = 50;
/** A slow disk, such as a network's, gets fewer and larger writes: about this share of the time goes to them. */
const WRITING_SHARE = 0.02;
const RUNS_IN_AN_EVENT = 5000;

/** A result that is sent `again` counts as no progress. */
export type ResultOrigin = 'computed' | 'cached' | 'again';

/** Passes results on in batches, and only once the store has them. */
export class ProgressReporter {
  private dropped = false;
  private readonly counts = { finished: 0, cached: 0, total: 0 };
  private note?: string;
  private readonly waiting = new Map<string, IndexedRun[]>();
  private readonly warned = new Set<string>();
  private timer?: NodeJS.Timeout;
  private write?: NodeJS.Timeout;
  private writeDelay = 0;

  constructor(
    readonly send: RunListener,
    private readonly store?: ResultStore,
  ) {}

  begin(total: number): void {
    this.flush();
    this.note = undefined;
    Object.assign(this.counts, { finished: 0, cached: 0, total });
    this.later();
  }

  result(experiment: string, index: number, summary: RunSummary, origin: ResultOrigin): void {
    if (origin !== 'again' && summary.status !== 'cancelled') this.counts.finished++;
    if (origin === 'cached') this.counts.cached++;
    const runs = this.waiting.get(experiment) ?? [];
    this.waiting.set(experiment, runs);
    if (runs.push({ index, summary }) >= RUNS_IN_AN_EVENT) this.flush();
    this.write ??= setTimeout(() => this.save(), this.writeDelay);
    this.later();
  }

  /** Sends summaries from an earlier request, which count as no progress. */
  resend(
    kind: 'previous' | 'results',
    experiment: string,
    summaries: readonly (RunSummary | undefined)[],
  ): void {
    const runs = summaries.flatMap((summary, index) => (summary ? { index, summary } : []));
    for (let at = 0; at < runs.length; at += RUNS_IN_AN_EVENT) {
      this.send({ kind, experiment, runs: runs.slice(at, at + RUNS_IN_AN_EVENT) });
    }
  }

  describe(note: string): void {
    this.note = note;
    this.later();
  }

  warn(message: string | undefined): void {
    if (message === undefined || this.warned.has(message)) return;
    this.warned.add(message);
    this.send({ kind: 'warning', message });
  }

  flush(): void {
    this.save();
    for (const [experiment, runs] of this.waiting) this.send({ kind: 'results', experiment, runs });
    if (this.timer || this.waiting.size > 0) this.send({ kind: 'progress', ...this.counts, note: this.note });
    this.waiting.clear();
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  /** Returns whether the store has kept every result. */
  close(): boolean {
    this.flush();
    const fault = this.store?.flush('now');
    const overflow = this.store?.enforceSizeLimit();
    for (const message of [fault, overflow]) this.warn(message);
    return !fault && !overflow && !this.dropped;
  }

  private save(): void {
    clearTimeout(this.write);
    this.write = undefined;
    const began = performance.now();
    this.warn(this.store?.flush());
    const overflow = this.store?.enforceSizeLimit('if due');
    this.dropped ||= overflow !== undefined;
    this.warn(overflow);
    this.writeDelay = (performance.now() - began) / WRITING_SHARE;
  }

  private later(): void {
    this.timer ??= setTimeout(() => this.flush(), INTERVAL_MS);
  }
}
