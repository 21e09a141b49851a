import { addScaled, inner, maxAbs } from '../../linalg/vectors';
import type { Run } from '../run/run';
import { Barrier } from './barrier';
import { INTERIOR } from './constants';
import type { Derivatives } from './derivatives';
import { Kkt } from './kkt';
import { NewtonSystem } from './newton-system';

/** `solved`: the least barrier problem is solved as well as rounding allows. `failed`: there is no acceptable step. */
export type InteriorStep = 'moved' | 'solved' | 'failed';

const sumAbs = (v: Float64Array): number => v.reduce((sum, value) => sum + Math.abs(value), 0);

/** The primal-dual interior-point method with a filter line search of Wächter and Biegler (2006). */
export class InteriorPoint {
  readonly barrier: Barrier;
  /** The scaled optimality error of the problem itself. */
  error = Infinity;
  /** The last step was lost in the last digits of x. */
  isTiny = false;
  private readonly system: NewtonSystem;
  /** Pairs of violation θ and barrier function φ that no later point may be worse than in both. */
  private filter: { theta: number; phi: number }[] = [];
  private firstTheta = NaN;
  /** φ, counted from where μ last changed. */
  private phi = 0;
  private readonly trialH: Float64Array;
  private readonly correctedH: Float64Array;
  private shortSteps = 0;
  private filterResets = 0;
  private lowest = { error: Infinity, f: Infinity, stallCount: 0 };

  /** Undefined if its linear systems would not fit. */
  static of(run: Run, derivatives: Derivatives): InteriorPoint | undefined {
    const { triplets, jacobian } = derivatives;
    const kkt = Kkt.of(run.space.n, triplets, jacobian.rows, run);
    return kkt && new InteriorPoint(run, derivatives, kkt);
  }

  private constructor(
    private readonly run: Run,
    derivatives: Derivatives,
    kkt: Kkt,
  ) {
    this.barrier = new Barrier(run, derivatives);
    this.system = new NewtonSystem(run, this.barrier, kkt);
    [this.trialH, this.correctedH] = [this.barrier.h.slice(), this.barrier.h.slice()];
  }

  /** The last step had to make the Hessian convex within the constraints, as near a saddle. */
  get isShifted(): boolean {
    return this.system.shift > this.system.damping;
  }

  /** Starts from the x in the run's `trial`, which it moves inside the bounds and evaluates. */
  start(mu: number): boolean {
    const { run, barrier } = this;
    const push = Math.min(INTERIOR.push, Math.max(mu, 1e-8));
    barrier.pushInside(run.trial.x, push);
    if (!run.evaluate(run.trial)) return false;
    barrier.start(run.trial, mu, push);
    barrier.measureGradient(run.trial);
    this.system.estimateMultipliers();
    barrier.measureGradient(run.trial);
    this.filter = [];
    this.firstTheta = Math.max(1, sumAbs(barrier.h));
    this.shortSteps = this.system.damping = 0;
    this.isTiny = false;
    this.lowest = { error: Infinity, f: Infinity, stallCount: 0 };
    this.error = Infinity;
    return barrier.error(0) < Infinity;
  }

  /** Leaves the next iterate in the run's `trial`. */
  step(): InteriorStep {
    const { run, barrier, system, lowest } = this;
    const isLast = barrier.mu <= INTERIOR.leastBarrier;
    const gains =
      this.error < 0.9 * lowest.error || run.f < lowest.f - 1e-6 * Math.abs(run.f) - 1e-12 * this.sizeOfF;
    lowest.stallCount = gains ? 0 : lowest.stallCount + 1;
    if (gains)
      Object.assign(lowest, { error: Math.min(lowest.error, this.error), f: Math.min(lowest.f, run.f) });
    if (isLast && (this.isTiny || lowest.stallCount >= INTERIOR.lastPatience)) return 'solved';
    if (this.shortSteps >= INTERIOR.shortSteps || lowest.stallCount >= INTERIOR.patience) return 'failed';
    this.lowerBarrier();
    const alpha = system.find() ? this.search() : 0;
    if (alpha === 0) return 'failed';
    this.shortSteps = alpha < INTERIOR.shortStep && maxAbs(barrier.h) > 1e-8 ? this.shortSteps + 1 : 0;
    barrier.move(system.step, alpha);
    barrier.h.set(this.trialH);
    addScaled(barrier.y, alpha, system.dy);
    barrier.measureJacobian(run.trial);
    barrier.measureGradient(run.trial);
    run.trial.step = alpha;
    this.error = barrier.error(0);
    return this.error < Infinity && !run.interruption ? 'moved' : 'failed';
  }

  /** An f near 0 may be the difference of terms as large as it was at the start. */
  private get sizeOfF(): number {
    const { f, f0 } = this.run;
    return Math.max(Math.abs(f), Math.min(Math.abs(f0), INTERIOR.largestCancelled));
  }

  private lowerBarrier(): void {
    const { barrier } = this;
    const { leastBarrier, barrierFactor, barrierTolerance } = INTERIOR;
    for (let isDue = this.isTiny; barrier.mu > leastBarrier; isDue = false) {
      const { mu } = barrier;
      if (!isDue && barrier.error(mu) > barrierTolerance * mu) return;
      barrier.mu = Math.max(leastBarrier, mu * Math.min(barrierFactor, Math.sqrt(mu)));
      this.filter = [];
      this.lowest.stallCount = 0;
    }
  }

