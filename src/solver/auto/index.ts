import type { Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { OutOfMemory } from '../../compiler/wasm/arena';
import { Driver } from '../driver';
import { Halt } from '../halt';
import { Run } from '../run';
import type { Space } from '../space';
import type { Observer, Outcome, Settings } from '../types';
import { AdaptiveDirection } from './direction';
import { Finish } from './finish';
import { Jacobian } from './fit/jacobian';
import { Levenberg } from './fit/levenberg';
import { leavePlateau } from './fit/plateau';
import { Floor } from './floor';
import { kinkDriver, MAX_KINKED, stepAside } from './kinks';
import { SaddleExit } from './saddle';

/** A sum of squares with more unknowns, or with fewer residuals for each, goes the way of other objectives. */
const MAX_FIT = 50;
const RESIDUALS_PER_UNKNOWN = 1.25;
/** Newton's method would have converged in this many negligible steps, if rounding let it. */
const STEPS_AT_THE_FLOOR = 3;

/**
 * One run of the default solver: Levenberg–Marquardt for a fit; for all else, and after it, the adaptive direction;
 * and BFGS at a kink. It begins again wherever it finds a way on from a stationary point.
 */
export class Auto {
  /** Once solved: present if the objective was taken as a fit. */
  squares?: Squares;
  private readonly run: Run;
  /** Both are absent when the user gave a stop test. */
  private readonly finish?: Finish;
  private readonly floor?: Floor;
  private direction?: AdaptiveDirection;
  private driver?: Driver;
  private fit?: Levenberg;
  private exit?: SaddleExit;
  private usedBfgs = false;
  private hasSoughtSaddle = false;

  constructor(
    problem: Problem,
    space: Space,
    private readonly settings: Settings,
    observer: Observer,
  ) {
    const stop = settings.stop ?? { instantiate: () => () => this.isDone(this.finish!) };
    this.run = new Run(problem, space, { ...settings, stop }, observer);
    if (settings.stop) return;
    const finish = (this.finish = new Finish(this.run));
    this.floor = new Floor(space, () => {
      if (finish.holds) throw new Halt('converged');
    });
  }

  solve(): Outcome {
    try {
      return this.iterate();
    } catch (signal) {
      if (!(signal instanceof Halt)) throw signal;
      const halt = signal.status === 'stalled' && this.isAtFloor() ? this.floorHalt() : signal;
      const outcome = this.run.outcome(halt);
      if (halt.status === 'converged') outcome.message = halt.cause || outcome.message;
      if (outcome.iterations > 0 || (outcome.evaluations > 1 && halt.status !== 'converged'))
        outcome.strategy = this.strategy;
      return this.finish?.settle(outcome) ?? outcome;
    }
  }

  private get strategy(): string {
    return [this.fit?.strategy, this.direction?.strategy, this.usedBfgs && 'BFGS']
      .filter(Boolean)
      .join(', then ');
  }

  private iterate(): never {
    const { run } = this;
    const squares = (this.squares = this.findFit());
    if (squares) this.fit = new Levenberg(run, squares);
    else this.prepareDriver();
    let begin = (): void => run.start();
    for (;;) {
      try {
        if (this.finish) this.finish.residuals = squares?.count ?? 0;
        begin();
        this.fitSquares();
        this.descend();
      } catch (signal) {
        if (!(signal instanceof Halt && this.isStationary(signal) && this.findsWayOn())) throw signal;
      }
      this.hasSoughtSaddle = false;
      this.finish?.reopen();
      this.fit?.forget();
      this.floor?.forget();
      this.direction?.reset();
      begin = () => run.advance(1, false);
    }
  }

  private prepareDriver(): Driver {
    this.driver ??= new Driver(this.run, this.settings.method);
    if (this.driver.direction instanceof AdaptiveDirection) {
      this.direction = this.driver.direction;
      this.direction.floor = this.floor;
    }
    return this.driver;
  }

  private fitSquares(): void {
    const { fit, finish } = this;
    if (!fit) return;
    while (fit.iterate() && finish) {
      if (fit.leaveSaddle()) continue;
      this.hasSoughtSaddle = true;
      throw this.floorHalt();
    }
    if (finish) finish.residuals = 0;
  }

  private descend(): never {
    const { run } = this;
    const driver = this.prepareDriver();
    this.untilStuck(driver);
    // L-BFGS may stall before Newton's turn has come, or during a spell of its own.
    this.direction?.beginWithNewton();
    const stall = this.untilStuck(driver);
    if (run.space.n > MAX_KINKED || run.hasRunAway) throw stall;
    const last = kinkDriver(run, this.settings.method);
    if (!stepAside(run)) throw stall;
    this.floor?.forget();
    this.direction?.reset();
    this.usedBfgs = true;
    run.advance(1, true);
    this.untilStuck(last);
    // If f is smooth after all, Newton's method can finish.
    return driver.iterate();
  }

  /** Returns a stall from which other means may lead on, and throws any other end. */
  private untilStuck(driver: Driver): Halt {
    try {
      return driver.iterate();
    } catch (signal) {
      if (!(signal instanceof Halt) || signal.status !== 'stalled' || this.isStationary(signal)) throw signal;
      return signal;
    }
  }

  private isStationary({ status }: Halt): boolean {
    if (status !== 'stalled') return status === 'converged';
    return this.run.gMax === 0 || this.finish?.isSettled || this.isAtFloor();
  }

  /** Whether the run converged to a saddle or a plateau, and its `other` now holds a lower point. */
  private findsWayOn(): boolean {
    const { run, finish, fit, floor, settings } = this;
    const { structure } = run.problem;
    if (!finish || !structure || run.k >= settings.limits.iterations) return false;
    const { leastFall } = finish;
    // A sum of squares goes no lower than 0.
    if (Math.abs(run.f) <= leastFall && run.k > 0 && structure.squares()?.hasConstant === false) return false;
    try {
      if (fit && leavePlateau(run, fit.findIdleUnknowns(), leastFall)) return true;
      if (this.hasSoughtSaddle || floor?.isNearConvexPoint) return false;
      return (this.exit ??= new SaddleExit(run)).find(leastFall);
    } catch (signal) {
      const isSpent = signal instanceof Halt && signal.status !== 'cancelled';
      if (isSpent || signal instanceof OutOfMemory) return false;
      throw signal;
    }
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
    if (!finish.hasGained && this.isAtFloor(STEPS_AT_THE_FLOOR)) throw this.floorHalt();
    return false;
  }

  /** Far down an endless slope, too, x is so large that every step is negligible. */
  private isAtFloor(steps = 0): boolean {
    return (this.floor?.negligibleSteps ?? 0) > steps && !this.run.hasRunAway;
  }

  private floorHalt(): Halt {
    const what = this.run.problem.structure?.squares() ? 'fit' : 'solution';
    const cause = `The ${what} is as accurate as rounding allows, though its gradient is above the default tolerance.`;
    return new Halt('converged', this.finish?.holds ? '' : cause);
  }
}
