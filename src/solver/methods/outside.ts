/** A solver that is another program. It owns the loop; the run evaluates, counts, traces and judges. */
import { sum } from 'd3-array';
import { PointItem } from '../../compiler/algorithm/emit/layout';
import type { Problem } from '../../compiler/problem';
import { isSame } from '../../linalg/vectors';
import { describeSolver, type ProgramCall, ProgramError, runSolver } from '../../program';
import type { ProgramMessage, RequestKind } from '../../program/messages';
import {
  FEASIBILITY_TOLERANCE,
  inside,
  type Intervals,
  intervalsOf,
  projected,
  violationOf,
} from '../bounds/intervals';
import { INTERIOR } from '../constrained/constants';
import { MultiplierEstimate } from '../constrained/multipliers';
import { Lagrangian } from '../problem/lagrangian';
import type { Capability } from '../problem/pairing';
import { UnsuitedProblem } from '../run/faults';
import type { HeapBlock } from '../run/machine';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';
import { JudgedMoves } from './judged-moves';
import { OutsideAnswers } from './outside-answers';

/** In seconds. A silent solver is ended this long after the time limit, since some of the wait is not its own time. */
const OVERTIME = 0.5;
/** Of a solver's own message. */
const MOST_CHARACTERS = 300;

/**
 * Each Newton step of the stop test's estimate of the multipliers may cost more than an iteration of a sparse solver. So
 * with more unknowns and constraints than `size`, it takes the solver's own, or else only a few steps from its last.
 */
const LARGE = { size: 2000, steps: 4 };
const isLarge = ({ n, constraints }: Problem): boolean =>
  constraints !== undefined && n + constraints.count > LARGE.size;

export function outsideMethod(name: string, call: ProgramCall, problem: Problem): Method {
  const { handles } = describeSolver(call);
  const handlesBounds = handles.includes('bounds');
  // Each is added when it is asked for. But the Hessian must be ready before an augmented Lagrangian's inner run.
  const needs: Capability[] = problem.bounds && !handlesBounds && problem.hessianProduct ? ['hessian'] : [];
  return {
    name,
    needs,
    handlesBounds,
    // It cannot be told of a set that only `project` gives.
    handlesConstraints: handles.includes('constraints') && problem.constraints !== undefined,
    asWritten: {
      estimateMultipliers: (lagrangian) =>
        new MultiplierEstimate(lagrangian, isLarge(problem) ? LARGE.steps : undefined),
    },
    solve: (run) => new OutsideRun(run, new OutsideAnswers(run, name, needs)).solve(call),
  };
}

class OutsideRun {
  private end?: End;
  /** Why the last request got no answer. Unless the solver goes on without one, the run is skipped. */
  private refusal?: string;
  /** The solver reports its iterates. Until it does, each new best point is one. */
  private iterates = false;
  private readonly moves: JudgedMoves;
  private readonly lagrangian: Lagrangian;
  private readonly bounds: Intervals;

  constructor(
    private readonly run: Run,
    private readonly answers: OutsideAnswers,
  ) {
    // The clock runs only for an answer. The solver's own time is added to it.
    run.clock.run(false);
    this.moves = new JudgedMoves(run, false);
    this.lagrangian = new Lagrangian(run.source, run.space);
    this.bounds = intervalsOf(run.source, run.space.arena);
  }

  solve(call: ProgramCall): End {
    const { run } = this;
    const { slots } = run.machine;
    const before = run.evaluations;
    const start = run.space.view(run.x);
    start.set(projected(this.bounds, start));
    // Under bounds alone the run keeps a best point, as for any method: see `mindingBounds`.
    if (!run.source.constraints && !run.source.project && !run.truth) slots.bestF = Infinity;
    if (isLarge(run.source)) run.multipliers = new Float64Array(this.lagrangian.m);
    const end = run.begin(() => run.clock.exclude(() => this.evaluateStart())) ?? run.test();
    if (end) return end;
    run.multipliers = undefined;
    run.clock.run(false);
    // The solver pays for the start if it asks for it.
    slots.evaluations = before;
    try {
      const returned = this.serve(call);
      if (this.refusal) return this.end ?? { status: 'skipped', message: this.refusal };
      return this.end ?? (returned && this.judgeReturned(returned.numbers)) ?? this.stalled(returned?.text);
    } finally {
      slots.evaluations = Math.max(run.evaluations, before + 1);
      run.clock.run(true);
    }
  }

  /** A start on a bound where f is not defined is moved a little inside, as an interior-point solver would do itself. */
  private evaluateStart(): void {
    const { run } = this;
    const { lower, upper } = this.bounds;
    if (run.evaluate(run.current) || Number.isFinite(run.f) || !run.source.bounds) return;
    const x = run.space.view(run.x);
    x.set(x.map((value, j) => inside(value, lower[j], upper[j], INTERIOR.push)));
    run.evaluate(run.current);
  }

