import { inner } from '../../linalg/vectors';
import type { Run } from '../run/run';
import type { Barrier } from './barrier';
import type { InteriorPoint, InteriorStep } from './interior-point';
import type { NewtonSystem } from './newton-system';

/** The phase ends when ‖h‖² has fallen to a share; or to 100 times that share, once a step gains less than a tenth. */
const GOAL = { near: 1e-4, feasible: 1e-16, leeway: 100, slow: 0.9 } as const;
const PUSH = 1e-4;
/** The barrier's duality gap is at most this share of ‖h‖²/2. */
const GAP = 0.1;
/** It ends if the model promises to lower ‖h‖² by less than the first share, or steps stay below the second. */
const LEAST_PROMISE = 1e-8;
const LEAST_GAIN = 1e-3;
const PATIENCE = 15;

/**
 * The feasibility restoration phase: Newton's method on ‖h‖²/2 with the barrier. Its KKT system is the method's own,
 * with σ = 0, y = h and δ_c = 1.
 */
export class Restoration {
  private readonly barrier: Barrier;
  private readonly system: NewtonSystem;
  private readonly zeros: Float64Array;
  private squares = NaN;
  private goal = NaN;
  private previous = NaN;
  private lowest = NaN;
  private promise = NaN;
  private idleSteps = 0;

  constructor(
    private readonly run: Run,
    method: InteriorPoint,
  ) {
    ({ barrier: this.barrier, system: this.system } = method);
    this.zeros = new Float64Array(this.barrier.m);
  }

  /** Starts from the x in the run's `trial`. */
  start(goal: 'near' | 'feasible'): InteriorStep {
    const { barrier } = this;
    const { bounds, h } = barrier;
    if (!barrier.start(PUSH)) return 'failed';
    bounds.anchor();
    this.lowest = this.squares = inner(h, h) / 2;
    this.goal = GOAL[goal] * this.squares;
    this.idleSteps = barrier.sigma = 0;
    barrier.mu = this.largestBarrier;
    for (let k = 0; k < bounds.count; k++) bounds.z[k] = barrier.mu / bounds.distances[k];
    return this.squares < Infinity ? 'moved' : 'failed';
  }

  /** After a step that `failed`: the point is a local minimum of the violation, and not a kink or the edge of a domain. */
  get isStationary(): boolean {
    return this.promise < LEAST_GAIN;
  }

  step(): InteriorStep {
    const { run, barrier, system, squares } = this;
    const { bounds, mu, trialH } = barrier;
    const isSlow = squares > GOAL.slow * this.previous;
    if (squares <= (isSlow ? GOAL.leeway : 1) * this.goal) return 'solved';
    this.previous = squares;
    if (squares < (1 - LEAST_GAIN) * this.lowest) [this.lowest, this.idleSteps] = [squares, 0];
    else if (++this.idleSteps > PATIENCE) return 'failed';
    barrier.y.set(barrier.h);
    barrier.measureGradient(run.current);
    bounds.aimAt(mu);
    if (system.find(this.zeros, true) === 'failed') return 'failed';
    const slope = inner(barrier.gradient, system.step) + mu * bounds.slope();
    const gap = mu * bounds.count;
    this.promise = (gap - slope) / squares;
    if (!(this.promise > LEAST_PROMISE)) return 'failed';
    const longest = barrier.longestStep;
    for (let alpha = longest; alpha > 1e-14 * longest && !run.interruption; alpha /= 2) {
      this.squares = barrier.evaluate(system.step, alpha) ? inner(trialH, trialH) / 2 : NaN;
      const change = this.squares - squares + mu * bounds.change(alpha);
      if (!(change <= 1e-4 * alpha * slope + 1e-14 * squares)) continue;
      barrier.move(system.step, alpha);
      // Newton's decrement shows when the barrier problem is solved.
      barrier.mu = Math.min(-slope < gap ? mu / 5 : mu, this.largestBarrier);
      return 'moved';
    }
    return 'failed';
  }

  private get largestBarrier(): number {
    return (GAP * this.squares) / Math.max(1, this.barrier.bounds.count);
  }
}
