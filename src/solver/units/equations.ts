import { extent } from 'd3-array';
import { sizesAtEnd } from '../analysis/end-sizes';
import { MISSED } from '../bounds/intervals';
import { NO_ROOT } from '../equations/search';
import { asConstraints, balanced } from '../problem/balanced';
import { Lagrangian } from '../problem/lagrangian';
import { type Sizes, unitSizes } from '../problem/sizes';
import { endPoint } from '../run/outcome';
import { Point } from '../run/point';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { type Solve, solveScaled } from './scaled-run';

/** Equations whose sizes differ by more than this factor may hide each other in ‖F‖. */
const MAX_SPREAD = 1e6;
const MAX_UNKNOWNS = 10_000;

/**
 * Newton's steps do not mind the units of equations, but ‖F‖ does. So a root must meet each equation for its own size,
 * and a search that fails for their units is made again with each divided by its size. The measuring is not counted.
 */
export function withBalancedEquations(run: Run, solve: Solve): End {
  const { source, space, clock } = run;
  const end = solve(run);
  const isJudged = run.mayTestItself && !source.constraints && !source.project && space.n <= MAX_UNKNOWNS;
  if (!isJudged || end.runaway || end.kink || !['converged', 'stalled'].includes(end.status)) return end;
  const view = asConstraints(source, space);
  const measure = (point: Point): { sizes: Sizes; isRoot: boolean } =>
    clock.exclude(() => {
      const sizes = sizesAtEnd(view, space, point.x);
      const residuals = new Lagrangian(view, space).values(point.x);
      return {
        sizes,
        isRoot: residuals.every((value, i) => Math.abs(value) <= MISSED * sizes.constraints[i]),
      };
    });
  const [kept, { strategy }] = [new Point(run.machine), run];
  kept.assign(endPoint(run, end));
  const { sizes, isRoot } = measure(kept);
  const [least, most] = extent(sizes.constraints);
  if (end.status === 'converged' ? isRoot : most! <= MAX_SPREAD * least!) return end;
  if (run.iterationsLeft <= 0) return NO_ROOT;

  run.countRestart();
  const problem = clock.exclude(() => balanced(source, space, sizes.constraints));
  const units = { ...unitSizes(source), unknowns: sizes.unknowns };
  const other = solveScaled(run, solve, units, space.view(kept.x).slice(), false, problem);
  if (other.status === 'cancelled' || (other.status === 'converged' && measure(run.current).isRoot))
    return other;
  run.returnTo(kept);
  run.strategy = strategy;
  return end.status === 'converged' ? NO_ROOT : end;
}