  private serve(call: ProgramCall): ProgramMessage | undefined {
    const { run, lagrangian } = this;
    const { clock, space } = run;
    return runSolver(call, {
      seed: run.machine.slots.seed,
      x0: space.view(run.x),
      ...this.bounds,
      constraintLower: lagrangian.lower,
      constraintUpper: lagrangian.upper,
      worked: (seconds) => clock.add(1000 * seconds),
      answer: (kind, numbers) => this.mindingBounds(numbers, () => this.answerOrRefuse(kind, numbers)),
      isPatient: (waited) => {
        const left = run.criteria.limits.seconds - clock.milliseconds / 1000;
        if (waited > left + OVERTIME) clock.add(1000 * waited);
        if (!run.hasTime()) this.end ??= run.interruption;
        return this.end?.status !== 'time_limit' && this.end?.status !== 'cancelled';
      },
    });
  }

  /** A point outside the bounds must not become the best one. `numbers` begin with it. */
  private mindingBounds<T>(numbers: Float64Array, work: () => T): T {
    const { run, bounds } = this;
    const isInside = (lower: number, j: number): boolean =>
      violationOf(numbers[j], lower, bounds.upper[j]) === 0;
    if (!run.source.bounds || bounds.lower.every(isInside)) return work();
    const { bestF } = run.machine.slots;
    run.disableBestPoint();
    try {
      return work();
    } finally {
      run.machine.slots.bestF = bestF;
    }
  }

  private answerOrRefuse(kind: RequestKind, numbers: Float64Array): ArrayLike<number>[] | string | undefined {
    if (this.refusal) this.run.strategy = `a fallback of its own, since ${this.refusal}`;
    this.refusal = undefined;
    try {
      return this.answer(kind, numbers);
    } catch (error) {
      if (!(error instanceof UnsuitedProblem)) throw error;
      return (this.refusal = error.message);
    }
  }

  private answer(kind: RequestKind, numbers: Float64Array): ArrayLike<number>[] | undefined {
    const { run, answers } = this;
    let parts: ArrayLike<number>[] = [];
    if (!run.hasTime()) this.end = run.interruption;
    else if (kind === 'ITER') this.takeReported(numbers);
    else {
      const before = answers.latest;
      parts = answers.to(kind, numbers);
      this.end = run.interruption;
      if (!this.end && !this.iterates && answers.latest !== before && this.isBetter(answers.latest))
        this.end = this.moves.take(answers.latest, 1, true);
    }
    return this.end ? undefined : parts;
  }

  private takeReported(numbers: Float64Array): void {
    const [x, multipliers] = [numbers.subarray(0, this.run.space.n), numbers.subarray(this.run.space.n)];
    const isUsable = isLarge(this.run.source) && multipliers.length > 0 && multipliers.every(Number.isFinite);
    this.run.multipliers = isUsable ? multipliers.map((value) => -value) : undefined;
    const isTaken = !this.iterates && this.run.k > 0 && this.isAtIterate(x);
    this.iterates = true;
    if (x.length > 0 && !isTaken) this.end = this.moveTo(x);
  }

  private judgeReturned(x: Float64Array): End | undefined {
    if (!x.every(Number.isFinite)) throw new ProgramError('The solver returned a point that is not finite.');
    return x.length === 0 || this.isAtIterate(x) ? undefined : this.mindingBounds(x, () => this.moveTo(x));
  }

  private moveTo(x: Float64Array): End | undefined {
    const point = this.answers.pointAt(x);
    const end = this.moves.take(point, 1, true);
    this.run.machine.release(point);
    return end;
  }

  /** Than the iterate. Of two feasible points the lower is better, and otherwise the less infeasible (Deb, 2000). */
  private isBetter(point: HeapBlock): boolean {
    const { run } = this;
    const { machine } = run;
    const f = machine.pointNumber(point, PointItem.f);
    const x = machine.reference(point, PointItem.x);
    if (!Number.isFinite(f) || this.isAtIterate(machine.view(x))) return false;
    const violation = this.lagrangian.violation(machine.data(x));
    const known = run.shown().violation;
    const areFeasible = Math.max(violation, known) <= FEASIBILITY_TOLERANCE;
    // A violation within the tolerance buys a lower f, which would shut out the more accurate points that follow.
    const price = 2 * sum(run.judge?.multipliers() ?? [], Math.abs);
    return areFeasible ? f + price * (violation - known) < run.f : violation < known;
  }

  private stalled(words = ''): End {
    const said = words.trim().replace(/\s+/g, ' ').replace(/[.:]$/, '').slice(0, MOST_CHARACTERS);
    return {
      status: 'stalled',
      cause: `The solver returned before the stop test held${said && `, saying "${said}"`}.`,
      isCertain: true,
    };
  }

  private isAtIterate(x: Float64Array): boolean {
    return isSame(x, this.run.space.view(this.run.x));
  }
}
