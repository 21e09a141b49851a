import { addScaled, maxAbs } from '../../linalg/vectors';
import type { Run } from '../run/run';
import { Barrier } from './barrier';
import type { Derivatives } from './derivatives';
import { FilterSearch, type SearchOutcome } from './filter-search';
import { Kkt } from './kkt';
import { NewtonSystem } from './newton-system';

/** κ_ε and κ_μ of (7). */
const BARRIER_TOLERANCE = 10;
const BARRIER_FACTOR = 0.2;
const LEAST_BARRIER = 1e-18;
/** μ is chosen freely while the error is below this share of the largest at the last few choices. */
const FREE = { progress: 0.9, memory: 4, leastShare: 0.01 } as const;
/**
 * Along negative curvature, a small μ lets each step reach only the next bound. So μ rises after such a step: a few
 * times, and until the duality gap is a share of f.
 */
const BLOCKED = { length: 0.3, factor: 10, rises: 12, gap: 0.1 } as const;
/** This many short steps in a row mean that the bounds block the way to the constraints. */
const SHORT = { steps: 8, length: 0.03 } as const;
/** Steps that may pass with no gain; fewer once μ is so small that only rounding is left. */
const PATIENCE = { steps: 50, lateSteps: 5, lateBarrier: 1e-13 } as const;

/** `solved`: no further step is needed, or rounding allows none. `failed`: there is no acceptable step. */
export type InteriorStep = 'moved' | 'solved' | 'failed';

/** The steps of the primal-dual interior-point method of Wächter and Biegler (2006), whose equations are cited. */
export class InteriorPoint {
  readonly barrier: Barrier;
  readonly system: NewtonSystem;
  readonly search: FilterSearch;
  /** The scaled optimality error E₀ of the problem itself. */
  error = Infinity;
  /** Its values when μ was last chosen freely. */
  private readonly references = new Float64Array(FREE.memory);
  private freeSteps = 0;
  private shortSteps = 0;
  private isBlocked = false;
  private rises = 0;
  private idleSteps = 0;
  private lowestError = Infinity;
  private lowestF = Infinity;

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
    this.search = new FilterSearch(run, this.barrier, this.system);
  }

  /** Starts from the x in the run's `trial`, which it moves inside the bounds and evaluates. */
  start(mu: number): InteriorStep {
    const { run, barrier } = this;
    if (!barrier.start(mu)) return 'failed';
    barrier.measureGradient(run.trial);
    this.system.estimateMultipliers();
    barrier.measureGradient(run.trial);
    this.search.start();
    this.references.fill(0);
    this.isBlocked = false;
    this.freeSteps = this.shortSteps = this.idleSteps = 0;
    this.error = this.lowestError = this.lowestF = Infinity;
    return barrier.error(0) < Infinity ? 'moved' : 'failed';
  }

  /** Leaves the next iterate in the run's `trial`. */
  step(): InteriorStep {
    const { run, barrier, system, search } = this;
    const isLate = barrier.mu <= PATIENCE.lateBarrier;
    if (isLate && (search.isTiny || this.idleSteps >= PATIENCE.lateSteps)) return 'solved';
    if (this.shortSteps >= SHORT.steps || this.idleSteps >= PATIENCE.steps) return 'failed';

    // The safeguard of Nocedal, Wächter and Waltz (2009). A shifted Hessian is no model to predict by.
    const hasProgressed = this.freeSteps === 0 || this.error <= FREE.progress * maxAbs(this.references);
    const isFree = hasProgressed && system.shift === 0 && barrier.bounds.count > 0;
    if (this.isBlocked && this.rises < BLOCKED.rises) this.raiseBarrier();
    else if (!isFree) this.lowerBarrier();
    barrier.bounds.aimAt(isFree ? 0 : barrier.mu);
    if (system.find(barrier.h) === 'failed') return 'failed';
    if ((isFree ? this.searchAfterPredictor() : search.backtrack()) === 'rejected') return 'failed';

    this.move();
    this.countProgress();
    return this.error < Infinity && !run.interruption ? 'moved' : 'failed';
  }

  /** (7), for as long as the barrier problem is solved well enough. */
  private lowerBarrier(): void {
    const { barrier } = this;
    for (let isDue = this.search.isTiny; barrier.mu > LEAST_BARRIER; isDue = false) {
      const { mu } = barrier;
      if (!isDue && barrier.error(mu) > BARRIER_TOLERANCE * mu) return;
      this.setBarrier(mu * Math.min(BARRIER_FACTOR, Math.sqrt(mu)));
    }
  }

  private raiseBarrier(): void {
    const { mu, sigma, bounds } = this.barrier;
    const largest = (BLOCKED.gap * sigma * Math.abs(this.run.f)) / bounds.count;
    if (mu < largest) this.setBarrier(Math.min(largest, BLOCKED.factor * mu));
    this.rises++;
  }

  private setBarrier(mu: number): void {
    const next = Math.max(LEAST_BARRIER, mu);
    if (next < this.barrier.mu / 2) {
      this.idleSteps = 0;
      this.lowestError = Infinity;
    }
    this.barrier.mu = next;
    this.search.clearFilter();
  }

  /** The step that aims at μ = 0 shows how far μ may fall, and how to correct the step (Mehrotra 1992). */
  private searchAfterPredictor(): SearchOutcome {
    const { barrier, system, search } = this;
    const { bounds, h } = barrier;
    if (system.shift > 0) this.lowerBarrier();
    else {
      this.references[this.freeSteps++ % FREE.memory] = barrier.error(0);
      const [primal, dual] = [Math.min(1, bounds.primalLimit), Math.min(1, bounds.dualLimit)];
      const mean = bounds.complementarity(0, 0);
      const share = Math.min(1, bounds.complementarity(primal, dual) / mean);
      this.setBarrier(mean * Math.max(share * share * share, Math.min(FREE.leastShare, Math.sqrt(mean))));
      bounds.correct(barrier.mu);
      system.solve(h);
      const isLonger = Math.min(bounds.primalLimit, bounds.dualLimit) >= Math.min(primal, dual);
      if (isLonger && search.tryLongest() === 'accepted') return 'accepted';
    }
    bounds.aimAt(barrier.mu);
    system.solve(h);
    return search.backtrack();
  }

  private move(): void {
    const { run, barrier, system } = this;
    const { alpha } = this.search;
    const dual = barrier.longestDualStep;
    // Under linear constraints y stands only in the dual equations, so it keeps pace with z.
    addScaled(barrier.y, barrier.derivatives.isLinear ? dual : alpha, system.dy);
    barrier.move(system.step, alpha);
    barrier.measureGradient(run.trial);
    this.error = barrier.error(0);
  }

  private countProgress(): void {
    const { error, barrier, search } = this;
    const { f } = this.run.trial;
    const gains = error < 0.9 * this.lowestError || f < this.lowestF - 1e-6 * Math.abs(f);
    this.idleSteps = gains ? 0 : this.idleSteps + 1;
    if (gains) {
      this.lowestError = Math.min(this.lowestError, error);
      this.lowestF = Math.min(this.lowestF, f);
    }
    this.isBlocked = this.system.shift > 0 && barrier.bounds.primalLimit < BLOCKED.length;
    const isShort = search.alpha < SHORT.length && maxAbs(barrier.h) > 1e-8;
    this.shortSteps = isShort ? this.shortSteps + 1 : 0;
  }
}
