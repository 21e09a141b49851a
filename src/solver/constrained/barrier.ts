// The problem as the interior-point method sees it: scaled, with a slack for each inequality, so that
// v = (x, s) has only bounds and the constraints are h = c(x) − s = 0. The slack of an equation is fixed.
import { addScaled, maxAbs } from '../../linalg/vectors';
import { inside, intervalsOf } from '../bounds/intervals';
import type { Point } from '../run/point';
import type { Run } from '../run/run';
import { BoundPairs } from './bound-pairs';
import { INTERIOR } from './constants';
import type { Derivatives } from './derivatives';
import { chooseScales } from './scales';

/** s_max of (6): larger multipliers scale the optimality error down. */
const LARGEST_MULTIPLIER = 100;

export class Barrier {
  readonly n: number;
  readonly m: number;
  mu: number = INTERIOR.firstBarrier;
  /** The factors of f and of each constraint. */
  sigma = 1;
  readonly scales: Float64Array;
  readonly v: Float64Array;
  readonly isFixed: Uint8Array;
  readonly bounds: BoundPairs;
  /** The constraints, at v and at the last trial point; and their multipliers. */
  readonly h: Float64Array;
  readonly trialH: Float64Array;
  readonly y: Float64Array;
  /** The entries of the scaled Jacobian. */
  readonly jacobian: Float64Array;
  /** σ∇f + Jᵀy and then −y, with 0 for what is fixed. */
  readonly gradient: Float64Array;
  /** The same less the multipliers of the bounds. */
  readonly dualResidual: Float64Array;
  /** The parts of the optimality error that do not depend on μ: the largest residual, and the scale of multipliers. */
  private infeasibility = Infinity;
  private multiplierScale = 1;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;

  constructor(
    private readonly run: Run,
    readonly derivatives: Derivatives,
  ) {
    const [n, m] = ([this.n, this.m] = [run.space.n, derivatives.lower.length]);
    const arrays = (count: number, length: number): Float64Array[] =>
      Array.from({ length: count }, () => new Float64Array(length));
    [this.v, this.gradient, this.dualResidual, this.lower, this.upper] = arrays(5, n + m);
    [this.scales, this.y, this.h, this.trialH] = arrays(4, m);
    const { lower, upper } = intervalsOf(run.problem, run.space.arena);
    this.lower.set(lower);
    this.upper.set(upper);
    this.isFixed = new Uint8Array(n + m);
    this.bounds = new BoundPairs(2 * (n + m));
    this.jacobian = new Float64Array(derivatives.jacobian.rows.items.length);
  }

  /** The longest steps, up to 1, that the fraction-to-the-boundary rule (15) allows. */
  get longestStep(): number {
    return Math.min(1, this.fractionToBoundary * this.bounds.primalLimit);
  }
  get longestDualStep(): number {
    return Math.min(1, this.fractionToBoundary * this.bounds.dualLimit);
  }

  /**
   * Moves the x in the run's `trial` inside its bounds, the further the larger μ is. There it chooses the scales, and
   * starts the slacks and the multipliers. Returns whether f is defined.
   */
  start(mu: number): boolean {
    const { run, n, m, lower, upper, scales, derivatives, jacobian, bounds } = this;
    const { space, trial } = run;
    const push = Math.min(INTERIOR.push, mu);
    const x = space.view(trial.x);
    bounds.count = 0;
    for (let j = 0; j < n; j++) x[j] = this.place(j, x[j], push);
    if (!run.evaluate(trial)) return false;
    derivatives.jacobian.measure(trial.x, jacobian);
    this.sigma = chooseScales(space.view(trial.g), derivatives.jacobian.rows, jacobian, scales);
    const values = derivatives.values(trial.x);
    for (let i = 0; i < m; i++) {
      const value = scales[i] * values[i];
      lower[n + i] = scales[i] * derivatives.lower[i];
      upper[n + i] = scales[i] * derivatives.upper[i];
      const slack = derivatives.isLinear ? mirrored(value, lower[n + i], upper[n + i]) : value;
      this.h[i] = value - this.place(n + i, slack, push);
    }
    this.scaleJacobian();
    this.mu = mu;
    this.y.fill(0);
    bounds.z.fill(1, 0, bounds.count);
    return true;
  }

