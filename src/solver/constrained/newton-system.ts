import { maxAbs } from '../../linalg/vectors';
import { quasiRandom } from '../../math/quasi-random';
import type { Run } from '../run/run';
import type { Barrier } from './barrier';
import type { Kkt } from './kkt';

/** The inertia correction of section 3.1 of Wächter and Biegler: the first δ_w, and its factors. */
const SHIFT = { first: 1e-4, firstGrowth: 100, growth: 8, decay: 3, largest: 1e30 } as const;
/** δ_c for dependent constraints, which show in the inertia or in such a growth of the multipliers. */
const DEPENDENT = { shift: 1e-11, largestShift: 1e-8, growth: 1e9 } as const;
/** After a Hessian that needed a shift, this many are not tried without one. */
const SKIPPED_TRIES = 2;
/** The residual of a step, as a share of the right-hand side. A predictor is refined only to the largest. */
const RESIDUAL = { wanted: 1e-10, largest: 1e-5 } as const;
/** λ_max of section 3.6. */
const LARGEST_ESTIMATE = 1e3;
/** Negative curvature below this share of the Hessian's largest entry may be the error of the point. */
const CURVATURE_ERROR = 1e-6;

/** Newton's step on the barrier problem's optimality conditions, with the slacks and the bounds' multipliers eliminated. */
export class NewtonSystem {
  /** The step in v, and that in y. */
  readonly step: Float64Array;
  readonly dy: Float64Array;
  /** The inertia correction δ_w: what was added to the Hessian's diagonal, and the last such shift that was not 0. */
  shift = 0;
  private lastShift = 0;
  /** δ_c, for constraints whose gradients are dependent. */
  private dualShift = 0;
  private isDependent = false;
  private triesToSkip = 0;
  /** The curvature of the barrier terms, with the shift. */
  private readonly curvatures: Float64Array;
  private readonly right: Float64Array;
  private readonly solution: Float64Array;
  private readonly weights: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly barrier: Barrier,
    private readonly kkt: Kkt,
  ) {
    const { n, m } = barrier;
    [this.step, this.curvatures, this.right, this.solution] = Array.from(
      { length: 4 },
      () => new Float64Array(n + m),
    );
    [this.dy, this.weights] = [new Float64Array(m), new Float64Array(m)];
  }

  /** Sets y to the multipliers that best fit the gradient, unless they are very large (section 3.6). */
  estimateMultipliers(): void {
    const { barrier, kkt, right, solution } = this;
    const { n, m, dualResidual, isFixed, y } = barrier;
    // Under linear constraints no step depends on them.
    if (barrier.derivatives.isLinear) return;
    kkt.hessian.fill(0);
    kkt.jacobian.set(barrier.jacobian);
    for (let j = 0; j < n + m; j++) right[j] = -dualResidual[j];
    for (let j = 0; j < n + m; j++) kkt.diagonal[j] = j >= n && isFixed[j] ? DEPENDENT.shift : 1;
    if (kkt.factor() !== 0 || !(kkt.solve(right, solution) < 1)) return;
    if (maxAbs(solution, n) <= LARGEST_ESTIMATE) y.set(solution.subarray(n));
  }

  /** Measures the Hessian at the run's iterate, corrects the inertia, and solves. Restoration has δ_c = 1. */
  find(h: Float64Array, isRestoring = false): 'found' | 'failed' {
    this.measure();
    // Constraints that were dependent mostly stay so.
    this.dualShift = isRestoring ? 1 : this.isDependent ? DEPENDENT.shift : 0;
    const first = this.lastShift > 0 ? Math.max(1e-30, this.lastShift / SHIFT.decay) : SHIFT.first;
    this.shift = this.triesToSkip-- > 0 ? first : 0;
    while (this.shift < SHIFT.largest && !this.run.interruption) {
      const excess = this.factor(this.shift);
      const isSolved = excess === 0 && this.solve(h) <= RESIDUAL.largest;
      const mayShiftDual = this.dualShift < DEPENDENT.largestShift;
      // Rounding can hide a dependence from the inertia, but not from the multipliers.
      const hasHugeDy = maxAbs(this.dy) > DEPENDENT.growth * (1 + maxAbs(this.barrier.y));
      if (isSolved && !(hasHugeDy && mayShiftDual)) {
        this.lastShift = this.shift || this.lastShift;
        return 'found';
      }
      if (excess <= 0 && mayShiftDual) {
        this.dualShift = this.isDependent ? DEPENDENT.largestShift : DEPENDENT.shift;
        this.isDependent = true;
      } else {
        this.shift = this.shift * (this.lastShift > 0 ? SHIFT.growth : SHIFT.firstGrowth) || first;
        this.triesToSkip = SKIPPED_TRIES;
      }
    }
    return 'failed';
  }

  /** Whether the last Hessian clearly curves down in a direction that the constraints leave free. */
  hasNegativeCurvature(): boolean {
    const error = CURVATURE_ERROR * maxAbs(this.kkt.hessian);
    return this.shift > error && this.factor(error) !== 0;
  }

  /** With the last factors, for a step that is to cancel `h`. Returns the relative error. */
  solve(h: Float64Array): number {
    const { barrier, right, solution, curvatures, step, dy } = this;
    const { n, m, gradient, isFixed, bounds } = barrier;
    for (let j = 0; j < n + m; j++) step[j] = -gradient[j];
    bounds.addForces(step, barrier.mu);
    right.set(step);
    for (let i = 0; i < m; i++) right[n + i] = step[n + i] / curvatures[n + i] - h[i];
    const error = this.kkt.solve(right, solution, bounds.isPredictor ? RESIDUAL.largest : RESIDUAL.wanted);
    for (let j = 0; j < n; j++) step[j] = solution[j];
    for (let i = 0; i < m; i++) {
      dy[i] = solution[n + i];
      step[n + i] = isFixed[n + i] ? 0 : (step[n + i] + dy[i]) / curvatures[n + i];
    }
    bounds.follow(step);
    return error;
  }

  private measure(): void {
    const { run, barrier, kkt, weights } = this;
    const { y, scales, isFixed, derivatives } = barrier;
    const { rows, columns } = derivatives.triplets;
    const { hessian } = kkt;
    for (let i = 0; i < y.length; i++) weights[i] = y[i] * scales[i];
    derivatives.hessian(run.x, barrier.sigma, weights, hessian);
    for (let p = 0; p < rows.length; p++) if (isFixed[rows[p]] || isFixed[columns[p]]) hessian[p] = 0;
    if (!(maxAbs(hessian) < Infinity)) hessian.fill(0);
    kkt.jacobian.set(barrier.jacobian);
  }

  private factor(shift: number): number {
    const { kkt, curvatures, dualShift } = this;
    const { n, m, bounds, isFixed } = this.barrier;
    const { diagonal } = kkt;
    // An uneven shift breaks the symmetry that would keep the steps on a ridge.
    for (let j = 0; j < n + m; j++) curvatures[j] = shift && shift * quasiRandom(j);
    bounds.addCurvatures(curvatures);
    for (let j = 0; j < n; j++) diagonal[j] = isFixed[j] ? 1 : curvatures[j];
    for (let j = n; j < n + m; j++) {
      curvatures[j] = Math.max(curvatures[j], 1e-60);
      diagonal[j] = dualShift + (isFixed[j] ? 0 : 1 / curvatures[j]);
    }
    return kkt.factor();
  }
}