  /** Backtracks until the filter accepts a point. Returns its α, or 0. */
  private search(): number {
    const { run, barrier, system } = this;
    const { n, v, h, sigma } = barrier;
    const { step } = system;
    const g = run.space.view(run.current.g);
    let slope = 0;
    for (let j = 0; j < step.length; j++)
      if (step[j] !== 0) slope += step[j] * ((j < n ? sigma * g[j] : 0) + barrier.barrierSlope(j));
    const theta = sumAbs(h);
    this.isTiny = step.every((change, j) => Math.abs(change) <= 1e-14 * Math.abs(v[j]) + 1e-30);
    const longest = barrier.longestStep(step);
    const shortest = Math.max(1e-12, 1e-7 * Math.min(1, slope < 0 ? theta / -slope : 1));
    for (let alpha = longest; !run.interruption; alpha /= 2) {
      if (this.accepts(alpha, alpha * slope, theta)) {
        this.adjustDamping(alpha / longest, slope);
        // An old entry can bar the way to the solution.
        if (alpha < INTERIOR.deepCut * longest && this.filterResets++ < INTERIOR.filterResets)
          this.filter = [];
        return alpha;
      }
      if (alpha === longest && theta <= sumAbs(this.trialH) && !barrier.derivatives.isLinear) {
        const corrected = this.correct(alpha, alpha * slope, theta);
        if (corrected > 0) {
          this.adjustDamping(1, slope);
          return corrected;
        }
      }
      run.countRejected();
      if (alpha < shortest) break;
    }
    return 0;
  }

  /** After a step that had to be cut to this `share`, the next is given the curvature that would have cut it so. */
  private adjustDamping(share: number, slope: number): void {
    const { system } = this;
    if (share === 1) system.damping = this.error > 1e-6 ? system.damping / INTERIOR.dampingDecay : 0;
    else if (share < INTERIOR.deepCut && slope < 0)
      system.damping = Math.max(system.damping, -slope / inner(system.step, system.step) / Math.sqrt(share));
  }

  /** Second-order corrections (section 2.4), for constraints that curve away from a good step. */
  private correct(first: number, predicted: number, theta: number): number {
    const { barrier, system, correctedH, trialH } = this;
    correctedH.set(barrier.h);
    for (let round = 0, alpha = first, last = Infinity; round < INTERIOR.corrections; round++) {
      const reached = sumAbs(trialH);
      if (!(reached < 0.99 * last)) break;
      last = reached;
      correctedH.forEach((value, i) => (correctedH[i] = alpha * value + trialH[i]));
      if (!(system.solve(correctedH) < 1)) break;
      alpha = barrier.longestStep(system.step);
      if (this.accepts(alpha, predicted, theta)) return alpha;
    }
    system.solve(barrier.h);
    return 0;
  }

  /** Evaluates at v + α·step. `predicted` is the change in φ by its slope, and `theta` the violation at v. */
  private accepts(alpha: number, predicted: number, theta: number): boolean {
    const { run, barrier, trialH } = this;
    const { n, v, scales, sigma } = barrier;
    const { step } = this.system;
    const { filterMargin, armijo } = INTERIOR;
    const x = run.space.view(run.trial.x);
    for (let j = 0; j < n; j++) x[j] = v[j] + alpha * step[j];
    const isFinite = run.evaluate(run.trial);
    const values = barrier.derivatives.values(run.trial.x);
    let size = 0;
    for (let i = 0; i < trialH.length; i++) {
      trialH[i] = scales[i] * values[i] - (v[n + i] + alpha * step[n + i]);
      size += Math.abs(v[n + i]) + 1;
    }
    const reached = sumAbs(trialH);
    const change = sigma * (run.trial.f - run.f) + barrier.barrierChange(step, alpha);
    if (!isFinite || !(reached <= INTERIOR.violationGrowth * this.firstTheta) || !Number.isFinite(change))
      return false;
    // What rounding may hide of φ and of θ.
    const roundingError = 20 * Number.EPSILON * (sigma * this.sizeOfF + barrier.mu * v.length);
    const isFeasible = reached <= 100 * Number.EPSILON * size;
    const isBelowRounding =
      this.isTiny ||
      (isFeasible && Math.abs(predicted) <= 100 * roundingError && change <= 100 * roundingError);
    const phi = this.phi + change;
    if (!isBelowRounding) {
      if (this.filter.some((entry) => reached >= entry.theta && phi - roundingError >= entry.phi))
        return false;
      const slope = -predicted / alpha;
      // The switching condition (19): near feasibility, a descent direction must meet Armijo's condition (20).
      const isSwitching = theta <= 1e-4 * this.firstTheta && slope > 0 && -predicted * slope > theta;
      const lowersPhi = change - roundingError <= (isSwitching ? armijo * predicted : -filterMargin * theta);
      if (!lowersPhi && (isSwitching || !(reached < (1 - filterMargin) * theta))) return false;
      if (!isSwitching && theta > 100 * Number.EPSILON * size)
        this.filter.push({ theta: (1 - filterMargin) * theta, phi: this.phi - filterMargin * theta });
    }
    this.phi = this.filter.length > 0 ? phi : 0;
    return true;
  }
}
