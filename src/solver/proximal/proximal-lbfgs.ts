import type { Vector } from '../../wasm/arena';
import { CurvaturePairs } from '../descent/pairs';
import type { Solver, Step } from '../run/loop';
import type { Run } from '../run/run';
import { AT_ROUNDING_LIMIT, type End } from '../run/types';
import { NO_GAIN, ROUNDING_OF_F, StallTest } from './stall';
import { Composite, type CompositePoint } from './composite';

const PROXIMAL = {
  memory: 20,
  /** The first rate is measured over this share of x. */
  probe: 1e-4,
  /** The shares of the quasi-Newton step that are tried. With the last it is a plain proximal gradient step. */
  shares: [1, 0.25, 0],
  /** The share of the plain step's sure fall that any other must reach. */
  fall: 1e-4,
  /** The rate grows by this factor in each iteration, and is halved when it is too large. */
  growth: 1.1,
  /** The run has stalled after this many steps in which neither f nor the residual improves. */
  patience: 100,
} as const;

/**
 * Proximal gradient steps T, each from a point that L-BFGS extrapolates so as to zero the residual (x − T(x))/t.
 * This is ZeroFPR of Themelis, Stella and Patrinos (2018), with f itself as the merit function. Every iterate comes
 * out of the prox, so it is feasible and has exact zeros.
 */
export class ProximalLbfgs implements Solver {
  readonly strategy: string;
  private readonly composite: Composite;
  private readonly pairs: CurvaturePairs;
  private iterate: CompositePoint;
  private readonly ahead: CompositePoint;
  private next: CompositePoint;
  /** At the iterate, and at a point that is tried. */
  private readonly residual: Vector;
  private readonly other: Vector;
  private readonly d: Vector;
  private rate = NaN;
  private readonly progress = new StallTest(PROXIMAL.patience);

  constructor(private readonly run: Run) {
    const composite = (this.composite = new Composite(run));
    this.strategy = `${run.judge?.usesProx ? 'proximal' : 'projected'} gradient with L-BFGS`;
    this.pairs = new CurvaturePairs(run.space, PROXIMAL.memory);
    [this.iterate, this.ahead, this.next] = [
      composite.newParts(),
      composite.newParts(),
      composite.newParts(),
    ];
    [this.residual, this.other, this.d] = run.space.vectors(3);
  }

  start(): void {
    const { run, composite, iterate } = this;
    run.proximal.project(run.x, iterate.x);
    composite.evaluate(iterate);
    composite.offer(iterate, run.current);
  }

  step(): Step {
    const { run, pairs, residual } = this;
    const { space } = run;
    this.rate = Number.isNaN(this.rate) ? this.firstRate() : PROXIMAL.growth * this.rate;
    for (; !run.interruption; this.rate /= 2) {
      const squared = this.writeResidual(this.iterate, this.next.x, residual);
      if (squared === 0 || this.progress.isIdle(run.f, squared)) return this.stall();
      if (pairs.count > 0) {
        const { s, sy, yy } = pairs.items[pairs.count - 1];
        pairs.descend(sy / yy, residual, space.dot(s, residual), this.d);
      }
      if (!this.search(squared)) continue;
      [this.iterate, this.next] = [this.next, this.iterate];
      this.composite.offer(this.iterate, run.trial);
      return 'moved';
    }
    return run.interruption;
  }

  /** Returns whether the next iterate is in `next`. If not, the rate is too large. */
  private search(squared: number): boolean {
    const { run, composite, iterate, ahead, next, other, rate } = this;
    const { space } = run;
    for (const share of this.pairs.count > 0 ? PROXIMAL.shares : [0]) {
      const from = share === 0 ? iterate : ahead;
      if (from === ahead) {
        space.shift(ahead.x, iterate.x, share, this.d);
        run.box?.project(ahead.x);
        if (!composite.evaluateSmooth(ahead)) continue;
      }
      this.writeResidual(from, next.x, other);
      if (from === ahead) this.remember(ahead);
      if (!composite.evaluate(next)) continue;
      const fall = iterate.f - next.f;
      const isLower = fall > this.noise && fall >= PROXIMAL.fall * rate * squared;
      if (!this.isBelowModel(from)) return false;
      if (from === iterate) {
        this.writeResidual(next, ahead.x, other);
        this.remember(next);
        return true;
      }
      if (isLower || (fall >= -this.noise && this.writeResidual(next, ahead.x, other) < squared)) return true;
    }
    return false;
  }

  /** Writes T(x) and the residual, and returns the residual's squared length. */
  private writeResidual({ x, g }: CompositePoint, image: Vector, residual: Vector): number {
    const { space } = this.run;
    space.shift(image, x, -this.rate, g);
    this.composite.prox(image, this.rate, image);
    space.shift(residual, x, -1, image);
    space.scale(residual, 1 / this.rate, residual);
    return space.dot(residual, residual);
  }

  /** The pair from the iterate to a point whose residual is in `other`. */
  private remember({ x }: CompositePoint): void {
    const { pairs, iterate, residual, other } = this;
    if (pairs.measure({ current: { x, g: other }, trial: { x: iterate.x, g: residual } }).isConvex)
      pairs.push();
  }

  /** Whether the smooth part curves by at most 1/t on the way to `next`. Where values cannot tell, gradients do. */
  private isBelowModel(from: CompositePoint): boolean {
    const { next, other: step, rate } = this;
    const { space } = this.run;
    space.shift(step, next.x, -1, from.x);
    const [slope, bend] = [space.dot(from.g, step), space.dot(step, step) / rate];
    const excess = next.smooth - from.smooth - slope - bend / 2;
    return Math.abs(excess) > this.noise ? excess < 0 : space.dot(next.g, step) - slope <= bend;
  }

  private get noise(): number {
    return ROUNDING_OF_F * Math.max(Math.abs(this.iterate.smooth), Math.abs(this.iterate.f));
  }

  /** One over the curvature along the gradient, or 1 if there is none. */
  private firstRate(): number {
    const { run, iterate, ahead, other } = this;
    const { space } = run;
    const length = (PROXIMAL.probe * (space.maxAbs(iterate.x) || 1)) / space.maxAbs(iterate.g);
    if (!(length < Infinity)) return 1;
    space.shift(ahead.x, iterate.x, -length, iterate.g);
    run.box?.project(ahead.x);
    this.composite.evaluateSmooth(ahead);
    space.shift(other, ahead.x, -1, iterate.x);
    space.shift(this.d, ahead.g, -1, iterate.g);
    const rate = Math.sqrt(space.dot(other, other) / space.dot(this.d, this.d));
    return rate > 0 && rate < Infinity ? rate : 1;
  }

  /** At a kink the rate falls until x stands still. So the residual counts as no less than the rate can resolve. */
  private stall(): End {
    const { space } = this.run;
    const resolution = (Number.EPSILON * space.maxAbs(this.iterate.x)) / this.rate;
    return this.composite.isNegligible(Math.max(space.maxAbs(this.residual), resolution))
      ? AT_ROUNDING_LIMIT
      : NO_GAIN;
  }
}
