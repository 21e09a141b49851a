import type { Constraints } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, intervalsOf, isActive } from '../bounds/intervals';
import { AugmentedLagrangian } from '../constrained/augmented-lagrangian';
import type { Derivatives } from '../constrained/barrier';
import { CONSTRAINED, INTERIOR } from '../constrained/constants';
import { InteriorPoint } from '../constrained/interior-point';
import { tripletsOf } from '../constrained/kkt-pattern';
import { quasiRandom } from '../../math/quasi-random';
import { maxAbs } from '../../linalg/vectors';
import { Random } from '../fit/random';
import { AugmentedProblem } from '../problem/augmented';
import { Lagrangian } from '../problem/lagrangian';
import type { Solver, Step } from '../run/loop';
import { Point } from '../run/point';
import type { CallOptions } from '../run/programs';
import { DIVERGENCE_FACTOR, type Run, TOLERANCE } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { findStart } from './attempts';
import { innerAuto } from './inner-auto';
import { fitOf } from './policy';

/**
 * `auto` for a problem with general constraints: the interior-point method. Where that finds no step, the violation
 * alone is minimized and it starts again. If it keeps failing, or its linear systems would not fit, an augmented
 * Lagrangian takes over.
 */
export class ConstrainedAuto implements Solver {
  readonly test?: Solver['test'];
  readonly multipliers: Float64Array;
  iterations = 1;
  private readonly lagrangian: Lagrangian;
  private interior?: InteriorPoint;
  private fallback?: AugmentedLagrangian;
  private starts = 0;
  private otherStarts = 0;
  private readonly random = new Random();
  /** The last point at which the default test held, and the iterations since the first. */
  private readonly kept: { point: Point; multipliers: Float64Array; age: number };
  private hasLeftSaddle = false;
  private isFinished = false;

  constructor(
    private readonly run: Run,
    private readonly constraints: Constraints,
    private readonly options: CallOptions,
  ) {
    this.lagrangian = new Lagrangian(run.source, run.space);
    this.multipliers = new Float64Array(constraints.count);
    this.kept = { point: new Point(run.machine), multipliers: this.multipliers.slice(), age: -1 };
    if (run.mayTestItself) this.test = () => this.defaultTest();
    run.disableBestPoint();
  }

  get strategy(): string {
    const names = [this.starts > 0 && 'interior point', this.fallback && 'augmented Lagrangian'];
    return names.filter(Boolean).join(', then ');
  }

  start(): void {
    const { run } = this;
    findStart(run, fitOf(run));
    run.space.copy(run.x, run.start);
    if (run.evaluate(run.current)) this.measure(run.current);
    if (run.current.isFinite && run.violation < Infinity) return;
    // On a bound, as at 0 in x·log(x), the objective need not be defined.
    run.box?.pushInside(run.x, INTERIOR.push);
    if (run.evaluate(run.current)) this.measure(run.current);
  }

  step(): Step {
    const { run } = this;
    this.iterations = 1;
    if (
      run.mayDiverge &&
      run.f < -DIVERGENCE_FACTOR &&
      run.violation <= FEASIBILITY_TOLERANCE * Math.max(1, run.space.maxAbs(run.x))
    )
      return { status: 'unbounded', cause: ' within the constraints' };
    if (this.fallback) return this.stepOfFallback(this.fallback);
    if (this.starts === 0) {
      this.interior = this.loadInterior();
      run.space.copy(run.trial.x, run.x);
      return this.restart(INTERIOR.firstBarrier);
    }
    const interior = this.interior!;
    const result = interior.step();
    if (result === 'moved') return this.takeInteriorPoint();
    if (run.interruption) return run.interruption;
    const isFeasible = run.violation <= FEASIBILITY_TOLERANCE;
    if (this.test && this.isKeptBest) return CONVERGED;
    if (isFeasible && this.isAtRoundingLimit(result === 'solved' && interior.isTiny))
      return this.roundingEnd();
    if (this.starts > (isFeasible ? CONSTRAINED.restorations / 2 : CONSTRAINED.restorations))
      return this.startFallback();
    if (!isFeasible) return this.restore();
    run.space.copy(run.trial.x, run.x);
    return this.restart(Math.min(Math.max(100 * interior.barrier.mu, 1e-6), INTERIOR.firstBarrier));
  }

