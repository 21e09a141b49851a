import type { Run } from '../run/run';
import type { SparseHessian } from '../sparse/hessian';
import { INTERIOR } from './constants';
import { withoutConstraints } from './derivatives';
import { InteriorPoint } from './interior-point';
import { FULL_ACCURACY } from './optimality';

/** The interior-point method on a problem with bounds alone. Its last step puts the active unknowns on their bounds. */
export class BoundedInteriorPoint {
  isRunning = true;
  private readonly method?: InteriorPoint;
  private hasStarted = false;

  constructor(
    private readonly run: Run,
    hessian: SparseHessian,
  ) {
    this.method = InteriorPoint.of(run, withoutConstraints(hessian));
  }

  /** Returns whether the next iterate is in the run's `trial`. */
  step(): boolean {
    const { run, method } = this;
    const { space, trial } = run;
    if (method && !this.hasStarted) {
      this.hasStarted = true;
      space.copy(trial.x, run.x);
      return (this.isRunning = method.start(INTERIOR.firstBarrier / 100));
    }
    if (method && method.error > FULL_ACCURACY / 100 && method.step() === 'moved') return true;
    this.isRunning = false;
    space.copy(trial.x, run.x);
    return method !== undefined && method.barrier.snap(space.view(trial.x)) && run.evaluate(trial);
  }
}
