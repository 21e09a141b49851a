import { once } from '../../compiler/execute/once';
import { quasiRandom } from '../../math/quasi-random';
import { Lagrangian } from '../problem/lagrangian';
import type { Solver, Step } from '../run/loop';
import type { Point } from '../run/point';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { INTERIOR } from './constants';
import { loadDerivatives } from './derivatives';
import { InteriorPoint, type InteriorStep } from './interior-point';
import { OptimalityTest } from './optimality';
import { type Minimizer, Restoration, unboundedEnd } from './restoration';

/** The method gives up after this many restarts; or after half as many, at a feasible point. */
const MAX_RESTARTS = 12;

const TOO_DENSE: End = {
  status: 'skipped',
  message: 'The KKT system is too large to factor. Try lbfgsb or newton_cg.',
};
const NO_STEP: End = {
  status: 'stalled',
  cause: 'The filter line search finds no acceptable step. Try another start, or another method.',
};

/** Each `yield` leaves an iterate in the run's `trial`. */
type Iterates<Result> = Generator<undefined, Result>;

/** The method `interior_point`: the steps of `InteriorPoint`, with restarts and the default test. */
export class InteriorSolver implements Solver {
  readonly test?: Solver['test'];
  readonly multipliers: Float64Array;
  iterations = 1;
  private readonly lagrangian: Lagrangian;
  readonly optimality: OptimalityTest;
  private readonly restoration: Restoration;
  private readonly iterates = this.solve();
  /** Undefined if its matrices would not fit. */
  readonly method = once(() => {
    const derivatives = loadDerivatives(this.run, this.lagrangian);
    return derivatives && InteriorPoint.of(this.run, derivatives);
  });
  private starts = 0;

  constructor(
    private readonly run: Run,
    minimizer: Minimizer,
  ) {
    this.lagrangian = new Lagrangian(run.source, run.space);
    this.multipliers = new Float64Array(this.lagrangian.m);
    this.optimality = new OptimalityTest(run, this.multipliers);
    this.restoration = new Restoration(run, this.lagrangian, minimizer);
    if (run.mayTestItself) this.test = () => this.optimality.record();
    if (run.problem.constraints) run.disableBestPoint();
  }

  start(): void {
    const { run } = this;
    if (this.evaluate(run.current)) return;
    // On a bound, as at 0 in x·log(x), the objective need not be defined.
    run.box?.pushInside(run.x, INTERIOR.push);
    this.evaluate(run.current);
  }

  step(): Step {
    this.iterations = 1;
    return unboundedEnd(this.run) ?? this.iterates.next().value ?? 'moved';
  }

  conclude(end: End): End {
    return this.optimality.conclude(end);
  }

  private *solve(): Iterates<End> {
    const { run, optimality } = this;
    const { space } = run;
    const method = this.method();
    if (!method) return TOO_DENSE;
    space.copy(run.trial.x, run.x);
    let end = yield* this.converge(method, INTERIOR.firstBarrier);
    if (end === CONVERGED && method.isShifted) {
      // A symmetric start can lead straight to a saddle, so the method starts once more from beside it.
      const perturbed = (x: number, j: number): number =>
        x + INTERIOR.push * quasiRandom(j) * (Math.abs(x) || 1);
      space.view(run.trial.x).set(space.view(run.x).map(perturbed));
      optimality.renewPatience();
      end = yield* this.converge(method, INTERIOR.firstBarrier / 100);
    }
    if (end === CONVERGED && optimality.isAtSolution && this.snapsToBounds(method)) yield;
    return end;
  }

  /** From the x in `trial`. Where there is no step, it restores feasibility or raises μ, and starts again. */
  private *converge(method: InteriorPoint, mu: number): Iterates<End> {
    const { run, optimality } = this;
    for (;;) {
      const outcome = yield* this.followPath(method, mu);
      if (run.interruption) return run.interruption;
      if (optimality.hasSolution) return CONVERGED;
      if (outcome === 'undefined') return NO_STEP;
      const end = optimality.roundingEnd(outcome === 'solved' && method.isTiny);
      if (end) return end;
      const isFeasible = optimality.isFeasible(run.current);
      if (this.starts > (isFeasible ? MAX_RESTARTS / 2 : MAX_RESTARTS)) return NO_STEP;
      if (isFeasible) {
        run.space.copy(run.trial.x, run.x);
        mu = Math.min(Math.max(100 * method.barrier.mu, 1e-6), INTERIOR.firstBarrier);
        continue;
      }
      const restored = this.restoration.restore(method.barrier.scales);
      if (run.interruption) return run.interruption;
      this.iterations += restored.iterations;
      if (restored.end) {
        this.multipliers.fill(0);
        if (this.evaluate(run.trial)) yield;
        return restored.end;
      }
      mu = Math.min(Math.max(method.barrier.mu, 1e-4), INTERIOR.firstBarrier);
    }
  }

  /** Takes steps from the x in `trial`, until there is none or the default test wants none. */
  private *followPath(method: InteriorPoint, mu: number): Iterates<InteriorStep | 'undefined'> {
    if (!method.start(mu)) return 'undefined';
    if (this.starts++ > 0) this.run.countRestart();
    for (;;) {
      method.barrier.writeMultipliers(this.multipliers);
      this.measure(this.run.trial);
      yield;
      const isDone = this.optimality.isDone(method.error, method.barrier.mu < 1e-8);
      const outcome = isDone ? 'solved' : method.step();
      if (outcome !== 'moved') return outcome;
    }
  }

  /** Makes a last step that puts the active unknowns exactly on their bounds, if the test holds there too. */
  private snapsToBounds(method: InteriorPoint): boolean {
    const { run, multipliers } = this;
    const { space, trial } = run;
    space.copy(trial.x, run.x);
    if (!method.barrier.snap(space.view(trial.x))) return false;
    const before = multipliers.slice();
    const holds =
      this.evaluate(trial) &&
      this.optimality.holds(trial) &&
      trial.violation <= Math.max(run.violation, 1e-9);
    if (!holds) multipliers.set(before);
    return holds;
  }

  /** Returns whether f, its gradient and the constraints are finite. */
  private evaluate(point: Point): boolean {
    if (this.run.evaluate(point)) this.measure(point);
    return point.isFinite && point.violation < Infinity;
  }

  private measure(point: Point): void {
    point.violation = this.lagrangian.measure(point, this.multipliers);
    this.run.measureGradient(point, this.lagrangian.gradient);
  }
}
