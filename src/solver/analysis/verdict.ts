import type { Problem } from '../../compiler/problem';
import { projected } from '../bounds/intervals';
import { type DenseMatrix, times } from '../../linalg/dense/matrix';
import { addScaled, inner, maxAbs } from '../../linalg/vectors';
import { Jacobi } from '../../linalg/dense/jacobi';
import { listed, unknownName } from '../problem/unknowns';
import type { Verdict } from '../result';
import type { FeasiblePoint } from './free-space';

/** With a unit diagonal, an eigenvalue below this is lost in rounding. */
const NO_CURVATURE = 1e-12;
const APART = 1e-6;
/** A point counts as stationary if Newton's step is this share of each unknown, or gains this share of f's fall. */
const SHORT_STEP = 1e-3;
const SLIGHT_GAIN = 1e-10;
/** A gradient this small in natural units will do too. */
const SMALL_GRADIENT = 1e-5;
const LEAST_SHARE = 0.01;

/** An eigenvector of the Hessian within the free directions, and the curvature along it. */
export interface PrincipalAxis {
  direction: Float64Array;
  curvature: number;
  /** The curvature is more than rounding, and stays about the same toward the stationary point. */
  isSignificant: boolean;
}

/**
 * The point is only near the stationary one, so a curvature counts only if it persists two Newton steps further on:
 * that of x³ or x⁴ near 0 does not. Undefined far from a stationary point.
 */
export function axesAt(point: FeasiblePoint, basis: DenseMatrix): PrincipalAxis[] | undefined {
  const { x, gradient } = point;
  const images = basis.map((direction) => point.hessianTimes(direction));
  const scales = basis.map((direction, i) => Math.sqrt(Math.max(1, Math.abs(inner(direction, images[i])))));
  const hessian = basis.map((_, j) =>
    Float64Array.from(
      basis,
      (direction, i) =>
        (inner(direction, images[j]) + inner(basis[j], images[i])) / (2 * scales[i] * scales[j]),
    ),
  );
  if (!hessian.every((column) => column.every(Number.isFinite))) return undefined;
  // Equal curvatures have no eigenvectors of their own, and rounding would mix a direction that is apart from the rest.
  hessian.forEach((column, j) => {
    if (column.some((value, i) => i !== j && Math.abs(value) > APART)) return;
    column.forEach((_, i) => i !== j && (column[i] = hessian[i][j] = 0));
  });
  const spectrum = new Jacobi(basis.length);
  spectrum.ofSymmetric(hessian);
  const floor = NO_CURVATURE * Math.max(1, ...spectrum.values.map(Math.abs));
  const axes = spectrum.vectors.map((vector, i) => {
    const direction = times(
      basis,
      vector.map((share, j) => share / scales[j]),
    );
    const curvature = spectrum.values[i];
    const isSignificant = Math.abs(curvature) > floor;
    const slope = inner(direction, gradient);
    return { direction, curvature, isSignificant, slope, step: -slope / (isSignificant ? curvature : floor) };
  });
  const stepAlong = (some: typeof axes): Float64Array => {
    const step = new Float64Array(x.length);
    for (const axis of some) addScaled(step, axis.step, axis.direction);
    return step;
  };
  const persists = ({ direction, curvature }: PrincipalAxis, step: Float64Array): boolean => {
    const ahead = x.map((value, j) => value + 2 * step[j]);
    return Math.abs(inner(direction, point.hessianTimes(direction, ahead)) / curvature - 1) < 0.5;
  };
  // First along each axis alone, so that one which runs away does not spoil the others.
  for (const axis of axes) axis.isSignificant &&= persists(axis, stepAlong([axis]));
  const step = stepAlong(axes.filter(({ isSignificant }) => isSignificant));
  for (const axis of axes) axis.isSignificant &&= persists(axis, step);

  const { start, fall } = originOf(point);
  const size = (j: number): number => Math.max(point.sizes.unknowns[j], Math.abs(x[j]), Math.abs(start[j]));
  const isNear = step.every((change, j) => Math.abs(change) <= SHORT_STEP * size(j));
  const isShort = stepAlong(axes).every((change, j) => Math.abs(change) <= SHORT_STEP * Math.abs(x[j]));
  const gain = axes.reduce((sum, axis) => sum + Math.abs(axis.slope * axis.step), 0);
  // Without a fall, nothing but the user's units says what is small near 0.
  const slope = Math.min(
    maxAbs(point.timesSizes(gradient)) / Math.max(point.sizes.objective, fall),
    fall > 0 ? Infinity : maxAbs(gradient),
  );
  const isLevel = gain <= SLIGHT_GAIN * fall || slope <= SMALL_GRADIENT;
  const isFree = point.normals.length > 0 && axes.length === 0;
  return isFree || isShort || (isLevel && (isNear || axes.some(({ isSignificant }) => !isSignificant)))
    ? axes
    : undefined;
}

