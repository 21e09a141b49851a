import type { Problem } from '../../compiler/problem';
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { maxAbs } from '../../linalg/vectors';
import { AugmentedProblem } from '../problem/augmented';
import { Lagrangian } from '../problem/lagrangian';
import { type InnerResult, innerRun } from '../run/inner-run';
import { minimize, type Solver, type Step } from '../run/loop';
import type { Point } from '../run/point';
import { DIVERGENCE_FACTOR, type Method, type Run } from '../run/run';
import type { End } from '../run/types';
import { LAGRANGIAN } from './constants';

/** The method that minimizes each subproblem. */
export interface InnerSolver {
  /** It never evaluates outside the bounds of its problem. */
  readonly handlesBounds: boolean;
  /** Until ‖g‖∞ is within the tolerance. */
  solve(problem: Problem, tolerance: number, iterations: number): InnerResult;
}

/** The same method, for the bounds and constraints that it does not handle itself. */
export function insideLagrangian(method: Method): Method {
  return {
    name: method.name,
    needs: [...method.needs, 'gradient'],
    handlesBounds: true,
    handlesConstraints: true,
    solve(run) {
      const solver = new AugmentedLagrangian(run, new Lagrangian(run.source, run.space), {
        handlesBounds: method.handlesBounds,
        solve: (problem, tolerance, iterations) =>
          innerRun(run, problem, method, { iterations, tolerance, countsSteps: true }),
      });
      return minimize(run, solver);
    },
  };
}

/** The method of multipliers, safeguarded as in Birgin and Martínez (2014). Each step is a whole inner run. */
export class AugmentedLagrangian implements Solver {
  readonly strategy = 'inside an augmented Lagrangian';
  readonly multipliers: Float64Array;
  iterations = 1;
  private readonly subproblem: AugmentedProblem;
  private tolerance = NaN;
  /** How far the last step moved the multipliers, in units of the constraints. */
  private gap = Infinity;
  private lowest = { violation: Infinity, gMax: Infinity, f: Infinity };
  private stallCount = 0;

  constructor(
    private readonly run: Run,
    private readonly lagrangian: Lagrangian,
    private readonly inner: InnerSolver,
  ) {
    this.subproblem = new AugmentedProblem(lagrangian, inner.handlesBounds);
    this.multipliers = new Float64Array(lagrangian.m);
    run.disableBestPoint();
  }

  start(): void {
    this.evaluate(this.run.current);
  }

  step(): Step {
    const { run, subproblem } = this;
    const { space, trial } = run;
    const { penalties, multipliers, estimates } = subproblem;
    if (Number.isNaN(this.tolerance)) this.prepare();
    if (this.stallCount >= LAGRANGIAN.patience) return this.failure();
    const result = this.solveInner();
    if ('end' in result) return result.end;
    this.iterations = Math.max(1, result.iterations);
    space.view(trial.x).set(result.x);
    subproblem.measure(trial.x);
    const isSolved = result.status !== 'iteration_limit';
    const gap = maxAbs(estimates.map((estimate, i) => (estimate - multipliers[i]) / penalties[i]));
    const before = this.multipliers.slice();
    this.multipliers.set(estimates.subarray(0, this.multipliers.length));
    if (!this.evaluate(trial)) {
      this.multipliers.set(before);
      return this.failure();
    }
    multipliers.set(estimates);
    // A large penalty only slows the inner method once the constraints hold.
    const isSlow = gap > LAGRANGIAN.progress * this.gap && gap > FEASIBILITY_TOLERANCE / 100;
    // After an unfinished inner run, the penalty is raised only if the point is still far from feasible.
    const isPenaltyTooLow = isSolved
      ? result.iterations > 0 || this.tolerance <= run.tolerance
      : gap > LAGRANGIAN.far;
    if (isSlow && isPenaltyTooLow) this.raisePenalties();
    if (isSolved) this.tighten(trial);
    this.gap = gap;
    this.noteProgress(run.judged(trial), isSolved);
    return 'moved';
  }

