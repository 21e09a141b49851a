import { type Ending, Row } from '../../compiler/algorithm/emit/layout';
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import type { AlgorithmCall } from '../../language/algorithm';
import type { Arena, Vector } from '../../wasm/arena';
import { Box } from '../bounds/box';
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { gradientSize, Space } from '../../linalg/space';
import { noisy } from '../problem/noisy';
import type { Requirements } from '../problem/pairing';
import { Clock } from './clock';
import { type AsWritten, Judge } from './judge';
import { ProblemImports } from './imports';
import type { Proximal } from './proximal';
import { RootTest } from './root-test';
import { counted, type CountedProblem } from './counted';
import { endOf } from './endings';
import { GradientMeter } from './gradient-meter';
import { type HeapBlock, Machine } from './machine';
import { Monitor } from './monitor';
import { Point } from './point';
import { recordIterate } from './recording';
import { Reports } from './reports';
import { StopTest } from './stop-test';
import { Truth } from './truth';
import { CONVERGED, type Criteria, type End, type Observer } from './types';

/** The default stop test is ‖g‖∞ ≤ this times min(1, ‖g₀‖∞). */
export const TOLERANCE = 1e-6;
/** f counts as unbounded below this, if that is also far beyond its value at the start. */
const UNBOUNDED_LEVEL = -1e100;
/** A fall of this many times the size of f and its gradient at the start suggests that there is no minimum. */
export const DIVERGENCE_FACTOR = 1e15;

/** Moves, beyond 2n, that may pass with no new low in either f or the gradient. */
const MAX_IDLE_MOVES = 200;

/** After one of these endings, nothing more is evaluated. */
const INTERRUPTIONS: readonly Ending[] = ['evaluation_limit', 'time_limit', 'cancelled', 'unbounded'];

/** Any way to minimize: a compiled method, a native solver, or another program. */
export interface Method extends Requirements {
  /** The names of the columns that it adds to the trace. */
  readonly reports?: readonly string[];
  readonly asWritten?: AsWritten;
  /** Allocates what it needs, calls `run.begin`, and works until the run gives it an end or it has one of its own. */
  solve(run: Run): End;
}

/**
 * The state of one run, whatever its method: the counts, the limits, the iterate, the best point, the stop test and
 * the trace. Most of it lies in the machine's frame, where compiled code and these methods both work on it.
 *
 * A solver in TypeScript writes a point into `trial.x`, has it evaluated, and calls `iterate` if it takes that point.
 */
export class Run {
  /** As the method sees it, with any noise. It is not counted, and serves to make other problems from. */
  readonly source: Problem;
  readonly problem: CountedProblem;
  readonly space: Space;
  /** The bounds, if the engine keeps the method's points within them. */
  readonly box?: Box;
  readonly imports: ProblemImports;
  /** Present where the stop test does not see the iterate as the method does. */
  judge?: Judge;
  /** Present under noise. Only `shown` and what makes the result may read it: all else here is as the method sees it. */
  readonly truth?: Truth;
  /** The same for any run. Measuring a point with it leaves the run as it is. */
  readonly loadTruth: () => Truth;
  /** The default stop test of equations. */
  readonly rootTest?: RootTest;
  readonly machine: Machine;
  readonly clock: Clock;
  readonly monitor: Monitor;
  readonly meter?: GradientMeter;
  readonly stopTest?: StopTest;
  /** The objective's; and the same if they go into the trace. */
  readonly reports?: Reports;
  readonly tracedReports?: Reports;

  current: Point;
  /** The iterate before `current` while `hasPrevious`, and then the trial point. */
  trial: Point;
  hasPrevious = false;
  fPrev = NaN;
  /** f and ‖g‖∞ at the start. */
  f0 = NaN;
  g0 = NaN;
  /** A limit, a cancellation or an unbounded f. From then on values are NaN and products do nothing. */
  interruption?: End;
  /** What the method used, if that is more than its name says; and its last multipliers λ, with ∇f = Σ λ∇c. */
  strategy?: string;
  multipliers?: Float64Array;
  /** Of the Lagrangian at the iterate, where that may lie on a kink. It is not projected. */
  subgradient?: Vector;
  /** It is asked at each iterate where the run would go on, and may end it. */
  watch?: () => End | undefined;
  /** The method's line search, for messages. */
  search?: AlgorithmCall;
  /** It is called at each new iterate, and may set an `interruption`. */
  onIterate?: () => void;

