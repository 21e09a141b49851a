import type { Constraints, Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { isAtLimit, violationOf } from '../bounds/intervals';
import type { Space } from '../../linalg/space';

/** A problem's general constraints, which may be none, and the gradient of L = f − Σ λc. */
export class Lagrangian {
  readonly m: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The gradient of the Lagrangian, at the point of the last `measure`. */
  readonly gradient: Vector;
  private readonly storage: Vector;
  private readonly weights: Vector;
  private readonly routines?: {
    values: ReturnType<Constraints['loadValues']>;
    transposed: ReturnType<Constraints['loadTransposedProduct']>;
  };

  constructor(
    readonly problem: Problem,
    readonly space: Space,
  ) {
    const { constraints } = problem;
    this.m = constraints?.count ?? 0;
    this.lower = constraints?.lower ?? new Float64Array();
    this.upper = constraints?.upper ?? new Float64Array();
    [this.storage, this.weights] = [space.arena.allocate(this.m), space.arena.allocate(this.m)];
    this.gradient = space.vector();
    this.routines = constraints && {
      values: constraints.loadValues(),
      transposed: constraints.loadTransposedProduct(),
    };
  }

  /** Valid until the next call, or until the arena next allocates. */
  values(x: Vector): Float64Array {
    this.routines?.values(x, this.storage);
    return this.space.arena.view(this.storage, this.m);
  }

  /** The largest, of the bounds too. */
  violation(x: Vector, values = this.values(x)): number {
    const { space, lower, upper } = this;
    const { bounds } = this.problem;
    let largest = 0;
    for (let i = 0; i < values.length; i++)
      largest = Math.max(largest, violationOf(values[i], lower[i], upper[i]));
    if (!bounds) return largest;
    const [point, below, above] = [space.view(x), space.view(bounds.lower), space.view(bounds.upper)];
    for (let j = 0; j < point.length; j++)
      largest = Math.max(largest, violationOf(point[j], below[j], above[j]));
    return largest;
  }

  /**
   * Returns the violation at a point, and writes `gradient`. First it sets to 0 each multiplier whose constraint is not
   * at the limit that its sign stands for.
   */
  measure({ x, g }: { x: Vector; g: Vector }, multipliers: Float64Array): number {
    const { lower, upper } = this;
    const values = this.values(x);
    for (let i = 0; i < values.length; i++) {
      const isActive =
        multipliers[i] > 0 ? isAtLimit(values[i], lower[i], -1) : isAtLimit(values[i], upper[i], 1);
      if (!isActive && lower[i] < upper[i]) multipliers[i] = 0;
    }
    this.writeGradient(x, g, multipliers, this.gradient);
    return this.violation(x, values);
  }

  /** out = g − Jᵀλ. `out` must not be g. */
  writeGradient(x: Vector, g: Vector, multipliers: Float64Array, out: Vector): void {
    const { space, routines } = this;
    if (!routines) return space.copy(out, g);
    space.arena.doubles.set(multipliers, this.weights / 8);
    routines.transposed(x, this.weights, out);
    space.shift(out, g, -1, out);
  }
}