  private solveInner(): InnerResult | { end: End } {
    const { run, subproblem } = this;
    const start = run.space.view(run.x).slice();
    const share = Math.max(100, LAGRANGIAN.innerShare * run.criteria.limits.iterations);
    const allowed = Math.floor(Math.min(run.iterationsLeft, share));
    for (let attempt = 0; ; attempt++) {
      const result = this.inner.solve(subproblem.from(start), this.tolerance, allowed);
      const { status, message } = result;
      if (run.interruption) return { end: run.interruption };
      if (status === 'skipped') return { end: { status, message } };
      if (status !== 'unbounded' && result.f > subproblem.floor) return result;
      // Too weak a penalty lets f fall without end outside the constraints.
      if (attempt === LAGRANGIAN.attempts)
        return { end: { status: 'unbounded', cause: ' and falls without end from there' } };
      this.raisePenalties();
    }
  }

  /** Weighs each constraint by its gradient, so that the first penalties are about as steep as f. */
  private prepare(): void {
    const { run, subproblem, lagrangian } = this;
    const { penalties } = subproblem;
    const slope = run.space.maxAbs(run.current.g) || 1;
    subproblem.floor = -DIVERGENCE_FACTOR * Math.max(1, Math.abs(run.f0));
    penalties.fill(1);
    const jacobian = run.problem.constraints?.loadJacobian();
    if (jacobian) {
      const { starts, items } = jacobian.rows;
      const values = new Float64Array(items.length);
      jacobian.measure(run.x, values);
      for (let i = 0; i < lagrangian.m; i++) {
        const size = Math.max(1, maxAbs(values.subarray(starts[i], starts[i + 1])));
        penalties[i] = size < Infinity ? 1 / (size * size) : 1;
      }
    }
    const distance = Math.sqrt(2 * subproblem.measure(run.x));
    const first =
      (LAGRANGIAN.firstPenalty * Math.min(slope, Math.max(1, Math.abs(run.f)))) / Math.max(1, distance);
    penalties.forEach((weight, i) => (penalties[i] = first * weight));
    this.tolerance = LAGRANGIAN.firstTolerance * Math.min(1, slope);
  }

  private raisePenalties(): void {
    const { penalties } = this.subproblem;
    for (let i = 0; i < penalties.length; i++) penalties[i] *= LAGRANGIAN.penaltyGrowth;
  }

  /** Down to the default tolerance; and beyond it only for a stop test that is not met there. */
  private tighten({ violation }: Point): void {
    const least = this.run.tolerance / 2;
    const isPending = violation <= FEASIBILITY_TOLERANCE && this.tolerance <= least;
    this.tolerance = isPending
      ? this.tolerance / 10
      : Math.max(this.tolerance / 10, Math.min(least, this.tolerance));
  }

  private noteProgress({ violation, gMax, f }: Point, isSolved: boolean): void {
    const { lowest } = this;
    const isFeasible = violation <= FEASIBILITY_TOLERANCE;
    const gains = isFeasible
      ? gMax < 0.9 * lowest.gMax || f < lowest.f - 1e-8 * Math.abs(f)
      : violation < 0.9 * lowest.violation;
    this.stallCount = gains ? 0 : this.stallCount + Number(isSolved);
    lowest.violation = Math.min(lowest.violation, Math.max(violation, FEASIBILITY_TOLERANCE));
    if (isFeasible) Object.assign(lowest, { gMax: Math.min(lowest.gMax, gMax), f: Math.min(lowest.f, f) });
  }

  private failure(): End {
    if (this.lowest.violation > 100 * FEASIBILITY_TOLERANCE && this.run.violation > FEASIBILITY_TOLERANCE)
      return { status: 'infeasible' };
    const cause =
      'The inner method gains no more on the augmented Lagrangian: loosen the stop test, or try another method.';
    return { status: 'stalled', cause };
  }

  /** Where x is, even outside the bounds. */
  private evaluate(point: Point): boolean {
    const { run, lagrangian } = this;
    if (!run.evaluateAnywhere(point)) return false;
    point.violation = lagrangian.measure(point, this.multipliers);
    run.measureGradient(point, lagrangian.gradient);
    return point.isFinite && point.violation < Infinity;
  }
}
