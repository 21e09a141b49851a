import { median } from 'd3-array';
import type { Problem } from '../../compiler/problem';
import { maxAbs, multiply } from '../../linalg/vectors';
import { FEASIBILITY_TOLERANCE } from '../bounds/intervals';
import { AugmentedProblem } from '../problem/augmented';
import { Lagrangian } from '../problem/lagrangian';
import { type Sizes, sizesAt } from '../problem/sizes';
import { type InnerResult, innerRun } from '../run/inner-run';
import { minimize, type Solver, type Step } from '../run/loop';
import type { Point } from '../run/point';
import type { Method, Run } from '../run/run';
import type { End } from '../run/types';

/** The first penalties make a violation as large as a constraint's terms cost this many times those of f. */
const FIRST_PENALTY = 10;
/** They grow by this factor unless the violation falls to the share `PROGRESS`. */
const PENALTY_GROWTH = 10;
const PROGRESS = 0.25;
/** A violation of this share of a constraint's terms is far from feasible. */
const FAR = 1e-2;
/** While f falls without end outside the constraints, each growth is the square of the last, up to this. */
const LARGEST_GROWTH = 1e64;
const FIRST_TOLERANCE = 1e-2;
/** An inner run takes at most this share of the limit on iterations. */
const INNER_SHARE = 0.1;
/** Outer iterations in a row that may pass with no gain. */
const PATIENCE = 12;

const NO_GAIN: End = {
  status: 'stalled',
  cause:
    'The inner method gains no more on the augmented Lagrangian: loosen the stop test, or try another method.',
};

/** The method that minimizes each subproblem. */
export interface InnerSolver {
  /** It never evaluates outside the bounds of its problem. */
  readonly handlesBounds: boolean;
  /** Until ‖g‖∞ is within the tolerance. */
  solve(problem: Problem, tolerance: number, iterations: number): InnerResult;
}

/** The same method, for the bounds and constraints that it does not handle itself. */
export function insideLagrangian(method: Method): Method {
  return {
    name: method.name,
    needs: [...method.needs, 'gradient'],
    handlesBounds: true,
    handlesConstraints: true,
    solve(run) {
      const solver = new AugmentedLagrangian(run, new Lagrangian(run.source, run.space), {
        handlesBounds: method.handlesBounds,
        solve: (problem, tolerance, iterations) =>
          innerRun(run, problem, method, { iterations, tolerance, countsSteps: true }),
      });
      return minimize(run, solver);
    },
  };
}

/** The method of multipliers, safeguarded as in Birgin and Martínez (2014). Each step is a whole inner run. */
export class AugmentedLagrangian implements Solver {
  readonly strategy = 'inside an augmented Lagrangian';
  readonly multipliers: Float64Array;
  iterations = 1;
  private readonly subproblem: AugmentedProblem;
  /** The size of the terms of each row, at the start. */
  private sizes?: Float64Array;
  private tolerance = NaN;
  /** The last measure of infeasibility and complementarity, as a share of those sizes. */
  private infeasibility = Infinity;
  private readonly lowest = { infeasibility: Infinity, gMax: Infinity };
  private stallCount = 0;
  /** The end that comes after the step that was last made. */
  private end?: End;

  constructor(
    private readonly run: Run,
    private readonly lagrangian: Lagrangian,
    private readonly inner: InnerSolver,
  ) {
    this.subproblem = new AugmentedProblem(lagrangian, inner.handlesBounds);
    this.multipliers = new Float64Array(lagrangian.m);
    run.disableBestPoint();
  }

  start(): void {
    this.evaluate(this.run.current);
  }

  step(): Step {
    const { run, subproblem } = this;
    const { trial } = run;
    if (this.end) return this.end;
    const sizes = (this.sizes ??= this.choosePenalties());
    const result = this.solveInner();
    if (run.interruption) return run.interruption;
    if (result.status === 'skipped') return { status: 'skipped', message: result.message };

    const before = { infeasibility: this.infeasibility, multipliers: this.multipliers.slice() };
    this.infeasibility = subproblem.infeasibility(sizes);
    subproblem.multipliers.set(subproblem.estimates);
    this.multipliers.set(subproblem.estimates.subarray(0, this.multipliers.length));
    if (!this.evaluate(trial)) {
      this.multipliers.set(before.multipliers);
      return NO_GAIN;
    }
    this.iterations = Math.max(1, result.iterations);

    // An inner run that was cut short goes on with the same penalties and tolerance.
    const isSolved = result.status !== 'iteration_limit';
    if (isSolved && this.infeasibility > PROGRESS * before.infeasibility)
      multiply(subproblem.penalties, PENALTY_GROWTH);
    if (isSolved) this.tighten(trial);
    this.stallCount = this.hasGained(run.judged(trial)) ? 0 : this.stallCount + Number(isSolved);
    if (this.stallCount >= PATIENCE) this.end = NO_GAIN;
    if (result.status === 'unbounded') this.end = { status: 'unbounded' };
    return 'moved';
  }

