// Finds the terms of a model, such as its peaks or waves, from its values and gradients alone.
import { type Intervals, within } from '../bounds/intervals';
import type { Guesses } from './guesses';

/** With its amplitudes at 0, the unknowns of its shape have no effect on the term. */
export interface ModelTerm {
  amplitudes: number[];
  shape: number[];
  /** Those of the shape in which the term is linear, such as the share of one profile in a mix of two. */
  mixes: number[];
}

/** With an amplitude this far out, the sum is far beyond what any shape can make it. */
const FAR = 1e60;
/** The most draws for a point at which all unknowns have an effect. A fifth as many confirm that some have none. */
const DRAWS = 100;

/** `probe` gives f and its gradient, and `sumAt` the sum that the search minimizes. */
export function termsOf(
  probe: (x: Float64Array) => { f: number; g: Float64Array },
  sumAt: (x: Float64Array) => number,
  start: Float64Array,
  bounds: Intervals,
  guesses: Guesses,
): ModelTerm[] {
  const all = [...start.keys()];
  const idleAt = (point: Float64Array): number[] | undefined => {
    const { f, g } = probe(point);
    return Number.isFinite(f)
      ? all.filter((j) => !(Math.abs(g[j]) > 1e-30 * Math.abs(f / point[j])))
      : undefined;
  };
  // First a point at which every unknown has an effect.
  let [x, idle] = [start, all];
  for (let i = 0; i < DRAWS && idle.length > 0; i++) {
    const point = i === 0 ? x : guesses.redrawn(x, idle);
    const found = idleAt(point);
    if (found && found.length <= idle.length) [x, idle] = [point, found];
  }
  const level = 1e6 * Math.abs(sumAt(x));
  const mayBeAmplitude = (j: number): boolean =>
    within(bounds, j, 0) === 0 &&
    [FAR, -FAR].every((far) => within(bounds, j, far) !== far || !(sumAt(x.with(j, far)) < level));
  const isMix = (j: number): boolean => {
    const sum = sumAt(x.with(j, within(bounds, j, FAR)));
    return sum > level && sum < Infinity;
  };
  const termOf = (amplitudes: number[]): ModelTerm[] => {
    const without = x.map((value, j) => (amplitudes.includes(j) ? 0 : value));
    const { f, g } = probe(without);
    let shape = all.filter((j) => g[j] === 0 && !idle.includes(j));
    // A gradient can also vanish by underflow, but not everywhere.
    for (let i = 0; i < DRAWS / 5 && shape.length > 0; i++) {
      const slopes = probe(guesses.redrawn(without, shape)).g;
      shape = shape.filter((j) => !slopes[j]);
    }
    const isTerm = Number.isFinite(f) && shape.length > 0 && amplitudes.every((j) => !shape.includes(j));
    return isTerm ? [{ amplitudes, shape, mixes: shape.filter(isMix) }] : [];
  };
  const candidates = all.filter(mayBeAmplitude);
  const terms = candidates.flatMap((j) => termOf([j]));
  // A wave may have two amplitudes in place of a phase.
  const isTaken = (j: number): boolean => terms.some(({ amplitudes }) => amplitudes.includes(j));
  for (const i of candidates.length < all.length ? candidates : [])
    for (const j of candidates) if (i < j && !isTaken(i) && !isTaken(j)) terms.push(...termOf([i, j]));
  // A factor of several terms is no term, nor is a mix within one.
  const contains = (outer: ModelTerm, inner: ModelTerm): boolean => outer.shape.includes(inner.amplitudes[0]);
  const isFactor = (outer: ModelTerm): boolean =>
    terms
      .filter((term) => contains(outer, term))
      .flatMap(({ amplitudes, shape }) => [...amplitudes, ...shape]).length >
    outer.shape.length / 2;
  const kept = terms.filter((term) => !isFactor(term));
  return kept.filter((term) => !kept.some((outer) => contains(outer, term)));
}

/** With only those of their unknowns that are to be drawn. */
export function termsAmong(terms: readonly ModelTerm[], drawn: readonly number[]): ModelTerm[] {
  const isDrawn = (j: number): boolean => drawn.includes(j);
  return terms
    .map(({ amplitudes, shape, mixes }) => ({
      amplitudes,
      shape: shape.filter(isDrawn),
      mixes: mixes.filter(isDrawn),
    }))
    .filter(({ shape }) => shape.length > 0);
}
