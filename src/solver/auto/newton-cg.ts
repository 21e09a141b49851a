import { clamp } from '../searches/interpolation';
import type { DirectionContext, Iteration, Vector } from '../types';
import type { SecondOrder } from './newton';
import type { HessianModel } from './sparse/model';

const MAX_PRODUCTS = 500;
/** The model is renewed once this many times its price has been spent. */
const KEEP = 4;
/** The share of the residual that may be left. */
const LOOSEST = 0.03;
const TIGHTEST = 1e-4;
/** One global sum takes this many products to solve for exactly, which is worth more than stopping sooner. */
const FEW_PRODUCTS = 3;
const SOLVED = 1e-8;

/** Conjugate gradients on the exact Hessian within a trust region (Steihaug 1983), preconditioned by the model. */
export class NewtonCg implements SecondOrder {
  readonly isFresh = true;
  isPure = false;
  /** Products and iterations since the model was measured. */
  private spent = 0;
  private radius = Infinity;
  /** The residual and the search direction in the model's coordinates; that direction and its image in x's. */
  private readonly residual: Vector;
  private readonly search: Vector;
  private readonly p: Vector;
  private readonly image: Vector;
  private readonly reducedImage: Vector;

  constructor(
    private readonly context: DirectionContext,
    private readonly model: HessianModel,
  ) {
    [this.residual, this.search, this.p, this.image, this.reducedImage] = context.space.vectors(5);
  }

  next(iteration: Iteration, renew: boolean): boolean {
    const { model } = this;
    const { alpha, dd } = iteration;
    const length = alpha * Math.sqrt(dd);
    this.radius = renew ? Infinity : alpha < 1 ? 2 * length : Math.max(this.radius, 4 * length);
    if (renew || alpha < 1 || ++this.spent >= KEEP * model.price) {
      if (!(model.measure(iteration.x) < Infinity)) return false;
      model.trust.convexify();
      this.spent = 0;
    }
    // Eisenstat and Walker (1996): the faster the gradient falls, the more a close solution is worth.
    const forcing = renew ? LOOSEST : clamp(iteration.gg / iteration.gPrevGPrev, TIGHTEST, LOOSEST);
    return this.solve(iteration, forcing);
  }

  private solve({ x, g, d }: Iteration, forcing: number): boolean {
    const { model, residual, search, p, image, reducedImage } = this;
    const { space, objective } = this.context;
    let rr = model.reduce(g, residual);
    const goal = forcing * forcing * rr;
    const exact = SOLVED * SOLVED * rr;
    space.copy(search, residual);
    space.fill(d, 0);
    this.isPure = false;
    for (let products = 0; products < MAX_PRODUCTS; products++) {
      model.expand(-1, search, p);
      objective.hessianProduct(x, p, image);
      this.spent++;
      const curvature = space.dot(p, image);
      if (!Number.isFinite(curvature)) return products > 0;
      // Negative curvature is followed as far as the same curvature with the other sign would lead.
      const step = curvature === 0 ? 1 : rr / Math.abs(curvature);
      const allowed = this.toBoundary(d);
      space.shift(d, d, Math.min(step, allowed), p);
      if (curvature <= 0 || step > allowed) {
        this.isPure = false;
        break;
      }
      model.reduce(image, reducedImage);
      space.shift(residual, residual, step, reducedImage);
      const last = rr;
      rr = space.dot(residual, residual);
      this.isPure = rr <= goal;
      if (this.isPure && (products + 1 >= FEW_PRODUCTS || rr <= exact)) break;
      space.shift(search, residual, rr / last, search);
    }
    return true;
  }

  /** The multiple of p that takes d to the radius. */
  private toBoundary(d: Vector): number {
    const { radius, p } = this;
    if (radius === Infinity) return radius;
    const { space } = this.context;
    const [pp, dp] = [space.dot(p, p), space.dot(d, p)];
    return (Math.sqrt(dp * dp + pp * Math.max(0, radius * radius - space.dot(d, d))) - dp) / pp;
  }
}