  private readonly gradientSize;
  private readonly readsGradient: boolean;
  /** f at the iterate and at the one before, as `shown` has it. */
  private shownF = NaN;
  private shownFPrev = NaN;
  private declaredStart?: Vector;
  private divergenceLevel = -Infinity;

  /** For a run inside `outer`, see `inner-run.ts` and `reformulated.ts`. */
  constructor(
    exact: Problem,
    arena: Arena,
    { needs, reports = [], asWritten }: Pick<Method, 'needs' | 'reports' | 'asWritten'>,
    readonly criteria: Criteria,
    readonly observer: Observer = {},
    private readonly outer?: Run,
  ) {
    const { limits, stop, noise, seed = 1 } = criteria;
    const source = (this.source = noise
      ? noisy(exact, arena, noise, seed, {
          evaluations: () => this.evaluations,
          saw: (x, f, seen, gradient, isPaid) => {
            if (isPaid) this.truth!.keepIfLowest(f);
            observer.recorder?.saw?.(x, seen, gradient);
          },
        })
      : exact);
    const clock = (this.clock = outer?.clock ?? new Clock(observer.onClock));
    this.meter = source.outside && new GradientMeter(this, source.outside, outer?.evaluations ?? 0);
    const machine = (this.machine = new Machine(arena, this.meter?.problem ?? source, clock.exclude));
    const hasViolation = Boolean(source.constraints ?? source.project ?? (asWritten && source.bounds));
    this.reports = source.reports && !outer ? new Reports(machine) : undefined;
    this.tracedReports = observer.ignoresTrace ? undefined : this.reports;
    const columns = { reports, hasViolation, objectiveReports: this.tracedReports };
    this.monitor = outer?.monitor ?? new Monitor(machine, clock, limits, observer, columns);
    machine.checkClock = () => this.monitor.check(machine);
    this.problem = counted(source, (count) => this.chargeProducts(count), clock.exclude);
    this.space = new Space(arena, source.n, clock.exclude);
    this.box = source.bounds && !asWritten ? new Box(this.space, source.bounds) : undefined;
    this.gradientSize = this.space.bind(gradientSize);
    this.imports = new ProblemImports(machine);
    this.loadTruth = once(() => new Truth(exact, machine, this.space, asWritten));
    this.truth = noise && this.loadTruth();
    this.stopTest = stop && new StopTest(machine, stop, (this.truth ?? this).imports, this.reports);
    this.judge = Judge.of(machine, this.space, this.imports, asWritten);
    this.rootTest = exact.equations && !stop && criteria.tolerance === undefined ? new RootTest() : undefined;
    this.readsGradient = needs.includes('gradient');

    machine.slots.seed = seed;
    machine.slots.iterationLimit = limits.iterations;
    machine.slots.idleLimit = MAX_IDLE_MOVES + 2 * source.n;
    machine.slots.evaluationLimit = limits.evaluations;
    // A method that reads no gradient is charged none.
    machine.slots.gradientCost = Number(this.readsGradient || needs.includes('smooth'));
    // The start is evaluated however little time there is.
    machine.slots.untilCheck = 2;
    // The lowest noisy value is mostly luck, and to choose by the true ones would help the method.
    machine.slots.bestF = noise ? -Infinity : Infinity;
    if (asWritten && hasViolation) this.disableBestPoint();
    machine.slots.bottom = -Infinity;
    this.forgetProgress();
    if (outer) {
      // Each row of the trace, and each record low, overwrites the last.
      machine.slots.row = arena.allocate(Row.reports + reports.length);
      machine.slots.low = arena.allocate(2);
      machine.slots.lowUntil = Infinity;
    }

    [this.current, this.trial] = [new Point(machine), new Point(machine)];
    this.current.makeWritable();
    this.trial.makeWritable();
    this.writeStart(this.current.x);
  }

  get proximal(): Proximal {
    return this.imports.proximal;
  }

