// The filter line search of Wächter and Biegler (2006), section 2.3. θ is the violation ‖h‖₁, and φ the barrier function.
import { inner } from '../../linalg/vectors';
import type { Run } from '../run/run';
import type { Barrier } from './barrier';
import type { NewtonSystem } from './newton-system';

/** γ_θ and γ_φ; and η_φ. */
const MARGIN = 1e-5;
const ARMIJO = 1e-8;
/** θ_min and θ_max, as multiples of the first θ or of 1. */
const SMALL_VIOLATION = 1e-4;
const LARGEST_VIOLATION = 1e2;
const MAX_CORRECTIONS = 4;
/** After an overlong step, old entries can bar the way back to the constraints. So the filter is reset a few times. */
const RESET = { length: 1 / 3, gain: 0.9, most: 5 } as const;

/** A point that is accepted is in the run's `trial`. */
export type SearchOutcome = 'accepted' | 'rejected';

export class FilterSearch {
  /** The length of the last step, and whether that was lost in the last digits of v (section 3.9). */
  alpha = 0;
  isTiny = false;
  /** The filter: pairs that no later point may be worse than in both. φ is counted from the oldest. */
  private readonly thetas: number[] = [];
  private readonly phis: number[] = [];
  private phi = 0;
  private resets = 0;
  private theta = NaN;
  private firstTheta = NaN;
  /** The slope of φ along Newton's step. */
  private slope = NaN;
  private readonly correctedH: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly barrier: Barrier,
    private readonly system: NewtonSystem,
  ) {
    this.correctedH = barrier.h.slice();
  }

  start(): void {
    this.firstTheta = Math.max(1, sumAbs(this.barrier.h));
    this.isTiny = false;
    this.clearFilter();
  }

  clearFilter(): void {
    this.thetas.length = this.phis.length = this.phi = 0;
  }

  tryLongest(): SearchOutcome {
    const { run, barrier } = this;
    const { v, h, sigma, mu, bounds, longestStep } = barrier;
    const { step } = this.system;
    this.slope = sigma * inner(run.space.view(run.current.g), step) + mu * bounds.slope();
    this.theta = sumAbs(h);
    this.isTiny = isLostIn(step, v);
    return this.judge(longestStep, longestStep);
  }

  backtrack(): SearchOutcome {
    const { run } = this;
    const longest = this.barrier.longestStep;
    if (this.tryLongest() === 'accepted' || this.tryCorrections(longest) === 'accepted') return 'accepted';
    // α_min of (23).
    const shortest = Math.max(1e-12, 1e-7 * Math.min(1, this.slope < 0 ? this.theta / -this.slope : 1));
    for (let alpha = longest / 2; alpha >= shortest && !run.interruption; alpha /= 2) {
      run.countRejected();
      if (this.judge(alpha, alpha) === 'accepted') return 'accepted';
    }
    return 'rejected';
  }

  /** Second-order corrections (section 2.4), for constraints that curve away from the step that was just rejected. */
  private tryCorrections(rejected: number): SearchOutcome {
    const { barrier, system, correctedH } = this;
    const { h, trialH } = barrier;
    let reached = sumAbs(trialH);
    if (barrier.derivatives.isLinear || !(reached >= this.theta && reached < Infinity)) return 'rejected';
    correctedH.set(h);
    for (
      let round = 0, alpha = rejected, last = Infinity;
      round < MAX_CORRECTIONS && reached < 0.99 * last;
      round++
    ) {
      for (let i = 0; i < h.length; i++) correctedH[i] = alpha * correctedH[i] + trialH[i];
      if (!(system.solve(correctedH) < 1)) break;
      alpha = barrier.longestStep;
      if (this.judge(alpha, rejected) === 'accepted') return 'accepted';
      last = reached;
      reached = sumAbs(trialH);
    }
    system.solve(h);
    return 'rejected';
  }

  /** Evaluates at v + α·step, and judges that as a Newton step of length `nominal`. */
  private judge(alpha: number, nominal: number): SearchOutcome {
    const { run, barrier, theta, slope, thetas, phis } = this;
    const { v, sigma, mu, bounds } = barrier;
    const trialTheta = barrier.evaluate(this.system.step, alpha) ? sumAbs(barrier.trialH) : NaN;
    const change = sigma * (run.trial.f - run.f) + mu * bounds.change(alpha);
    if (!(trialTheta <= LARGEST_VIOLATION * this.firstTheta && Number.isFinite(change))) return 'rejected';
    // Rounding may hide this much of a fall in φ (section 3.10).
    const leastChange = change - 20 * Number.EPSILON * (sigma * Math.abs(run.f) + mu * v.length);

    // (19), with the exponents 2 and 1; (20); and (18).
    const meetsSwitching = slope < 0 && nominal * slope * slope > theta;
    const meetsArmijo = leastChange <= ARMIJO * nominal * slope;
    const hasSufficientDecrease = trialTheta < (1 - MARGIN) * theta || leastChange <= -MARGIN * theta;
    const isFType = meetsSwitching && theta <= SMALL_VIOLATION * this.firstTheta;
    const hasProgress = isFType ? meetsArmijo : hasSufficientDecrease;
    const isBarred = hasProgress && this.isInFilter(trialTheta, this.phi + leastChange);
    const isReturning = alpha < RESET.length * barrier.longestStep && trialTheta < RESET.gain * theta;
    if (isBarred && isReturning && this.resets++ < RESET.most) this.clearFilter();
    else if ((isBarred || !hasProgress) && !this.isTiny) return 'rejected';

    const isThetaRounding = theta <= 100 * Number.EPSILON * (sumAbs(v, barrier.n) + barrier.m);
    if (!isFType && !isThetaRounding) {
      thetas.push((1 - MARGIN) * theta);
      phis.push(this.phi - MARGIN * theta);
    }
    this.phi = thetas.length > 0 ? this.phi + change : 0;
    this.alpha = alpha;
    return 'accepted';
  }

  private isInFilter(theta: number, phi: number): boolean {
    const { thetas, phis } = this;
    for (let e = 0; e < thetas.length; e++) if (theta >= thetas[e] && phi >= phis[e]) return true;
    return false;
  }
}

function isLostIn(step: Float64Array, v: Float64Array): boolean {
  for (let j = 0; j < v.length; j++) if (!(Math.abs(step[j]) <= 1e-14 * Math.abs(v[j]) + 1e-30)) return false;
  return true;
}

function sumAbs(v: Float64Array, from = 0): number {
  let sum = 0;
  for (let i = from; i < v.length; i++) sum += Math.abs(v[i]);
  return sum;
}
