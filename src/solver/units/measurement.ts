import { intervalsOf, violationOf } from '../bounds/intervals';
import { Lagrangian } from '../problem/lagrangian';
import type { Sizes } from '../problem/sizes';
import type { Point } from '../run/point';
import type { Run } from '../run/run';

/** In units that suit it, a solver does far better than this. */
const SOLVED = { violation: 1e-8, optimality: 1e-7 };
/** On a large problem it does not seek full accuracy, and another round is costly. */
const LARGE = { size: 1000, allowance: 100 };

/** How far a point is from meeting the KKT conditions, in pure numbers. */
export interface Measurement {
  x: Float64Array;
  sizes: Sizes;
  multipliers: Float64Array;
  /** The largest violation of a constraint, as a share of its size; and which that is. */
  violation: number;
  row: number;
  /** The most that the gradient promises for a move of one unknown or slack by its size, as a share of the size of f. */
  optimality: number;
}

export function isSolved({ x, violation, optimality }: Measurement): boolean {
  const allowance = x.length > LARGE.size ? LARGE.allowance : 1;
  return violation <= allowance * SOLVED.violation && optimality <= allowance * SOLVED.optimality;
}

/** It is solved even beside f itself, which may be far less than its terms. */
export function isAccurate(found: Measurement, f: number): boolean {
  return isSolved(found) && found.optimality * found.sizes.objective <= SOLVED.optimality * Math.abs(f);
}

export function measurementOf(
  { space, source, multipliers, clock }: Run,
  { x, g }: Point,
  sizes: Sizes,
): Measurement {
  const bounds = intervalsOf(source, space.arena);
  const weights = clock.exclude(() => source.penalty?.weights());
  const lagrangian = clock.exclude(() => new Lagrangian(source, space));
  multipliers ??= new Float64Array(lagrangian.m);
  const found = { x: space.view(x).slice(), sizes, violation: 0, row: -1, optimality: 0, multipliers };
  const take = (slope: number, value: number, lower: number, upper: number, size: number): void => {
    const room = Math.min(size, Math.abs(value - (slope > 0 ? lower : upper)));
    found.optimality = Math.max(found.optimality, (Math.abs(slope) * room) / sizes.objective);
  };
  lagrangian.writeGradient(x, g, multipliers, lagrangian.gradient);
  const slopes = space.view(lagrangian.gradient);
  space.view(x).forEach((value, j) => {
    const isOnKink = weights && value === 0 && Math.abs(slopes[j]) <= weights[j];
    if (!isOnKink) take(slopes[j], value, bounds.lower[j], bounds.upper[j], sizes.unknowns[j]);
  });
  lagrangian.values(x).forEach((value, row) => {
    const [lower, upper, size] = [lagrangian.lower[row], lagrangian.upper[row], sizes.constraints[row]];
    const violation = violationOf(value, lower, upper) / size;
    if (violation > found.violation) Object.assign(found, { violation, row });
    take(multipliers[row], value, lower, upper, size);
  });
  return found;
}
