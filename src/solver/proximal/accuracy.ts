import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { minimize, type Solver, type Step } from '../run/loop';
import { Point } from '../run/point';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { ACCURACY } from './constants';

export const AT_ROUNDING_LIMIT: End = {
  status: 'stalled',
  cause: 'The solution is as accurate as rounding allows: loosen the stop test.',
  isRoundingLimit: true,
};

export const NO_GAIN: End = {
  status: 'stalled',
  cause:
    'Neither improves any more. Look for a kink that no prox takes care of, or an edge of the domain; and try the prox or project with nadir check.',
};

/** Counts the steps since f or the residual last had a new low. */
export class StallTest {
  private f = Infinity;
  private residual = Infinity;
  private idle = 0;

  constructor(private readonly patience: number) {}

  isIdle(f: number, residual: number): boolean {
    const hasGained = f < this.f - ACCURACY.noise * Math.abs(f) || residual < this.residual;
    this.idle = hasGained ? 0 : this.idle + 1;
    this.f = Math.min(this.f, f);
    this.residual = Math.min(this.residual, residual);
    return this.idle >= this.patience;
  }
}

export interface ProximalSolver extends Solver {
  /** Whether the iterate is a saddle, and the run's `trial` now holds a lower point. */
  leavesSaddle?(): boolean;
}

/**
 * Runs a stage. With no stop test the default test must hold, and then the run goes on to far more digits while that
 * is cheap. It ends at the most accurate iterate.
 */
export function minimizeAccurately(run: Run, stage: ProximalSolver): End {
  if (!run.mayTestItself) return minimize(run, stage);
  const kept = { point: new Point(run.machine), multipliers: stage.multipliers?.slice(), error: Infinity };
  const { prox, project } = run.source;
  let allowance = Infinity;

  const test = (): End | undefined => {
    const { gMax, violation } = run.judged();
    const error = Math.max(gMax && gMax / run.tolerance, violation / FEASIBILITY_TOLERANCE);
    // A small gradient on the way to a clearly lower f was not the end.
    if (run.f < kept.point.f - FEASIBILITY_TOLERANCE * Math.abs(run.f) && violation <= FEASIBILITY_TOLERANCE)
      kept.error = allowance = Infinity;
    if (error <= Math.min(1, kept.error)) {
      kept.point.assign(run.current);
      kept.multipliers?.set(stage.multipliers!);
      kept.error = error;
      allowance = Math.min(allowance, ACCURACY.growth * run.evaluations + ACCURACY.evaluations);
    }
    // With the objective's own map, the residual is 0 for any gradient below the last digit of x.
    const isTelling = !(prox ?? project) || Number.EPSILON * run.space.maxAbs(run.x) <= run.tolerance;
    return (error <= ACCURACY.goal && isTelling) || run.evaluations > allowance ? CONVERGED : undefined;
  };

  const conclude = (end: End): Step => {
    if (['cancelled', 'time_limit', 'unbounded'].includes(end.status)) return end;
    if (end.status === 'stalled' && run.mayDiverge) return { status: 'unbounded', cause: '' };
    if (kept.error <= 1) {
      run.returnTo(kept.point);
      stage.multipliers?.set(kept.multipliers!);
    } else if (!end.isRoundingLimit) return end;
    if (!run.interruption && run.iterationsLeft > 0 && stage.leavesSaddle?.()) {
      kept.error = allowance = Infinity;
      return 'moved';
    }
    const message =
      'The solution is as accurate as rounding allows, though its gradient is above the default tolerance.';
    return run.judged().gMax <= run.tolerance ? CONVERGED : { status: 'converged', message };
  };

  return minimize(run, Object.assign(stage, { test, conclude }));
}