  conclude(end: End): Step {
    const { run, kept } = this;
    if (!this.test || this.isFinished || end.status === 'cancelled') return end;
    if (end === CONVERGED && this.leavesSaddle()) return 'moved';
    if (end === CONVERGED && this.isAsGoodAsKept(run.current)) return this.snapsToBounds() ? 'moved' : end;
    if (!this.isKeptBest) return end;
    run.returnTo(kept.point);
    this.multipliers.set(kept.multipliers);
    return CONVERGED;
  }

  /** The default test must hold, and then the run goes on to full accuracy, which takes few more steps. */
  private defaultTest(): End | undefined {
    const { run, kept } = this;
    const { current } = run;
    if (this.isFinished) return CONVERGED;
    const isLate = this.fallback !== undefined || (this.interior?.barrier.mu ?? 1) < 1e-8;
    if (kept.age >= 0) kept.age = this.isKeptBest ? kept.age + Number(isLate) : -1;
    const { gMax, violation } = current;
    if (this.isAsGoodAsKept(current)) {
      kept.point.assign(current);
      kept.multipliers.set(this.multipliers);
      kept.age = Math.max(kept.age, 0);
    }
    if (this.holds(current)) {
      const error = this.fallback
        ? Math.max(violation, gMax)
        : this.starts > 0
          ? this.interior!.error
          : Infinity;
      if (error <= CONSTRAINED.accurate) return CONVERGED;
    }
    return kept.age >= CONSTRAINED.patience ? CONVERGED : undefined;
  }

  private holds({ gMax, violation }: Point): boolean {
    return gMax <= this.run.tolerance && violation <= FEASIBILITY_TOLERANCE;
  }

  private isAsGoodAsKept(point: Point): boolean {
    const { age, point: kept } = this.kept;
    return this.holds(point) && (age < 0 || point.f <= kept.f + 1e-5 * Math.max(1, Math.abs(kept.f)));
  }

  /** A symmetric start can lead straight to a saddle, so the method starts once more from beside it. */
  private leavesSaddle(): boolean {
    const { run, interior } = this;
    const { space, trial } = run;
    if (this.fallback || this.hasLeftSaddle || !interior?.isShifted || run.iterationsLeft <= 0) return false;
    this.hasLeftSaddle = true;
    const perturbation = (value: number, j: number): number =>
      value + INTERIOR.push * quasiRandom(j) * (Math.abs(value) || 1);
    space.view(trial.x).set(space.view(run.x).map(perturbation));
    this.kept.age = Math.min(this.kept.age, 0);
    return this.restart(INTERIOR.firstBarrier / 100) === 'moved';
  }

  /** The default test has held, and the run has found no feasible point since that is clearly lower. */
  private get isKeptBest(): boolean {
    const { f, f0, violation } = this.run;
    const { point, age } = this.kept;
    return (
      age >= 0 &&
      !(
        violation <= FEASIBILITY_TOLERANCE &&
        f < point.f - 1e-7 * Math.abs(f) - 1e-10 * Math.min(1, Math.abs(f0))
      )
    );
  }

  /** The gradient is small beside the terms that it is the difference of. */
  private isAtRoundingLimit(isStepLost: boolean): boolean {
    const { space, problem, current, gMax } = this.run;
    const [x, bounds] = [space.view(current.x), intervalsOf(problem, space.arena)];
    const size = maxAbs(space.view(current.g).filter((_, j) => !isActive(bounds, j, x[j])));
    return gMax <= 1e-9 * size || (isStepLost && gMax <= 1e-4 * Math.max(1, size));
  }

  private roundingEnd(): End {
    const accurate = 'The solution is as accurate as rounding allows';
    if (!this.test) return { status: 'stalled', cause: `${accurate}: loosen the stop test.` };
    if (this.run.gMax <= TOLERANCE) return { status: 'converged' };
    return {
      status: 'converged',
      message: `${accurate}, though its gradient is above the default tolerance.`,
    };
  }

  /** Makes a last step that puts the active unknowns exactly on their bounds, if the test holds there too. */
  private snapsToBounds(): boolean {
    const { run, interior, multipliers } = this;
    const { space, trial } = run;
    space.copy(trial.x, run.x);
    if (this.fallback || run.iterationsLeft <= 0 || !interior?.barrier.snap(space.view(trial.x)))
      return false;
    const before = multipliers.slice();
    if (run.evaluate(trial)) this.measure(trial);
    this.isFinished = trial.isFinite && this.holds(trial) && trial.violation <= Math.max(run.violation, 1e-9);
    if (!this.isFinished) multipliers.set(before);
    return this.isFinished;
  }

  /** Starts the interior-point method from the x in `trial`. */
  private restart(mu: number): Step {
    if (!this.interior?.start(mu)) return this.run.interruption ?? this.startFallback();
    if (this.starts++ > 0) this.run.countRestart();
    return this.takeInteriorPoint();
  }

