// Whether a fit's residuals are only noise.
import type { FitData } from '../../compiler/problem';
import { FIT } from '../native/constants';

/** The weight of each row in the sum of squares. */
export function rowWeights({ used, sigma, weights }: FitData): Float64Array {
  return Float64Array.from(
    used,
    (mark, i) => mark && (weights?.[i] ?? 1) / (sigma ? sigma[i] * sigma[i] : 1),
  );
}

/** The sum of squares that is left if each fit's model is only the mean of its observed values. */
export function totalSquares(fits: readonly FitData[]): number {
  let total = 0;
  for (const fit of fits) {
    const [weights, { values }] = [rowWeights(fit), fit.observed];
    const sumOf = (term: (y: number) => number): number =>
      weights.reduce((sum, weight, i) => (weight > 0 ? sum + weight * term(values[i]) : sum), 0);
    const mean = sumOf((y) => y) / sumOf(() => 1);
    total += sumOf((y) => (y - mean) * (y - mean));
  }
  return total;
}

/**
 * Whether neighbouring residuals are alike, by the test of Durbin and Watson (1950), with the rows in the order of
 * `by` or else as they come. Rows with a residual of exactly 0 are passed over.
 */
export function hasPattern(residuals: Float64Array, by?: Float64Array): boolean {
  const order = new Uint32Array(residuals.length).map((_, i) => i).filter((i) => residuals[i] !== 0);
  if (by && order.some((row, i) => i > 0 && by[row] < by[order[i - 1]]))
    order.sort((a, b) => by[a] - by[b] || a - b);
  let [differences, squares] = [0, 0];
  order.forEach((row, i) => {
    const difference = i > 0 ? residuals[row] - residuals[order[i - 1]] : 0;
    differences += difference * difference;
    squares += residuals[row] * residuals[row];
  });
  const correlation = 1 - differences / (2 * squares);
  return correlation > FIT.leastCorrelation && correlation * Math.sqrt(order.length) > FIT.pattern;
}