  get x(): Vector {
    return this.current.x;
  }
  get g(): Vector {
    return this.current.projected;
  }
  get f(): number {
    return this.current.f;
  }
  get gMax(): number {
    return this.current.gMax;
  }
  get violation(): number {
    return this.current.violation;
  }
  get k(): number {
    return this.machine.slots.k;
  }
  get evaluations(): number {
    return this.machine.slots.evaluations;
  }
  get iterationsLeft(): number {
    return this.criteria.limits.iterations - this.k;
  }
  get evaluationsLeft(): number {
    return this.criteria.limits.evaluations - this.evaluations;
  }
  /** The default stop test is ‖g‖∞ ≤ tolerance. */
  get tolerance(): number {
    return this.machine.slots.tolerance;
  }
  set tolerance(value: number) {
    this.machine.slots.tolerance = value;
  }

  get isWatched(): boolean {
    return this.watch !== undefined || this.outer?.isWatched === true;
  }

  /** A solver may put a test of its own in place of the default one. Under noise it could not tell that it holds. */
  get mayTestItself(): boolean {
    return !this.stopTest && !this.truth;
  }

  /** The run that the user sees, which is another if this one solves a reformulation. */
  get visible(): Run {
    return this;
  }

  /** The declared start, within the bounds. `auto` writes a better one there if it finds one. */
  get start(): Vector {
    return (this.declaredStart ??= this.writeStart(this.space.vector()));
  }

  /** f has fallen so far that there may be no minimum. */
  get mayDiverge(): boolean {
    return this.suggestsDivergence(this.f);
  }

  suggestsDivergence(f: number): boolean {
    return f < this.divergenceLevel;
  }

  /** The least f of all points evaluated, or ∞ if the run keeps no best point. */
  get bestF(): number {
    return this.machine.addresses.best ? this.machine.slots.bestF : Infinity;
  }

  /** For a method whose points may violate constraints, so that a lower f need not be better. */
  disableBestPoint(): void {
    this.machine.slots.bestF = -Infinity;
    if (this.truth) this.truth.lowest = -Infinity;
  }

  /** Hands the run to a method, under the meter if it has one. */
  solveBy(method: Pick<Method, 'solve'>): End {
    return this.meter?.oversee(() => method.solve(this)) ?? method.solve(this);
  }

  /** Starts the clock, and evaluates the start, by default as it is. That is iteration 0: `test` it next. */
  begin(evaluateStart = (): unknown => this.evaluate(this.current)): End | undefined {
    this.clock.run(true);
    evaluateStart();
    return this.clock.exclude(() => this.recordStart());
  }

  /** A point as the stop test, the trace and the result see it. */
  shown(point = this.current): Point {
    const { truth } = this;
    if (!truth) return this.judged(point);
    const seen = this.clock.exclude(() => truth.measure(this.machine.blockOf(point.x), this.multipliers));
    this.takeEnd();
    return seen;
  }

  /** The same, as far as the method can know it. `smoothGradient` saves computing it, if there is a penalty. */
  judged(point = this.current, smoothGradient?: Vector): Point {
    const { judge } = this;
    if (!judge) return point;
    const seen = this.clock.exclude(() => judge.measure(point, this.multipliers, smoothGradient));
    // The objective's own `prox` may have met the time limit.
    this.takeEnd();
    return seen;
  }

  /** Moves the point onto the bounds, and computes f and the gradient there. Returns whether all is finite. */
  evaluate(point: Point): boolean {
    this.box?.project(point.x);
    return this.evaluateAnywhere(point);
  }

  /** The same, where the point is. */
  evaluateAnywhere(point: Point): boolean {
    const isFinite = this.complete(point, this.compute('evaluate', point.x));
    point.makeWritable();
    return isFinite;
  }

  /**
   * Counts an evaluation of f at a copy of x, with its gradient or without. Gives a point of the heap, for `complete`
   * or `Machine.release`; or 0 if the run is interrupted.
   */
  compute(routine: 'value' | 'evaluate', x: Vector): HeapBlock {
    const { machine } = this;
    if (this.interruption) return 0;
    const copy = machine.copyOf(x);
    const block = machine.runtime[routine](copy) >>> 0;
    machine.release(copy);
    return this.takeEnd() ? 0 : block;
  }

  /** Makes a point of the heap the trial point, or the start. A missing gradient counts as no further evaluation. */
  complete(point: Point, block: HeapBlock): boolean {
    this.hasPrevious = false;
    if (block) {
      point.take(block);
      this.measureGradient(point);
    } else point.f = NaN;
    return point.isFinite;
  }

  /** Sets the point's projected gradient and its norms. With constraints, `gradient` is that of the Lagrangian. */
  measureGradient(point: Point, gradient = point.g): void {
    const largest = this.project(point, gradient);
    // The projection can hide an infinite component, from which no step can be made.
    if (!(largest < Infinity)) point.gMax = largest;
  }

