// What it takes to compare two models of the same data.
import { max, sum } from 'd3-array';
import type { FitData } from '../../compiler/problem';
import { HASHES } from '../../math/hash';
import { valueFunction } from '../../math/values';
import { hasKnownVariance, rowWeights } from '../fit/quality';

/** With all its constants, at a sum of squares f. A variance that is not known takes its best value, f/rows. */
export function logLikelihood(fits: readonly FitData[], f: number, rows: number): number {
  const misfit = hasKnownVariance(fits) ? f : rows * (valueFunction('log')(f / rows) + 1);
  const seen = new Set<string>();
  return sum(fits, (fit) => saturated(fit, seen)) - misfit / 2;
}

/** The log-likelihood of a model that meets every row. A cell with errors counts once, though fits share it. */
function saturated(fit: FitData, seen: Set<string>): number {
  const { used, observed, family, trials, weights, uncertain = [] } = fit;
  const [log, lgamma] = [valueFunction('log'), valueFunction('lgamma')];
  const normal = (precision: number): number =>
    precision < Infinity ? log(precision / (2 * Math.PI)) / 2 : 0;
  const poisson = (count: number): number => (count > 0 ? count * (log(count) - 1) - lgamma(count + 1) : 0);
  const binomial = (p: number, n: number): number => poisson(n * p) + poisson(n - n * p) - poisson(n);
  return sum(rowWeights(fit), (precision, i) => {
    if (!used[i]) return 0;
    const [y, n, weight] = [observed.values[i], trials?.[i] ?? 1, weights?.[i] ?? 1];
    // A proportion of one trial has its trials as its weight, as in R.
    if (trials) return n === 1 ? binomial(y, weight) : weight * binomial(y, n);
    if (family) return weight * poisson(y);
    let total = normal(precision);
    for (const { name, sigma } of uncertain) {
      const cell = [fit.tables, name, i].join();
      if (!seen.has(cell)) total += normal(weight / sigma[i] / sigma[i]);
      seen.add(cell);
    }
    return total;
  });
}

/** A hash of the rows that count, whatever their order and however the fits share them. */
export function fingerprint(fits: readonly FitData[]): string {
  const [hash, log] = [valueFunction('hash'), valueFunction('log')];
  // Rounded, since 1/σ² and (1/σ)² differ in the last bit.
  const rounded = (value: number): number => Math.round(1e6 * log(value));
  const isKnown = hasKnownVariance(fits);
  const weights = fits.map((fit) => rowWeights(fit));
  // An estimated variance takes up a common factor of the weights.
  const unit = isKnown ? 1 : max(weights, (each) => max(each))!;
  let total = 0;
  fits.forEach(({ observed, used, loss, family, trials, uncertain = [] }, k) => {
    const text = [isKnown, family, loss?.name, loss?.scale].join();
    const kind = [...text].reduce((state, letter) => hash(state, letter.charCodeAt(0)), 0);
    for (let i = 0; i < used.length; i++) {
      if (!used[i]) continue;
      const y = observed.values[i];
      const row = hash(hash(kind, trials ? hash(trials[i], rounded(y)) : y), rounded(weights[k][i] / unit));
      total = (total + row) % HASHES;
      for (const { values, sigma } of uncertain)
        total = (total + hash(hash(row, values[i]), sigma[i])) % HASHES;
    }
  });
  return total.toString(16).padStart(13, '0');
}