  private takeInteriorPoint(): Step {
    const { y, scales, sigma } = this.interior!.barrier;
    for (let i = 0; i < y.length; i++) this.multipliers[i] = (-y[i] * scales[i]) / sigma;
    this.measure(this.run.trial);
    return 'moved';
  }

  /** Minimizes the violation from the iterate; if that ends at a local minimum, from other points too. */
  private restore(): Step {
    const { run, lagrangian } = this;
    const { space, trial } = run;
    const { scales, mu } = this.interior!.barrier;
    const violation = new AugmentedProblem(lagrangian, true);
    violation.sigma = 0;
    violation.penalties.set(scales.map((scale) => scale * scale));
    let goal = violation.measure(run.x) / 1e4;
    let from = space.view(run.x).slice();
    let best = { x: from, violation: run.violation };
    for (this.iterations = 0; ; goal = 0) {
      const allowed = Math.min(run.iterationsLeft - this.iterations - 1, CONSTRAINED.restorationIterations);
      const isGoodEnough = (x: Vector, f: number): boolean =>
        f <= goal || lagrangian.violation(x) <= CONSTRAINED.accurate;
      const result = innerAuto(run, this.options, violation.from(from), allowed, ({ x, f }) =>
        isGoodEnough(x, f),
      );
      this.iterations += result.iterations;
      if (run.interruption) return run.interruption;
      space.view(trial.x).set(result.x);
      const reached = lagrangian.violation(trial.x);
      if (reached < best.violation) best = { x: result.x.slice(), violation: reached };
      const isStuck =
        result.f > goal && reached > FEASIBILITY_TOLERANCE && result.status !== 'iteration_limit';
      if (!isStuck) break;
      if (this.constraints.linear || this.otherStarts > CONSTRAINED.otherStarts)
        return this.endInfeasible(best.x);
      const spread = this.otherStarts++;
      from = space
        .view(run.start)
        .map((value) => value + spread * (1 + Math.abs(value)) * (this.random.uniform() - 0.5));
    }
    this.iterations++;
    return this.restart(Math.min(Math.max(mu, 1e-4), INTERIOR.firstBarrier));
  }

  /** Ends at the point of least violation. */
  private endInfeasible(x: Float64Array): End {
    const { run } = this;
    run.space.view(run.trial.x).set(x);
    this.multipliers.fill(0);
    if (run.evaluate(run.trial)) {
      this.measure(run.trial);
      run.iterate(Math.max(1, this.iterations));
    }
    return { status: 'infeasible' };
  }

  private startFallback(): Step {
    const { run } = this;
    this.fallback = new AugmentedLagrangian(run, this.lagrangian, {
      handlesBounds: true,
      solve: (problem, tolerance, iterations) =>
        innerAuto(run, this.options, problem, iterations, ({ gMax }) => gMax <= tolerance),
    });
    return this.stepOfFallback(this.fallback);
  }

  private stepOfFallback(fallback: AugmentedLagrangian): Step {
    const end = fallback.step();
    if (
      end !== 'moved' &&
      end.status === 'stalled' &&
      this.run.violation <= FEASIBILITY_TOLERANCE &&
      this.isAtRoundingLimit(false)
    )
      return this.roundingEnd();
    if (end !== 'moved') return end;
    this.iterations = fallback.iterations;
    this.multipliers.set(fallback.multipliers);
    return 'moved';
  }

  private measure(point: Point): void {
    point.violation = this.lagrangian.measure(point, this.multipliers);
    this.run.measureGradient(point, this.lagrangian.gradient);
  }

  private loadInterior(): InteriorPoint | undefined {
    const { run, constraints, lagrangian } = this;
    const { arena } = run.space;
    const weights = arena.allocate(constraints.count + 1);
    const jacobian = constraints.loadJacobian();
    const hessian = jacobian && constraints.loadHessian(weights);
    if (!jacobian || !hessian) return undefined;
    const derivatives: Derivatives = {
      lower: constraints.lower,
      upper: constraints.upper,
      values: (x) => lagrangian.values(x),
      jacobian,
      isLinear: constraints.linear,
      triplets: tripletsOf(hessian.rows),
      hessian(x, sigma, y, values) {
        arena.doubles.set(y, weights / 8);
        arena.doubles[weights / 8 + y.length] = sigma;
        hessian.measure(x, values);
      },
    };
    return InteriorPoint.of(run, derivatives);
  }
}