  /** Takes over a point at which the run has ended. A gradient that is missing there is not charged. */
  adopt(point: Point, block: HeapBlock): void {
    this.machine.slots.gradientCost = 0;
    point.take(block);
    this.project(point, point.g);
  }

  /**
   * Makes `trial` the iterate, counts and traces it, and asks `test`. An outer iteration counts as the inner
   * `iterations` that it took.
   */
  iterate(iterations = 1, ownTest?: () => End | undefined): End | undefined {
    const { machine, truth, current: previous, trial: next } = this;
    this.shownFPrev = truth ? this.shownF : previous.f;
    this.current = next;
    this.trial = previous;
    previous.makeWritable();
    this.hasPrevious = true;
    this.fPrev = previous.f;

    machine.slots.k += iterations - 1;
    if (next.isRestart) machine.slots.hasRestarted = 1;
    const seen = this.shown();
    // A start near the minimum of f alone says nothing of the size of the gradient under constraints.
    if (this.source.constraints)
      this.tolerance = Math.max(this.tolerance, TOLERANCE * Math.min(1, this.space.maxAbs(seen.g)));
    this.shownF = seen.f;
    truth?.keepIfLowest(seen.f);
    if (this.interruption && Number.isNaN(seen.gMax)) return this.interruption;
    const isLeftOut = this.meter?.takeMove(seen);
    const gMax = isLeftOut ? 0 : this.gradientNorm(seen);
    machine.runtime.recordMove(machine.blockOf(next.x), seen.f, gMax, next.step);
    const notFinite = this.takeEnd();
    if (notFinite) return notFinite;
    machine.arena.doubles[machine.slots.row / 8 + Row.violation] = seen.violation;
    if (isLeftOut) machine.arena.doubles[machine.slots.row / 8 + Row.gradientNorm] = NaN;
    this.tracedReports?.takeRow(next.x);
    this.tellRecorder();
    this.onIterate?.();
    return truth && seen.f < machine.slots.bottom ? this.takeEnd('unbounded') : this.test(ownTest);
  }

  /** Whether the run ends at its iterate: by the stop test, or by a method's own in its place, or at a limit. */
  test(ownTest?: () => End | undefined): End | undefined {
    const verdict = ownTest ? ownTest() : this.holds() ? CONVERGED : this.testStationary();
    if (verdict ?? this.interruption) return verdict ?? this.interruption;
    const stall = this.watch?.();
    if (stall) return stall;
    // A gradient of 0 leaves no step only where nothing else drives the method.
    const { gMax, violation } = this.shown();
    const mayGoOn = ownTest ?? this.source.constraints ?? (violation > 0 || !this.readsGradient);
    this.machine.runtime.haltIfStuck(mayGoOn ? 1 : gMax);
    return this.takeEnd();
  }

  private testStationary(): End | undefined {
    return this.readsGradient ? this.rootTest?.testStationary(this.shown(), this.shownFPrev) : undefined;
  }

  /** Ends the run if neither f nor the gradient has had a new low for long. It is to be called at each iterate. */
  testProgress(wasSearched = true, gradientNorm = this.gMax): End | undefined {
    this.machine.runtime.haltIfIdle(this.f, gradientNorm, Number(wasSearched));
    return this.takeEnd();
  }

  forgetProgress(): void {
    this.machine.slots.lowestF = Infinity;
    this.machine.slots.lowestGradient = Infinity;
  }

  /** The method starts afresh with its next step. */
  countRestart(): void {
    this.machine.runtime.countRestart();
    this.observer.recorder?.event('restart');
  }

  /** The method has tried a step, and not taken it. */
  countRejected(): void {
    this.machine.slots.rejected++;
  }

  /** Counts products of a Hessian or Jacobian that are about to be made. Returns whether they may be. */
  chargeProducts(count: number): boolean {
    if (this.interruption) return false;
    this.machine.runtime.chargeProducts(count);
    return this.takeEnd() === undefined;
  }

  /** Reads the clock during long work that evaluates nothing. Returns whether the run may go on. */
  hasTime(): boolean {
    if (this.interruption) return false;
    this.machine.checkClock();
    return this.takeEnd() === undefined;
  }

