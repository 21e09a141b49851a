// The two ends at which the interior-point method says that a problem has no solution, and its way back to feasibility.
import type { Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { Random } from '../fit/random';
import { AugmentedProblem } from '../problem/augmented';
import type { Lagrangian } from '../problem/lagrangian';
import type { InnerResult } from '../run/inner-run';
import { DIVERGENCE_FACTOR, type Run } from '../run/run';
import type { End } from '../run/types';
import { FULL_ACCURACY } from './optimality';

const MAX_ITERATIONS = 500;
/** Other starts from which a feasible point is sought, before a problem is called infeasible. */
const OTHER_STARTS = 4;

/** Minimizes a problem with bounds alone, inside the run. It ends early once the point `isGoodEnough`. */
export type Minimizer = (
  problem: Problem,
  iterations: number,
  isGoodEnough: (run: Run) => boolean,
) => InnerResult;

/** Both f and x have gone so far that the run ends, for `withEvidence` to judge. */
export function unboundedEnd({ mayDiverge, space, x, violation }: Run): End | undefined {
  const size = mayDiverge ? space.maxAbs(x) : 0;
  const diverges = size > DIVERGENCE_FACTOR && violation <= FEASIBILITY_TOLERANCE * size;
  return diverges ? { status: 'unbounded' } : undefined;
}

/** The feasibility restoration phase: it minimizes the violation alone. */
export class Restoration {
  private otherStarts = 0;
  private readonly random = new Random();

  constructor(
    private readonly run: Run,
    private readonly lagrangian: Lagrangian,
    private readonly minimizer: Minimizer,
  ) {}

  /**
   * Starts from the iterate; and if that leads to a local minimum, from other points too. It leaves an x in the run's
   * `trial`: one to go on from, or with an `end` the one of least violation.
   */
  restore(scales: Float64Array): { iterations: number; end?: End } {
    const { run, lagrangian } = this;
    const { space, trial } = run;
    const violation = new AugmentedProblem(lagrangian, true);
    violation.sigma = 0;
    violation.penalties.set(scales.map((scale) => scale * scale));
    let goal = violation.measure(run.x) / 1e4;
    let from = space.view(run.x).slice();
    let best = { x: from, violation: run.violation };
    const isGoodEnough = ({ x, f }: { x: Vector; f: number }): boolean =>
      f <= goal || lagrangian.violation(x) <= FULL_ACCURACY;
    for (let iterations = 0; ; goal = 0) {
      const allowed = Math.min(run.iterationsLeft - iterations - 1, MAX_ITERATIONS);
      const result = this.minimizer(violation.from(from), allowed, isGoodEnough);
      iterations += result.iterations;
      if (run.interruption) return { iterations };
      space.view(trial.x).set(result.x);
      const reached = lagrangian.violation(trial.x);
      if (reached < best.violation) best = { x: result.x.slice(), violation: reached };
      const isStuck =
        result.f > goal && reached > FEASIBILITY_TOLERANCE && result.status !== 'iteration_limit';
      if (!isStuck) return { iterations };
      if (run.problem.constraints!.linear || this.otherStarts > OTHER_STARTS) {
        space.view(trial.x).set(best.x);
        return { iterations, end: { status: 'infeasible' } };
      }
      const spread = this.otherStarts++;
      from = space
        .view(run.start)
        .map((value) => value + spread * (1 + Math.abs(value)) * (this.random.uniform() - 0.5));
    }
  }
}
