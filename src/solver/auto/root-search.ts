import { once } from '../../compiler/execute/once';
import { OutOfMemory } from '../../wasm/arena';
import { INTERIOR } from '../constrained/constants';
import { LeastNorm } from '../equations/least-norm';
import { RootNewton } from '../equations/newton';
import type { RootSolver } from '../equations/solver';
import { EquationSystem } from '../equations/system';
import { Point } from '../run/point';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { FINISH, ROOTS } from './constants';
import { RootRunaway } from './root-runaway';

/** Each `yield` hands the point in the run's `trial` to the loop, and resumes with that point as the iterate. */
export type Steps<Result> = Generator<undefined, Result, void>;

/** Follows the solvers for equations from the iterate, to a root that is as accurate as rounding allows. */
export class RootSearch {
  readonly system: EquationSystem;
  /** The solvers that have taken a step. */
  readonly used = new Set<string>();
  /** Each is loaded when its turn first comes, and is undefined if it does not suit the problem. */
  private readonly solvers: (() => RootSolver | undefined)[];
  private readonly runaway: RootRunaway;
  /** The iterate of least merit since `seek` began. */
  private readonly best: Point;

  constructor(private readonly run: Run) {
    const system = (this.system = new EquationSystem(run));
    this.solvers = [
      once(() => (system.isSquare ? new RootNewton(run, system) : undefined)),
      once(() => LeastNorm.of(run, system)),
    ];
    this.runaway = new RootRunaway(run);
    this.best = new Point(run.machine);
    if (run.problem.constraints) run.disableBestPoint();
  }

  /** Evaluates the run's `current`. On a bound, as at 0 in sqrt(x), the Jacobian need not be defined. */
  start(): void {
    const { run, system } = this;
    if (system.evaluate(run.current) || !run.box) return;
    run.box.pushInside(run.x, INTERIOR.push);
    system.evaluate(run.current);
  }

  /**
   * Takes the solver that comes `first`, Newton's method, and Levenberg and Marquardt's, each from the best iterate so
   * far. Returns the end at a root, or else nothing.
   */
  *seek(first?: RootSolver): Steps<End | undefined> {
    const { run, system, best } = this;
    best.assign(run.current);
    this.runaway.reset();
    if (first) {
      yield* this.follow(() => first);
      yield* this.goBack();
    }
    for (const load of this.solvers) {
      if (!this.isExact) yield* this.follow(load);
      if (this.isExact || system.isRootToRounding()) return this.endAtRoot();
      if (run.interruption) return run.interruption;
      yield* this.goBack();
    }
    return undefined;
  }

  /** Whether the default test holds at the iterate, or else at the best one, which then takes its place. */
  settles(): boolean {
    const { run, system, best } = this;
    if (!system.meetsDefaultTest(run.current) && system.meetsDefaultTest(best)) run.returnTo(best);
    return system.meetsDefaultTest(run.current);
  }

  endAtRoot(): End {
    const accurate = 'The root is as accurate as rounding allows';
    if (this.run.stopTest) return { status: 'stalled', cause: `${accurate}: loosen the stop test.` };
    if (this.settles()) return this.runaway.end() ?? { status: 'converged' };
    return {
      status: 'converged',
      message: `${accurate}, though its residuals are above the default tolerance.`,
    };
  }

  /** Takes a solver's steps until it has none, or they have long been slow. One that does not fit in memory has none. */
  private *follow(load: () => RootSolver | undefined): Steps<void> {
    const { run, system, best } = this;
    try {
      const solver = load();
      if (!solver) return;
      solver.reset();
      for (let goal = Infinity, slow = 0; slow++ < solver.patience && !this.isExact && solver.step();) {
        this.used.add(solver.name);
        this.runaway.record(system.meetsDefaultTest(run.current));
        yield;
        const merit = system.merit(run.current);
        if (merit < system.merit(best)) best.assign(run.current);
        if (merit <= goal) [goal, slow] = [merit / 2, 0];
      }
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
    }
  }

  private *goBack(): Steps<void> {
    const { run, system, best } = this;
    if (run.interruption || !(system.merit(best) < system.merit(run.current))) return;
    run.trial.assign(best);
    run.trial.isRestart = true;
    this.runaway.reset();
    yield;
  }

  /** At a singular root at 0, rounding never ends the fall of ‖F‖, so a negligible f and step must. */
  private get isExact(): boolean {
    const { space, current, f0, stopTest } = this.run;
    const merit = this.system.merit(current);
    if (merit === 0 || stopTest || merit > ROOTS.negligible * Math.min(1, f0)) return merit === 0;
    const size = Math.max(space.maxAbs(current.x), space.maxAbs(this.run.start));
    return this.runaway.stepLength <= FINISH.lastDigits * size;
  }
}