  /** Leaves its x in the run's `trial`, and the subproblem measured there. */
  private solveInner(): InnerResult {
    const { run, subproblem } = this;
    const start = run.space.view(run.x).slice();
    const share = Math.max(100, INNER_SHARE * run.criteria.limits.iterations);
    const allowed = Math.floor(Math.min(run.iterationsLeft, share));
    for (let growth = PENALTY_GROWTH; ; growth *= growth) {
      const result = this.inner.solve(subproblem.from(start), this.tolerance, allowed);
      run.space.view(run.trial.x).set(result.x);
      subproblem.measure(run.trial.x);
      const hasDiverged = result.status === 'unbounded' || run.suggestsDivergence(result.f);
      if (!hasDiverged || run.interruption || growth > LARGEST_GROWTH) return result;
      // Too weak a penalty lets f fall without end outside the constraints.
      if (subproblem.infeasibility(this.sizesAt(result.x).rows) <= FAR) return result;
      multiply(subproblem.penalties, growth);
    }
  }

  /** Weighs each row by its gradient, so that all are equally steep to the inner method. Returns the size of each. */
  private choosePenalties(): Float64Array {
    const { run, subproblem } = this;
    const { objective, unknowns, rows } = this.sizesAt(run.space.view(run.x).slice());
    // A gradient may vanish at the start.
    const length = maxAbs(unknowns);
    const slopes = rows.map((size, i) => (i < this.lagrangian.m ? size / length : 1));
    const jacobian = run.problem.constraints?.loadJacobian();
    if (jacobian) {
      const { starts, items } = jacobian.rows;
      const entries = new Float64Array(items.length);
      jacobian.measure(run.x, entries);
      for (let i = 0; i < this.lagrangian.m; i++) {
        const largest = maxAbs(entries, starts[i], starts[i + 1]);
        if (largest > slopes[i] && largest < Infinity) slopes[i] = largest;
      }
    }
    const distance = median(rows.map((size, i) => size / slopes[i]))!;
    subproblem.penalties.set(
      slopes.map((slope) => (FIRST_PENALTY * objective) / (distance * slope) / (distance * slope)),
    );
    this.tolerance = FIRST_TOLERANCE * Math.min(1, run.space.maxAbs(run.current.g) || 1);
    return rows;
  }

  /** `rows` has those of the constraints, with the bounds after them. */
  private sizesAt(x: Float64Array): Sizes & { rows: Float64Array } {
    const { source, space, clock } = this.run;
    const sizes = clock.exclude(() => sizesAt(source, space, x));
    const rows = Float64Array.from([...sizes.constraints, ...sizes.unknowns]);
    return { ...sizes, rows: rows.subarray(0, this.subproblem.penalties.length) };
  }

  /** Down to the default tolerance; and beyond it only for a stop test that is not met there. */
  private tighten({ violation }: Point): void {
    const least = this.run.tolerance / 2;
    const isPending = violation <= FEASIBILITY_TOLERANCE && this.tolerance <= least;
    this.tolerance = isPending
      ? this.tolerance / 10
      : Math.max(this.tolerance / 10, Math.min(least, this.tolerance));
  }

  /** Whether the infeasibility has a clear new low; or the gradient, at a feasible point. */
  private hasGained({ violation, gMax }: Point): boolean {
    const measure = violation <= FEASIBILITY_TOLERANCE ? 'gMax' : 'infeasibility';
    const [value, lowest] = [measure === 'gMax' ? gMax : this.infeasibility, this.lowest[measure]];
    this.lowest[measure] = Math.min(lowest, value);
    return value < 0.9 * lowest;
  }

  /** Where x is, even outside the bounds. */
  private evaluate(point: Point): boolean {
    const { run, lagrangian } = this;
    if (!run.evaluateAnywhere(point)) return false;
    point.violation = lagrangian.measure(point, this.multipliers);
    run.measureGradient(point, lagrangian.gradient);
    return point.isFinite && point.violation < Infinity;
  }
}
