import { ENDINGS, Row } from '../../compiler/algorithm/emit/layout';
import type { Vector } from '../../compiler/wasm/arena';
import type { Trace } from '../result';
import { TraceRecorder } from '../trace';
import type { Observer } from '../types';
import type { Machine } from './machine';

/** The clock is read about this often, and at least once in `MAX_STRIDE` evaluations and moves. */
const READING_MILLISECONDS = 0.1;
const MAX_STRIDE = 128;

/** Keeps the time of a compiled run, heeds its limit and Stop, and takes the rows of its trace. */
export class Monitor {
  private readonly recorder: TraceRecorder;
  private readonly rows: Vector;
  private readonly rowLength: number;
  private started = performance.now();
  /** Milliseconds and evaluations at the last reading. */
  private lastReading = 0;
  private lastEvaluations = 0;
  private lastProgress = 0;
  private stride = 1;
  /** The time of the row that is being taken. */
  private rowSeconds = 0;
  /** When the latest row was first seen. */
  private latest = { k: 0, milliseconds: 0 };

  constructor(
    private readonly machine: Machine,
    private readonly limitSeconds: number,
    private readonly observer: Observer,
    private readonly sign: 1 | -1,
    private readonly reports: string[],
  ) {
    this.recorder = new TraceRecorder(machine.n === 2, () => this.rowSeconds, { reports });
    this.rowLength = Row.reports + reports.length;
    this.rows = machine.arena.allocate((MAX_STRIDE + 2) * this.rowLength);
    machine.set('row', this.rows);
    machine.set('rowBytes', 8 * this.rowLength);
    machine.checkClock = () => this.check();
    machine.offTheClock = (work) => {
      const before = performance.now();
      const result = work();
      this.started += performance.now() - before;
      return result;
    };
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** Called once all is compiled. */
  startClock(): void {
    this.started = performance.now();
  }

  recordStart(f: number, gradientNorm: number, x: Float64Array): void {
    const row = this.machine.arena.view(this.rows, this.rowLength).fill(NaN);
    row.set([0, 1, f, gradientNorm, 0, 0, x[0], x[1]]);
    this.latest.milliseconds = this.lastReading = performance.now() - this.started;
    this.lastEvaluations = 1;
  }

  /** Once the run has ended. */
  trace(): Trace {
    if (this.lastEvaluations > 0) this.takeRows(performance.now() - this.started, 0);
    return this.recorder.snapshot();
  }

  private check(): void {
    const { machine, observer } = this;
    const now = performance.now() - this.started;
    this.stride =
      now - this.lastReading < READING_MILLISECONDS
        ? Math.min(2 * this.stride, MAX_STRIDE)
        : Math.max(1, this.stride >> 3);
    if (now - this.lastReading > 100 * READING_MILLISECONDS) this.stride = 1;
    machine.set('untilCheck', this.stride);
    // V8 replaces a function's first, slow code only between calls.
    machine.set('shouldPause', 1);
    // The latest row stays, since a report may still be written to it.
    this.takeRows(now, 1);
    if (observer.isCancelled?.()) machine.set('ending', ENDINGS.indexOf('cancelled'));
    else if (now > 1000 * this.limitSeconds) machine.set('ending', ENDINGS.indexOf('time_limit'));
    else if (observer.onProgress && now - this.lastProgress >= 1000 * (observer.progressSeconds ?? 0.1)) {
      machine.offTheClock(() => observer.onProgress!(this.recorder.snapshot()));
      this.lastProgress = now;
    }
  }

  /** Between two readings of the clock, time is shared out by evaluations. */
  private takeRows(now: number, kept: number): void {
    const { machine, rowLength, latest } = this;
    const { doubles } = machine.arena;
    const [first, last] = [this.rows / 8, machine.get('row') / 8];
    const evaluations = machine.get('evaluations');
    const perEvaluation = (now - this.lastReading) / Math.max(1, evaluations - this.lastEvaluations);
    for (let at = first; at <= last; at += rowLength) {
      if (doubles[at + Row.k] !== latest.k) {
        latest.k = doubles[at + Row.k];
        latest.milliseconds = now - perEvaluation * (evaluations - doubles[at + Row.evaluations]);
      }
      if (at === last && kept) break;
      this.rowSeconds = latest.milliseconds / 1000;
      const point = this.recorder.open(latest.k);
      point.evaluations = doubles[at + Row.evaluations];
      // Adding 0 turns −0 into 0.
      point.f = this.sign * doubles[at + Row.f] + 0;
      point.gradientNorm = doubles[at + Row.gradientNorm];
      point.stepLength = doubles[at + Row.stepLength];
      point.restart = doubles[at + Row.restart] !== 0;
      point.x1 = doubles[at + Row.x1];
      point.x2 = doubles[at + Row.x2];
      for (let i = 0; i < this.reports.length; i++) point.reports[i] = doubles[at + Row.reports + i];
    }
    doubles.copyWithin(first, last, last + rowLength);
    machine.set('row', this.rows);
    this.lastReading = now;
    this.lastEvaluations = evaluations;
  }
}
