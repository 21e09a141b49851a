/** Gradients from values alone, by central differences that keep within the bounds. */
import type { DifferenceFacts } from '../../compiler/problem';
import { type Intervals, within } from '../bounds/intervals';

/** The cube root of ε, which balances rounding against truncation (Nocedal and Wright 2006, section 8.1). */
export const RELATIVE_STEP = 6.0554544523933395e-6;
/** A step is widened while f changes over it by less than this many times its error. */
const LEAST_CHANGE = 300;
/** It is narrowed again once f changes by this many times more. */
const SLACK = 40;
/** The ends of a step's range, as shares of the unknown's size. */
const [NARROWEST, WIDEST] = [1e-4 * RELATIVE_STEP, 0.05];
/** A value with fewer digits than this is more likely exact than rounded. */
const FEWEST_DIGITS = 5;

/** Of the parabola through three values of f along a line. */
export interface Difference {
  slope: number;
  curvature: number;
  /** The distance between the values, and the most that f changes from the first. */
  step: number;
  change: number;
  /** The rounding error of the values. */
  rounding: number;
}

/** Half a unit in the last place of a value, which may have been computed in float32 or printed with a few digits. */
function roundingOf(value: number): number {
  const size = Math.abs(value);
  if (size === 0) return Infinity;
  const [mantissa, exponent] = size.toExponential().split('e');
  const digits = Math.max(mantissa.length - 1, FEWEST_DIGITS);
  const printed = digits < 14 ? Number(`5e${Number(exponent) - digits}`) : 0;
  return Math.max(printed, size * (Math.fround(size) === size ? 6e-8 : Number.EPSILON / 2));
}

/**
 * Takes a step to each side of a point with the value f. If one side has no `room`, or no finite value, it takes two
 * steps to the other, which is of second order too.
 */
export function differenceAlong(
  valueAt: (t: number) => number,
  f: number,
  wanted: number,
  room: { below: number; above: number },
): Difference {
  const isCentral = wanted <= Math.min(room.below, room.above);
  const step = isCentral ? wanted : Math.min(wanted, Math.max(room.below, room.above) / 2);
  let a = isCentral || room.above >= room.below ? step : -step;
  let b = isCentral ? -a : 2 * a;
  let [fa, fb] = [valueAt(a), valueAt(b)];
  if (isCentral && Number.isFinite(fa) !== Number.isFinite(fb)) {
    if (!Number.isFinite(fa)) [a, fa] = [b, fb];
    b = a > 0 ? Math.min(2 * a, room.above) : Math.max(2 * a, -room.below);
    fb = valueAt(b);
  }
  const [slopeA, slopeB] = [(fa - f) / a, (fb - f) / b];
  const change = Math.max(Math.abs(fa - f), Math.abs(fb - f));
  if (!(change < Infinity)) return { slope: NaN, curvature: NaN, step, change: NaN, rounding: NaN };
  const rounding = Math.min(roundingOf(f), roundingOf(fa), roundingOf(fb));
  return {
    slope: (slopeA * b - slopeB * a) / (b - a),
    curvature: (2 * (slopeB - slopeA)) / (b - a),
    step,
    change,
    rounding: rounding < Infinity ? rounding : 0,
  };
}

/** The size of each unknown while it is near 0: that of its start, or else the room between its bounds, up to 1. */
export function typicalSizes(start: Float64Array, { lower, upper }: Intervals): Float64Array {
  return start.map((value, j) => Math.min(1, Math.abs(value) || upper[j] - lower[j] || 1));
}

/** The differences of one run. Each unknown's step is a share of its size, and adapts to what rounding lets f show. */
export class Differences implements DifferenceFacts {
  readonly calls: number;
  readonly curvatures: Float64Array;
  readonly steps: Float64Array;
  rounding = 0;
  noise = 0;
  /** Of the unknowns that no bound holds. */
  private shortestStep = Infinity;
  private readonly typical: Float64Array;
  private readonly leastSteps: Float64Array;
  private readonly probe: Float64Array;

  constructor(
    start: Float64Array,
    private readonly bounds: Intervals,
  ) {
    this.calls = 2 * bounds.lower.filter((lower, j) => lower < bounds.upper[j]).length;
    this.typical = typicalSizes(start, bounds);
    this.leastSteps = this.typical.map((size) => RELATIVE_STEP * size);
    [this.curvatures, this.probe] = [start.map(() => 0), start.slice()];
    this.steps = start.map(() => Infinity);
  }

  get doubt(): number {
    return Math.max(this.rounding, this.noise) / this.shortestStep || 0;
  }

  /** Returns whether all of it is finite. It makes no further call after a component that is not. */
  write(value: (x: Float64Array) => number, x: Float64Array, f: number, gradient: Float64Array): boolean {
    const { probe, bounds } = this;
    probe.set(x);
    gradient.fill(0);
    this.rounding = this.shortestStep = Infinity;
    for (let j = 0; j < x.length; j++) {
      if (bounds.lower[j] === bounds.upper[j]) continue;
      // A method that does not keep to the bounds may be outside them.
      const isInside = within(bounds, j, x[j]) === x[j];
      const valueAt = (t: number): number => {
        probe[j] = isInside ? within(bounds, j, x[j] + t) : x[j] + t;
        return value(probe);
      };
      gradient[j] = this.component(valueAt, j, x[j], f);
      probe[j] = x[j];
      if (!Number.isFinite(gradient[j])) return false;
    }
    return true;
  }

  private component(valueAt: (t: number) => number, j: number, x: number, f: number): number {
    const { bounds, leastSteps } = this;
    const room = { below: Math.max(0, x - bounds.lower[j]), above: Math.max(0, bounds.upper[j] - x) };
    const size = Math.max(Math.abs(x), this.typical[j]);
    const errorOf = ({ rounding }: Difference): number => Math.max(rounding, this.noise);
    let wanted = Math.max(RELATIVE_STEP * Math.abs(x), leastSteps[j]);
    let found = differenceAlong(valueAt, f, wanted, room);
    while (found.change <= LEAST_CHANGE * errorOf(found) && found.step === wanted && wanted < WIDEST * size) {
      const shortfall = Math.sqrt((LEAST_CHANGE * errorOf(found)) / found.change) || Infinity;
      wanted = Math.min(Math.min(3 * shortfall, 100) * wanted, WIDEST * size);
      const wider = differenceAlong(valueAt, f, wanted, room);
      if (!Number.isFinite(wider.slope)) break;
      [found, leastSteps[j]] = [wider, wanted];
    }
    const { slope, curvature, step, change, rounding } = found;
    if (!Number.isFinite(slope)) return NaN;
    const [error, bend] = [errorOf(found), Math.abs(curvature) * step * step];
    // A step below the usual one is for an unknown that has become far smaller than it began.
    const [shown, narrowest] =
      leastSteps[j] > RELATIVE_STEP * size ? [change, RELATIVE_STEP * size] : [bend / 1e4, 0];
    if (shown > SLACK * LEAST_CHANGE * error)
      leastSteps[j] = Math.max(
        Math.min(leastSteps[j], step) * Math.max(0.01, Math.sqrt((10 * LEAST_CHANGE * error) / shown)),
        narrowest || NARROWEST * this.typical[j],
      );
    this.curvatures[j] = bend > 20 * error ? curvature : 0;
    this.steps[j] = step;
    const isHeld = (slope > 0 ? room.below : room.above) === 0 && Math.abs(slope) * step > 10 * error;
    if (!isHeld) this.shortestStep = Math.min(this.shortestStep, step);
    this.rounding = Math.min(this.rounding, rounding);
    return slope;
  }
}
