import type { Vector } from '../../wasm/arena';
import type { Curvature } from '../problem/gauss-newton';
import type { Run } from '../run/run';
import { COST, NEWTON_CG, TRUST } from './constants';
import { Costs } from './costs';
import type { Proposal } from './descent';
import type { HessianModel } from './hessian-model';
import type { SecondOrder } from './trust-newton';
import { TrustRadius } from './trust-radius';

/** Conjugate gradients on the exact Hessian within a trust region (Steihaug 1983), preconditioned by the model. */
export class NewtonCg implements SecondOrder {
  readonly name: string;
  readonly isExact = false;
  readonly hasNewHessian = true;
  isNewtonStep = false;
  work = 0;
  private readonly region = new TrustRadius();
  /** Of the last direction; NaN if there is none to go on from. */
  private length = NaN;
  /** Products and iterations since the model was measured, and how many it is kept for. */
  private spent = 0;
  private readonly lifetime: number;
  private readonly held: Uint8Array;
  /** The residual and the search direction in the model's coordinates; that direction and its image in x's. */
  private readonly residual: Vector;
  private readonly search: Vector;
  private readonly p: Vector;
  private readonly image: Vector;
  private readonly reducedImage: Vector;

  constructor(
    private readonly run: Run,
    private readonly model: HessianModel | undefined,
    private readonly curvature: Curvature = run.problem,
  ) {
    const costs = new Costs(run);
    this.name = model ? `Newton-CG on a ${model.description}` : 'Newton-CG';
    this.lifetime = model ? (NEWTON_CG.keep * costs.hessian(model)) / (costs.product + model.solveWork) : 0;
    this.held = new Uint8Array(run.box ? run.space.n : 0);
    [this.residual, this.search, this.p, this.image, this.reducedImage] = run.space.vectors(5);
  }

  reset(): void {
    this.length = NaN;
  }

  propose({ d }: Proposal): boolean {
    const { run, model, region } = this;
    const { current } = run;
    const isFirst = !(this.length > 0 && run.hasPrevious);
    if (isFirst) region.start(Infinity);
    else region.update(this.length, current.step);
    const changes = run.box?.markBinding(run.x, current.g, this.held) ?? 0;
    this.length = NaN;
    this.work = 0;
    if (model && (isFirst || changes > 0 || current.step < 1 || ++this.spent >= this.lifetime)) {
      if (!(model.measure() < Infinity)) return false;
      model.convexify();
      this.work = model.work;
      this.spent = 0;
    }
    if (!this.solve(d)) return false;
    this.length = Math.sqrt(run.space.dot(d, d));
    return true;
  }

  private solve(d: Vector): boolean {
    const { run, model, residual, search, p, image, reducedImage } = this;
    const { space } = run;
    let rr = this.reduce(run.current.g, residual);
    const goal = NEWTON_CG.forcing * NEWTON_CG.forcing * rr;
    const exact = NEWTON_CG.solved * NEWTON_CG.solved * rr;
    space.copy(search, residual);
    space.fill(d, 0);
    this.isNewtonStep = false;
    for (let products = 0; products < NEWTON_CG.maxProducts; products++) {
      if (model) model.expand(-1, search, p);
      else space.scale(p, -1, search);
      this.curvature.hessianProduct(run.x, p, image);
      this.spent++;
      this.work += (model?.solveWork ?? 0) + 10 * COST.pass * space.n;
      const curvature = space.dot(p, image);
      if (!Number.isFinite(curvature) || run.interruption) return products > 0;
      // Negative curvature is followed as far as the same curvature with the other sign would lead.
      const step = curvature === 0 ? 1 : rr / Math.abs(curvature);
      const allowed = this.toBoundary(d);
      space.shift(d, d, Math.min(step, allowed), p);
      if (curvature <= 0 || step > allowed) {
        this.isNewtonStep = false;
        break;
      }
      this.reduce(image, reducedImage);
      space.shift(residual, residual, step, reducedImage);
      const last = rr;
      rr = space.dot(residual, residual);
      this.isNewtonStep = rr <= goal;
      if (this.isNewtonStep && (products + 1 >= NEWTON_CG.fewProducts || rr <= exact)) break;
      space.shift(search, residual, rr / last, search);
    }
    return true;
  }

  /** Into the coordinates of the preconditioner, without the unknowns that are held. Returns the squared norm. */
  private reduce(v: Vector, result: Vector): number {
    const { run, model, held } = this;
    if (model) return model.reduce(v, result);
    run.space.copy(result, v);
    run.box?.zeroBinding(result, held);
    return run.space.dot(result, result);
  }

  /** The multiple of p that takes d to the radius. */
  private toBoundary(d: Vector): number {
    const { p } = this;
    const { space } = this.run;
    const radius = TRUST.newtonOvershoot * this.region.newtonRadius;
    if (radius === Infinity) return radius;
    const [pp, dp] = [space.dot(p, p), space.dot(d, p)];
    return (Math.sqrt(dp * dp + pp * Math.max(0, radius * radius - space.dot(d, d))) - dp) / pp;
  }
}
