import { sparseJacobian } from '../../compiler/constraints/matrices';
import { once } from '../../compiler/execute/once';
import type { SparseMatrix } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, within } from '../bounds/intervals';
import { Random } from '../fit/random';
import { Lagrangian } from '../problem/lagrangian';
import type { Point } from '../run/point';
import { ROOT_TOLERANCE } from '../run/root-test';
import type { Run } from '../run/run';
import { ROUNDING } from './constants';

/** A run's equations F(x) = 0. Its rows are those of F and then the general constraints, each with its range. */
export class EquationSystem {
  /** The number of equations. */
  readonly count: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The set is known only by the objective's `project`, so each point is projected onto it. */
  readonly projects: boolean;
  /** Its products are counted. */
  readonly squares: Squares;
  private readonly lagrangian: Lagrangian;
  private readonly noMultipliers: Float64Array;
  private readonly storage: Vector;
  private readonly writeResiduals: (x: Vector, out: Vector) => void;
  private readonly scratch: Float64Array;

  /** That of F. Undefined if it has too many entries to hold. */
  readonly jacobian = once((): SparseMatrix | undefined => {
    const { run, squares, count } = this;
    const pattern = run.clock.exclude(() => squares.pattern?.());
    return sparseJacobian(run.space, count, pattern, squares.loadJacobian, squares.loadTransposedJacobian);
  });

  constructor(private readonly run: Run) {
    const { source, space, clock } = run;
    this.squares = run.problem.structure!.squares()!;
    this.projects = source.project !== undefined && !source.constraints;
    const count = (this.count = this.squares.count);
    const lagrangian = (this.lagrangian = clock.exclude(() => new Lagrangian(source, space)));
    this.noMultipliers = new Float64Array(lagrangian.m);
    [this.lower, this.upper, this.scratch] = [0, 1, 2].map(() => new Float64Array(count + lagrangian.m));
    this.lower.set(lagrangian.lower, count);
    this.upper.set(lagrangian.upper, count);
    this.storage = space.arena.allocate(count);
    // The residuals come with an evaluation of f, and are not counted again.
    this.writeResiduals = clock.exclude(() => source.equations!.loadValues());
  }

  get isSquare(): boolean {
    return this.count === this.run.space.n;
  }

  /** Evaluates a point within the bounds, with its violation. Returns whether all is finite. */
  evaluate(point: Point): boolean {
    if (this.projects) this.run.proximal.project(point.x, point.x);
    if (!this.run.evaluate(point)) return false;
    if (this.lagrangian.m > 0) point.violation = this.lagrangian.measure(point, this.noMultipliers);
    return point.violation < Infinity;
  }

  /** F(x), valid until the next call or until the arena next allocates. */
  residuals(x: Vector): Float64Array {
    this.writeResiduals(x, this.storage);
    return this.run.space.arena.view(this.storage, this.count);
  }

  /** Writes the values of all rows. */
  values(x: Vector, out: Float64Array): Float64Array {
    out.set(this.residuals(x));
    out.set(this.lagrangian.values(x), this.count);
    return out;
  }

  /** How far a row's value lies above its range, or below it if negative. */
  excess(row: number, value: number): number {
    return value - within(this, row, value);
  }

  /** It is 0 only at a root that meets the constraints. */
  merit({ f, violation }: Point): number {
    return f + violation * violation;
  }

  meetsDefaultTest({ f, violation }: Point): boolean {
    return Math.sqrt(f) <= ROOT_TOLERANCE && violation <= FEASIBILITY_TOLERANCE;
  }

  /** The iterate is so near to a root that only a step which halves the residual is more than noise. */
  isNearRounding(stepLength: number): boolean {
    const { current, f0, space } = this.run;
    return (
      stepLength <= ROUNDING.shortStep * space.maxAbs(current.x) ||
      (this.meetsDefaultTest(current) && this.merit(current) <= ROUNDING.smallValue * f0)
    );
  }

  /**
   * Whether the iterate is a root but for rounding: each row is negligible, or within what the last digits of x can
   * change. It overwrites the run's `trial`.
   */
  isRootToRounding(): boolean {
    const { run, scratch } = this;
    const { space, trial, current } = run;
    if (this.isNearRounding(Infinity)) return true;
    // Far enough out, rounding hides any residual.
    const hasGrown = space.maxAbs(current.x) > ROUNDING.growth * space.maxAbs(run.start);
    if (hasGrown && this.merit(current) > ROUNDING.fall * run.f0) return false;
    const values = this.values(current.x, new Float64Array(scratch.length));
    const unexplained = values.map((value, i) => Math.abs(this.excess(i, value)));
    const negligible = Number.EPSILON * Math.min(1, Math.sqrt(run.f0));
    const random = new Random();
    for (let probe = 0; probe < ROUNDING.probes; probe++) {
      const shaken = (value: number): number =>
        value + ROUNDING.perturbation * (2 * random.uniform() - 1) * value;
      space.view(trial.x).set(space.view(current.x).map(shaken));
      if (!this.evaluate(trial)) continue;
      this.values(trial.x, scratch).forEach((value, i) => {
        if (Math.abs(value - values[i]) >= ROUNDING.change * unexplained[i]) unexplained[i] = 0;
      });
      if (unexplained.every((size) => size <= negligible)) return true;
    }
    return false;
  }
}
