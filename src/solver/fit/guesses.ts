import type { Intervals } from '../bounds/intervals';
import type { Random } from './random';

/** A column of data, as far as it suggests the size of an unknown. */
export interface Scale {
  /** Its distinct values in order, thinned if they are many. */
  values: Float64Array;
  span: number;
  /** The mean gap between distinct values. */
  gap: number;
}

const MAX_VALUES = 20000;

export function scalesOf(columns: readonly Float64Array[]): Scale[] {
  return columns.flatMap((column) => {
    const stride = Math.ceil(column.length / MAX_VALUES);
    const values = new Float64Array(Math.ceil(column.length / stride) || 0)
      .map((_, i) => column[i * stride])
      .filter(Number.isFinite)
      .sort()
      .filter((value, i, all) => i === 0 || value !== all[i - 1]);
    const span = values[values.length - 1] - values[0];
    return span > 0 ? { values, span, gap: span / (values.length - 1) } : [];
  });
}

/** A kind of guess, which draws a value. */
export type Guess = () => number;

/** Values that an unknown of any model might have: of either sign, near a power of ten, or on a scale of the data. */
export class Guesses {
  private readonly kinds: Guess[];

  constructor(
    private readonly random: Random,
    private readonly bounds: Intervals,
    scales: readonly Scale[],
  ) {
    const signed = (value: number): number => (random.uniform() < 0.25 ? -value : value);
    const plain = [
      () => signed(3 * random.uniform()),
      () => signed(random.magnitude(-8, 8)),
      () => signed(random.uniform() < 0.7 ? random.magnitude(-16, 16) : random.magnitude(-40, 40)),
    ];
    const size = ({ values } = random.pick(scales)): number => Math.abs(random.pick(values)) || 1;
    const power = (value: number): number => value * value * (random.uniform() < 0.5 ? 1 : value);
    const ofData = (scale: Scale): Guess[] => [
      // A place in a column, a width, a size, a rate, and the coefficient of a power.
      () => random.pick(scale.values),
      () => scale.span * random.magnitude(-7, 1),
      () => signed(size(scale) * random.magnitude(-3, 5)),
      () => signed(random.magnitude(-2, 7) / scale.span),
      () => signed(random.magnitude(-4, 3) / size(scale)),
      () =>
        signed(random.uniform() < 0.5 ? random.magnitude(-4, 4) / power(size(scale)) : size() / size(scale)),
    ];
    this.kinds = scales.length > 0 ? scales.flatMap((scale) => [...plain, ...ofData(scale)]) : plain;
  }

  /** What a shape along these axes most often has: a place, a width, a rate or a fraction. */
  ofShapes(axes: readonly Scale[]): Guess[] {
    const { random } = this;
    return [...axes, ...axes, ...axes].flatMap(({ values, span }) => [
      () => random.pick(values),
      () => span * random.magnitude(Math.min(Math.clz32(values.length) - 32, -7), -1),
      () => random.magnitude(0, 7) / span,
      () => random.uniform(),
    ]);
  }

  /** Any kind, but mostly one of those that have `served`, if there are some. */
  kind(served: readonly Guess[] = []): Guess {
    return this.random.pick(served.length > 0 && this.random.uniform() < 0.75 ? served : this.kinds);
  }

  /** A value for unknown j, within its bounds. */
  draw(j: number, kind = this.kind()): number {
    const { random, bounds } = this;
    const [lower, upper] = [bounds.lower[j], bounds.upper[j]];
    if (upper - lower < Infinity && random.uniform() < 0.5) return lower + random.uniform() * (upper - lower);
    const value = kind();
    if (value >= lower && value <= upper) return value;
    const reflected = value < lower ? lower + Math.abs(value) : upper - Math.abs(value);
    return reflected >= lower && reflected <= upper ? reflected : lower + random.uniform() * (upper - lower);
  }

  /** A copy of x with new values for these unknowns. */
  redrawn(x: Float64Array, unknowns: readonly number[]): Float64Array {
    const result = x.slice();
    for (const j of unknowns) result[j] = this.draw(j);
    return result;
  }
}
