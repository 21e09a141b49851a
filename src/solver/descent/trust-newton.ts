import { dot, kernel } from '../../linalg/kernel';
import type { Vector } from '../../wasm/arena';
import type { Run } from '../run/run';
import { NEWTON, TRUST } from './constants';
import { Costs } from './costs';
import type { Direction, Proposal } from './descent';
import type { HessianModel } from './hessian-model';
import { CurvaturePairs } from './pairs';
import { TrustRadius } from './trust-radius';

const secantKernel = kernel(
  ['s', 'y', 'step', 'now', 'before'],
  ['alpha'],
  ({ step, now, before, alpha }) => {
    const [s, y] = [alpha.times(step), now.minus(before)];
    return { s, y, before: now, sy: dot(s, y), sg: dot(s, now) };
  },
);

/** A direction from second derivatives. */
export interface SecondOrder extends Direction {
  readonly name: string;
  /** It has seen every curvature, so that a Newton step shows a positive definite Hessian. */
  readonly isExact: boolean;
  /** The last direction came from a Hessian at its own iterate. */
  readonly hasNewHessian: boolean;
  /** The last direction was the plain Newton step, with no shift, no negative curvature and no bound in the way. */
  readonly isNewtonStep: boolean;
  /** The arithmetic that the last direction took, beside its products. */
  readonly work: number;
}

/**
 * Trust-region Newton steps, along which a line search goes on (Nocedal and Yuan 1998). While a Hessian
 * serves well it is kept, as the matrix that L-BFGS starts from.
 */
export class TrustNewton implements SecondOrder {
  readonly name: string;
  readonly isExact = true;
  isNewtonStep = false;
  work = 0;
  /** Iterations since the Hessian was measured, or −1 if there is none to go on from. */
  private age = -1;
  private readonly region = new TrustRadius();
  /** What a Hessian costs, in iterations with an old one. */
  private readonly hessianCost: number;
  /** In the model's coordinates: the last direction, the gradients at both its ends, and the pairs. */
  private kept?: { step: Vector; before: Vector; now: Vector; pairs: CurvaturePairs };
  private readonly binding: Uint8Array;
  private readonly secant;

  constructor(
    private readonly run: Run,
    private readonly model: HessianModel,
    private readonly keepsHessians: boolean,
  ) {
    const costs = new Costs(run);
    this.name = `Newton on a ${model.description}`;
    this.hessianCost = costs.hessian(model) / (costs.quasiNewton(NEWTON.memory / 2) + model.solveWork);
    this.secant = run.space.bind(secantKernel);
    this.binding = new Uint8Array(run.box ? run.space.n : 0);
  }

  get hasNewHessian(): boolean {
    return this.age === 0;
  }

  reset(): void {
    this.age = -1;
  }

  propose({ d }: Proposal): boolean {
    const { run, model, region } = this;
    if (this.age < 0 || !run.hasPrevious) region.start(Math.max(1, run.space.maxAbs(run.x)));
    else {
      if (this.age === 0) region.update(model.length, run.current.step);
      if (this.isWorthKeeping() && this.update(d)) return true;
    }
    const size = model.measure();
    this.age = -1;
    this.work = model.work;
    if (!(size > 0 && size < Infinity) || run.interruption) return false;
    const before = model.trust.rowsFactored;
    model.writeStep(region.radius, TRUST.newtonOvershoot * region.newtonRadius, d);
    this.work *= (1 + (model.trust.rowsFactored - before) / run.space.n) / 2;
    this.isNewtonStep = model.isNewtonStep;
    this.age = 0;
    return true;
  }

  private isWorthKeeping(): boolean {
    const { run, model, binding } = this;
    if (!this.keepsHessians || model.trust.followsCurvature) return false;
    if (run.box) {
      binding.set(model.held);
      if ((this.age === 0 && !this.isNewtonStep) || run.box.markBinding(run.x, run.current.g, binding) > 0)
        return false;
    }
    return (
      this.age + 1 < this.hessianCost / 2 || run.current.gg < NEWTON.goodGain * NEWTON.goodGain * run.trial.gg
    );
  }

  /** One iteration of L-BFGS in the model's coordinates, if the last step saw positive curvature. */
  private update(d: Vector): boolean {
    const { model } = this;
    const { space, current, trial } = this.run;
    const { step, before, now, pairs } = (this.kept ??= {
      step: space.vector(),
      before: space.vector(),
      now: space.vector(),
      pairs: new CurvaturePairs(space, NEWTON.memory),
    });
    if (this.age === 0) {
      pairs.count = 0;
      model.reduce(trial.g, before);
      space.scale(step, -1, before);
    }
    model.reduce(current.g, now);
    const { next } = pairs;
    const { sy, sg } = this.secant(next.s, next.y, step, now, before, current.step);
    if (!(sy > 0)) return false;
    next.sy = sy;
    pairs.push();
    pairs.descend(1, now, sg, step);
    model.expand(1, step, d);
    this.isNewtonStep = false;
    this.work = model.solveWork;
    this.age++;
    return true;
  }
}
