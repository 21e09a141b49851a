/** `auto` for a fit or any other smooth objective, with at most bounds. */
import type { Problem } from '../../compiler/problem';
import { BoundedInteriorPoint } from '../constrained/bounded-interior-point';
import { PerturbedBfgs } from '../descent/bfgs';
import { levenbergMarquardt } from '../fit/levenberg-marquardt';
import type { Capability } from '../problem/pairing';
import { type InnerResult, innerRun } from '../run/inner-run';
import { minimize, type Solver } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { Stages } from '../run/stages';
import { CONVERGED, type End } from '../run/types';
import { Attempts } from './attempts';
import { Convergence } from './convergence';
import { saddleCheck } from './escapes';
import { RunawayTest } from './runaway';
import { NewtonSchedule } from './schedule';
import { fitOf } from './start';

export const AUTO_NEEDS: readonly Capability[] = ['gradient', 'hessian'];

/** A subproblem gets no second attempt, and has the default test whatever the run's own. */
export function smoothAuto(run: Run, options: CallOptions, isSubproblem = false): Solver {
  const found = fitOf(run);
  const fit = found && levenbergMarquardt(run, found, true);
  const squares = fit && found;
  const convergence = isSubproblem || run.mayTestItself ? new Convergence(run, squares?.count) : undefined;
  const schedule = new NewtonSchedule(run, options, convergence);
  const attempts = isSubproblem ? undefined : new Attempts(run, options, squares, fit?.model);
  const runaway =
    attempts &&
    convergence &&
    new RunawayTest(run, (...task) => innerAuto(run, options, ...task), fit?.model);
  let interior: BoundedInteriorPoint | undefined;
  const test = (): End | undefined => {
    runaway?.record();
    return convergence!.test(interior?.isRunning);
  };

  return new Stages(run, {
    start: attempts && (() => attempts.start()),
    test: convergence && test,
    stages: [
      {
        name: 'a second attempt',
        when: () => attempts?.isDue(schedule.newtonSteps) === true,
        solver: () => attempts,
        handsBack: () => true,
      },
      { name: 'levenberg_marquardt', solver: () => fit },
      {
        name: 'interior point',
        when: () => schedule.isJammed,
        solver: () => (interior = new BoundedInteriorPoint(run, schedule.model!.hessian)),
      },
      { name: 'lbfgsb', when: () => !schedule.usesNewton, solver: () => schedule.lbfgs() },
      { name: 'trust_newton or newton_cg', solver: () => schedule.newton() },
      { name: 'BFGS', when: () => !run.mayDiverge, solver: () => PerturbedBfgs.of(run, options) },
    ],
    isFinal: (end) => convergence?.isAtSolution(end) === true,
    checks: [convergence && saddleCheck(run, convergence), convergence, attempts, runaway],
    reset: () => convergence?.reset(),
    origin: () => attempts?.origin,
  });
}

/**
 * Runs `auto` inside the `outer` run, on a problem with no general constraints, and with its own search whatever the
 * call gives. It ends early once the point `isGoodEnough`.
 */
export function innerAuto(
  outer: Run,
  { own }: CallOptions,
  problem: Problem,
  iterations: number,
  isGoodEnough: (run: Run) => boolean,
): InnerResult {
  const solve = (run: Run): End => {
    const solver = smoothAuto(run, { own, given: {} }, true);
    let isDone = false;
    return minimize(run, {
      test() {
        isDone = isGoodEnough(run);
        return isDone ? CONVERGED : solver.test!();
      },
      step: () => solver.step(),
      conclude: (end) => (isDone ? end : solver.conclude!(end)),
    });
  };
  return innerRun(outer, problem, { needs: AUTO_NEEDS, solve }, { iterations });
}
