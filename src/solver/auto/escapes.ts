/** A check that moves on from a stationary point that is no minimum. */
import { SaddleExit } from '../descent/saddle';
import type { Run } from '../run/run';
import type { Check } from '../run/stages';
import { type Convergence, roundingOfF } from './convergence';

export function saddleCheck(run: Run, convergence: Convergence): Check {
  let exit: SaddleExit | undefined;
  return {
    when: (end) => convergence.isAtSolution(end) && !convergence.isNearMinimum && mayBeLower(run),
    apply: (end) =>
      (exit ??= new SaddleExit(run)).step(roundingOfF(run, run.f)) === 'moved' ? 'moved' : end,
  };
}

/** A sum of squares goes no lower than 0. */
function mayBeLower(run: Run): boolean {
  const { f, k, problem, iterationsLeft } = run;
  if (!problem.structure || iterationsLeft <= 0) return false;
  return k === 0 || Math.abs(f) > roundingOfF(run, f) || problem.structure.squares()?.hasConstant !== false;
}
