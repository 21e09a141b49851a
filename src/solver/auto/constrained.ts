import { hasConflict } from '../claims';
import { AugmentedLagrangian } from '../constrained/augmented-lagrangian';
import { InteriorSolver } from '../constrained/interior-solver';
import { Lagrangian } from '../problem/lagrangian';
import type { Solver } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { Stages } from '../run/stages';
import { CONVERGED } from '../run/types';
import { innerAuto } from './smooth';
import { findStart, fitOf } from './start';

/** `auto` for a problem with general constraints. */
export function constrainedAuto(run: Run, options: CallOptions): Solver {
  const interior = new InteriorSolver(run, hasConflict);
  return new Stages(run, {
    start() {
      findStart(run, fitOf(run));
      run.space.copy(run.x, run.start);
      interior.start();
    },
    test: interior.test,
    stages: [
      { name: 'interior point', solver: () => (interior.method() ? interior : undefined) },
      { name: 'augmented Lagrangian', solver: () => augmentedLagrangian(run, options, interior) },
    ],
    isFinal: (end) => end.isRoundingLimit === true,
    checks: [{ apply: (end) => interior.conclude(end) }],
  });
}

/** With `auto` as its inner method, and the default test of the interior-point method. */
function augmentedLagrangian(
  run: Run,
  options: CallOptions,
  { optimality, multipliers }: InteriorSolver,
): Solver {
  const method = new AugmentedLagrangian(run, new Lagrangian(run.source, run.space), {
    handlesBounds: true,
    solve: (problem, tolerance, iterations) =>
      innerAuto(run, options, problem, iterations, ({ gMax }) => gMax <= tolerance),
  });
  return {
    multipliers,
    get iterations() {
      return method.iterations;
    },
    step() {
      if (optimality.isDone(Math.max(run.violation, run.gMax), true)) return CONVERGED;
      const step = method.step();
      if (step === 'moved') multipliers.set(method.multipliers);
      else if (step.status === 'stalled') return optimality.roundingEnd(false) ?? step;
      return step;
    },
  };
}
