import { maxAbs } from '../../linalg/vectors';
import type { Run } from '../run/run';
import type { Barrier } from './barrier';
import { INTERIOR } from './constants';
import type { Kkt } from './kkt';

/** Newton's step on the barrier problem's optimality conditions, with the slacks and the bounds' multipliers eliminated. */
export class NewtonSystem {
  /** The step in v, and that in y. */
  readonly step: Float64Array;
  readonly dy: Float64Array;
  /** The inertia correction: what was added to the Hessian's diagonal, and the last such shift that was not 0. */
  shift = 0;
  private lastShift = 0;
  /** A shift that acts as a trust region, after steps that were far too long. */
  damping = 0;
  private dualShift: number = INTERIOR.dualShift;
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

  /** Sets y to the multipliers that best fit the gradient, unless they are very large. */
  estimateMultipliers(): void {
    const { barrier, kkt, right, solution } = this;
    const { n, m, gradient, zBelow, zAbove, isFixed, y } = barrier;
    if (m === 0) return;
    kkt.hessian.fill(0);
    kkt.jacobian.set(barrier.jacobian);
    for (let j = 0; j < n + m; j++) right[j] = isFixed[j] ? 0 : zBelow[j] - zAbove[j] - gradient[j];
    for (const shift of [INTERIOR.dualShift, INTERIOR.dependentShift]) {
      for (let j = 0; j < n + m; j++) kkt.diagonal[j] = j >= n && isFixed[j] ? shift : 1;
      if (kkt.factor() !== 0 || !(kkt.solve(right, solution) < 1)) continue;
      const estimate = solution.subarray(n);
      if (maxAbs(estimate) <= INTERIOR.largestEstimate * Math.max(1, m / 10)) return y.set(estimate);
    }
  }

  /** Measures the Hessian at the run's iterate, and solves. Returns whether there is a step. */
  find(): boolean {
    const { run, barrier, kkt, weights } = this;
    const { y, scales, isFixed, derivatives } = barrier;
    const { rows, columns } = derivatives.triplets;
    for (let i = 0; i < y.length; i++) weights[i] = y[i] * scales[i];
    derivatives.hessian(run.x, barrier.sigma, weights, kkt.hessian);
    for (let p = 0; p < rows.length; p++) if (isFixed[rows[p]] || isFixed[columns[p]]) kkt.hessian[p] = 0;
    if (!(maxAbs(kkt.hessian) < Infinity)) kkt.hessian.fill(0);
    kkt.jacobian.set(barrier.jacobian);
    this.dualShift = INTERIOR.dualShift;
    // Section 3.1 of Wächter and Biegler.
    for (this.shift = this.damping; this.shift < 1e30 && !run.interruption;) {
      const excess = this.factor();
      const error = excess === 0 ? this.solve(barrier.h) : NaN;
      const isDependent = excess < 0 || (excess === 0 && maxAbs(this.dy) > 1e9 * (1 + maxAbs(y)));
      const mayShiftDual = this.dualShift < INTERIOR.dependentShift;
      if (error <= INTERIOR.solveError && !(isDependent && mayShiftDual)) {
        this.lastShift = this.shift - this.damping || this.lastShift;
        return true;
      }
      if ((isDependent || excess === 0) && mayShiftDual) this.dualShift *= 1e3;
      else if (this.shift > this.damping) this.shift *= this.lastShift > 0 ? 8 : 100;
      else this.shift += this.lastShift > 0 ? Math.max(1e-30, this.lastShift / 3) : INTERIOR.firstShift;
    }
    return false;
  }

  /** With the last factors, for a step that is to cancel `h`. Returns the relative error. */
  solve(h: Float64Array): number {
    const { barrier, right, solution, curvatures, step, dy } = this;
    const { n, m, gradient, isFixed } = barrier;
    for (let j = 0; j < n + m; j++)
      step[j] = right[j] = isFixed[j] ? 0 : -gradient[j] - barrier.barrierSlope(j);
    for (let i = 0; i < m; i++) right[n + i] = (isFixed[n + i] ? 0 : right[n + i] / curvatures[n + i]) - h[i];
    const error = this.kkt.solve(right, solution);
    for (let j = 0; j < n; j++) step[j] = isFixed[j] ? 0 : solution[j];
    for (let i = 0; i < m; i++) {
      dy[i] = solution[n + i];
      step[n + i] = isFixed[n + i] ? 0 : (step[n + i] + dy[i]) / curvatures[n + i];
    }
    return error;
  }

  private factor(): number {
    const { kkt, curvatures, shift, dualShift } = this;
    const { n, zBelow, zAbove, below, above, isFixed } = this.barrier;
    for (let j = 0; j < curvatures.length; j++) {
      curvatures[j] = Math.max(zBelow[j] / below[j] + zAbove[j] / above[j] + shift, j < n ? 0 : 1e-60);
      if (j < n) kkt.diagonal[j] = isFixed[j] ? 1 : curvatures[j];
      else kkt.diagonal[j] = isFixed[j] ? dualShift : 1 / curvatures[j] + dualShift - INTERIOR.dualShift;
    }
    return kkt.factor();
  }
}
