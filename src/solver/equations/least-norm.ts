import { type Intervals, intervalsOf, within } from '../bounds/intervals';
import { inner, maxAbs } from '../../linalg/vectors';
import { TRUST } from '../descent/constants';
import type { Step } from '../run/loop';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import { AugmentedSystem } from './augmented-system';
import { DAMPING, ROOT_NEWTON } from './constants';
import type { RootSolver } from './solver';
import type { EquationSystem } from './system';

/**
 * The Levenberg–Marquardt method for a root of any number of equations, within bounds and constraints. A constraint
 * counts as one more equation where it is violated. The damping starts at next to nothing, so the steps are Newton's
 * of least norm, which converge fast to a root even where the roots are not isolated.
 */
export class LeastNorm implements RootSolver {
  readonly strategy = 'Levenberg–Marquardt on the sparse Jacobian';
  readonly patience = ROOT_NEWTON.patience;
  private delta: number = DAMPING.first;
  private readonly bounds: Intervals;
  /** The greatest length that each row of J has had. Dividing by it takes out the row's unit. */
  private readonly lengths: Float64Array;
  private readonly values: Float64Array;
  /** What the step should take away from each row, and the row's weight, which is 0 if it is not active. */
  private readonly residuals: Float64Array;
  private readonly weights: Float64Array;
  private readonly image: Float64Array;
  private readonly gradient: Float64Array;
  private readonly p: Float64Array;
  private readonly held: Uint8Array;

  /** Undefined if the Jacobian or its factors would not fit. */
  static of(run: Run, system: EquationSystem): LeastNorm | undefined {
    const { constraints } = run.problem;
    const blocks = [system.jacobian(), ...(constraints ? [constraints.loadJacobian()] : [])];
    if (!blocks.every((block) => block !== undefined)) return undefined;
    const augmented = new AugmentedSystem(blocks, run.space.n, run);
    return augmented.isUsable ? new LeastNorm(run, system, augmented) : undefined;
  }

  private constructor(
    private readonly run: Run,
    private readonly system: EquationSystem,
    private readonly augmented: AugmentedSystem,
  ) {
    const { n, arena } = run.space;
    this.bounds = intervalsOf(run.problem, arena);
    [this.lengths, this.values, this.residuals, this.weights, this.image] = Array.from(
      { length: 5 },
      () => new Float64Array(system.lower.length),
    );
    [this.gradient, this.p, this.held] = [new Float64Array(n), new Float64Array(n), new Uint8Array(n)];
  }

  reset(): void {
    this.delta = DAMPING.first;
    this.lengths.fill(0);
  }

  step(): Step {
    const { run, system, values, image, p } = this;
    const { space, trial } = run;
    this.linearize();
    const before = this.merit(values);
    for (let trials = 0; trials < DAMPING.trials && !run.interruption && this.findStep(); trials++) {
      const length = maxAbs(p);
      if (!(length > 0 && length < Infinity)) break;
      let slope = 0;
      for (let i = 0; i < image.length; i++) {
        slope += this.weights[i] * image[i] * this.weights[i] * image[i];
        image[i] += values[i];
      }
      const expected = before - this.merit(image);
      if (Math.abs(expected) <= DAMPING.stationary * before) break;
      const [from, to] = [space.view(run.x), space.view(trial.x)];
      for (let j = 0; j < p.length; j++) to[j] = from[j] + p[j];
      const after = system.evaluate(trial) ? this.merit(system.values(trial.x, image)) : Infinity;
      const isNear = system.isNearRounding(length);
      const fall = before - after;
      // The damping that is added is the curvature along the step, which about halves it.
      if (!(fall > 0 && fall >= TRUST.poor * expected))
        this.delta = Math.sqrt(4 * this.delta * this.delta + slope / inner(p, p));
      else if (fall >= TRUST.good * expected)
        this.delta = Math.max(this.delta * Math.min(1 / 3, Math.sqrt(after / before)), DAMPING.least);
      if (after < (isNear ? before / 4 : before)) return 'moved';
      if (isNear) break;
      run.countRejected();
    }
    return STALLED;
  }

  /** Measures the rows, their lengths, and the gradient of the merit. */
  private linearize(): void {
    const { run, system, augmented, lengths, values, image, gradient } = this;
    const { entries, rowOf, columnOf } = augmented;
    augmented.measure(run.x);
    system.values(run.x, values);
    image.fill(0);
    for (let e = 0; e < entries.length; e++) image[rowOf[e]] += entries[e] * entries[e];
    for (let i = 0; i < lengths.length; i++) {
      lengths[i] = Math.max(lengths[i], Math.sqrt(image[i]));
      image[i] = system.excess(i, values[i]) * this.scale(i) * this.scale(i);
    }
    gradient.fill(0);
    for (let e = 0; e < entries.length; e++) gradient[columnOf[e]] += entries[e] * image[rowOf[e]];
  }

  private scale(row: number): number {
    return 1 / (this.lengths[row] || 1);
  }

  private merit(values: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < values.length; i++) {
      const excess = this.scale(i) * this.system.excess(i, values[i]);
      sum += excess * excess;
    }
    return sum;
  }

  /** Writes a step p within the bounds, and Jp. It solves again if the step leaves a bound or meets a constraint. */
  private findStep(): boolean {
    const { run, system, augmented, bounds, values, residuals, weights, image, gradient, held, p } = this;
    const x = run.space.view(run.x);
    const isBlocked = (j: number, change: number): boolean =>
      (change < 0 && x[j] <= bounds.lower[j]) || (change > 0 && x[j] >= bounds.upper[j]);
    for (let j = 0; j < p.length; j++) held[j] = Number(isBlocked(j, -gradient[j]));
    for (let i = 0; i < values.length; i++) {
      residuals[i] = system.excess(i, values[i]);
      weights[i] = residuals[i] !== 0 || system.lower[i] === system.upper[i] ? this.scale(i) : 0;
    }
    for (let pass = 0, changes = 1; pass < DAMPING.passes && changes > 0; pass++) {
      if (!augmented.solve(residuals, weights, held, this.delta, p)) return false;
      changes = 0;
      for (let j = 0; j < p.length && run.box; j++) {
        if (!held[j] && isBlocked(j, p[j])) changes += held[j] = 1;
        if (within(bounds, j, x[j] + p[j]) !== x[j] + p[j]) p[j] = within(bounds, j, x[j] + p[j]) - x[j];
      }
      augmented.times(p, image);
      for (let i = system.count; i < values.length; i++) {
        const excess = system.excess(i, values[i] + image[i]);
        if (weights[i] > 0 || excess === 0) continue;
        residuals[i] = excess - image[i];
        weights[i] = this.scale(i);
        changes++;
      }
    }
    return true;
  }
}
