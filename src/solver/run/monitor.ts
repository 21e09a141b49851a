import { ENDINGS, LOW_SPACING, Row } from '../../compiler/algorithm/emit/layout';
import type { Limits } from '../../language/program';
import type { Vector } from '../../wasm/arena';
import type { Trace } from '../result';
import type { Clock } from './clock';
import type { Machine } from './machine';
import type { Point } from './point';
import { type TraceColumns, TraceRecorder } from './trace';
import type { Observer } from './types';

/** The clock is read about this often, and at least once in `MAX_STRIDE` evaluations and moves. */
const READING_MILLISECONDS = 0.1;
const MAX_STRIDE = 128;
/** In milliseconds. One stretch of work off the clock may last this much longer than the time limit. */
const UNTIMED_GRACE = 2000;
/** Rows of the trace wait in the arena until there are about this many. */
const MAX_ROWS = 512;

/** The k-th record low that is kept comes after more than LOW_SPACING^(k − 1) evaluations. */
function mostLows(evaluations: number): number {
  const bits = evaluations < 2 ** 32 ? 32 - Math.clz32(evaluations) : 53;
  return Math.ceil(1 + bits / (LOW_SPACING - 1));
}

/**
 * Keeps the time of a run, heeds its limit and Stop, and takes the rows of its trace from the frame.
 * The runs inside it call the same monitor, and leave no trace.
 */
export class Monitor {
  private readonly recorder: TraceRecorder;
  private readonly rows: Vector;
  private readonly rowLength: number;
  private readonly lows: Vector;
  private hasStarted = false;
  private lastProgress = 0;
  private stride = 1;
  /** The readings of the clock that rows still need. Between two of them, time is shared out by work, which is the
   * evaluations and the iterations together. */
  private readonly readings = [{ milliseconds: 0, work: 0 }];

  constructor(
    private readonly machine: Machine,
    private readonly clock: Clock,
    private readonly limits: Limits,
    private readonly observer: Observer,
    columns: TraceColumns,
  ) {
    this.recorder = new TraceRecorder(machine.problem.sign, { ...columns, hasPath: machine.n === 2 });
    this.rowLength = Row.reports + (columns.reports?.length ?? 0);
    this.rows = machine.arena.allocate((MAX_ROWS + MAX_STRIDE + 2) * this.rowLength);
    machine.slots.row = this.rows;
    machine.slots.rowBytes = 8 * this.rowLength;
    this.lows = machine.arena.allocate(2 * mostLows(limits.evaluations));
    machine.slots.low = this.lows - 16;
  }

  /** Writes the first row. The runtime writes one for each move. */
  recordStart({ x, f, gMax, violation }: Pick<Point, 'x' | 'f' | 'gMax' | 'violation'>): void {
    const { machine } = this;
    const [x1, x2] = machine.arena.view(x, 2);
    const row = machine.arena.view(this.rows, this.rowLength).fill(NaN);
    row.set([0, machine.slots.evaluations, f, gMax, 0, 0, x1, x2, violation]);
    this.hasStarted = true;
  }

  /** Once the run has ended. */
  stop(): { seconds: number; trace: Trace } {
    const { machine } = this;
    this.clock.run(false);
    const seconds = this.read(machine) / 1000;
    if (this.hasStarted) this.takeRows(true);
    const lows = machine.arena.view(this.lows, (machine.slots.low + 16 - this.lows) / 8);
    return { seconds, trace: this.recorder.finish(lows) };
  }

  /** Reads the clock for the machine that is at work, and sets its slot `ending` if the run must end. */
  check(active: Machine): void {
    const { machine, observer } = this;
    const before = this.readings.at(-1)!.milliseconds;
    const now = this.read(active);
    const share = READING_MILLISECONDS / (now - before);
    // A loop that evaluates nothing calls this too, and says nothing of what an evaluation costs.
    if (share < 1) this.stride = Math.ceil(share * this.stride);
    else if (active.slots.untilCheck <= 0) this.stride = Math.min(4 * this.stride, MAX_STRIDE);
    active.slots.untilCheck = this.stride;
    // V8 replaces a function's first, slow code only between calls.
    active.slots.shouldPause = 1;
    if (machine.slots.row - this.rows >= 8 * MAX_ROWS * this.rowLength) this.takeRows(false);
    if (observer.isCancelled?.()) active.slots.ending = ENDINGS.indexOf('cancelled');
    // A stop test or a `prox` may go on without end while the clock is stopped.
    else if (Math.max(now, this.clock.stoppedMilliseconds - UNTIMED_GRACE) > 1000 * this.limits.seconds)
      active.slots.ending = ENDINGS.indexOf('time_limit');
    else if (observer.onProgress && now - this.lastProgress >= 1000 * (observer.progressSeconds ?? 0.1)) {
      this.clock.exclude(() => {
        this.takeRows(false);
        observer.onProgress!(this.recorder.snapshot());
      });
      this.lastProgress = now;
    }
  }

  private read(active: Machine): number {
    const { readings } = this;
    const { milliseconds } = this.clock;
    const work = active.slots.evaluations + this.machine.slots.k;
    // A loop that evaluates nothing must not fill the list.
    if (readings.at(-2)?.work === work) readings.pop();
    readings.push({ milliseconds, work });
    return milliseconds;
  }

  /** During a run the latest row stays, since a report may still be written to it. */
  private takeRows(includingLatest: boolean): void {
    const { machine, rowLength, readings } = this;
    const { doubles } = machine.arena;
    const [first, last] = [this.rows / 8, machine.slots.row / 8];
    let next = 1;
    for (let at = first; at < last + Number(includingLatest); at += rowLength) {
      const work = doubles[at + Row.evaluations] + doubles[at + Row.k];
      while (readings[next].work < work) next++;
      const [from, to] = [readings[next - 1], readings[next]];
      const share = (work - from.work) / (to.work - from.work) || 0;
      const seconds = (from.milliseconds + share * (to.milliseconds - from.milliseconds)) / 1000;
      this.recorder.add(doubles, at, seconds);
    }
    readings.splice(0, next - 1);
    doubles.copyWithin(first, last, last + rowLength);
    machine.slots.row = this.rows;
  }
}
