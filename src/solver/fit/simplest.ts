// A wave fits evenly spaced rows just as well at any alias of its frequency, and with any number of turns in its phase.
// Of such equal fits, the one to report is the nearest to the start, with each unknown weighed by its effect.
import { least, maxIndex, range, sum as total } from 'd3-array';
import { type Intervals, projected, within } from '../bounds/intervals';
import { SIMPLEST, STARTS } from './constants';
import type { ModelTerm } from './model-terms';
import type { Candidate, SearchModel } from './search-model';

export interface Simplifying {
  model: SearchModel;
  bounds: Intervals;
  terms: readonly ModelTerm[];
  /** The nonlinear unknowns that may be moved. */
  unknowns: readonly number[];
  declared: Float64Array;
  /** The same, with 0 for each unknown that has no start. */
  origin: Float64Array;
  /** The mean gap between the values of each predictor. */
  gaps: readonly number[];
  /** A sum this small is rounding. */
  exact: number;
  /** Minimizes from x, in place, and returns the sum of squares. */
  descend(x: Float64Array): number;
  hasBudget(): boolean;
}

/** The value less whole periods, as an angular frequency, as a frequency, and as the reciprocal of either. */
function aliasesOf(value: number, gap: number): number[] {
  return [(2 * Math.PI) / gap, 1 / gap].flatMap((period) => {
    const reduced = (rate: number): number[] =>
      Math.abs(rate) > period / 2 ? [Math.abs(rate - period * Math.round(rate / period))] : [];
    return [...reduced(value), ...reduced(1 / value).map((rate) => 1 / rate)];
  });
}

export function simplest(found: Candidate, search: Simplifying): Candidate {
  const { model, bounds, terms, unknowns, declared, origin, gaps, exact, descend, hasBudget } = search;
  const size = model.sizeOf(found.sum);
  const moved = (x: Float64Array, j: number, value: number): Float64Array =>
    x.with(j, within(bounds, j, value));
  const effectOf = (x: Float64Array, j: number): number =>
    model.append(x, [j], 0) ? model.triangle[0][0] : NaN;
  let best = found;

  /** A quarter of the change in unknown j at which the sum leaves its parabola: for an angle, about 0.5. */
  const unitOf = (j: number): number => {
    const { x, sum } = best;
    const effect = effectOf(x, j);
    for (let rise = 1e-4 * size + 1e12 * exact, count = 0; count < 100 && effect > 0; count++, rise *= 2) {
      const change = Math.sqrt(rise) / effect;
      if (!(Math.abs(model.sumAt(moved(x, j, x[j] + change)) - sum - rise) < rise / 4)) return change / 4;
    }
    return 0;
  };

  /** The lowest point with unknown j within about half a turn of its origin. */
  const turned = (x: Float64Array, j: number): Float64Array => {
    const unit = unitOf(j);
    const steps = range(-SIMPLEST.turnSteps, SIMPLEST.turnSteps + 1);
    return (
      least(
        steps.map((k) => moved(x, j, origin[j] + k * unit)),
        (point) => model.sumAt(point),
      ) ?? x
    );
  };

  /** Descends from the lowest of these points, and keeps the result if it is as good, and nearer in these unknowns. */
  const attempt = (points: Float64Array[], among: readonly number[], limit: number): void => {
    const x = least(points, (point) => model.value(point))!;
    if (!(model.value(x) <= limit)) return;
    const sum = descend(x);
    const [own, distance] = [x, best.x].map((point) =>
      total(
        among,
        (j) => (point[j] * declared[j] < 0 ? 2 : 1) * Math.abs(point[j] - origin[j]) * effectOf(point, j),
      ),
    );
    // The further out an alias is, the more its own rounding can lower its sum.
    const allowed = Math.min((STARTS.same * distance) / own, SIMPLEST.roundingGain);
    if (own < SIMPLEST.nearer * distance && sum <= best.sum + allowed * size + exact) best = { x, sum };
  };

  const mirror = (image: Float64Array): void => {
    const x = projected(bounds, image);
    if (model.value(x) <= best.sum + STARTS.same * size + exact) best = { ...best, x };
  };

  // A width takes the sign of its declared start. Like terms take the order of theirs, or else rising order.
  for (const j of unknowns) if (best.x[j] * declared[j] < 0) mirror(best.x.with(j, -best.x[j]));
  for (const [a, b] of terms.flatMap((a, i) => terms.slice(i + 1).map((b) => [a, b]))) {
    const [{ x }, own, other] = [best, [...a.shape, ...a.amplitudes], [...b.shape, ...b.amplitudes]];
    if (own.length !== other.length) continue;
    const k = maxIndex(a.shape, (j, k) => Math.abs(x[j] - x[other[k]]) * effectOf(x, j));
    if ((x[other[k]] - x[own[k]]) * (declared[other[k]] - declared[own[k]] || 1) < 0)
      mirror(x.map((value, j) => x[other[own.indexOf(j)] ?? own[other.indexOf(j)]] ?? value));
  }
  for (let pass = 0, before; pass < SIMPLEST.passes && before !== best; pass++) {
    before = best;
    for (const j of unknowns) {
      if (!hasBudget()) return best;
      const term = terms.find(({ shape }) => shape.includes(j));
      const among = term?.shape ?? unknowns;
      // A point that has lost much of the term is no image of this one.
      const without = best.x.map((value, i) => (term?.amplitudes.includes(i) ? 0 : value));
      const limit = term ? (2 * best.sum + model.sumAt(without)) / 3 + exact : Infinity;
      if (Math.abs(best.x[j] - origin[j]) > 4 * unitOf(j)) attempt([turned(best.x, j)], among, limit);
      const base = best.x;
      for (const value of new Set([
        ...gaps.flatMap((gap) => aliasesOf(base[j], gap)),
        Math.abs(base[j]),
        declared[j],
      ])) {
        if (value === base[j] || best.x !== base || !hasBudget()) continue;
        // Another frequency needs another phase, or an amplitude of the other sign.
        const x = moved(base, j, value);
        const flipped = (term?.amplitudes ?? []).map((i) => moved(x, i, -x[i]));
        attempt([x, ...flipped, ...among.filter((i) => i !== j).map((i) => turned(x, i))], among, limit);
      }
    }
  }
  return best;
}