  /** Goes back to an earlier point, which is no iteration. */
  returnTo(point: Point): void {
    this.tracedReports?.record(this.x);
    this.current.assign(point);
    this.trial.makeWritable();
  }

  /** Says why compiled code halted, if it did. It must be called after each call of such code. */
  takeEnd(ending = this.machine.takeEnding()): End | undefined {
    if (!ending) return undefined;
    // Every further step would be 0, so a test on s or on the change in f is asked about such a step.
    if (ending === 'zero_gradient' && this.stopTest && this.holds(this.x, this.shown().f)) return CONVERGED;
    const end = this.clock.exclude(() => endOf(ending, this.machine, this.current, this.search));
    if (INTERRUPTIONS.includes(ending)) this.interruption ??= end;
    return end;
  }

  /** Sets what depends on the start, and ends the run if the problem is not defined there. */
  private recordStart(): End | undefined {
    const { machine, current, source } = this;
    if (Number.isNaN(current.f) && this.interruption) return this.interruption;
    const seen = this.shown();
    const [{ x, f, violation }, gMax] = [seen, this.gradientNorm(seen)];
    this.f0 = current.f;
    this.g0 = gMax;
    this.shownF = f;
    // With constraints, a start with no gradient is not the end.
    const slope = gMax || Number(Number.isNaN(gMax) || source.constraints !== undefined);
    this.tolerance = this.criteria.tolerance ?? TOLERANCE * Math.min(1, slope);
    machine.slots.bottom = Math.max(Math.min(UNBOUNDED_LEVEL, -1e30 * Math.abs(f)), -1e305);
    this.divergenceLevel = -DIVERGENCE_FACTOR * (Math.max(Math.abs(f), gMax) || 1);
    if (!this.outer) this.monitor.recordStart({ x, f, gMax, violation });
    this.tracedReports?.takeRow(x);
    this.tellRecorder();
    const hasGradient = gMax < Infinity || machine.slots.gradientCost === 0;
    if (Number.isFinite(f) && hasGradient && violation < Infinity) return undefined;
    return this.interruption ?? { status: 'undefined', cause: source.explainUndefined(current.x) };
  }

  /** What is judged may be finite though the gradient that the method needs is not. */
  private gradientNorm(seen: Point): number {
    return this.readsGradient && !(this.current.gMax < Infinity) ? this.current.gMax : seen.gMax;
  }

  /** Whether the stop test holds at the iterate. */
  holds(xPrev = this.trial.x, fPrev = this.shownFPrev): boolean {
    const { stopTest, rootTest } = this;
    const current = this.shown();
    // Far down an endless slope, x − prox(x − g, 1) is 0 because g is below the last digit of x.
    const isLost = this.judge !== undefined && this.mayDiverge && current.gMax === 0;
    const holds = stopTest
      ? stopTest.needsHost
        ? this.clock.exclude(() => stopTest.holds(current, xPrev, fPrev))
        : stopTest.holds(current, xPrev, fPrev)
      : (rootTest?.holds(current) ?? (current.gMax <= this.tolerance && !isLost));
    // A stop test with a loop may have met the time limit.
    this.takeEnd();
    return holds && (stopTest?.readsViolation === true || current.violation <= FEASIBILITY_TOLERANCE);
  }

  /** Returns the largest component of `gradient` itself. */
  private project(point: Point, gradient: Vector): number {
    const { box, machine } = this;
    if (box) point.setProjected(machine.newVector());
    else point.setProjected(gradient === point.g ? machine.share(gradient) : machine.copyOf(gradient));
    const bounded = box?.projectGradient(point.x, gradient, point.projected);
    const { gg, gMax } = bounded ?? this.gradientSize(gradient);
    point.gg = gg;
    point.gMax = gMax;
    return bounded?.largest ?? gMax;
  }

  private writeStart(x: Vector): Vector {
    this.problem.writeStart(x);
    this.box?.project(x);
    return x;
  }

  private tellRecorder(): void {
    const { machine, observer } = this;
    if (!observer.recorder) return;
    const { x, projected } = this.shown();
    const seen = this.truth && {
      f: this.f,
      g: this.space.view(this.g),
      gradientNorm: this.readsGradient && !this.judge ? this.gMax : undefined,
    };
    recordIterate(machine, observer.recorder, machine.blockOf(x), machine.blockOf(projected), seen);
    this.takeEnd();
  }
}
