import type { Vector } from '../../wasm/arena';
import { quasiRandom } from '../../math/quasi-random';
import type { Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';

/** The Hessian products that may be spent: at the start of a run, and later. */
const PRODUCTS = { atStart: 100, later: 20 };
/** With this share of the residual's square left, conjugate gradients have seen every curvature. */
const SOLVED = 1e-16;
/** The first trial promises at least this many times the least fall that counts. */
const CLEAR = 1e4;

/** Leaves a stationary point along a direction of negative curvature, in O(n) memory. */
export class SaddleExit {
  private readonly direction: Vector;
  private readonly residual: Vector;
  private readonly image: Vector;
  private readonly binding: Uint8Array;

  constructor(private readonly run: Run) {
    [this.direction, this.residual, this.image] = run.space.vectors(3);
    this.binding = new Uint8Array(run.box ? run.space.n : 0);
  }

  /** Moves to a point that is lower by more than `leastFall`. */
  step(leastFall: number): Step {
    const { run, direction } = this;
    const { space, trial } = run;
    const curvature = this.findNegativeCurvature();
    if (!(curvature < 0)) return STALLED;
    const sign = space.dot(run.g, direction) > 0 ? -1 : 1;
    const modest = (0.1 * (space.maxAbs(run.x) || 1)) / space.maxAbs(direction);
    // Where f is 0, only the length bounds the retreat.
    const shortest = Math.sqrt(leastFall / -curvature) || Number.EPSILON * modest;
    const longest = Math.max(modest, Math.sqrt(CLEAR) * shortest);
    for (let step = longest; step > shortest && step < Infinity && !run.interruption; step /= 4) {
      // A bound may block either side.
      for (const side of run.box ? [sign, -sign] : [sign]) {
        space.shift(trial.x, run.x, side * step, direction);
        if (run.evaluate(trial) && trial.f < run.f - leastFall) return 'moved';
      }
    }
    return STALLED;
  }

  /** Conjugate gradients on the Hessian, until a direction does not curve up. Returns the curvature along the last. */
  private findNegativeCurvature(): number {
    const { run, direction, residual, image, binding } = this;
    const { space, problem, box } = run;
    const allowed = run.k === 0 ? PRODUCTS.atStart : PRODUCTS.later;
    box?.markBinding(run.x, run.current.g, binding);
    space.view(residual).forEach((_, i, all) => (all[i] = quasiRandom(i)));
    box?.zeroBinding(residual, binding);
    space.copy(direction, residual);
    let rr = space.dot(residual, residual);
    const goal = SOLVED * rr;
    for (let products = 0; products < Math.min(allowed, 2 * space.n) && rr > goal; products++) {
      problem.hessianProduct(run.x, direction, image);
      if (run.interruption) break;
      box?.zeroBinding(image, binding);
      const curvature = space.dot(direction, image);
      if (!(curvature > 0)) return curvature;
      space.shift(residual, residual, -rr / curvature, image);
      const last = rr;
      rr = space.dot(residual, residual);
      space.shift(direction, residual, rr / last, direction);
    }
    return NaN;
  }
}
