// An unknown of the wrong magnitude can have no effect at all, as b = 1 has none in exp(−b·t) with t in the hundreds.

/** How many powers of ten an unknown is moved, each way. */
const DECADES = 40;
/** The edge of a plateau is crossed in at most this many steps, by this ratio each. */
const EDGE = { steps: 48, ratio: 1.15 };

/** Those of the `unknowns` that can be halved or doubled with no change in `merit` beyond `rounding`. */
export function idleUnknowns(
  merit: (x: Float64Array) => number,
  x: Float64Array,
  unknowns: readonly number[],
  rounding: number,
): number[] {
  const level = merit(x);
  const isLevel = (j: number, factor: number): boolean =>
    Math.abs(merit(x.with(j, factor * x[j])) - level) <= rounding;
  return unknowns.filter((j) => x[j] !== 0 && isLevel(j, 0.5) && isLevel(j, 2));
}

export interface PlateauSearch {
  /** The lowest point, if it is lower than the first by more than rounding. */
  lower?: Float64Array;
  /** The unknowns that have an effect at some other magnitude. */
  withEdge: number[];
}

/**
 * Moves each of the `unknowns` alone by powers of ten until `merit` changes by more than `rounding`, and from there
 * downhill. A slight effect can have sent an unknown arbitrarily far, so the search begins at its `start` too.
 */
export function searchPlateau(
  merit: (x: Float64Array) => number,
  x: Float64Array,
  start: Float64Array,
  unknowns: readonly number[],
  rounding: number,
): PlateauSearch {
  const found: PlateauSearch = { withEdge: [] };
  const level = unknowns.length > 0 ? merit(x) : NaN;
  let lowest = level - rounding;
  const scan = (j: number, from: number, isUp: boolean): boolean => {
    const meritAt = (value: number): number => {
      const point = x.with(j, value);
      const result = merit(point);
      if (result < lowest) [lowest, found.lower] = [result, point];
      return result;
    };
    const [decade, ratio] = isUp ? [10, EDGE.ratio] : [0.1, 1 / EDGE.ratio];
    let value = from;
    for (let count = 1; Math.abs(meritAt(value * decade) - level) <= rounding; count++, value *= decade)
      if (count === DECADES) return false;
    for (let count = 0, last = level; count < EDGE.steps; count++) {
      const next = meritAt((value *= ratio));
      if (!(next <= last + rounding)) break;
      last = next;
    }
    return true;
  };
  for (const j of unknowns) {
    const edges = [...new Set([x[j], start[j] || x[j]])].flatMap((from) => [
      scan(j, from, false),
      scan(j, from, true),
    ]);
    if (edges.includes(true)) found.withEdge.push(j);
  }
  return found;
}
