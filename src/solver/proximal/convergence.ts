import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import type { Solver } from '../run/loop';
import { Point } from '../run/point';
import { type Run, TOLERANCE } from '../run/run';
import type { Check } from '../run/stages';
import { CONVERGED, CONVERGED_TO_ROUNDING, type End } from '../run/types';

/** With no stop test, the run goes on to this share of the default tolerances. */
const GOAL = 1e-6;
/** Once the default test holds, the evaluations may grow by this factor, and this many more. */
const ALLOWANCE = { growth: 3, evaluations: 3000 };

/**
 * When a run with a prox and no stop test ends. The default test must hold, and then the run goes on to far more
 * digits while that is cheap. It ends at the most accurate iterate.
 */
export class ProximalConvergence implements Check {
  private readonly kept: Point;
  private readonly keptMultipliers?: Float64Array;
  /** That of the kept point, as a multiple of the default tolerances. */
  private error = Infinity;
  private allowance = Infinity;

  constructor(
    private readonly run: Run,
    private readonly multipliers: Solver['multipliers'],
  ) {
    this.kept = new Point(run.machine);
    this.keptMultipliers = multipliers?.slice();
  }

  reset(): void {
    this.error = this.allowance = Infinity;
  }

  test(): End | undefined {
    const { run, kept } = this;
    const { gMax, violation } = run.judged();
    const error = Math.max(gMax && gMax / run.tolerance, violation / FEASIBILITY_TOLERANCE);
    // A small gradient on the way to a clearly lower f was not the end.
    if (run.f < kept.f - FEASIBILITY_TOLERANCE * Math.abs(run.f) && violation <= FEASIBILITY_TOLERANCE)
      this.reset();
    if (error <= Math.min(1, this.error)) {
      kept.assign(run.current);
      this.keptMultipliers?.set(this.multipliers!);
      this.error = error;
      this.allowance = Math.min(this.allowance, ALLOWANCE.growth * run.evaluations + ALLOWANCE.evaluations);
    }
    // With the objective's own map, the residual is 0 for any gradient below the last digit of x.
    const { prox, project } = run.source;
    const isTelling = !(prox ?? project) || Number.EPSILON * run.space.maxAbs(run.x) <= run.tolerance;
    return (error <= GOAL && isTelling) || run.evaluations > this.allowance ? CONVERGED : undefined;
  }

  apply(end: End): End {
    const { run } = this;
    if (['cancelled', 'time_limit', 'unbounded'].includes(end.status)) return end;
    if (end.status === 'stalled' && run.mayDiverge) return { status: 'unbounded', cause: '' };
    if (this.error <= 1) {
      run.returnTo(this.kept);
      this.multipliers?.set(this.keptMultipliers!);
    } else if (!end.isRoundingLimit) return end;
    return run.judged().gMax <= Math.max(run.tolerance, TOLERANCE) ? CONVERGED : CONVERGED_TO_ROUNDING;
  }
}
