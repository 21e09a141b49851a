import { dot, kernel, maxAbs } from '../compiler/kernel';
import type { Problem } from '../compiler/problem';
import { Halt } from './halt';
import { betterElsewhere, endMessage } from './messages';
import { Meter } from './meter';
import type { Space } from './space';
import { TraceRecorder } from './trace';
import type { Observer, Outcome, Settings, StopState, Vector } from './types';

const gradientSize = kernel(['g'], [], ({ g }) => ({ gg: dot(g, g), gMax: maxAbs(g) }));

/** f counts as unbounded below this, if that is also far beyond its value at the start. */
const BOTTOM = -1e100;
/** A fall of this many times the size of f and its gradient at the start suggests that there is no bottom. */
const RUNAWAY = 1e15;
/** Values of f that differ by more than this belong to different minima, as in Andrei's comparisons. */
const CLEARLY_BETTER = 1e-3;

export class Point {
  f = NaN;
  gg = NaN;
  gMax = NaN;
  /** Of a point on a line: its step, its slope, and g·g⁻ with the gradient at the line's origin. */
  step = NaN;
  slope = NaN;
  gDotGPrev = NaN;
  readonly x: Vector;
  readonly g: Vector;

  constructor(space: Space) {
    this.x = space.vector();
    this.g = space.vector();
  }
}

/**
 * What every way of iterating shares: the iterate, the counts and limits, the stop test, the trace, and the
 * best point. A loop calls `start`, then writes each new point into `other` and calls `advance`, until a `Halt`.
 */
export class Run implements StopState {
  readonly meter: Meter;
  current: Point;
  /** The iterate before `current`, until it is overwritten with a trial point. */
  other: Point;
  k = 0;
  restarts = 0;
  fallbacks = 0;
  fPrev = NaN;
  f0 = NaN;
  /** A value below this shows that f is unbounded. */
  bottom = BOTTOM;

  private readonly trace: TraceRecorder;
  private readonly stopTest: (state: StopState) => boolean;
  private readonly gradientSize;
  private tolerance = NaN;
  private runaway = -Infinity;
  /** A point better than some later iterate. Most runs never write to it. */
  private readonly record: { x: Vector; f: number; gMax: number };

  constructor(
    readonly problem: Problem,
    readonly space: Space,
    readonly settings: Omit<Settings, 'method'>,
    observer: Observer,
  ) {
    this.current = new Point(space);
    this.other = new Point(space);
    this.record = { x: space.vector(), f: Infinity, gMax: NaN };
    this.trace = new TraceRecorder(space.n === 2, () => this.meter.seconds);
    this.meter = new Meter(problem, settings.limits, observer, () => this.trace.snapshot());
    this.gradientSize = space.bind(gradientSize);
    this.stopTest =
      settings.stop?.instantiate(space.arena, space.n, problem.sign) ??
      (({ gMax }) => gMax <= this.tolerance);
  }

  get x(): Vector {
    return this.current.x;
  }
  get xPrev(): Vector {
    return this.other.x;
  }
  get g(): Vector {
    return this.current.g;
  }
  get f(): number {
    return this.current.f;
  }
  get gg(): number {
    return this.current.gg;
  }
  get gMax(): number {
    return this.current.gMax;
  }

  get hasRunAway(): boolean {
    return this.f < this.runaway;
  }

  /** Fills in f, the gradient and its norms at the point's x, for one evaluation. */
  evaluate(point: Point): void {
    point.f = this.meter.evaluate(point.x, point.g);
    const size = this.gradientSize(point.g);
    point.gg = size.gg;
    point.gMax = size.gMax;
  }

  start(): void {
    const { current } = this;
    this.problem.writeStart(current.x);
    this.meter.startClock();
    this.evaluate(current);
    this.f0 = current.f;
    this.tolerance = 1e-6 * Math.min(1, current.gMax);
    this.bottom = Math.max(Math.min(BOTTOM, -1e30 * Math.abs(current.f)), -1e305);
    this.runaway = -RUNAWAY * (Math.max(Math.abs(current.f), current.gMax) || 1);
    this.log(0, false);
    if (!Number.isFinite(current.f) || !Number.isFinite(current.gMax))
      throw new Halt('undefined', this.problem.explainUndefined(current.x));
    this.haltIfDone();
  }

  /** Makes `other` the iterate, and halts if the run is over. */
  advance(stepLength: number, restart: boolean): void {
    const { current, other } = this;
    if (other.f > current.f && this.isRecord(current.f))
      this.space.copy(this.claimRecord(current.f, current.gMax), current.x);
    this.current = other;
    this.other = current;
    this.fPrev = current.f;
    this.k++;
    this.log(stepLength, restart);
    this.haltIfDone();
  }

  /** Whether a point with this value beats all that were put aside so far. */
  isRecord(f: number): boolean {
    return f < this.record.f;
  }

  /** Puts aside a point that will not be the next iterate. The caller writes it to the vector returned. */
  claimRecord(f: number, gMax: number): Vector {
    this.record.f = f;
    this.record.gMax = gMax;
    return this.record.x;
  }

  outcome(halt: Halt): Outcome {
    const { current, record, meter } = this;
    const { sign } = this.problem;
    const end = halt.status !== 'converged' && record.f < current.f ? record : current;
    // Adding 0 turns −0 into 0.
    const facts = {
      iterations: this.k,
      evaluations: meter.evaluations,
      gradients: meter.evaluations,
      rejected: 0,
      restarts: this.restarts,
      fallbacks: this.fallbacks,
      f: sign * end.f + 0,
      f0: sign * this.f0 + 0,
      gradientNorm: end.gMax,
      x: end.x,
    };
    const trace = this.trace.snapshot();
    const seconds = meter.seconds;
    const passedOver = record.f < end.f - CLEARLY_BETTER * Math.max(1, Math.abs(end.f));
    const message = passedOver
      ? betterElsewhere(facts.f, sign * record.f)
      : endMessage(halt, { ...facts, seconds, hasRunAway: this.hasRunAway }, this.settings.limits, sign);
    return { status: halt.status, message, ...facts, seconds, trace };
  }

  private haltIfDone(): void {
    if (this.stopTest(this)) throw new Halt('converged');
    if (this.gMax === 0) this.haltAtStationaryPoint();
    if (this.k + 1 > this.settings.limits.iterations) throw new Halt('iteration_limit');
  }

  /** Every further step would be 0, so a test on s or on the change in f is asked about such a step. */
  private haltAtStationaryPoint(): never {
    this.space.copy(this.other.x, this.x);
    this.fPrev = this.f;
    if (this.stopTest(this)) throw new Halt('converged');
    throw new Halt(
      'stalled',
      'The gradient is exactly 0, yet the stop test does not hold. Check the test, or try another start.',
    );
  }

  private log(stepLength: number, restart: boolean): void {
    const point = this.trace.open(this.k);
    point.evaluations = this.meter.evaluations;
    point.f = this.problem.sign * this.f + 0;
    point.gradientNorm = this.gMax;
    point.stepLength = stepLength;
    point.restart = restart;
    if (this.space.n !== 2) return;
    const { doubles } = this.space.arena;
    point.x1 = doubles[this.x / 8];
    point.x2 = doubles[this.x / 8 + 1];
  }
}
