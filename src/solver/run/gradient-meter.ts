/** Decides when a run may take the gradient of another program's objective, and who pays for it. */
import { featuresOf } from '../../compiler/algorithm';
import { Row } from '../../compiler/algorithm/emit/layout';
import type { OutsideCalls, Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { overriding } from '../problem/overriding';
import type { Clock } from './clock';
import type { Machine } from './machine';
import { brief } from './messages';
import type { Point } from './point';
import type { Truth } from './truth';
import { CONVERGED, type Criteria, type End } from './types';

/** Differences that only the stop test needs wait until the method has paid for this many times their calls. */
const RATION = 10;
/** The default stop test is believed only if the error of the differences is below this, or this share of ‖g₀‖∞. */
const CERTAINTY = { absolute: 1e-6, relative: 1e-3 };

const HIDDEN: End = {
  status: 'stalled',
  cause:
    'f changes too little here for differences to show its slope: compute it with more digits, try another start, or try a method that needs no gradient.',
};

/** Ends a run from within a call of its objective, where compiled code cannot halt and must not go on. */
class Halt extends Error {
  constructor(readonly end: End) {
    super();
  }
}

function untilHalt(solve: () => End): End {
  try {
    return solve();
  } catch (error) {
    if (error instanceof Halt) return error.end;
    throw error;
  }
}

/** The parts of `Run` that its meter uses. */
interface MeteredRun extends Record<'f0' | 'g0' | 'evaluations' | 'tolerance', number> {
  readonly source: Problem;
  readonly truth?: Truth;
  readonly criteria: Criteria;
  readonly machine: Machine;
  readonly clock: Clock;
  current: Point;
  interruption?: End;
  shown(): Point;
  holds(): boolean;
  measureGradient(point: Point): void;
  hasTime(): boolean;
}

/**
 * A gradient that the method reads is charged each call that its differences make. Any other is taken only if the
 * stop test reads it; by differences, only at the start, at a stall and in the `RATION`. Else it is NaN.
 */
export class GradientMeter {
  /** The problem for the run's machine, whose calls are the method's own. */
  readonly problem: Problem;
  /** The iterate lacks the gradient that its stop test would read. */
  private isUntested = false;
  private readonly isForStopTest: boolean;
  private readonly period: number;
  /** Of the gradient under way. */
  private callsLeft = 0;

  /** `testedAt` is the count of evaluations at the run's start. */
  constructor(
    private readonly run: MeteredRun,
    private readonly outside: OutsideCalls,
    private testedAt: number,
  ) {
    const { source, criteria } = run;
    const { stop, limits } = criteria;
    this.period = RATION * (outside.differences?.calls ?? 0);
    const isRead = !stop || ['g', 'g0', 'smooth.g'].some((word) => featuresOf(stop).has(word));
    this.isForStopTest = isRead && this.period <= limits.evaluations;
    outside.probe = this.isForStopTest && !outside.differences ? this.free : undefined;
    this.problem = overriding(source, {
      value: (x) => this.afterEvaluation(x, source.value(x)),
      evaluate: (x, g) => {
        if (run.machine.slots.gradientCost) return this.afterEvaluation(x, this.evaluatePaid(x, g));
        return this.evaluate(x, g, Number.isNaN(run.f0) && this.isForStopTest ? this.free : outside.probe);
      },
    });
  }

  /** To be called at each move. Returns whether the iterate's gradient was left out, so that its NaN is no fault. */
  takeMove({ gMax }: Point): boolean {
    const isLeftOut = this.outside.lacksGradient && Number.isNaN(gMax);
    this.isUntested = isLeftOut && this.isForStopTest;
    return isLeftOut;
  }

  /** Makes the run. Stop and the time limit end a call under way, and after those or a failure no other is made. */
  oversee(solve: () => End): End {
    const { run, outside } = this;
    const { mayWait } = outside;
    let end: End | undefined;
    outside.mayWait = () => run.hasTime();
    try {
      return (end = this.conclude(untilHalt(solve)));
    } finally {
      outside.mayWait = mayWait;
      if (!end || run.interruption) outside.probe = undefined;
    }
  }

  /** Asks the stop test once more if the method has given up, and doubts one that rounding has made hold. */
  private conclude(end: End): End {
    const hasGivenUp = end.status === 'stalled' || end.status === 'iteration_limit';
    const found = hasGivenUp && this.isUntested && this.holdsWithGradient() ? CONVERGED : end;
    const isGuess =
      (this.outside.differences?.doubt ?? 0) > Math.max(CERTAINTY.absolute, CERTAINTY.relative * this.run.g0);
    return found.status === 'converged' && !this.run.criteria.stop && isGuess ? HIDDEN : found;
  }

  /** What the user should know of the run's differences. */
  describe({ status }: End): string {
    const { run, outside } = this;
    const { differences, calls } = outside;
    if (!differences && status === 'stalled' && !run.truth && !Number.isNaN(run.g0))
      return "Check that the program's gradient is right here.";
    if (!differences || status === 'error') return '';
    const uncharged = calls - run.evaluations;
    const isCoarse = status === 'stalled' || (status === 'converged' && !run.criteria.stop);
    return [
      run.machine.slots.gradients > 0 &&
        `The gradient is from central differences, and each is charged ${differences.calls} evaluations.`,
      uncharged > 0 &&
        `The stop test and the curves took ${uncharged} more call${uncharged > 1 ? 's' : ''} of f, not charged.`,
      isCoarse &&
        differences.doubt > (run.tolerance || CERTAINTY.absolute) &&
        `Rounding or noise in f lets differences tell the gradient only to about ${brief(differences.doubt, 1)}.`,
    ]
      .filter(Boolean)
      .join(' ');
  }

  private evaluatePaid(x: Vector, g: Vector): number {
    const calls = (this.callsLeft = this.outside.differences?.calls ?? 0);
    const f = this.evaluate(x, g, this.paid);
    // One that the problem remembers costs the method the same.
    if (this.callsLeft === calls && Number.isFinite(f)) while (this.callsLeft > 0) this.paid(() => f);
    return f;
  }

  private readonly paid = (call: () => number): number => {
    const { run } = this;
    const { slots } = run.machine;
    // A gradient that cannot be finished is not begun.
    if (slots.evaluations + Math.max(1, this.callsLeft--) > slots.evaluationLimit)
      run.interruption ??= { status: 'evaluation_limit' };
    if (!run.hasTime()) return NaN;
    slots.evaluations++;
    return call();
  };

  private readonly free = (call: () => number): number =>
    this.run.hasTime() ? this.run.clock.exclude(call) : NaN;

  private evaluate(x: Vector, g: Vector, probe: OutsideCalls['probe'], problem = this.run.source): number {
    const { outside } = this;
    const usual = outside.probe;
    outside.probe = probe;
    try {
      return problem.evaluate(x, g);
    } finally {
      outside.probe = usual;
    }
  }

  /** A method may make no further move once it is at the solution, so the test does not wait for one. */
  private afterEvaluation(x: Vector, f: number): number {
    const { run } = this;
    const isDue = this.isUntested && run.evaluations >= this.testedAt + this.period;
    const end = isDue && this.holdsWithGradient() ? CONVERGED : run.interruption;
    // The start is recorded whatever it lacks.
    if (!end || Number.isNaN(run.f0)) return f;
    const { machine } = run;
    const point = machine.newPoint(machine.copyOf(x), f, 0);
    machine.runtime.keepIfBest(point, f);
    machine.release(point);
    throw new Halt(end);
  }

  private holdsWithGradient(): boolean {
    const { run } = this;
    const { machine, current } = run;
    const g = machine.newVector();
    this.isUntested = false;
    this.testedAt = run.evaluations;
    this.evaluate(current.x, machine.data(g), this.free, run.truth?.problem);
    run.truth?.forget();
    current.take(machine.newPoint(machine.share(current.x), current.f, g));
    run.measureGradient(current);
    machine.arena.doubles[machine.slots.row / 8 + Row.gradientNorm] = run.shown().gMax;
    return !run.interruption && run.holds();
  }
}
