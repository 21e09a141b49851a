import type { Run } from '../run';
import type { Vector } from '../types';
import { irregular } from './irregular';
import { sizeKernel } from './newton';

/** Products that may be spent on looking: at the start, or later, unless this share of the run's cost is more. */
const PRODUCTS_AT_THE_START = 100;
const PRODUCTS = 20;
const SHARE_OF_COST = 0.25;
/** With this share of the residual's square left, conjugate gradients have seen every curvature. */
const SOLVED = 1e-16;
/** The first trial promises at least this many times the least fall that counts. */
const CLEAR = 1e4;

/** Finds a way down from a stationary point, which the gradient cannot show, in O(n) memory. */
export class SaddleExit {
  private readonly way: Vector;
  private readonly residual: Vector;
  private readonly image: Vector;
  private readonly size;

  constructor(private readonly run: Run) {
    [this.way, this.residual, this.image] = run.space.vectors(3);
    this.size = run.space.bind(sizeKernel);
  }

  /** Returns whether it left a point in the run's `other` that is lower by more than `leastFall`. */
  find(leastFall: number): boolean {
    const { run, way } = this;
    const { space, other } = run;
    const curvature = this.findNegativeCurvature();
    if (!(curvature < 0)) return false;
    const sign = space.dot(run.g, way) > 0 ? -1 : 1;
    const modest = (0.1 * (this.size(run.x).largest || 1)) / this.size(way).largest;
    // Where f is 0, only the length bounds the retreat.
    const shortest = Math.sqrt(leastFall / -curvature) || Number.EPSILON * modest;
    const longest = Math.max(modest, Math.sqrt(CLEAR) * shortest);
    for (let step = longest; step > shortest && step < Infinity; step /= 4) {
      space.shift(other.x, run.x, sign * step, way);
      run.evaluate(other);
      if (other.f < run.f - leastFall && other.f > -Infinity && other.gMax < Infinity) return true;
    }
    return false;
  }

  /** Conjugate gradients on the Hessian, until a direction does not curve up. Returns the curvature along the last. */
  private findNegativeCurvature(): number {
    const { run, way, residual, image } = this;
    const { space, meter } = run;
    const allowed =
      run.k === 0 ? PRODUCTS_AT_THE_START : Math.max(PRODUCTS, SHARE_OF_COST * meter.evaluations);
    space.view(residual).forEach((_, i, all) => (all[i] = irregular(i)));
    space.copy(way, residual);
    let rr = space.dot(residual, residual);
    const goal = SOLVED * rr;
    for (let products = 0; products < Math.min(allowed, 2 * space.n) && rr > goal; products++) {
      meter.hessianProduct(run.x, way, image);
      const curvature = space.dot(way, image);
      if (!(curvature > 0)) return curvature;
      space.shift(residual, residual, -rr / curvature, image);
      const last = rr;
      rr = space.dot(residual, residual);
      space.shift(way, residual, rr / last, way);
    }
    return NaN;
  }
}
