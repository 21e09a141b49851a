import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, intervalsOf, projected } from '../bounds/intervals';
import { overriding } from '../problem/overriding';
import { type Sizes, sizesAt } from '../problem/sizes';

/** The sizes at the point where a run ended. Another program is not called for them, so its f plays no part. */
export function sizesAtEnd(problem: Problem, space: Space, x: Vector): Sizes {
  const measured = problem.outside
    ? overriding(problem, { evaluate: (_, g) => (space.fill(g, 0), 0) })
    : problem;
  const start = space.vector();
  problem.writeStart(start);
  const first = sizesAt(measured, space, projected(intervalsOf(problem, space.arena), space.view(start)));
  return sizesAt(measured, space, space.view(x).slice(), first);
}

/** −1 or 1 for a value within this `share` of its size from its lower or upper limit, or beyond that; and 0 for an equation. */
export function sideAt(
  value: number,
  lower: number,
  upper: number,
  size: number,
  share = FEASIBILITY_TOLERANCE,
): number | undefined {
  if (lower === upper) return 0;
  const [below, above] = [value - lower, upper - value];
  return Math.min(below, above) > share * size ? undefined : below <= above ? -1 : 1;
}
