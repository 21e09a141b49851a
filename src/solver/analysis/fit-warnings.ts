// What the residuals say against a fit, in plain sentences.
import { greatest, least, sum } from 'd3-array';
import { inner } from '../../linalg/vectors';
import { valueFunction } from '../../math/values';
import { FIT } from '../fit/constants';
import { hasKnownVariance, hasPattern } from '../fit/quality';
import type { FitStatistics } from '../result';
import { brief } from '../run/messages';
import type { FittedRows } from './fitted-rows';

/** A reduced χ² nearer to 1 than this changes no error by more than a tenth. */
const HARMLESS = 0.2;
/** Normal scores that chance passes once in about 740 times, and once in 100. */
const [RARE, UNUSUAL] = [3, 2.33];
/** Pearson's χ² says nothing of rows whose counts have less variance, such as those of one trial. */
const LEAST_VARIANCE = 0.3;
/** The least ratio of two fits' scatter that is worth a sigma. */
const UNEQUAL = 2;
/** With fewer degrees of freedom than this on average, a group's own unknowns may have taken them all. */
const LEAST_FREEDOM = 3;

type Statistics = Omit<FitStatistics, 'warnings' | 'parameters'>;

/** `unexplained` is the sum of squares as a share of the total. */
export function fitWarnings(
  statistics: Statistics,
  fits: readonly FittedRows[],
  unexplained: number,
): string[] {
  const { rSquared = 1, reducedChiSquared = 1, rank } = statistics;
  // Under a robust loss the outliers make up the sum, and say nothing against the model.
  const isRobust = fits.some(({ fit }) => fit.loss);
  const isExact = !(unexplained > FIT.exact);
  // Errors in a column leave a pattern of their own, at the bends and the ends of a curve.
  const mayShow = fits.filter(({ fit }) => !fit.uncertain || reducedChiSquared > 1 + HARMLESS);
  const orders = mayShow.flatMap(({ fit, weighted }) =>
    fit.predictors.slice(0, 8).map((by) => ({ by, weighted })),
  );
  const patterned = orders.find(
    ({ by, weighted }) => !isExact && hasPattern(weighted, by.values, orders.length),
  )?.by;
  const warnings = [
    ...fits.flatMap((each) => [each.fit.doubt, edgeOfRange(each)]),
    rSquared < FIT.leastExplained &&
      rank > 1 &&
      !isRobust &&
      `The model explains little of the data: R² is ${brief(rSquared, 2)}.`,
    patterned &&
      `The residuals have a pattern along ${patterned.name}: the model misses something, and the errors are too small.`,
    !isRobust && wrongSigma(statistics),
    overdispersion(statistics, fits),
    !isRobust && !isExact && unequalScatter(statistics, fits),
  ];
  return [...new Set(warnings)].filter((warning) => typeof warning === 'string');
}

/** The normal score of a χ²/ν, whose cube root is nearly normal (Wilson and Hilferty 1931). */
function scoreOf(reduced: number, freedom: number): number {
  const variance = 2 / (9 * freedom);
  return (valueFunction('cbrt')(reduced) - 1 + variance) / Math.sqrt(variance);
}

function wrongSigma({ reducedChiSquared = 1, degreesOfFreedom }: Statistics): string | false {
  const score = scoreOf(reducedChiSquared, degreesOfFreedom);
  return (
    Math.abs(score) > RARE &&
    Math.abs(reducedChiSquared - 1) > HARMLESS &&
    `The residuals scatter ${score > 0 ? 'more' : 'less'} than sigma says: the reduced χ² is ${brief(reducedChiSquared, 2)}.`
  );
}

function edgeOfRange({ fit: { family, used, trials }, predicted }: FittedRows): string | false {
  const row = family
    ? predicted.findIndex((value, i) => used[i] === 1 && (value < 0 || (family === 'binomial' && value > 1)))
    : -1;
  return (
    row >= 0 &&
    `The best ${trials ? 'probability' : 'mean'} in row ${row + 1} is ${Math.round(predicted[row]) + 0}, at the edge of its range. The errors take it as held there.`
  );
}

function overdispersion({ dispersion = 0, rank }: Statistics, fits: readonly FittedRows[]): string | false {
  let [squares, count, spread] = [0, 0, 0];
  for (const { fit, predicted, weighted, repeats } of fits.filter(({ fit }) => fit.family))
    predicted.forEach((mean, i) => {
      const size = ((fit.trials?.[i] ?? 1) * (fit.weights?.[i] ?? 1)) / repeats[i];
      const variance = size * mean * (fit.trials ? 1 - mean : 1);
      if (!fit.used[i] || variance < LEAST_VARIANCE) return;
      squares += weighted[i] * weighted[i];
      count += repeats[i];
      // The variance of a squared residual is 2 for normal errors, and at most this for counts.
      spread += repeats[i] * (2 + 1 / variance);
    });
  const freedom = count - (rank * count) / sum(fits, ({ observations }) => observations);
  return (
    dispersion > 1 + HARMLESS &&
    scoreOf(squares / freedom, (2 * freedom * count) / spread) > UNUSUAL &&
    `Overdispersion: the counts have ${brief(dispersion, 2)} times the variance that their family allows, so the errors are about ${brief(Math.sqrt(dispersion), 2)} times too small.`
  );
}

/** Without sigma, all fits and groups share one variance. Bartlett's test (1937) shows whether they can. */
function unequalScatter({ rank }: Statistics, fits: readonly FittedRows[]): string | false {
  if (hasKnownVariance(fits.map(({ fit }) => fit))) return false;
  const isOneLine = new Set(fits.map(({ fit }) => fit.line)).size < fits.length;
  const all = fits.flatMap(({ fit, weighted, observations }) => {
    const whole = `the fit ${isOneLine ? `of ${[...fit.tables, fit.observed.name].join('.')}` : `on line ${fit.line}`}`;
    return (
      fit.groups?.().map(({ label, rows }) => ({
        name: fits.length > 1 ? `${label} in ${whole}` : label,
        count: rows.length,
        squares: sum(rows, (row) => weighted[row] * weighted[row]),
      })) ?? { name: whole, count: observations, squares: inner(weighted, weighted) }
    );
  });
  const sets = all
    .map(({ name, count, squares }) => {
      const freedom = count - rank / all.length;
      return { name, freedom, variance: squares / freedom };
    })
    .filter(({ freedom, variance }) => freedom >= LEAST_FREEDOM && variance > 0);
  if (sets.length < 2) return false;
  const [log, others] = [valueFunction('log'), sets.length - 1];
  const freedom = sum(sets, (set) => set.freedom);
  const pooled = sum(sets, (set) => set.freedom * set.variance) / freedom;
  const correction = 1 + (sum(sets, (set) => 1 / set.freedom) - 1 / freedom) / (3 * others);
  const chiSquared = sum(sets, (set) => set.freedom * log(pooled / set.variance)) / correction;
  const [loud, quiet] = [greatest(sets, (set) => set.variance)!, least(sets, (set) => set.variance)!];
  const ratio = Math.sqrt(loud.variance / quiet.variance);
  return (
    ratio > UNEQUAL &&
    scoreOf(chiSquared / others, others) > RARE &&
    `The residuals of ${loud.name} are ${brief(ratio, 2)} times those of ${quiet.name}, but the errors take them as equal. Give each its own sigma.`
  );
}
