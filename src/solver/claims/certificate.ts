import { EVIDENCE } from './constants';
import type { Linearization, Members } from './linearization';

const MAX_PASSES = 20;

/**
 * The members that multipliers y show to conflict, as in Farkas's lemma: Σ yᵢ(cᵢ − limitᵢ) is clearly above 0, though it
 * is at most 0 wherever they hold, and its gradient vanishes or pushes against bounds. `curvature` is the diagonal of
 * its Hessian. A row that keeps the gradient from vanishing is left out, so y may hold noise, and is overwritten.
 */
export function certifiedConflict(
  at: Linearization,
  y: Float64Array,
  curvature: Float64Array,
): Members | undefined {
  const { n, m, x, entries, values, ranges } = at;
  const { starts, items } = at.jacobian.rows;
  const tolerance = at.isLinear ? EVIDENCE.proof : EVIDENCE.stationary;
  const [gradient, sizes] = [new Float64Array(n), new Float64Array(n)];
  const gapOf = (i: number): number =>
    y[i] && y[i] * (values[i] - (y[i] > 0 ? ranges.upper : ranges.lower)[i]);
  const isLeft = (j: number): boolean => !(Math.abs(gradient[j]) <= tolerance * sizes[j]);
  for (let i = 0; i < m; i++) if (gapOf(i) === -Infinity) y[i] = 0;

  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let [gap, terms] = [0, 0];
    for (let i = 0; i < m; i++) [gap, terms] = [gap + gapOf(i), terms + Math.abs(y[i]) * at.terms[i]];
    if (!(gap > EVIDENCE.violation * terms)) return undefined;
    gradient.fill(0);
    // At the bottom of a bowl no terms cancel. There a slope is small if Newton's step gains little of the gap.
    for (let j = 0; j < n; j++) sizes[j] = Math.sqrt(gap * Math.max(curvature[j], 0));
    for (let i = 0; i < m; i++) {
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        gradient[items[p]] += y[i] * entries[p];
        sizes[items[p]] += Math.abs(y[i] * entries[p]);
      }
    }
    // On a plateau nothing can be seen.
    if (!at.isLinear && sizes.every((size) => size === 0)) return undefined;
    let isStationary = true;
    for (let i = 0; i < m; i++) {
      for (let p = starts[i]; y[i] !== 0 && p < starts[i + 1]; p++) {
        const j = items[p];
        if (entries[p] === 0 || !isLeft(j) || at.isBlocked(j, -gradient[j], x)) continue;
        y[i] = 0;
        isStationary = false;
      }
    }
    if (!isStationary) continue;
    const bounds = [...x.keys()].filter(isLeft).map((j) => m + j + (gradient[j] > 0 ? 0 : n));
    return [...[...y.keys()].filter((i) => y[i] !== 0), ...bounds];
  }
  return undefined;
}