/** The declared start, and how far f has fallen from there, but no more than its size where that is not 0. */
function originOf({ problem, space, bounds, f }: FeasiblePoint): { start: Float64Array; fall: number } {
  const [start, g] = space.vectors(2);
  problem.writeStart(start);
  space.view(start).set(projected(bounds, space.view(start)));
  const fall = problem.evaluate(start, g) - f;
  return {
    start: space.view(start).slice(),
    fall: fall > 0 ? Math.min(fall, 1e3 * Math.abs(f) + 1e-6 * fall) : 0,
  };
}

/** The names of the unknowns with more than `LEAST_SHARE` in any of the directions, once multiplied by `scales`. */
export function unknownsAlong(problem: Problem, directions: DenseMatrix, scales: Float64Array): string[] {
  const scaled = directions.map((direction) => direction.map((value, j) => Math.abs(value * scales[j])));
  const least = scaled.map((shares) => LEAST_SHARE * Math.max(...shares));
  return [...scales.keys()]
    .filter((j) => scaled.some((shares, i) => shares[j] > least[i]))
    .map((j) => unknownName(problem, j));
}

export function directionCount(count: number, all: number): string {
  return count === all ? 'every direction' : `${count} of ${all} directions`;
}

/** At a point of a smooth equivalent, only the first `n` unknowns are the user's. */
export function verdictOf(
  point: FeasiblePoint,
  axes: readonly PrincipalAxis[],
  scales: Float64Array,
  n = scales.length,
  rowless = 0,
): Verdict {
  const { problem, normals } = point;
  const [goal, opposite, right, away] =
    problem.sign > 0 ? ['minimum', 'maximum', 'up', 'down'] : ['maximum', 'minimum', 'down', 'up'];
  const isHeld = axes.length < problem.n - rowless;
  const holders = n < problem.n ? 'the kinks and any constraints' : 'the constraints';
  const free = isHeld ? ` that ${holders} leave free` : '';
  const directions = (count: number): string => directionCount(count, axes.length) + free;
  // A limit with no multiplier still blocks one side of a direction.
  const isOpen = (direction: Float64Array): boolean =>
    [1, -1].some((sign) =>
      normals.every(({ gradient, side }) => {
        const terms = gradient.reduce((sum, value, j) => sum + Math.abs(value) / scales[j], 0);
        return sign * side * inner(gradient, direction) <= 1e-8 * terms;
      }),
    );
  const wrong = axes.filter(
    ({ isSignificant, curvature, direction }) => isSignificant && curvature < 0 && isOpen(direction),
  ).length;
  if (wrong > 0) {
    const what = wrong === problem.n ? `A local ${opposite}` : 'A saddle';
    return {
      kind: 'saddle',
      sentence: `${what}, not a ${goal}: f curves ${away} in ${directions(wrong)}. Try another start.`,
    };
  }
  const flat = axes
    .filter(({ isSignificant, curvature }) => !isSignificant || curvature < 0)
    .map(({ direction }) => direction);
  if (axes.length === 0)
    return { kind: 'minimum', sentence: `A local ${goal}: ${holders} leave no direction free.` };
  if (flat.length === 0)
    return { kind: 'minimum', sentence: `A local ${goal}: f curves ${right} in ${directions(axes.length)}.` };
  const unknowns = unknownsAlong(
    problem,
    flat.map((direction) => direction.subarray(0, n)),
    scales.subarray(0, n),
  );
  return {
    kind: 'flat',
    sentence:
      `Flat: f has next to no curvature in ${directions(flat.length)}, along ${listed(unknowns)}. ` +
      `So this need not be a ${goal}, and points nearby may be as good.`,
    unknowns,
  };
}
