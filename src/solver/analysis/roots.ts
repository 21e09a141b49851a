// What can be said of the end point of equations. Their f is ‖F‖², whose Hessian at a root is 2JᵀJ.
import type { Equations } from '../../compiler/structure/types';
import { inner } from '../../linalg/vectors';
import { listed } from '../problem/unknowns';
import type { EndPointAnalysis, Verdict } from '../result';
import { ROOT_TOLERANCE } from '../run/root-test';
import { type FeasiblePoint, freeDirections } from './free-space';
import { axesAt, directionCount, unknownsAlong } from './verdict';

export function analyzeRoot(
  point: FeasiblePoint,
  equations: Equations,
  scales: Float64Array,
): EndPointAnalysis {
  const { arena } = point.space;
  const values = arena.allocate(equations.count);
  equations.loadValues()(point.at, values);
  const residuals = Array.from(arena.view(values, equations.count));
  const verdict = rootVerdict(point, scales);
  return { ...(verdict && { verdict }), residuals };
}

/** Undefined away from a root. There the run's message says what happened. */
function rootVerdict(point: FeasiblePoint, scales: Float64Array): Verdict | undefined {
  const { problem, f, gradient, normals } = point;
  // The gradient vanishes at a root, so no inequality holds it in place.
  const equalities = normals.filter(({ side }) => side === 0);
  const axes = axesAt(point, freeDirections(equalities, scales));
  if (!axes) return undefined;
  const curved = axes.filter(({ isSignificant, curvature }) => isSignificant && curvature > 0);
  const newtonGain = curved.reduce((sum, { direction, curvature }) => {
    const slope = inner(direction, gradient);
    return sum + (slope * slope) / (2 * curvature);
  }, 0);
  // Under a loose stop test, a root is one that Newton's step would come much nearer to.
  if (Math.sqrt(f) > ROOT_TOLERANCE && newtonGain < f / 2) return undefined;
  if (curved.length === axes.length)
    return { kind: 'root', sentence: 'An isolated root: to first order, F changes in every direction.' };
  const singular = axes.filter((axis) => !curved.includes(axis)).map(({ direction }) => direction);
  const unknowns = unknownsAlong(problem, singular, scales);
  return {
    kind: 'flat',
    sentence:
      `A root, but to first order F does not change in ${directionCount(singular.length, axes.length)}, ` +
      `along ${listed(unknowns)}. So there may be other roots nearby.`,
    unknowns,
  };
}
