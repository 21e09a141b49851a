import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { type Intervals, intervalsOf, within } from '../bounds/intervals';
import { EVIDENCE } from './constants';

/** The factor from each probe to the next. The first shows that the point is no local minimum; all span 96 powers of ten. */
const FACTORS = [1.01, 2, 4, 16, 256, 65536, ...Array<number>(9).fill(2 ** 32)];
/** Once x has grown so much, and f is so large, an overflow may end the probes. */
const FAR = { growth: 1e18, f: 1e100 };

interface Probe {
  x: Float64Array;
  f: number;
  g: Float64Array;
}

/**
 * Whether f falls without end from x, which is overwritten: at feasible points ever further out, or ever nearer to a pole,
 * and at least as fast as a logarithm. `restore` moves a point to a feasible one nearby, and returns whether it could.
 */
export function fallsWithoutEnd(
  problem: Problem,
  space: Space,
  x: Vector,
  restore: (x: Vector) => boolean,
): boolean {
  const [bounds, gradient, log] = [intervalsOf(problem, space.arena), space.vector(), valueFunction('log')];
  const evaluate = (): Probe => ({
    f: problem.evaluate(x, gradient),
    x: space.view(x).slice(),
    g: space.view(gradient).slice(),
  });
  let last = evaluate();
  let [growth, leastRate] = [1, 0];
  for (const factor of FACTORS) {
    const { f } = last;
    if (!Number.isFinite(f)) break;
    const probe = (at: Float64Array): Probe => {
      space.view(x).set(at);
      const found = evaluate();
      if (!(found.f < f)) return found;
      return at.every(Number.isFinite) && restore(x) ? evaluate() : { ...found, f: NaN };
    };
    const falls = (next: Probe): boolean =>
      next.f === -Infinity || f - next.f > Math.max(leastRate * log(factor), EVIDENCE.fall * termsOf(next));

    const far = grown(last.x, factor, bounds);
    const outward = probe(far);
    let next = outward;
    if (!falls(next))
      next = probe(far.map((value, j) => (gains(last, outward, j, factor) ? value : last.x[j])));
    if (!falls(next)) next = probe(towardsPoles(last, factor, bounds));
    if (!falls(next)) return growth > FAR.growth && f < -FAR.f && !Number.isFinite(outward.f);
    leastRate ||= (f - next.f) / log(factor) / 2;
    growth *= factor;
    last = next;
  }
  return last.f < Infinity;
}

/** Each unknown that has no bound on its side of 0. */
function grown(x: Float64Array, factor: number, { lower, upper }: Intervals): Float64Array {
  return x.map((value, j) => ((value < 0 ? -lower[j] : upper[j]) === Infinity ? factor * value : value));
}

/** Whether unknown j has neither passed its best value nor been pulled back by the constraints. */
function gains(before: Probe, { x, g }: Probe, j: number, factor: number): boolean {
  return !(g[j] * x[j] > 0) && x[j] / before.x[j] > Math.sqrt(factor);
}

/** Each unknown goes nearer to the bound or the 0 that lies downhill. */
function towardsPoles({ x, g }: Probe, factor: number, bounds: Intervals): Float64Array {
  return x.map((value, j) => {
    const pole = within(bounds, j, g[j] * value > 0 ? 0 : -g[j] * Infinity);
    return Number.isFinite(pole) ? pole + (value - pole) / factor : value;
  });
}

function termsOf({ x, g }: Probe): number {
  return x.reduce((sum, value, j) => sum + (Number.isFinite(g[j]) ? Math.abs(value * g[j]) : 0), 0);
}
