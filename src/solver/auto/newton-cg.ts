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

/** Truncated Newton: conjugate gradients on the exact Hessian, with the model as their preconditioner. */
export class NewtonCg implements SecondOrder {
  readonly isFresh = true;
  isPure = false;
  /** Products and iterations since the model was measured. */
  private spent = 0;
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
    if (renew || ++this.spent >= KEEP * model.price) {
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
    space.copy(search, residual);
    space.fill(d, 0);
    this.isPure = false;
    for (let products = 0; products < MAX_PRODUCTS; products++) {
      model.expand(-1, search, p);
      objective.hessianProduct(x, p, image);
      this.spent++;
      const curvature = space.dot(p, image);
      if (!Number.isFinite(curvature)) return products > 0;
      if (curvature <= 0) {
        // Downhill and ever steeper: as far as the same curvature with the other sign would lead.
        space.shift(d, d, curvature < 0 ? -rr / curvature : 1, p);
        return true;
      }
      space.shift(d, d, rr / curvature, p);
      model.reduce(image, reducedImage);
      space.shift(residual, residual, rr / curvature, reducedImage);
      const last = rr;
      rr = space.dot(residual, residual);
      if ((this.isPure = rr <= goal)) break;
      space.shift(search, residual, rr / last, search);
    }
    return true;
  }
}
