import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import type { Vector } from '../../wasm/arena';
import { intervalsOf, within } from '../bounds/intervals';
import { EVIDENCE } from './constants';

/** The factor from each probe to the next, with its logarithm to base 2. Together they span 96 powers of ten. */
const STRIDES = [
  [1.01, 0.01436],
  ...[1, 2, 4, 8, 16, 32, 32, 32, 32, 32, 32, 32, 32, 32].map((bits) => [
    2 * (1 << (bits >> 1)) * (1 << ((bits - 1) >> 1)),
    bits,
  ]),
];
/** After this many doublings, the range of doubles may end the probes. */
const ENOUGH = 60;

/**
 * Whether f falls without end from `from`: at feasible points ever further out, or ever nearer to a pole, and at least as
 * fast as a logarithm. `restore` moves a point to a feasible one nearby, and returns whether it could.
 */
export function fallsWithoutEnd(
  problem: Problem,
  space: Space,
  from: Float64Array,
  restore: (x: Vector) => boolean,
): boolean {
  const bounds = intervalsOf(problem, space.arena);
  const [point, gradient] = space.vectors(2);
  const probe = (at: Float64Array): { x: Float64Array; f: number; g: Float64Array } => {
    space.view(point).set(at);
    const f = at.every(Number.isFinite) && restore(point) ? problem.evaluate(point, gradient) : NaN;
    return { x: space.view(point).slice(), f, g: space.view(gradient).slice() };
  };
  let last = probe(from);
  let [doublings, leastRate] = [0, 0];
  for (const [factor, bits] of STRIDES) {
    if (!Number.isFinite(last.f)) break;
    const { x, f, g } = last;
    const grown = x.map((value, j) =>
      (value < 0 ? -bounds.lower[j] : bounds.upper[j]) === Infinity ? factor * value : value,
    );
    const outward = probe(grown);
    const others = [
      // Without the unknowns that have passed their best.
      () => grown.map((value, j) => (outward.g[j] * value > 0 ? x[j] : value)),
      // Towards the bound or the 0 that lies downhill.
      () =>
        x.map((value, j) => {
          const pole = within(bounds, j, g[j] * value > 0 ? 0 : -g[j] * Infinity);
          return Number.isFinite(pole) ? pole + (value - pole) / factor : value;
        }),
    ];
    const falls = (next: typeof last): boolean =>
      next.f === -Infinity || f - next.f > Math.max(leastRate * bits, EVIDENCE.fall * termsOf(next));
    last = outward;
    for (const other of others) if (!falls(last)) last = probe(other());
    if (!falls(last))
      return doublings >= ENOUGH && !(Math.abs(outward.f) < Infinity) && !(Math.abs(f) < 1e100);
    leastRate ||= (f - last.f) / bits / 2;
    doublings += bits;
  }
  return last.f < Infinity;
}

function termsOf({ x, g }: { x: Float64Array; g: Float64Array }): number {
  return x.reduce((sum, value, j) => sum + (Number.isFinite(g[j]) ? Math.abs(value * g[j]) : 0), 0);
}
