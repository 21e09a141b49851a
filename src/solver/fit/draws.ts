// Looks for values of a few unknowns that have a low score: by random draws, and by a scan of frequencies.
import { type Intervals, within } from '../bounds/intervals';
import type { Guesses, Guess, Scale } from './guesses';
import type { Random } from './random';
import type { Candidate } from './search-model';

/** What the parts of a search share. */
export interface Drawing {
  random: Random;
  guesses: Guesses;
  bounds: Intervals;
  /** Of the first few predictors. */
  axes: readonly Scale[];
  /** For each predictor, a guess of its value in a row whose residual is large. */
  places: readonly Guess[];
  evaluationsLeft(): number;
}

export type Score = (x: Float64Array) => number;

/** So many draws change all the unknowns at once. Of the later ones, most change one, from the lowest point so far. */
export const JOINT_DRAWS = 24;
/** The unknown that gives so many cycles over a span: as an angular frequency, a frequency and a period. */
const WAVE_FORMS = [
  (cycles: number, span: number) => (2 * Math.PI * cycles) / span,
  (cycles: number, span: number) => cycles / span,
  (cycles: number, span: number) => span / cycles,
];
/** A scan that meets no minimum in this many steps is not one of a frequency. */
const SMOOTH_STEPS = 12;

/** `served` has a list for each unknown, of the kinds of guess to prefer. A kind that gains is added to it. */
export function lowestDraw(
  { random, guesses, evaluationsLeft }: Drawing,
  from: Float64Array,
  unknowns: readonly number[],
  score: Score,
  count: number,
  served: readonly Guess[][] = [],
): Candidate {
  let lowest = { x: from.slice(), sum: Infinity };
  for (
    let i = 0;
    (i < count || (lowest.sum === Infinity && i < 2 * JOINT_DRAWS)) && evaluationsLeft() > 0;
    i++
  ) {
    const x = lowest.x.slice();
    const chosen = i < JOINT_DRAWS || random.uniform() < 0.4 ? unknowns : [random.pick(unknowns)];
    const kinds = unknowns.map((j, k) => (chosen.includes(j) ? guesses.kind(served[k]) : undefined));
    kinds.forEach((kind, k) => kind && (x[unknowns[k]] = guesses.draw(unknowns[k], kind)));
    const sum = score(x);
    if (!(sum < lowest.sum)) continue;
    lowest = { x, sum };
    if (i >= JOINT_DRAWS) kinds.forEach((kind, k) => kind && served[k]?.push(kind));
  }
  return lowest;
}

/** A narrow minimum at some count of cycles is too rare for draws to hit, so each unknown is tried at every half cycle. */
export function lowestFrequency(
  { random, bounds, axes, evaluationsLeft }: Drawing,
  from: Candidate,
  unknowns: readonly number[],
  score: Score,
): Candidate {
  if (axes.length === 0) return from;
  const { span, values } = random.pick(axes);
  let lowest = from;
  for (const j of unknowns)
    for (const form of WAVE_FORMS) {
      const count = Math.min(values.length, evaluationsLeft() / 6);
      let [before, last, end] = [NaN, NaN, SMOOTH_STEPS];
      for (let step = 1; step < Math.min(count, end); step++) {
        const x = from.x.with(j, form(step / 2, span));
        const sum = within(bounds, j, x[j]) === x[j] ? score(x) : NaN;
        if (Number.isNaN(sum) || last < Math.min(before, sum)) end = step + SMOOTH_STEPS;
        if (sum < lowest.sum) lowest = { x, sum };
        [before, last] = [last, sum];
      }
    }
  return lowest;
}
