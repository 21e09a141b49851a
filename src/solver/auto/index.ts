import type { Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { Driver } from '../driver';
import { Halt } from '../halt';
import { Run } from '../run';
import type { Space } from '../space';
import type { Observer, Outcome, Settings } from '../types';
import { AdaptiveDirection } from './direction';
import { Finish } from './finish';
import { Jacobian } from './fit/jacobian';
import { Levenberg } from './fit/levenberg';

/** A sum of squares with more unknowns, or with fewer residuals for each, goes the way of other objectives. */
const MAX_FIT = 50;
const RESIDUALS_PER_UNKNOWN = 1.25;
/** Newton's method would have converged in this many negligible steps, if rounding let it. */
const STEPS_AT_THE_FLOOR = 4;

/** One run of the default solver: Levenberg–Marquardt for a fit; for all else, and after it, the adaptive direction. */
export class Auto {
  private readonly run: Run;
  /** Absent when the user gave a stop test. */
  private readonly finish?: Finish;
  private direction?: AdaptiveDirection;
  private fit?: Levenberg;

  constructor(
    problem: Problem,
    space: Space,
    private readonly settings: Settings,
    observer: Observer,
  ) {
    const stop = settings.stop ?? { instantiate: () => () => this.isDone(this.finish!) };
    this.run = new Run(problem, space, { ...settings, stop }, observer);
    if (!settings.stop) this.finish = new Finish(this.run);
  }

  solve(): Outcome {
    try {
      return this.iterate();
    } catch (signal) {
      if (!(signal instanceof Halt)) throw signal;
      const halt = signal.status === 'stalled' && this.isAtFloor(1) ? this.floor() : signal;
      const outcome = this.run.outcome(halt);
      if (halt.status === 'converged') outcome.message = halt.cause || outcome.message;
      if (outcome.evaluations > 1)
        outcome.strategy = [this.fit, this.direction].flatMap((part) => part?.strategy ?? []).join(', then ');
      return this.finish?.settle(outcome) ?? outcome;
    }
  }

  private iterate(): never {
    const { run, finish } = this;
    const squares = this.findFit();
    if (squares) {
      this.fit = new Levenberg(run, squares);
      if (finish) finish.residuals = squares.count;
      run.start();
      while (this.fit.iterate() && finish) if (!this.fit.leaveSaddle()) throw this.floor();
      if (finish) finish.residuals = 0;
    }
    const driver = new Driver(run, this.settings.method);
    if (driver.direction instanceof AdaptiveDirection) this.direction = driver.direction;
    if (!squares) run.start();
    try {
      driver.iterate();
    } catch (signal) {
      // L-BFGS may stall before Newton's turn has come, or during a spell of its own.
      const isStuck = signal instanceof Halt && signal.status === 'stalled' && run.gMax > 0;
      if (!isStuck || finish?.hasHeld || this.isAtFloor(1)) throw signal;
    }
    this.direction?.beginWithNewton();
    return driver.iterate();
  }

  private findFit(): Squares | undefined {
    const { meter, space } = this.run;
    const squares = space.n <= MAX_FIT ? meter.structure?.squares() : undefined;
    const isFit =
      squares && squares.count >= RESIDUALS_PER_UNKNOWN * space.n && Jacobian.suits(squares, space.n);
    return isFit ? squares : undefined;
  }

  private isDone(finish: Finish): boolean {
    if (finish.isDone(this.direction?.isHeldBack ?? false)) return true;
    if (this.isAtFloor(STEPS_AT_THE_FLOOR)) throw this.floor();
    return false;
  }

  private isAtFloor(steps: number): boolean {
    const { finish, direction, run } = this;
    if (!finish || !direction || direction.negligibleSteps < steps) return false;
    return run.problem.structure?.squares() !== undefined;
  }

  private floor(): Halt {
    const cause =
      'The fit is as accurate as rounding allows, though its gradient is above the default tolerance.';
    return new Halt('converged', this.finish?.holds ? '' : cause);
  }
}
