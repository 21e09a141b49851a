// The problem as the interior-point method sees it: scaled, with a slack for each inequality, so that
// v = (x, s) has only bounds and the constraints are h = c(x) − s = 0. The slack of an equation is fixed.
import { valueFunction } from '../../math/values';
import type { Vector } from '../../wasm/arena';
import { inside, intervalsOf } from '../bounds/intervals';
import { maxAbs } from '../../linalg/vectors';
import type { Point } from '../run/point';
import type { Run } from '../run/run';
import { INTERIOR } from './constants';
import type { Derivatives } from './derivatives';
import { chooseScales } from './scales';

/** Keeps an unknown with a bound on one side only from running off to the other, as a share of μ. */
const DAMPING = 1e-5;

export class Barrier {
  readonly n: number;
  readonly m: number;
  mu: number = INTERIOR.firstBarrier;
  /** The factors of f and of each constraint. */
  sigma = 1;
  readonly scales: Float64Array;
  readonly v: Float64Array;
  readonly isFixed: Uint8Array;
  /** The distances to the bounds, which may be infinite. They are kept apart from v, whose digits they outlast. */
  readonly below: Float64Array;
  readonly above: Float64Array;
  /** The multipliers of the lower bounds, the upper bounds and the constraints. */
  readonly zBelow: Float64Array;
  readonly zAbove: Float64Array;
  readonly y: Float64Array;
  readonly h: Float64Array;
  /** The entries of the scaled Jacobian. */
  readonly jacobian: Float64Array;
  /** σ∇f + Jᵀy and then −y. */
  readonly gradient: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private hasJacobian = false;

  constructor(
    private readonly run: Run,
    readonly derivatives: Derivatives,
  ) {
    this.n = run.space.n;
    this.m = derivatives.lower.length;
    const long = (): Float64Array => new Float64Array(this.n + this.m);
    [this.v, this.below, this.above, this.zBelow] = [long(), long(), long(), long()];
    [this.zAbove, this.gradient, this.lower, this.upper] = [long(), long(), long(), long()];
    const bounds = intervalsOf(run.problem, run.space.arena);
    this.lower.set(bounds.lower);
    this.upper.set(bounds.upper);
    [this.scales, this.y, this.h] = Array.from({ length: 3 }, () => new Float64Array(this.m));
    this.isFixed = new Uint8Array(this.n + this.m);
    this.jacobian = new Float64Array(derivatives.jacobian.rows.items.length);
  }

  /** Moves x strictly inside its bounds, by this share of their size. */
  pushInside(x: Vector, push: number): void {
    const { n, run } = this;
    this.v.set(run.space.view(x));
    for (let j = 0; j < n; j++) this.place(j, push);
    run.space.view(x).set(this.v.subarray(0, n));
  }

  /** Chooses the scales at a point from `pushInside`, and starts the slacks and the multipliers. */
  start(point: Point, mu: number, push: number): void {
    const { n, m, v, lower, upper, scales, derivatives, jacobian } = this;
    this.mu = mu;
    derivatives.jacobian.measure(point.x, jacobian);
    this.sigma = chooseScales(this.run.space.view(point.g), derivatives.jacobian.rows, jacobian, scales);
    const values = derivatives.values(point.x);
    const relaxed = (limit: number, side: number): number =>
      limit + side * Math.min(1e-12 * (1 + Math.abs(limit)), 1e-8);
    for (let i = 0; i < m; i++) {
      const side = Number(derivatives.lower[i] < derivatives.upper[i]);
      lower[n + i] = scales[i] * relaxed(derivatives.lower[i], -side);
      upper[n + i] = scales[i] * relaxed(derivatives.upper[i], side);
      v[n + i] = scales[i] * values[i];
      this.place(n + i, push);
      this.h[i] = scales[i] * values[i] - v[n + i];
    }
    this.scaleJacobian();
    this.y.fill(0);
    const first = (distance: number): number =>
      distance === Infinity ? 0 : mu < INTERIOR.firstBarrier ? mu / distance : 1;
    this.zBelow.set(this.below.map(first));
    this.zAbove.set(this.above.map(first));
  }

  /** At the point that v has just moved to. */
  measureJacobian(point: Point): void {
    const { derivatives } = this;
    if (derivatives.isLinear && this.hasJacobian) return;
    derivatives.jacobian.measure(point.x, this.jacobian);
    this.scaleJacobian();
  }

  measureGradient(point: Point): void {
    const { n, m, gradient, y, jacobian, sigma } = this;
    const { starts, items } = this.derivatives.jacobian.rows;
    const g = this.run.space.view(point.g);
    for (let j = 0; j < n; j++) gradient[j] = sigma * g[j];
    for (let i = 0; i < m; i++) {
      gradient[n + i] = -y[i];
      for (let p = starts[i]; p < starts[i + 1]; p++) gradient[items[p]] += jacobian[p] * y[i];
    }
  }

  /** Those of the problem as written, with ∇f = Σ λ∇c. */
  writeMultipliers(multipliers: Float64Array): void {
    const { y, scales, sigma } = this;
    for (let i = 0; i < y.length; i++) multipliers[i] = (-y[i] * scales[i]) / sigma;
  }

