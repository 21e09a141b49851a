import { sum } from 'd3-array';
import type { FitData } from '../../compiler/problem';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { inner } from '../../linalg/vectors';
import { FIT } from '../fit/constants';
import { hasKnownVariance, hasPattern, rowWeights, totalSquares } from '../fit/quality';
import type { FitStatistics } from '../result';
import { brief } from '../run/messages';
import { fingerprint, logLikelihood } from './likelihood';
import type { LinearizedFit } from './linearized-fit';

/** Residuals below this share of the total sum of squares are the rounding of the data, whatever their pattern. */
const EXACT = 1e-14;

export function fitStatistics(
  fit: LinearizedFit,
  fits: readonly FitData[],
  x: Vector,
  rank: number,
): FitStatistics {
  // A hand-written sum may have other terms beside its rows of data.
  const isAllData = sum(fits, (each) => each.rows) === fit.squares.count;
  const rows = isAllData ? sum(fits, ({ used }) => sum(used)) : fit.residuals.length;
  const degreesOfFreedom = rows - rank;
  const missing = sum(fits, (each) => each.missing);
  // Without sigma, weight or loss, and 0 for a row that is left out.
  const plain = fits.map(({ predict, observed, used }) =>
    predict(x).values.map((value, i) => (used[i] ? value - observed.values[i] : 0)),
  );
  const weighted = fits.map((each, k) =>
    rowWeights(each).map((weight, i) => Math.sqrt(weight) * plain[k][i]),
  );
  const squaresOf = (parts: Float64Array[]): number => sum(parts, (part) => inner(part, part));
  const squares = squaresOf(fits.length > 0 ? weighted : [fit.weighted]);
  const total = totalSquares(fits);
  const hasSigma = hasKnownVariance(fits);
  const statistics: FitStatistics = {
    rows,
    missing,
    excluded: fit.squares.count - rows - missing,
    rank,
    degreesOfFreedom,
    rmse: Math.sqrt(squaresOf(fits.length > 0 ? plain : [fit.residuals]) / rows),
    ...(total > 0 && { rSquared: 1 - squares / total }),
    ...(hasSigma && degreesOfFreedom > 0 && { reducedChiSquared: squares / degreesOfFreedom }),
    aic: (hasSigma ? squares : rows * valueFunction('log')(squares / rows)) + 2 * rank,
    warnings: [],
    parameters: hasSigma ? rank : rank + 1,
    ...(isAllData && {
      logLikelihood: logLikelihood(fits, squaresOf([fit.weighted]), rows),
      fingerprint: fingerprint(fits),
    }),
  };
  const { warnings, rSquared = 1, reducedChiSquared } = statistics;
  // Under a robust loss the outliers make up the sum, and say nothing against the model.
  const isRobust = fits.some(({ loss }) => loss);
  if (rSquared < FIT.leastExplained && rank > 1 && !isRobust)
    warnings.push(`The model explains little of the data: R² is ${brief(rSquared, 2)}.`);
  const patterned = fits.flatMap(({ predictors }, k) =>
    predictors.slice(0, 8).filter(({ values }) => squares > EXACT * total && hasPattern(weighted[k], values)),
  );
  if (patterned.length > 0)
    warnings.push(
      `The residuals have a pattern along ${patterned[0].name}: the model misses something, and the errors are too small.`,
    );
  if (reducedChiSquared !== undefined && !isRobust) {
    // Wilson and Hilferty (1931): the cube root of χ²/ν is nearly normal.
    const variance = 2 / (9 * degreesOfFreedom);
    const score = (valueFunction('cbrt')(reducedChiSquared) - 1 + variance) / Math.sqrt(variance);
    if (Math.abs(score) > 3 && Math.abs(reducedChiSquared - 1) > 0.2)
      warnings.push(
        `The residuals scatter ${score > 0 ? 'more' : 'less'} than sigma says: the reduced χ² is ${brief(reducedChiSquared, 2)}.`,
      );
  }
  return statistics;
}
