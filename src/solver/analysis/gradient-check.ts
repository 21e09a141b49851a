/** Compares another program's gradient with differences of its f, at the start. */
import { range } from 'd3-array';
import type { OutsideObjective } from '../../program';
import { projected, within } from '../bounds/intervals';
import { quasiRandom } from '../../math/quasi-random';
import { differenceAlong, RELATIVE_STEP, typicalSizes } from '../problem/differences';
import { brief } from '../run/messages';

/** The unknowns are checked in this many groups, each along one direction. A group that fails is halved. */
const GROUPS = 8;
const MOST_CHECKS = 60;
/** As shares of an unknown's size. A wider step is for noise, and a narrower one for a start far from the unknown's scale. */
const STEPS = [1, 30, 1000, 1 / 30].map((factor) => factor * RELATIVE_STEP);
/** The share by which the two may differ. A gradient in float32, or from an adjoint equation, is no better. */
const TOLERANCE = 1e-3;
/** An error shows only if two steps agree with each other this many times better than with the gradient. */
const CLEARLY = 10;
const FLOAT32_EPSILON = 1.2e-7;

/** A warning that names a component which is wrong, or nothing. A right gradient usually takes at most 17 calls. */
export function checkGradient(functions: OutsideObjective): string | undefined {
  const { description } = functions;
  const { lower, upper, names } = description;
  if (!description.hasGradient) return undefined;
  const x = projected(description, description.x0);
  const gradient = new Float64Array(x.length);
  const f = functions.evaluate(x, gradient);
  if (!Number.isFinite(f) || !gradient.every(Number.isFinite)) return undefined;
  // Each unknown moves towards its further bound, by a share of its size that no other has.
  const moves = typicalSizes(description.x0, description).map((typical, j) => {
    const size = Math.min(Math.max(Math.abs(x[j]), typical), upper[j] - lower[j]);
    return (upper[j] - x[j] >= x[j] - lower[j] ? size : -size) * quasiRandom(j);
  });

  /** The slope of f along the group's moves, if the gradient clearly gives another. */
  function slopeIfWrong(group: number[]): number | undefined {
    const room = { below: Infinity, above: Infinity };
    let [given, squares] = [0, 0];
    for (const j of group) {
      const ends = [(x[j] - lower[j]) / moves[j], (x[j] - upper[j]) / moves[j]];
      room.below = Math.min(room.below, Math.max(...ends));
      room.above = Math.min(room.above, -Math.min(...ends));
      given += gradient[j] * moves[j];
      squares += gradient[j] * moves[j] * gradient[j] * moves[j];
    }
    const valueAt = (t: number): number => {
      const moved = x.slice();
      for (const j of group) moved[j] = within(description, j, x[j] + t * moves[j]);
      return functions.value(moved);
    };
    const earlier: { slope: number; jump: number }[] = [];
    for (const wanted of STEPS) {
      const { slope, curvature, step, change, rounding } = differenceAlong(valueAt, f, wanted, room);
      const [gap, jump] = [Math.abs(slope - given), Math.abs(curvature) * step];
      if (gap <= TOLERANCE * Math.sqrt(squares / group.length)) return undefined;
      // An f that does not change at all may have been rounded in a way that its digits do not show.
      if (!(gap * step > CLEARLY * (change ? rounding : FLOAT32_EPSILON * Math.abs(f)))) continue;
      // At a kink or in noise, any slope is right that lies between those of the two sides.
      const confirms = (other: { slope: number; jump: number }): boolean =>
        gap > Math.max(CLEARLY * Math.abs(other.slope - slope), Math.min(jump, other.jump));
      if (earlier.some(confirms)) return slope;
      earlier.push({ slope, jump });
    }
    return undefined;
  }

  let checksLeft = MOST_CHECKS;
  function culprit(group: number[], parts: number): { at: number; slope: number } | undefined {
    const length = Math.ceil(group.length / parts);
    for (let first = 0; first < group.length && checksLeft-- > 0; first += length) {
      const part = group.slice(first, first + length);
      const slope = slopeIfWrong(part);
      if (slope === undefined) continue;
      const found = part.length === 1 ? { at: part[0], slope: slope / moves[part[0]] } : culprit(part, 2);
      if (found) return found;
    }
    return undefined;
  }

  const wrong = culprit(
    range(x.length).filter((j) => moves[j] !== 0),
    GROUPS,
  );
  if (!wrong) return undefined;
  const { at, slope } = wrong;
  return (
    `The gradient disagrees with differences of f at the start: for ${names?.[at] ?? `x[${at + 1}]`} it gives ` +
    `${brief(gradient[at], 5)}, and differences give ${brief(slope + 0, 5)}. ` +
    'Correct it, or leave it out to have differences used.'
  );
}