  /** The derivative of the barrier terms by vⱼ. */
  barrierSlope(j: number): number {
    const [below, above] = [this.below[j], this.above[j]];
    return (
      this.mu * (1 / above - 1 / below + DAMPING * (Number(below < Infinity) - Number(above < Infinity)))
    );
  }

  /** The change in the barrier terms over a step, which keeps digits that their sum would lose. */
  barrierChange(step: Float64Array, alpha: number): number {
    const { below, above } = this;
    const log = valueFunction('log');
    let [logarithms, product, linear] = [0, 1, 0];
    for (let j = 0; j < step.length; j++) {
      const move = alpha * step[j];
      product *= (1 + move / below[j]) * (1 - move / above[j]);
      linear += move * (Number(below[j] < Infinity) - Number(above[j] < Infinity));
      if (product > 1e-100 && product < 1e100) continue;
      logarithms += log(product);
      product = 1;
    }
    return this.mu * (DAMPING * linear - logarithms - log(product));
  }

  /** The optimality error of the barrier problem with this μ: (5) of Wächter and Biegler. */
  error(mu: number): number {
    const { gradient, zBelow, zAbove, below, above, isFixed, y } = this;
    let [dual, gap, sum] = [0, 0, 0];
    for (let j = 0; j < gradient.length; j++) {
      if (isFixed[j]) continue;
      dual = Math.max(dual, Math.abs(gradient[j] - zBelow[j] + zAbove[j]));
      if (below[j] < Infinity) gap = Math.max(gap, Math.abs(zBelow[j] * below[j] - mu));
      if (above[j] < Infinity) gap = Math.max(gap, Math.abs(zAbove[j] * above[j] - mu));
      sum += zBelow[j] + zAbove[j];
    }
    for (const value of y) sum += Math.abs(value);
    const scale = Math.max(1, sum / gradient.length / INTERIOR.largestGradient);
    return Math.max(dual / scale, gap / scale, maxAbs(this.h));
  }

  /** The longest step, up to 1, that keeps a share of each distance. */
  longestStep(step: Float64Array): number {
    const { below, above } = this;
    const share = this.fractionToBoundary;
    let alpha = 1;
    for (let j = 0; j < step.length; j++) {
      const room = share * (step[j] < 0 ? below[j] : above[j]);
      if (alpha * Math.abs(step[j]) > room) alpha = room / Math.abs(step[j]);
    }
    return alpha;
  }

  /** Moves v by α·step, and the multipliers of the bounds as far along their own Newton step as they may go. */
  move(step: Float64Array, alpha: number): void {
    const { v, mu } = this;
    const sides = [[this.below, this.zBelow, 1] as const, [this.above, this.zAbove, -1] as const];
    const share = this.fractionToBoundary;
    let dual = 1;
    for (const [distances, z, sign] of sides) {
      for (let j = 0; j < v.length; j++) {
        const change = (mu - z[j] * sign * step[j]) / distances[j] - z[j];
        if (-dual * change > share * z[j]) dual = (share * z[j]) / -change;
      }
    }
    for (const [distances, z, sign] of sides) {
      for (let j = 0; j < v.length; j++) {
        const next = z[j] + dual * ((mu - z[j] * sign * step[j]) / distances[j] - z[j]);
        const central = mu / (distances[j] += sign * alpha * step[j]);
        z[j] = Math.min(
          Math.max(next, central / INTERIOR.multiplierSpread),
          central * INTERIOR.multiplierSpread,
        );
      }
    }
    for (let j = 0; j < v.length; j++) v[j] += alpha * step[j];
  }

  /** Puts on their bounds the unknowns of x that the barrier alone keeps off them. Returns whether there were any. */
  snap(x: Float64Array): boolean {
    const { below, above, zBelow, zAbove, lower, upper } = this;
    const isHeld = (distance: number, z: number, bound: number): boolean =>
      distance < z && distance < 1e-6 * Math.max(1, Math.abs(bound));
    const before = x.slice();
    for (let j = 0; j < x.length; j++) {
      if (isHeld(below[j], zBelow[j], lower[j])) x[j] = lower[j];
      else if (isHeld(above[j], zAbove[j], upper[j])) x[j] = upper[j];
    }
    return x.some((value, j) => value !== before[j]);
  }

  private get fractionToBoundary(): number {
    return Math.max(INTERIOR.fractionToBoundary, 1 - Math.max(this.mu, 1e-10));
  }

  private place(j: number, push: number): void {
    const { v } = this;
    const [lower, upper] = [this.lower[j], this.upper[j]];
    v[j] = inside(v[j], lower, upper, push);
    this.isFixed[j] = Number(!(v[j] > lower && v[j] < upper));
    this.below[j] = this.isFixed[j] ? Infinity : v[j] - lower;
    this.above[j] = this.isFixed[j] ? Infinity : upper - v[j];
  }

  private scaleJacobian(): void {
    const { jacobian, scales, isFixed } = this;
    const { starts, items } = this.derivatives.jacobian.rows;
    for (let i = 0; i < this.m; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++)
        jacobian[p] = isFixed[items[p]] ? 0 : scales[i] * jacobian[p];
    this.hasJacobian = true;
  }
}
