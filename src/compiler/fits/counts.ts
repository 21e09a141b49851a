// What a family asks of its data and of its model.
import { counted } from '../../language/reporter';
import type { Vector } from '../../wasm/arena';
import type { FitData } from '../problem';

/** The rows of a fit with a family, as they are written. */
export interface WrittenCounts {
  values: Float64Array;
  /** Absent for Poisson counts. */
  trials?: Float64Array;
  /** Undefined where `k/trials` is fitted, which leaves no doubt. */
  areProportions?: boolean;
}

/** Throws the error of the first row that counts and is not valid. */
export type RowCheck = (
  values: Float64Array,
  isValid: (value: number, row: number) => boolean,
  rule: string | ((row: number) => string),
) => void;

/** But for the rounding of a product such as 0.35·20. */
export function isWhole(value: number): boolean {
  return Math.abs(value - Math.round(value)) <= 1e-9 * Math.max(1, value);
}

export function checkCounts({ values, trials, areProportions }: WrittenCounts, require: RowCheck): void {
  require(values, (value) =>
    value >= 0, `A ${areProportions ? 'proportion' : 'count'} must be finite, and not negative`);
  if (!trials) return;
  require(trials, (n) => n >= 0 && isWhole(n), 'The number of trials must be whole, and not negative');
  if (areProportions)
    return require(values, (value) =>
      value <= 1, 'Some rows hold fractions, so each must be a proportion from 0 to 1');
  require(values, isWhole, 'A number of successes must be whole, unless all are proportions from 0 to 1');
  require(values, (k, row) => k <= trials[row], (row) =>
    `A number of successes cannot be above the ${counted(trials[row], 'trial')}`);
}

/** In brackets, if it is a formula. */
export function operand(text: string): string {
  return /[-+*/^]/.test(text) ? `(${text})` : text;
}

/** What is doubtful in valid data. */
export function doubtOf(
  { values, trials, areProportions }: WrittenCounts,
  { used, weights }: Pick<FitData, 'used' | 'weights'>,
  texts: [observed: string, trials: string],
): string | undefined {
  const first = (holds: (value: number, row: number) => boolean): number =>
    values.findIndex((value, row) => used[row] === 1 && holds(value, row));
  if (first((value) => value > 0) < 0) return 'Every count is 0, so the data set only a limit on the model.';
  if (trials && first((value, at) => value < (areProportions ? 1 : trials[at])) < 0)
    return 'Every trial is a success, so the data set only a limit on the model.';
  if (!trials) {
    // A rate, with its exposure as the weight, stands for a count too.
    const row = first((value, at) => !isWhole(value) && !isWhole(value * (weights?.[at] ?? 1)));
    return row < 0
      ? undefined
      : `Row ${row + 1} has ${values[row]}, which is no whole count. The errors hold only for raw counts, neither scaled nor less a background.`;
  }
  if (weights && first((_, at) => weights[at] !== trials[at]) < 0 && first((_, at) => trials[at] > 1) >= 0)
    return `The weights are the trials, so each trial counts twice over. Leave out 'weight'.`;
  // A proportion may have been rounded to two decimals.
  const row = first((p, at) => {
    const n = trials[at] * (trials[at] === 1 ? (weights?.[at] ?? 1) : 1);
    return areProportions === true && Math.abs(p * n - Math.round(p * n)) > 0.0051 * n;
  });
  if (row >= 0)
    return `Row ${row + 1} has ${values[row]}, which is no proportion of ${counted(trials[row], 'trial')}. The errors hold only if binomial(...) has the true number of trials.`;
  const isAmbiguous =
    areProportions === false && first((k) => k > 1) < 0 && first((k, row) => k === 1 && trials[row] > 1) >= 0;
  const [k, n] = texts.map(operand);
  return isAmbiguous
    ? `Each value is 0 or 1, and is taken as a number of successes. To say so, fit ${k}/${n}. If they are proportions, fit ${k}*${n}.`
    : undefined;
}

/** A sentence on the first row whose count the model makes impossible. */
export function impossibleRow(
  { family, observed, trials, used, line, predict }: FitData,
  x: Vector,
): string | undefined {
  if (!family) return undefined;
  const predicted = predict(x).values;
  const row = observed.values.findIndex(
    (y, at) =>
      used[at] === 1 &&
      ((y > 0 && predicted[at] <= 0) || (trials !== undefined && y < 1 && predicted[at] >= 1)),
  );
  if (row < 0) return undefined;
  const [model, value] = [predicted[row], observed.values[row]].map((number) =>
    Number(number.toPrecision(4)),
  );
  return trials
    ? `The deviance is infinite: in row ${row + 1}, the model on line ${line} gives a probability of ${model} for a proportion of ${value}. expit(...) keeps a model between 0 and 1.`
    : `The deviance is infinite: in row ${row + 1}, the model on line ${line} gives a mean of ${model} for a count of ${value}. exp(...) or a background keeps a model above 0.`;
}
