// Whether a fit's residuals are only noise.
import type { FitData, Problem } from '../../compiler/problem';
import { inner } from '../../linalg/vectors';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { FIT } from './constants';

/** A count with less variance than this is at the edge of its range. */
const LEAST_VARIANCE = 1e-10;

/**
 * The weight of each row in a sum of squares of model − observed. The variance of a count is that of its `predicted`
 * mean, or else of the count itself, moved off the edge of its range.
 */
export function rowWeights(
  { used, sigma, weights, family, trials, observed }: FitData,
  predicted?: Float64Array,
): Float64Array {
  const varianceOf = (i: number): number => {
    if (!family) return sigma ? sigma[i] * sigma[i] : 1;
    const [y, n] = [observed.values[i], trials?.[i] ?? 1];
    const mean = predicted?.[i] ?? (trials ? (n * y + 1) / (n + 2) : y + 1);
    return Math.max(n * mean * (trials ? 1 - mean : 1), LEAST_VARIANCE) / (n * n);
  };
  const result = new Float64Array(used.length);
  for (let i = 0; i < used.length; i++) if (used[i]) result[i] = (weights ? weights[i] : 1) / varianceOf(i);
  return result;
}

/** Otherwise the residuals give the variance. */
export function hasKnownVariance(fits: readonly FitData[]): boolean {
  return fits.length > 0 && fits.every(({ sigma, family }) => sigma ?? family);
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

/** At x, the model explains little, or its residuals have a pattern along a predictor or else along the rows. */
export function isPoorFit(problem: Problem, x: Vector): boolean {
  // The squares of a design need not vanish.
  const fits = (problem.statisticalForm?.().fitsData && problem.fits?.()) || [];
  return fits.some((fit) => {
    const { values } = fit.predict(x);
    const residuals = rowWeights(fit).map(
      (weight, i) => weight && Math.sqrt(weight) * (values[i] - fit.observed.values[i]),
    );
    const share = inner(residuals, residuals) / totalSquares([fit]);
    const orders = fit.predictors.length > 0 ? fit.predictors.slice(0, 4) : [undefined];
    return (
      share > 1 - FIT.leastExplained ||
      (share > FIT.leastPoor && orders.some((by) => hasPattern(residuals, by?.values)))
    );
  });
}

/**
 * Whether neighbouring residuals are alike, by the test of Durbin and Watson (1950), with the rows in the order of
 * `by` or else as they come. Rows with a residual of exactly 0 are passed over. It is one of so many `tests`.
 */
export function hasPattern(residuals: Float64Array, by?: Float64Array, tests = 1): boolean {
  const rows = new Uint32Array(residuals.length);
  let [count, isSorted] = [0, true];
  for (let row = 0; row < residuals.length; row++) {
    if (residuals[row] === 0) continue;
    if (by && count > 0 && by[row] <= by[rows[count - 1]]) isSorted = false;
    rows[count++] = row;
  }
  const order = rows.subarray(0, count);
  // Ties are shuffled, since a file may be sorted by what was observed.
  const shuffled = (row: number): number => Math.imul(row, 0x9e3779b1);
  if (by && !isSorted) order.sort((a, b) => by[a] - by[b] || shuffled(a) - shuffled(b));
  let [differences, squares] = [0, 0];
  for (let i = 0; i < count; i++) {
    const residual = residuals[order[i]];
    const difference = i > 0 ? residual - residuals[order[i - 1]] : 0;
    differences += difference * difference;
    squares += residual * residual;
  }
  const correlation = 1 - differences / (2 * squares);
  // The normal tail falls as exp(−z²/2), so this keeps the chance of a false alarm in any of the tests.
  const score = Math.sqrt(FIT.pattern * FIT.pattern + 2 * valueFunction('log')(tests));
  return correlation > FIT.leastCorrelation && correlation * Math.sqrt(count) > score;
}
