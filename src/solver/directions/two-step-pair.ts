import { dot, kernel } from '../../compiler/kernel';
import type { Space } from '../space';
import type { Vector } from '../types';

const MIN_COSINE = 1e-4;

const pairKernel = kernel(['r', 'w', 's', 'y', 'sPrev', 'yPrev'], ['mu'], ({ s, y, sPrev, yPrev, mu }) => {
  const r = s.minus(mu.times(sPrev));
  const w = y.minus(mu.times(yPrev));
  return { r, w, sPrev: s, yPrev: y, rw: dot(r, w), rr: dot(r, r), ww: dot(w, w) };
});

/** Ford and Moghrabi's pair, r = s − μs⁻ and w = y − μy⁻: tangents to curves through the last three iterates. */
export class TwoStepPair {
  readonly r: Vector;
  readonly w: Vector;
  /** The s of the last call of `advance`. */
  readonly sPrev: Vector;
  private readonly yPrev: Vector;
  private readonly pass;
  mu = 0;
  rw = NaN;

  constructor(space: Space) {
    [this.r, this.w, this.sPrev, this.yPrev] = space.vectors(4);
    this.pass = space.bind(pairKernel);
  }

  /** δ is the length of this step over that of the last, or 0 for the ordinary pair (s, y). */
  advance(s: Vector, y: Vector, delta: number): void {
    this.mu = (delta * delta) / (2 * delta + 1);
    const { rw, rr, ww } = this.pass(this.r, this.w, s, y, this.sPrev, this.yPrev, this.mu);
    this.rw = rw;
    if (delta !== 0 && !(rw > MIN_COSINE * Math.sqrt(rr) * Math.sqrt(ww))) this.advance(s, y, 0);
  }
}
