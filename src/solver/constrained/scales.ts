import { maxAbs } from '../../linalg/vectors';
import type { Lists } from '../../linalg/sparse/lists';

const LARGEST_GRADIENT = 100;
/** A small function is scaled up by at most this. */
const LARGEST_SCALE = 1e5;

/**
 * Writes the factor of each constraint, and returns that of f, from their gradients at a start: section 3.8 of Wächter
 * and Biegler (2006), which scales only down.
 */
export function chooseScales(
  gradient: Float64Array,
  { starts }: Lists,
  jacobian: Float64Array,
  scales: Float64Array,
): number {
  for (let i = 0; i < scales.length; i++)
    scales[i] = scaleOf(maxAbs(jacobian.subarray(starts[i], starts[i + 1])), 0.1);
  return scaleOf(maxAbs(gradient), 1);
}

function scaleOf(size: number, least: number): number {
  if (size > LARGEST_GRADIENT) return LARGEST_GRADIENT / size;
  return size > 0 ? Math.min(Math.max(1, least / size), LARGEST_SCALE) : 1;
}
