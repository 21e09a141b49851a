import { sum } from 'd3-array';
import { isWhole } from '../../compiler/fits/counts';
import type { FitData } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { rowWeights } from '../fit/quality';

/** One fit at a point. A row that is left out has residuals of 0. */
export class FittedRows {
  readonly predicted: Float64Array;
  /** Model − observed. */
  readonly plain: Float64Array;
  /** Divided by their standard deviations, and without a robust loss. For a family these are Pearson's. */
  readonly weighted: Float64Array;
  /** How often each row was seen. A weight on a whole count says that; any other gives its precision. */
  readonly repeats: Float64Array;
  readonly observations: number;

  constructor(
    readonly fit: FitData,
    x: Vector,
  ) {
    const { observed, used, family, trials, weights, uncertain } = fit;
    this.predicted = fit.predict(x).values;
    this.plain = this.predicted.map((value, i) => (used[i] ? value - observed.values[i] : 0));
    this.weighted = uncertain
      ? fit.residuals!(x)
      : rowWeights(fit, this.predicted).map((weight, i) => Math.sqrt(weight) * this.plain[i]);
    const areFrequencies =
      family &&
      weights?.every(
        (weight, i) => !used[i] || (isWhole(weight) && isWhole(observed.values[i] * (trials?.[i] ?? 1))),
      );
    this.repeats = Float64Array.from(used, (isUsed, i) => (isUsed && areFrequencies ? weights![i] : isUsed));
    this.observations = sum(this.repeats);
  }
}
