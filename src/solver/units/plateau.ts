import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import { FEASIBILITY_TOLERANCE, intervalsOf, projected, violationOf } from '../bounds/intervals';
import { idleUnknowns, searchPlateau } from '../fit/plateau';
import { Lagrangian } from '../problem/lagrangian';
import { listed, unknownName } from '../problem/unknowns';
import type { End } from '../run/types';
import type { Measurement } from './measurement';

const MAX_UNKNOWNS = 100;
const MAX_SEARCHED = 8;
/** A change in a function below this share of its size is no effect. */
const ROUNDING = 1e-9;

export interface Plateau {
  /** Some unknown has no effect. */
  isFlat?: boolean;
  /** A point on the edge that is lower. */
  lower?: Float64Array;
  /** For a fit that has not left the plateau on which it began, or is poor on one that it has moved onto. */
  end?: End;
}

/** Tries other magnitudes for the unknowns that have no effect on the most violated constraint, or else on f. */
export function offPlateau(
  problem: Problem,
  space: Space,
  start: Float64Array,
  { x, sizes, violation, row, multipliers }: Measurement,
  isPoorFit: () => boolean,
): Plateau {
  const suspects = violation > FEASIBILITY_TOLERANCE ? [...x.keys()] : sizes.idle!;
  if (space.n > MAX_UNKNOWNS || suspects.length === 0) return {};
  const [lagrangian, bounds] = [new Lagrangian(problem, space), intervalsOf(problem, space.arena)];
  const [point, g] = space.vectors(2);
  const merit = (trial: Float64Array): number => {
    space.view(point).set(projected(bounds, trial));
    const f = problem.evaluate(point, g);
    const values = lagrangian.values(point);
    const missed = (i: number): number =>
      violationOf(values[i], lagrangian.lower[i], lagrangian.upper[i]) / sizes.constraints[i];
    if (violation > FEASIBILITY_TOLERANCE) return missed(row);
    // An augmented Lagrangian.
    return values.reduce(
      (sum, value, i) => sum - (multipliers[i] * value) / sizes.objective + missed(i) * missed(i),
      f / sizes.objective,
    );
  };
  const level = merit(x);
  const rounding = ROUNDING * Math.max(1, 1e-5 * Math.abs(level));
  // One that is merely next to 0 may have an effect at its size.
  const candidates = suspects.filter(
    (j) =>
      Math.abs(x[j]) >= 1e-4 * Math.abs(start[j] || sizes.unknowns[j]) && bounds.lower[j] < bounds.upper[j],
  );
  const idle = idleUnknowns(merit, x, candidates, rounding);
  const { lower, withEdge } = searchPlateau(merit, x, start, idle.slice(0, MAX_SEARCHED), rounding);
  if (lower) return { lower: projected(bounds, lower) };
  const isUnmoved = (j: number): boolean => x[j] === start[j];
  const stuck =
    idle.length > 0 && x.every((_, j) => isUnmoved(j) && (x[j] === 0 || idle.includes(j)))
      ? idle
      : idle.filter((j) => (isUnmoved(j) ? withEdge.includes(j) : isPoorFit()));
  if (stuck.length === 0 || !(level > rounding) || !problem.structure?.squares())
    return { isFlat: idle.length > 0 };
  const names = listed(stuck.map((j) => unknownName(problem, j)));
  return {
    isFlat: true,
    end: {
      status: 'stalled',
      cause: `The fit is on a plateau, where a change in ${names} has no effect. Give a start of the right order of magnitude.`,
    },
  };
}
