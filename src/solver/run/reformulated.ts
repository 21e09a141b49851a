/** Runs a solver on another form of a problem, while the run itself sees only the original. */
import type { Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { Lagrangian } from '../problem/lagrangian';
import { copyCounts } from './inner-run';
import type { Point } from './point';
import { type Method, Run } from './run';
import type { End } from './types';

/** A problem with other unknowns, constraints or scales, whose solutions give those of the original. */
export interface Reformulation {
  readonly problem: Problem;
  writeOriginal(x: Vector, original: Vector): void;
  /** By default the original's constraints come first, with the same multipliers. */
  writeMultipliers?(found: Float64Array, original: Float64Array): void;
  /** May replace the gradient that the stop test sees at the original's `point`. */
  measure?(inner: Run, point: Point): void;
}

/**
 * Each iterate of the method becomes one of `outer`, which is begun if it was not. With no stop test, the method
 * decides when it has converged.
 */
export function solveReformulated(
  outer: Run,
  reformulation: Reformulation,
  method: Pick<Method, 'needs' | 'solve'>,
): End {
  const run = outer.clock.exclude(() => new ReformulatedRun(outer, reformulation, method));
  const end = run.solveBy(method);
  run.finish();
  return end;
}

class ReformulatedRun extends Run {
  private readonly lagrangian?: Lagrangian;
  /** How many iterations the original had made before. */
  private readonly before: number;
  private hasReturned = false;

  constructor(
    private readonly original: Run,
    private readonly reformulation: Reformulation,
    method: Pick<Method, 'needs'>,
  ) {
    const { seed, limits } = original.criteria;
    const criteria = { seed, limits: { ...limits, iterations: original.iterationsLeft } };
    super(reformulation.problem, original.space.arena, method, criteria, {}, original);
    this.before = original.k;
    this.interruption = original.interruption;
    copyCounts(original.machine, this.machine, true);
    if (!original.source.constraints) return;
    this.lagrangian = new Lagrangian(original.source, original.space);
    original.multipliers = new Float64Array(this.lagrangian.m);
    original.disableBestPoint();
  }

  override get mayTestItself(): boolean {
    return this.original.mayTestItself;
  }

  override get visible(): Run {
    return this.original.visible;
  }

  override holds(): boolean {
    return this.mayTestItself ? super.holds() : this.original.holds();
  }

  override begin(evaluateStart?: () => unknown): End | undefined {
    const { original } = this;
    const end = super.begin(evaluateStart);
    if (!Number.isNaN(original.f0)) return end;
    return original.begin(() => this.mapTo(original.current)) ?? end;
  }

  /** It is asked at each iterate, which the original must take before its stop test is asked. */
  override test(ownTest?: () => End | undefined): End | undefined {
    const { original } = this;
    const iterations = this.before + this.k - original.k;
    if (iterations <= 0) return super.test(ownTest);
    this.mapTo(original.trial);
    // A method may first set its own unknowns and multipliers. A test on the step must not take that for the end.
    if (this.k === 1 && original.stopTest && this.hasSameX()) return super.test(ownTest);
    this.hasReturned = false;
    const end = original.interruption ?? original.iterate(iterations, () => super.test(ownTest));
    this.interruption ??= original.interruption;
    return end;
  }

  override countRestart(): void {
    super.countRestart();
    this.original.countRestart();
  }

  override returnTo(point: Point): void {
    super.returnTo(point);
    this.hasReturned = true;
  }

  finish(): void {
    const { original } = this;
    if (this.hasReturned && this.mapTo(original.trial)) original.returnTo(original.trial);
    copyCounts(this.machine, original.machine, true);
    original.interruption ??= this.interruption;
    original.strategy = this.strategy;
  }

  private hasSameX(): boolean {
    const { space, current, trial } = this.original;
    const x = space.view(current.x);
    return space.view(trial.x).every((value, j) => value === x[j]);
  }

  /** Evaluates the original at the iterate, as part of the evaluation that was counted there. */
  private mapTo(point: Point): boolean {
    const { original, reformulation, lagrangian, multipliers: found, current } = this;
    const { slots } = original.machine;
    // The end point of an earlier round may share its x.
    point.makeWritable();
    reformulation.writeOriginal(current.x, point.x);
    slots.evaluations = Math.max(0, this.evaluations - 1);
    const isFinite = original.evaluate(point);
    copyCounts(this.machine, original.machine, true);
    if (original.interruption) return false;
    point.step = current.step;
    point.isRestart = current.isRestart;
    if (lagrangian) {
      const multipliers = original.multipliers!;
      if (found && reformulation.writeMultipliers) reformulation.writeMultipliers(found, multipliers);
      else if (found) multipliers.set(found.subarray(0, multipliers.length));
      // A method that decides for itself has already dropped the multipliers of what is not active in its units.
      if (this.mayTestItself) lagrangian.writeGradient(point.x, point.g, multipliers, lagrangian.gradient);
      point.violation = this.mayTestItself
        ? lagrangian.violation(point.x)
        : lagrangian.measure(point, multipliers);
      original.measureGradient(point, lagrangian.gradient);
    }
    reformulation.measure?.(this, point);
    return isFinite;
  }
}
