// Takes terms out of a model and puts them back one at a time, as matching pursuit does (Mallat and Zhang 1993).
import { sum } from 'd3-array';
import { inner } from '../../linalg/vectors';
import { type Intervals, projected, within } from '../bounds/intervals';
import { STARTS } from './constants';
import { type Drawing, lowestDraw, lowestFrequency, type Score } from './draws';
import type { Guess } from './guesses';
import type { ModelTerm } from './model-terms';
import type { SearchDescent } from './search-descent';
import type { SearchModel } from './search-model';

/** The draws for one term. */
const DRAWS = 200;
/** Between two terms, a descent ends at a step that gains less than this share of the sum. */
const ROUGH = 1e-2;
/** As in ridge regression, this counts against a term that the others would have to cancel. */
const RIDGE = 0.1;

export class TermPlacement {
  /** For the first unknown of a shape, the second and so on: the kinds of guess that have served. */
  private readonly served: Guess[][] = [];

  constructor(
    private readonly drawing: Drawing,
    private readonly model: SearchModel,
    private readonly descent: SearchDescent,
    private readonly terms: readonly ModelTerm[],
  ) {}

  /**
   * Left to itself, the first term spreads over several features, and the later ones carve them out of it. So each call
   * restrains the terms in some ways, chosen at random: amplitudes of one sign, and shapes that stay as they were placed.
   */
  replaced(from: Float64Array, removed: readonly ModelTerm[]): Float64Array {
    const { drawing, terms } = this;
    const { random } = drawing;
    const mixes = terms.flatMap((term) => term.mixes);
    let x: Float64Array = from.slice();
    for (const j of removed.flatMap(({ amplitudes }) => amplitudes)) x[j] = 0;
    const mix = random.pick([0, 0.5]);
    for (const j of mixes) x[j] = within(drawing.bounds, j, mix);
    const bounds = holding(drawing.bounds, x, mixes);
    const [usual, other] =
      sum(terms, ({ amplitudes: [j] }) => Math.sign(from[j])) < 0
        ? [bounds.upper, bounds.lower]
        : [bounds.lower, bounds.upper];
    const side = random.pick([usual, usual, other, undefined]);
    for (const {
      amplitudes: [j, second],
    } of terms)
      if (side && second === undefined && bounds.lower[j] < 0 && bounds.upper[j] > 0) side[j] = 0;
    x = projected(bounds, x);
    const keepsShapes = random.uniform() < 0.5;
    for (const [i, term] of removed.entries()) {
      const absent = removed.slice(i);
      const placed = terms.flatMap((each) => (absent.includes(each) ? [] : each.shape));
      const held = absent
        .flatMap(({ amplitudes, shape }) => [...amplitudes, ...shape])
        .filter((j) => !placed.includes(j));
      this.descend(x, holding(bounds, x, keepsShapes ? [...held, ...placed] : held));
      const own = term.shape.filter((j) => held.includes(j) && !mixes.includes(j));
      const served = own.map(
        (_, k) =>
          (this.served[k] ??= [
            ...drawing.places,
            ...drawing.places,
            ...drawing.guesses.ofShapes(drawing.axes),
          ]),
      );
      this.model.value(x, holding(bounds, x, held));
      const score = this.scoreOf(term, bounds);
      if (own.length > 0)
        x = lowestFrequency(drawing, lowestDraw(drawing, x, own, score, DRAWS, served), own, score).x;
    }
    this.descend(x, bounds);
    return x;
  }

  /** The change in the sum that a term's amplitudes promise, from 0. */
  private scoreOf({ amplitudes }: ModelTerm, bounds: Intervals): Score {
    const { model } = this;
    const first = model.solved.length;
    return (x) => {
      if (!model.append(x, amplitudes, first)) return Infinity;
      return -sum(amplitudes, (j, k) => {
        const [share, column] = [
          model.shares[first + k],
          model.triangle[first + k].subarray(0, first + k + 1),
        ];
        const own = column[first + k] * column[first + k];
        return within(bounds, j, -share) && (share * share * own) / (own + RIDGE * inner(column, column));
      });
    };
  }

  private descend(x: Float64Array, bounds: Intervals): void {
    this.descent(
      x,
      bounds,
      (value, fall, steps) => fall > ROUGH * this.model.sizeOf(value) && steps < STARTS.iterations,
    );
  }
}

/** Bounds that hold these unknowns where they are. */
function holding({ lower, upper }: Intervals, x: Float64Array, held: readonly number[]): Intervals {
  const hold = (limit: number, j: number): number => (held.includes(j) ? x[j] : limit);
  return { lower: lower.map(hold), upper: upper.map(hold) };
}
