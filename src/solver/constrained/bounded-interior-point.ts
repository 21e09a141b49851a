import type { Solver, Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import type { SparseHessian } from '../sparse/hessian';
import { INTERIOR } from './constants';
import { withoutConstraints } from './derivatives';
import { InteriorPoint } from './interior-point';
import { FULL_ACCURACY } from './optimality';

/** The interior-point method as one stage of a run with bounds alone. It finds the active ones, and then stalls. */
export class BoundedInteriorPoint implements Solver {
  isRunning = true;
  private readonly iterates: Generator<'moved', undefined>;

  constructor(
    private readonly run: Run,
    hessian: SparseHessian,
  ) {
    this.iterates = this.solve(InteriorPoint.of(run, withoutConstraints(hessian)));
  }

  step(): Step {
    return this.iterates.next().value ?? STALLED;
  }

  private *solve(method: InteriorPoint | undefined): Generator<'moved', undefined> {
    const { run } = this;
    const { space } = run;
    space.copy(run.trial.x, run.x);
    for (let outcome = method?.start(INTERIOR.restartBarrier); outcome === 'moved';) {
      yield outcome;
      outcome = method!.error > FULL_ACCURACY / 100 ? method!.step() : 'solved';
    }
    this.isRunning = false;
    space.copy(run.trial.x, run.x);
    if (method?.barrier.snap(space.view(run.trial.x)) && run.evaluate(run.trial)) yield 'moved';
  }
}
