import { once } from '../../compiler/execute/once';
import { isSame } from '../../linalg/vectors';
import { quasiRandom } from '../../math/quasi-random';
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { Random } from '../fit/random';
import { Lagrangian } from '../problem/lagrangian';
import type { Solver, Step } from '../run/loop';
import { Point } from '../run/point';
import { DIVERGENCE_FACTOR, type Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { INTERIOR } from './constants';
import { loadDerivatives } from './derivatives';
import { InteriorPoint, type InteriorStep } from './interior-point';
import { OptimalityTest } from './optimality';
import { Restoration } from './restoration';

/** The method gives up after this many restarts; or after half as many, at a feasible point. */
const MAX_RESTARTS = 12;
/** Other starts from which a feasible point is sought, if the constraints are not linear. */
const OTHER_STARTS = 5;

const TOO_DENSE: End = {
  status: 'skipped',
  message: 'The KKT system is too large to factor. Try lbfgsb or newton_cg.',
};
/** With up to this many unknowns, the other starts are tried unless a conflict is proved. */
const CHEAP_STARTS = 300;

const CONFLICT: End = { status: 'infeasible', isCertain: true };
const NO_STEP: End = {
  status: 'stalled',
  cause: 'The filter line search finds no acceptable step. Try another start, or another method.',
};

/** Each `yield` leaves an iterate in the run's `trial`. */
type Iterates<Result> = Generator<'moved', Result>;

/** The method `interior_point`: the steps of `InteriorPoint`, with restarts and the default test. */
export class InteriorSolver implements Solver {
  readonly test?: Solver['test'];
  readonly multipliers: Float64Array;
  readonly optimality: OptimalityTest;
  private readonly lagrangian: Lagrangian;
  private readonly iterates = this.solve();
  /** Undefined if its matrices would not fit. */
  readonly method = once(() => {
    const derivatives = loadDerivatives(this.run, this.lagrangian);
    return derivatives && InteriorPoint.of(this.run, derivatives);
  });
  private restarts = 0;
  private otherStarts = 0;
  private leastViolated?: Point;
  private readonly random = new Random();

  /** `hasConflict` seeks evidence that no point is feasible. */
  constructor(
    private readonly run: Run,
    private readonly hasConflict: (run: Run, needsProof: boolean) => boolean,
  ) {
    this.lagrangian = new Lagrangian(run.source, run.space);
    this.multipliers = new Float64Array(this.lagrangian.m);
    this.optimality = new OptimalityTest(run, this.multipliers);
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
    return unboundedEnd(this.run) ?? this.iterates.next().value ?? NO_STEP;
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
    if (end === CONVERGED && method.system.hasNegativeCurvature()) {
      // A symmetric start can lead straight to a saddle, so the method starts once more from beside it.
      const perturbed = (x: number, j: number): number =>
        x + INTERIOR.push * quasiRandom(j) * (Math.abs(x) || 1);
      space.view(run.trial.x).set(space.view(run.x).map(perturbed));
      optimality.renewPatience();
      run.countRestart();
      end = yield* this.converge(method, INTERIOR.restartBarrier);
    }
    if (end === CONVERGED && optimality.isAtSolution && this.snapsToBounds(method)) yield 'moved';
    return end;
  }

  /** From the x in `trial`. Where there is no step, it restores feasibility if need be, and starts again. */
  private *converge(method: InteriorPoint, firstBarrier: number): Iterates<End> {
    const { run, optimality } = this;
    for (let mu = firstBarrier; ; mu = INTERIOR.restartBarrier) {
      if (method.start(mu) === 'failed') return NO_STEP;
      const outcome = yield* this.followPath(method);
      if (optimality.hasSolution) return run.interruption ?? CONVERGED;
      const end = run.interruption ?? optimality.roundingEnd(outcome === 'solved' && method.search.isTiny);
      if (end) return end;
      const isFeasible = optimality.isFeasible(run.current);
      if (this.restarts++ >= (isFeasible ? MAX_RESTARTS / 2 : MAX_RESTARTS)) return NO_STEP;
      run.countRestart();
      const restored = isFeasible ? 'restored' : yield* this.restore(method);
      if (restored !== 'restored') return restored;
      run.space.copy(run.trial.x, run.x);
    }
  }

  /** Takes steps from the start, until there is none or the default test wants none. */
  private *followPath(method: InteriorPoint): Iterates<InteriorStep> {
    const { run } = this;
    const { barrier } = method;
    // A start that sets only the multipliers is no step, which a user's test on `s` would take for the end.
    let isStep = !run.stopTest || !isSame(run.space.view(run.trial.x), run.space.view(run.x));
    let outcome: InteriorStep = 'moved';
    for (; outcome === 'moved'; isStep = true) {
      barrier.writeMultipliers(this.multipliers);
      this.measure(run.trial);
      if (isStep) yield 'moved';
      else run.returnTo(run.trial);
      outcome = this.optimality.isDone(method.error, barrier.mu < 1e-8) ? 'solved' : method.step();
    }
    return outcome;
  }

  /** Lowers the violation from the iterate; and if that leads to a local minimum, from other points too. */
  private *restore(method: InteriorPoint): Iterates<'restored' | End> {
    const { run } = this;
    const { space } = run;
    const restoration = new Restoration(run, method);
    const least = (this.leastViolated ??= new Point(run.machine));
    least.assign(run.current);
    this.multipliers.fill(0);
    space.copy(run.trial.x, run.x);
    let end: End = { status: 'infeasible' };
    for (;;) {
      // From a start that is drawn, being nearer than at first says nothing.
      let outcome = restoration.start(this.otherStarts > 0 ? 'feasible' : 'near');
      for (; outcome === 'moved'; outcome = restoration.step()) {
        this.measure(run.trial);
        yield 'moved';
      }
      if (outcome === 'solved' || this.optimality.isFeasible(run.current)) return 'restored';
      const needsProof = space.n <= CHEAP_STARTS;
      if (this.otherStarts === 0 && !run.interruption && this.hasConflict(run, needsProof)) return CONFLICT;
      if (run.violation < least.violation) least.assign(run.current);
      if (!restoration.isStationary) end = NO_STEP;
      if (run.interruption || method.barrier.derivatives.isLinear || this.otherStarts >= OTHER_STARTS) break;
      const spread = this.otherStarts++;
      const drawn = (x: number): number => x + spread * (1 + Math.abs(x)) * (this.random.uniform() - 0.5);
      space.view(run.trial.x).set(space.view(run.start).map(drawn));
    }
    run.returnTo(least);
    return !run.interruption && this.hasConflict(run, false) ? CONFLICT : end;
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

/** Both f and x have gone so far that the run ends, for `withEvidence` to judge. */
function unboundedEnd({ mayDiverge, space, x, violation }: Run): End | undefined {
  const size = mayDiverge ? space.maxAbs(x) : 0;
  const diverges = size > DIVERGENCE_FACTOR && violation <= FEASIBILITY_TOLERANCE * size;
  return diverges ? { status: 'unbounded' } : undefined;
}
