import type { FitData } from '../../compiler/problem';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { inner } from '../../linalg/vectors';
import { FIT } from '../fit/constants';
import { hasPattern, rowWeights, totalSquares } from '../fit/quality';
import type { FitStatistics } from '../result';
import { brief } from '../run/messages';
import type { LinearizedFit } from './linearized-fit';

/** Residuals below this share of the total sum of squares are the rounding of the data, whatever their pattern. */
const EXACT = 1e-14;

export function fitStatistics(
  fit: LinearizedFit,
  fits: readonly FitData[],
  x: Vector,
  rank: number,
): FitStatistics {
  const rows = fit.residuals.length;
  const degreesOfFreedom = rows - rank;
  const missing = fits.reduce((sum, each) => sum + each.missing, 0);
  // Without sigma, weight or loss, and 0 for a row that is left out.
  const plain = fits.map(({ predict, observed, used }) =>
    predict(x).values.map((value, i) => (used[i] ? value - observed.values[i] : 0)),
  );
  const weighted = fits.map((each, k) =>
    rowWeights(each).map((weight, i) => Math.sqrt(weight) * plain[k][i]),
  );
  const squaresOf = (parts: Float64Array[]): number =>
    parts.reduce((sum, part) => sum + inner(part, part), 0);
  const sum = squaresOf(fits.length > 0 ? weighted : [fit.weighted]);
  const total = totalSquares(fits);
  const hasSigma = fits.length > 0 && fits.every(({ sigma }) => sigma);
  const statistics: FitStatistics = {
    rows,
    missing,
    excluded: fit.squares.count - rows - missing,
    rank,
    degreesOfFreedom,
    rmse: Math.sqrt(squaresOf(fits.length > 0 ? plain : [fit.residuals]) / rows),
    ...(total > 0 && { rSquared: 1 - sum / total }),
    ...(hasSigma && degreesOfFreedom > 0 && { reducedChiSquared: sum / degreesOfFreedom }),
    aic: (hasSigma ? sum : rows * valueFunction('log')(sum / rows)) + 2 * rank,
    warnings: [],
  };
  const { warnings, rSquared = 1, reducedChiSquared } = statistics;
  // Under a robust loss the outliers make up the sum, and say nothing against the model.
  const isRobust = fits.some(({ loss }) => loss);
  if (rSquared < FIT.leastExplained && rank > 1 && !isRobust)
    warnings.push(`The model explains little of the data: R² is ${brief(rSquared, 2)}.`);
  const patterned = fits.flatMap(({ predictors }, k) =>
    predictors.slice(0, 8).filter(({ values }) => sum > EXACT * total && hasPattern(weighted[k], values)),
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
