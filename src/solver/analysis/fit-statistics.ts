import { group, max, sum } from 'd3-array';
import type { FitData } from '../../compiler/problem';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { inner } from '../../linalg/vectors';
import { hasKnownVariance, totalSquares } from '../fit/quality';
import type { FitStatistics } from '../result';
import { fitWarnings } from './fit-warnings';
import { FittedRows } from './fitted-rows';
import { fingerprint, logLikelihood } from './likelihood';
import type { LinearizedFit } from './linearized-fit';

/** `fullRank` counts hidden unknowns too. Each has a residual of its own, which is no row of data. */
export function fitStatistics(
  fit: LinearizedFit,
  fits: readonly FitData[],
  x: Vector,
  fullRank: number,
  hidden: number,
): FitStatistics {
  const terms = fit.squares.count - hidden;
  // A hand-written sum may have other terms beside its rows of data.
  const isAllData = sum(fits, (each) => each.rows) === terms;
  const rows = isAllData ? sum(fits, ({ used }) => sum(used)) : fit.residuals.length;
  const rank = fullRank - hidden;
  const degreesOfFreedom = rows - rank;
  const fitted = fits.map((each) => new FittedRows(each, x));
  const squaresOf = (parts: Float64Array[]): number => sum(parts, (part) => inner(part, part));
  const f = squaresOf([fit.weighted]);
  const squares = fits.length > 0 && hidden === 0 ? squaresOf(fitted.map((each) => each.weighted)) : f;
  const total = totalSquares(fits);
  const [isKnown, hasFamily] = [hasKnownVariance(fits), fits.some(({ family }) => family)];
  const likelihood = logLikelihood(fits, f, rows);
  const freedom = sum(fitted, (each) => each.observations) - rank;
  const missing = sum(fits, (each) => each.missing);
  const statistics = {
    rows,
    ...(isAllData ? leftOut(fits) : { missing, excluded: terms - rows - missing }),
    rank,
    degreesOfFreedom,
    rmse: Math.sqrt(squaresOf(fits.length > 0 ? fitted.map(({ plain }) => plain) : [fit.residuals]) / rows),
    ...(hasFamily
      ? { deviance: f, ...(freedom > 0 && { dispersion: squares / freedom }), aic: 2 * (rank - likelihood) }
      : {
          ...(total > 0 && { rSquared: 1 - squares / total }),
          ...(isKnown && degreesOfFreedom > 0 && { reducedChiSquared: squares / degreesOfFreedom }),
          aic: (isKnown ? squares : rows * valueFunction('log')(squares / rows)) + 2 * rank,
        }),
  };
  return {
    ...statistics,
    warnings: fitWarnings(statistics, fitted, total && squares / total),
    parameters: isKnown ? rank : rank + 1,
    ...(isAllData && { logLikelihood: likelihood, fingerprint: fingerprint(fits) }),
  };
}

/** A row that one fit passes over is not left out if another fit of the same column takes it. */
function leftOut(fits: readonly FitData[]): Pick<FitStatistics, 'missing' | 'excluded'> {
  const counts = { missing: 0, excluded: 0 };
  const columnOf = ({ tables, observed, rows }: FitData): string => [tables, observed.name, rows].join();
  for (const same of group(fits, columnOf).values()) {
    const missing = max(same, (each) => each.missing)!;
    const unused = sum(same[0].used, (_, row) => Number(same.every(({ used }) => !used[row])));
    counts.missing += missing;
    counts.excluded += Math.max(0, unused - missing);
  }
  return counts;
}
