import type { Solver, Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import type { SparseHessian } from '../sparse/hessian';
import { INTERIOR } from './constants';
import { withoutConstraints } from './derivatives';
import { InteriorPoint } from './interior-point';
import { FULL_ACCURACY } from './optimality';

/** The interior-point method on a problem with bounds alone. Its last step puts the active unknowns on their bounds. */
export class BoundedInteriorPoint implements Solver {
  isRunning = true;
  private readonly method?: InteriorPoint;
  private hasStarted = false;

  constructor(
    private readonly run: Run,
    hessian: SparseHessian,
  ) {
    this.method = InteriorPoint.of(run, withoutConstraints(hessian));
  }

  step(): Step {
    if (!this.isRunning) return STALLED;
    const { run, method } = this;
    const { space, trial } = run;
    if (method && !this.hasStarted) {
      this.hasStarted = true;
      space.copy(trial.x, run.x);
      this.isRunning = method.start(INTERIOR.firstBarrier / 100);
      return this.isRunning ? 'moved' : STALLED;
    }
    if (method && method.error > FULL_ACCURACY / 100 && method.step() === 'moved') return 'moved';
    this.isRunning = false;
    space.copy(trial.x, run.x);
    return method?.barrier.snap(space.view(trial.x)) && run.evaluate(trial) ? 'moved' : STALLED;
  }
}
