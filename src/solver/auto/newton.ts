import { dot, kernel, maxAbs } from '../../compiler/kernel';
import type { PairStack } from '../pair-stack';
import type { DirectionContext, Iteration, Vector } from '../types';
import type { HessianModel } from './sparse/model';

export const sizeKernel = kernel(['v'], [], ({ v }) => ({ largest: maxAbs(v) }));
const secantKernel = kernel(['s', 'y', 'now', 'before'], ['alpha'], ({ s, now, before, alpha }) => {
  const [step, change] = [alpha.times(s), now.minus(before)];
  return { s: step, y: change, before: now, sy: dot(step, change) };
});

/** Of the first radius: until a step fails, Newton's is tried at almost any length, whatever the units of x. */
const FIRST_REACH = 1e30;
/** A Hessian is kept for half its price in iterations, and then while each cuts the gradient to this share. */
const GOOD_GAIN = 0.25;

export interface SecondOrder {
  /** The last direction came from a Hessian at its own iterate. */
  readonly isFresh: boolean;
  /** That was Newton's own step, with no shift and no negative curvature. */
  readonly isPure: boolean;
  /** Writes the direction, unless the Hessian is 0 or not finite. After `renew`, nothing older is used. */
  next(iteration: Iteration, renew: boolean): boolean;
}

/**
 * Trust-region Newton steps, along which a line search goes on (Nocedal and Yuan 1998). While a Hessian
 * serves well it is kept, as the matrix that L-BFGS starts from.
 */
export class FactoredNewton implements SecondOrder {
  isPure = false;
  private age = 0;
  private radius = NaN;
  private reach = NaN;
  /** In the model's coordinates: the last direction, and the gradients at both its ends. */
  private readonly step: Vector;
  private readonly before: Vector;
  private readonly now: Vector;
  private readonly change: Vector;
  private readonly secant;
  private readonly size;

  constructor(
    private readonly context: DirectionContext,
    private readonly model: HessianModel,
    private readonly stack: PairStack,
  ) {
    const { space } = context;
    [this.step, this.before, this.now, this.change] = space.vectors(4);
    this.secant = space.bind(secantKernel);
    this.size = space.bind(sizeKernel);
  }

  get isFresh(): boolean {
    return this.age === 0;
  }

  next(iteration: Iteration, renew: boolean): boolean {
    const { model } = this;
    if (renew) {
      this.radius = Math.max(1, this.size(iteration.x).largest);
      this.reach = FIRST_REACH * this.radius;
    } else {
      if (this.isFresh) this.resize(iteration.alpha);
      if (this.isWorthKeeping(iteration) && this.update(iteration)) return true;
    }
    const size = model.measure(iteration.x);
    if (!(size > 0 && size < Infinity)) return false;
    model.writeStep(iteration.g, this.radius, this.reach, iteration.d);
    this.isPure = !model.trust.isShifted;
    this.age = 0;
    return true;
  }

  private resize(alpha: number): void {
    const length = alpha * this.model.trust.longest;
    if (!(length > 0)) return;
    this.radius = alpha < 1 ? length : 2 * length;
    this.reach = alpha < 1 ? 2 * length : Math.max(this.reach, 4 * length);
  }

  private isWorthKeeping({ gg, gPrevGPrev }: Iteration): boolean {
    const { price, trust } = this.model;
    return !trust.followsCurvature && (this.age + 1 < price / 2 || gg < GOOD_GAIN * GOOD_GAIN * gPrevGPrev);
  }

  /** One iteration of L-BFGS in the model's coordinates, if the last step saw positive curvature. */
  private update({ g, gPrev, d, alpha }: Iteration): boolean {
    const { model, stack, step, before, now, change } = this;
    const { space } = this.context;
    if (this.isFresh) {
      stack.truncate(0);
      model.reduce(gPrev, before);
      space.scale(step, -1, before);
    }
    model.reduce(g, now);
    const { sy } = this.secant(step, change, now, before, alpha);
    if (!(sy > 0)) return false;
    stack.push(step, change, sy);
    stack.apply(1, now, step);
    space.scale(step, -1, step);
    model.expand(1, step, d);
    this.isPure = false;
    this.age++;
    return true;
  }
}
