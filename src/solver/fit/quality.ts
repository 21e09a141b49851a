// Whether a fit's residuals are only noise.
import type { FitData } from '../../compiler/problem';
import { FIT } from './constants';

/** The weight of each row in the sum of squares. */
export function rowWeights({ used, sigma, weights }: FitData): Float64Array {
  const result = new Float64Array(used.length);
  for (let i = 0; i < used.length; i++)
    if (used[i]) result[i] = (weights ? weights[i] : 1) / (sigma ? sigma[i] * sigma[i] : 1);
  return result;
}

/** Otherwise the residuals give the variance. */
export function hasKnownVariance(fits: readonly FitData[]): boolean {
  return fits.length > 0 && fits.every(({ sigma }) => sigma);
}

/** The sum of squares that is left if each fit's model is only the mean of its observed values. */
export function totalSquares(fits: readonly FitData[]): number {
  let total = 0;
  for (const fit of fits) {
    const [weights, { values }] = [rowWeights(fit), fit.observed];
    let [sum, count] = [0, 0];
    for (let i = 0; i < weights.length; i++) {
      if (!(weights[i] > 0)) continue;
      sum += weights[i] * values[i];
      count += weights[i];
    }
    const mean = sum / count;
    for (let i = 0; i < weights.length; i++)
      if (weights[i] > 0) total += weights[i] * (values[i] - mean) * (values[i] - mean);
  }
  return total;
}

/**
 * Whether neighbouring residuals are alike, by the test of Durbin and Watson (1950), with the rows in the order of
 * `by` or else as they come. Rows with a residual of exactly 0 are passed over.
 */
export function hasPattern(residuals: Float64Array, by?: Float64Array): boolean {
  const rows = new Uint32Array(residuals.length);
  let [count, isSorted] = [0, true];
  for (let row = 0; row < residuals.length; row++) {
    if (residuals[row] === 0) continue;
    if (by && count > 0 && by[row] < by[rows[count - 1]]) isSorted = false;
    rows[count++] = row;
  }
  const order = rows.subarray(0, count);
  if (by && !isSorted) order.sort((a, b) => by[a] - by[b] || a - b);
  let [differences, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    const residual = residuals[order[i]];
    const difference = i > 0 ? residual - residuals[order[i - 1]] : 0;
    differences += difference * difference;
    squares += residual * residual;
  }
  const correlation = 1 - differences / (2 * squares);
  return correlation > FIT.leastCorrelation && correlation * Math.sqrt(count) > FIT.pattern;
}
