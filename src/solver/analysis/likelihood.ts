// What it takes to compare two models of the same data.
import { max } from 'd3-array';
import type { FitData } from '../../compiler/problem';
import { HASHES } from '../../math/hash';
import { valueFunction } from '../../math/values';
import { hasKnownVariance, rowWeights } from '../fit/quality';

/** With all its constants, at a sum of squares f. A variance that is not known takes its best value, f/rows. */
export function logLikelihood(fits: readonly FitData[], f: number, rows: number): number {
  const log = valueFunction('log');
  let saturated = -(rows / 2) * log(2 * Math.PI);
  for (const fit of fits)
    for (const weight of rowWeights(fit)) if (weight > 0 && weight !== 1) saturated += log(weight) / 2;
  return saturated - (hasKnownVariance(fits) ? f : rows * (log(f / rows) + 1)) / 2;
}

/** A hash of the rows that count, whatever their order and however the fits share them. */
export function fingerprint(fits: readonly FitData[]): string {
  const hash = valueFunction('hash');
  const hashOf = (text: string): number => [...text].reduce((state, c) => hash(state, c.charCodeAt(0)), 0);
  const isKnown = hasKnownVariance(fits);
  const weights = fits.map(rowWeights);
  // An estimated variance takes up a common factor of the weights.
  const unit = isKnown ? 1 : max(weights, (each) => max(each))!;
  const log = valueFunction('log');
  let total = 0;
  fits.forEach(({ observed, used, loss }, k) => {
    const kind = hashOf([isKnown, loss?.name, loss?.scale].join());
    for (let i = 0; i < used.length; i++) {
      if (!used[i]) continue;
      // Rounded, since 1/σ² and (1/σ)² differ in the last bit.
      const weight = Math.round(1e6 * log(weights[k][i] / unit));
      total = (total + hash(hash(kind, observed.values[i]), weight)) % HASHES;
    }
  });
  return total.toString(16).padStart(13, '0');
}