  /** Evaluates the run's `trial` and `trialH` at v + α·step. Returns whether f is defined. */
  evaluate(step: Float64Array, alpha: number): boolean {
    const { run, n, m, v, scales, trialH } = this;
    const x = run.space.view(run.trial.x);
    for (let j = 0; j < n; j++) x[j] = v[j] + alpha * step[j];
    const isFinite = run.evaluate(run.trial);
    const values = this.derivatives.values(run.trial.x);
    for (let i = 0; i < m; i++) trialH[i] = scales[i] * values[i] - (v[n + i] + alpha * step[n + i]);
    return isFinite;
  }

  /** Moves to the point that it last evaluated, and z as far as it may go. */
  move(step: Float64Array, alpha: number): void {
    const { trial } = this.run;
    this.bounds.move(alpha, this.longestDualStep);
    addScaled(this.v, alpha, step);
    this.h.set(this.trialH);
    trial.step = alpha;
    if (this.derivatives.isLinear) return;
    this.derivatives.jacobian.measure(trial.x, this.jacobian);
    this.scaleJacobian();
  }

  measureGradient(point: Point): void {
    const { n, m, gradient, dualResidual, y, jacobian, sigma, isFixed } = this;
    const { starts, items } = this.derivatives.jacobian.rows;
    const { count, entries, sides, z } = this.bounds;
    const g = this.run.space.view(point.g);
    let sum = 0;
    for (let j = 0; j < n; j++) gradient[j] = isFixed[j] ? 0 : sigma * g[j];
    for (let i = 0; i < m; i++) {
      gradient[n + i] = isFixed[n + i] ? 0 : -y[i];
      sum += Math.abs(y[i]);
      for (let p = starts[i]; p < starts[i + 1]; p++) gradient[items[p]] += jacobian[p] * y[i];
    }
    dualResidual.set(gradient);
    for (let k = 0; k < count; k++) {
      dualResidual[entries[k]] -= sides[k] * z[k];
      sum += z[k];
    }
    this.multiplierScale = Math.max(1, sum / (n + m) / LARGEST_MULTIPLIER);
    this.infeasibility = Math.max(maxAbs(dualResidual) / this.multiplierScale, maxAbs(this.h));
  }

  /** The optimality error E_μ of the barrier problem with this μ: (5) of Wächter and Biegler. */
  error(mu: number): number {
    return Math.max(this.infeasibility, this.bounds.deviation(mu) / this.multiplierScale);
  }

  /** Those of the problem as written, with ∇f = Σ λ∇c. */
  writeMultipliers(multipliers: Float64Array): void {
    const { y, scales, sigma } = this;
    for (let i = 0; i < y.length; i++) multipliers[i] = (-y[i] * scales[i]) / sigma;
  }

  /** Puts on their bounds the unknowns of x that the barrier alone keeps off them. Returns whether there were any. */
  snap(x: Float64Array): boolean {
    const { count, entries, sides, distances, z } = this.bounds;
    let hasMoved = false;
    for (let k = 0; k < count && entries[k] < x.length; k++) {
      const bound = (sides[k] > 0 ? this.lower : this.upper)[entries[k]];
      if (distances[k] >= Math.min(z[k], 1e-6 * Math.max(1, Math.abs(bound)))) continue;
      hasMoved ||= x[entries[k]] !== bound;
      x[entries[k]] = bound;
    }
    return hasMoved;
  }

  private get fractionToBoundary(): number {
    return Math.max(0.99, 1 - Math.max(this.mu, 1e-10));
  }

  /** Gives vⱼ the nearest value that is well inside its bounds, and returns that. */
  private place(j: number, wanted: number, push: number): number {
    const [lower, upper] = [this.lower[j], this.upper[j]];
    const value = (this.v[j] = inside(wanted, lower, upper, push));
    const isFree = value > lower && value < upper;
    this.isFixed[j] = Number(!isFree);
    if (isFree && lower > -Infinity) this.bounds.add(j, 1, value - lower);
    if (isFree && upper < Infinity) this.bounds.add(j, -1, upper - value);
    return value;
  }

  private scaleJacobian(): void {
    const { jacobian, scales, isFixed } = this;
    const { starts, items } = this.derivatives.jacobian.rows;
    for (let i = 0; i < this.m; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++)
        jacobian[p] = isFixed[items[p]] ? 0 : scales[i] * jacobian[p];
  }
}

/** A slack that starts as far inside its range as the constraint is outside leaves room for a long first step. */
function mirrored(value: number, lower: number, upper: number): number {
  const middle = (lower + upper) / 2;
  if (value < lower) return Math.min(2 * lower - value, middle);
  return value > upper ? Math.max(2 * upper - value, middle) : value;
}
