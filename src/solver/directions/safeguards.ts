import type { Iteration } from '../types';

/** Whether an update by this pair keeps H positive definite. A search with no curvature condition may not give one. */
export function hasCurvature({ sy, ss, yy }: Iteration): boolean {
  return sy > Number.EPSILON * Math.sqrt(ss) * Math.sqrt(yy);
}

/** Whether the last two values of f differ by enough digits to say anything about curvature. */
export function valuesShowCurvature({ f, fPrev, sy }: Iteration): boolean {
  return Math.abs(sy) > 1000 * Number.EPSILON * Math.max(Math.abs(f), Math.abs(fPrev));
}
