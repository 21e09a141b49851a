import { maxAbs } from '../../linalg/vectors';
import { FEASIBILITY_TOLERANCE, intervalsOf, isActive } from '../bounds/intervals';
import { Point } from '../run/point';
import { type Run, TOLERANCE } from '../run/run';
import { AT_ROUNDING_LIMIT, CONVERGED, CONVERGED_TO_ROUNDING, type End } from '../run/types';

/** Once the test holds, the run ends at this optimality error, or after this many iterations with no clear gain. */
export const FULL_ACCURACY = 1e-10;
const PATIENCE = 4;
/** With many unknowns some bound is always barely active, and the last digits come slowly. This error is then enough. */
const LARGE = { n: 1000, accuracy: 1e-8 } as const;

/** The default test of a run with constraints. Once it holds, the run goes on to full accuracy while that is cheap. */
export class OptimalityTest {
  /** The last point at which the test held, with its multipliers. */
  private readonly solution: Point;
  private readonly solutionMultipliers: Float64Array;
  /** The iterations since it first held, or −1. */
  private age = -1;
  /** The gradient's tolerance, once the method has solved its own scaled problem. */
  private solvedTolerance = 0;

  constructor(
    private readonly run: Run,
    private readonly multipliers: Float64Array,
  ) {
    this.solution = new Point(run.machine);
    this.solutionMultipliers = multipliers.slice();
  }

  isFeasible({ violation }: Point): boolean {
    return violation <= FEASIBILITY_TOLERANCE;
  }

  holds(point: Point): boolean {
    return point.gMax <= Math.max(this.run.tolerance, this.solvedTolerance) && this.isFeasible(point);
  }

  /** The test has held, and the run has found no feasible point since that is clearly lower. */
  get hasSolution(): boolean {
    const { f, f0, current } = this.run;
    const isLower = f < this.solution.f - 1e-7 * Math.abs(f) - 1e-10 * Math.min(1, Math.abs(f0));
    return this.age >= 0 && !(isLower && this.isFeasible(current));
  }

  /** The test holds at the iterate, and has held at no clearly lower point. */
  get isAtSolution(): boolean {
    const { current } = this.run;
    const { f } = this.solution;
    return this.holds(current) && (this.age < 0 || current.f <= f + 1e-5 * Math.max(1, Math.abs(f)));
  }

  /** To be called at each iterate. */
  record(): undefined {
    if (!this.hasSolution) this.age = -1;
    if (!this.isAtSolution) return;
    this.solution.assign(this.run.current);
    this.solutionMultipliers.set(this.multipliers);
    this.age = Math.max(this.age, 0);
  }

  /** To be asked before each step, with the method's own error. Only a step that `isLate` counts against the patience. */
  isDone(error: number, isLate: boolean): boolean {
    const { current, trial: previous, space, visible, mayTestItself } = this.run;
    const isAccurate = mayTestItself && error <= (space.n > LARGE.n ? LARGE.accuracy : FULL_ACCURACY);
    if (isAccurate && Math.min(current.gMax, visible.gMax) <= TOLERANCE) {
      this.solvedTolerance = Math.max(TOLERANCE, current.gMax);
      this.record();
    }
    if (this.age < 0) return false;
    this.age += Number(isLate);
    const isCheapToGoOn = current.gMax > 10 * FULL_ACCURACY && current.gMax < previous.gMax / 10;
    return (isAccurate && this.holds(current) && !isCheapToGoOn) || this.age > PATIENCE;
  }

  /** The method starts afresh, to look for a better solution. */
  renewPatience(): void {
    this.age = Math.min(this.age, 0);
  }

  /** Goes back to the solution, if the run has found one and left it. */
  conclude(end: End): End {
    if (end.status === 'cancelled' || (end === CONVERGED && this.isAtSolution) || !this.hasSolution)
      return end;
    this.run.returnTo(this.solution);
    this.multipliers.set(this.solutionMultipliers);
    return CONVERGED;
  }

  /** The end of a run whose gradient is small beside the terms that it is the difference of. */
  roundingEnd(isStepLost: boolean): End | undefined {
    const { space, problem, current, gMax, mayTestItself } = this.run;
    const [x, bounds] = [space.view(current.x), intervalsOf(problem, space.arena)];
    const size = maxAbs(space.view(current.g).filter((_, j) => !isActive(bounds, j, x[j])));
    const isAtLimit = gMax <= 1e-9 * size || (isStepLost && gMax <= 1e-4 * Math.max(1, size));
    if (!isAtLimit || !this.isFeasible(current)) return undefined;
    if (!mayTestItself) return AT_ROUNDING_LIMIT;
    return gMax <= TOLERANCE ? { status: 'converged' } : CONVERGED_TO_ROUNDING;
  }
}
