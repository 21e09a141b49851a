import type { Solver, Step } from '../run/loop';
import { Point } from '../run/point';
import type { Run } from '../run/run';
import { type Check, type Stage, Stages } from '../run/stages';
import { evaluateStart } from '../run/start';
import { CONVERGED, type End } from '../run/types';
import { LeastNorm } from './least-norm';
import { RootNewton } from './newton';
import { RootRunaway } from './runaway';
import type { RootSolver } from './solver';
import { SpectralResidual } from './spectral';
import { EquationSystem } from './system';

/** f counts as 0 below this share of its first value and of 1, after a step below this share of x. */
const NEGLIGIBLE = { f: 1e-62, step: 1e-13 };

export const NO_ROOT: End = {
  status: 'stalled',
  cause: 'No root was found. The equations may have no solution: check them, or try another start.',
};

/** The stages that work on F itself, and the end at a root that is as accurate as rounding allows. */
export class RootSearch implements Check {
  readonly system: EquationSystem;
  readonly newton = this.stage('root_newton', () =>
    this.system.isSquare ? new RootNewton(this.run, this.system) : undefined,
  );
  readonly leastNorm = this.stage('least_norm', () => LeastNorm.of(this.run, this.system));
  readonly spectral = this.stage('dfsane', () => new SpectralResidual(this.run, this.system));
  private readonly runaway: RootRunaway;
  /** The iterate of least merit since the last of these stages took over. */
  private readonly best: Point;

  constructor(private readonly run: Run) {
    this.system = new EquationSystem(run);
    this.runaway = new RootRunaway(run);
    this.best = new Point(run.machine);
    if (run.problem.constraints) run.disableBestPoint();
  }

  /** A solver of these stages alone. */
  solver(...stages: Stage[]): Solver {
    const start = (): void => this.start();
    return new Stages(this.run, {
      start,
      test: () => this.test(),
      stages,
      isFinal: isAtRoot,
      checks: [this],
    });
  }

  start(): void {
    evaluateStart(this.run, (point) => this.system.evaluate(point));
  }

  /** With no stop test, only the stages end the run. A gradient of 0 need not be the end, but its steps are 0. */
  test(): End | undefined {
    const { run } = this;
    if (!run.stopTest) return undefined;
    const { f, gMax } = run.shown();
    return run.holds() || (gMax === 0 && run.holds(run.x, f)) ? CONVERGED : undefined;
  }

  when(end: End): boolean {
    return (
      !isAtRoot(end) && ['stalled', 'infeasible', 'iteration_limit', 'evaluation_limit'].includes(end.status)
    );
  }

  /** A run that goes no further has a root if the default test holds at its iterate, or at its best one. */
  apply(end: End): End {
    const { run, system } = this;
    if (end.status.endsWith('limit'))
      return !run.stopTest && this.returnToRoot() === 'root' ? CONVERGED : end;
    return this.returnToRoot() === 'root' || system.isRootToRounding() ? this.endAtRoot() : end;
  }

  /** Takes a solver's steps until it has none, or they have long been slow, and then goes back to the best iterate. */
  private stage(name: string, load: () => RootSolver | undefined): Stage {
    const follow = (solver: RootSolver): Solver => {
      const { run, system, best, runaway } = this;
      let [goal, slowSteps] = [Infinity, 0];
      const step = (): Step => {
        const merit = system.merit(run.current);
        if (merit < system.merit(best)) best.assign(run.current);
        if (slowSteps === Infinity) return NO_ROOT;
        if (slowSteps > 0 && merit <= goal) [goal, slowSteps] = [merit / 2, 0];
        if (this.isExact) return this.endAtRoot();
        if (slowSteps++ < solver.patience && solver.step() === 'moved') {
          runaway.record(system.meetsDefaultTest(run.current));
          return 'moved';
        }
        slowSteps = Infinity;
        return system.isRootToRounding() ? this.endAtRoot() : this.goBack();
      };
      const reset = (): void => {
        [goal, slowSteps] = [Infinity, 0];
        best.assign(run.current);
        runaway.reset();
        solver.reset();
      };
      return {
        step,
        reset,
        get strategy() {
          return solver.strategy;
        },
      };
    };
    return {
      name,
      solver() {
        const solver = load();
        return solver && follow(solver);
      },
    };
  }

  private goBack(): Step {
    const { run, system, best } = this;
    if (run.interruption || !(system.merit(best) < system.merit(run.current))) return NO_ROOT;
    run.trial.assign(best);
    run.trial.isRestart = true;
    return 'moved';
  }

  /** Goes back to the best iterate, if the default test holds only there. */
  private returnToRoot(): 'root' | 'none' {
    const { run, system, best } = this;
    if (!system.meetsDefaultTest(run.current) && system.meetsDefaultTest(best)) run.returnTo(best);
    return system.meetsDefaultTest(run.current) ? 'root' : 'none';
  }

  private endAtRoot(): End {
    const accurate = 'The root is as accurate as rounding allows';
    if (this.run.stopTest)
      return { status: 'stalled', cause: `${accurate}: loosen the stop test.`, isRoundingLimit: true };
    if (this.returnToRoot() === 'root') return this.runaway.end() ?? CONVERGED;
    return {
      status: 'converged',
      message: `${accurate}, though its residuals are above the default tolerance.`,
    };
  }

  /** At a singular root at 0, rounding never ends the fall of ‖F‖, so a negligible f and step must. */
  private get isExact(): boolean {
    const { space, current, f0, stopTest } = this.run;
    const merit = this.system.merit(current);
    if (merit === 0 || stopTest || merit > NEGLIGIBLE.f * Math.min(1, f0)) return merit === 0;
    const size = Math.max(space.maxAbs(current.x), space.maxAbs(this.run.start));
    return this.runaway.stepLength <= NEGLIGIBLE.step * size;
  }
}

/** Whether ‖F‖ vanishes where the run has stalled. */
export function isAtRoot({ isRoundingLimit, runaway }: End): boolean {
  return isRoundingLimit === true || runaway !== undefined;
}
