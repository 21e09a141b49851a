import { dot, kernel, maxAbs, type KernelTerm } from '../../linalg/kernel';
import { apply } from '../../linalg/kernel/term';
import type { Bounds } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import type { Space } from '../../linalg/space';
import { inside } from './intervals';

/** A step to a bound is made this much longer, so that after rounding the projection still lands on it. */
export const OVERSHOOT = 1 + 4 * Number.EPSILON;

const clamped = (value: KernelTerm, low: KernelTerm, high: KernelTerm): KernelTerm =>
  apply('min', apply('max', value, low), high);

/** d, less the components that push against a bound on which x lies. */
const unblocked = (d: KernelTerm, x: KernelTerm, lower: KernelTerm, upper: KernelTerm): KernelTerm =>
  apply('select', apply('select', apply('max', d, 0), upper.minus(x), x.minus(lower)), d, 0);

const projectKernel = kernel(['x', 'lower', 'upper'], [], ({ x, lower, upper }) => ({
  x: clamped(x, lower, upper),
}));
// x − project(x − g), in a form that loses no digits of g beside a large x.
const gradientKernel = kernel(['out', 'x', 'g', 'lower', 'upper'], [], ({ x, g, lower, upper }) => {
  const out = clamped(g, x.minus(upper), x.minus(lower));
  return { out, gg: dot(out, out), gMax: maxAbs(out), largest: maxAbs(g) };
});
const unblockKernel = kernel(['d', 'x', 'g', 'lower', 'upper'], [], ({ d, x, g, lower, upper }) => {
  const free = unblocked(d, x, lower, upper);
  return { d: free, slope: dot(free, g), dd: dot(free, free) };
});

/** The bounds of a run. */
export class Box {
  readonly lower: Vector;
  readonly upper: Vector;
  private readonly projectKernel;
  private readonly gradientKernel;
  private readonly unblockKernel;

  constructor(
    private readonly space: Space,
    { lower, upper }: Pick<Bounds, 'lower' | 'upper'>,
  ) {
    this.lower = lower;
    this.upper = upper;
    this.projectKernel = space.bind(projectKernel);
    this.gradientKernel = space.bind(gradientKernel);
    this.unblockKernel = space.bind(unblockKernel);
  }

  /** Valid until the arena next allocates. */
  get views(): [lower: Float64Array, upper: Float64Array] {
    return [this.space.view(this.lower), this.space.view(this.upper)];
  }

  project(x: Vector): void {
    this.projectKernel(x, this.lower, this.upper);
  }

  /** Moves x strictly inside, by this share of each bound's size or of the room between them. */
  pushInside(x: Vector, share: number): void {
    const [lower, upper] = this.views;
    this.space.view(x).forEach((value, j, all) => (all[j] = inside(value, lower[j], upper[j], share)));
  }

  /** Writes the projected gradient and returns its norms. `largest` is ‖g‖∞ itself. */
  projectGradient(x: Vector, g: Vector, out: Vector): { gg: number; gMax: number; largest: number } {
    return this.gradientKernel(out, x, g, this.lower, this.upper);
  }

  /** Zeroes the components of d that lead straight out, and returns g·d and d·d. */
  unblock(d: Vector, x: Vector, g: Vector): { slope: number; dd: number } {
    return this.unblockKernel(d, x, g, this.lower, this.upper);
  }

  /** Sets `binding` to 1 for the unknowns that the gradient holds on a bound. Returns how many entries changed. */
  markBinding(x: Vector, g: Vector, binding: Uint8Array): number {
    const { doubles } = this.space.arena;
    const [point, slope, lower, upper] = [x / 8, g / 8, this.lower / 8, this.upper / 8];
    let changes = 0;
    for (let i = 0; i < binding.length; i++) {
      const isLow = doubles[point + i] <= doubles[lower + i];
      const isHigh = doubles[point + i] >= doubles[upper + i];
      const mark = Number(isLow ? isHigh || doubles[slope + i] > 0 : isHigh && doubles[slope + i] < 0);
      changes += mark ^ binding[i];
      binding[i] = mark;
    }
    return changes;
  }

  /** Zeroes the components of v that are marked. */
  zeroBinding(v: Vector, binding: Uint8Array): void {
    const { doubles } = this.space.arena;
    for (let i = 0; i < binding.length; i++) if (binding[i]) doubles[v / 8 + i] = 0;
  }

  /** Writes how far each unknown may move down and up from x, with the unknowns in this `order`. */
  measureRoom(
    x: Vector,
    { below, above }: { below: Float64Array; above: Float64Array },
    order?: Int32Array,
  ): void {
    const { doubles } = this.space.arena;
    for (let i = 0; i < below.length; i++) {
      const j = order ? order[i] : i;
      below[i] = doubles[this.lower / 8 + j] - doubles[x / 8 + j];
      above[i] = doubles[this.upper / 8 + j] - doubles[x / 8 + j];
    }
  }
}
