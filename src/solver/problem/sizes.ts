// The natural sizes of f, the unknowns and the constraints at a point. They follow any change of units, so whatever is
// divided by them is a pure number.
import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import { isSame } from '../../linalg/vectors';
import { orZero, Sensitivity, type Sizes } from './sensitivity';

export type { Sizes };

/** An unknown below this share of its size counts as 0. */
const VANISHED = 1e-4;

export function unitSizes({ n, constraints }: Pick<Problem, 'n' | 'constraints'>): Sizes {
  const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
  return { objective: 1, unknowns: ones(n), constraints: ones(constraints?.count ?? 0) };
}

/**
 * The size of a function is that of its terms: how far it changes when each unknown changes by its own size. The size
 * of an unknown is |x|, or more if it takes more to change any function by that function's size.
 * The sizes `before`, at the start of a run, tell which unknowns have vanished since.
 */
export function sizesAt(problem: Problem, space: Space, x: Float64Array, before?: Sizes): Sizes {
  if (!problem.constraints) problem.prepare?.('hessianProduct');
  return space.arena.scoped(() => {
    const ones = unitSizes(problem);
    const terms = new Sensitivity(
      problem,
      space,
      before ?? { ...ones, unknowns: x.map((value) => orZero(Math.abs(value)) || 1) },
    );
    terms.moveTo(x);
    const magnitudes = before
      ? x.map((value, j) => magnitudeSince(before, value, j))
      : terms.withoutOffsets(x);
    const unknowns = withVanishedAtZero(terms, x, magnitudes, (before ?? ones).unknowns);
    return {
      ...terms.sizes(unknowns ?? terms.unknownSizes(magnitudes)),
      offsets: x.map((value, j) => (magnitudes[j] < Math.abs(value) ? value : 0)),
    };
  });
}

function magnitudeSince({ offsets, unknowns }: Sizes, value: number, j: number): number {
  return Math.min(Math.abs(value), Math.max(Math.abs(value - (offsets?.[j] ?? 0)), unknowns[j]));
}

/**
 * In x − y ≥ 0 at x = y = 1e-13, the terms say nothing of the scale. So the unknowns that are tiny beside their `usual`
 * sizes are set to 0. That stands if they are also tiny beside the sizes found there, and the point is no worse for it.
 */
function withVanishedAtZero(
  terms: Sensitivity,
  x: Float64Array,
  magnitudes: Float64Array,
  usual: Float64Array,
): Float64Array | undefined {
  const withZeros = (point: Float64Array, sizes: Float64Array): Float64Array =>
    point.map((value, j) => (Math.abs(x[j]) < VANISHED * sizes[j] ? value : x[j]));
  let zeroed = withZeros(new Float64Array(x.length), usual);
  if (isSame(zeroed, x)) return undefined;
  const [f, violations] = [terms.f, terms.violations()];
  for (let trial = 0; trial < 3 && !isSame(zeroed, x) && terms.moveTo(zeroed); trial++) {
    const last = zeroed;
    const unknowns = terms.unknownSizes(magnitudes.map((size, j) => (last[j] ? size : 0)));
    zeroed = withZeros(zeroed, unknowns);
    if (!isSame(zeroed, last)) continue;
    const [{ constraints }, missed] = [terms.sizes(unknowns), terms.violations()];
    if (terms.f - f > VANISHED * Math.abs(f) && violations.every((own, i) => own <= missed[i])) break;
    terms.moveTo(x);
    const isHarmless = (size: number, i: number): boolean =>
      VANISHED * size <= constraints[i] && missed[i] - violations[i] <= VANISHED * constraints[i];
    return terms.sizes(unknowns).constraints.every(isHarmless) ? unknowns : undefined;
  }
  terms.moveTo(x);
  return undefined;
}
