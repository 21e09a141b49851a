// The directions in which the active bounds and constraints leave a point free to move.
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import {
  FEASIBILITY_TOLERANCE,
  type Intervals,
  intervalsOf,
  MISSED,
  projected,
  violationOf,
} from '../bounds/intervals';
import { Blas } from '../../linalg/dense/blas';
import { LeastSquares } from '../../linalg/dense/least-squares';
import type { DenseMatrix } from '../../linalg/dense/matrix';
import { addScaled, inner, maxAbs, norm } from '../../linalg/vectors';
import type { Space } from '../../linalg/space';
import { Jacobi } from '../../linalg/dense/jacobi';
import { Lagrangian } from '../problem/lagrangian';
import type { Sizes } from '../problem/sizes';
import { MAX_LISTED } from '../result';
import { sideAt, sizesAtEnd } from './end-sizes';

/** A constraint that balances less than this share of the scaled gradient is only weakly active. */
const WEAK = 1e-6;
/** A limit within this share of the size counts as reached. An absolute stop test may leave that much. */
const NEAR = 10 * FEASIBILITY_TOLERANCE;
/** The operations of the dense least squares that give the multipliers of general constraints. */
const MAX_WORK = 2e8;
/** Multipliers beyond this, in natural units, are checked for cancelling each other. */
const LARGE_MULTIPLIER = 10;

export interface Normal {
  /** The gradient of what is limited. */
  gradient: Float64Array;
  /** −1 at a lower limit, 1 at an upper one, and 0 for an equation. */
  side: number;
  multiplier: number;
  /** One of them is present. */
  unknown?: number;
  row?: number;
}

/** A feasible point, with the multipliers that best explain its gradient. */
export class FeasiblePoint {
  readonly x: Float64Array;
  readonly f: number;
  /** The gradient of f, and that of the Lagrangian. */
  readonly g: Float64Array;
  readonly gradient: Float64Array;
  readonly bounds: Intervals;
  readonly normals: Normal[] = [];
  readonly isFeasible: boolean;
  /** Of the constraints and then of f, in the Lagrangian. */
  readonly weights: Vector;
  private readonly scratch: Vector[];
  private readonly product;

  constructor(
    readonly problem: Problem,
    readonly space: Space,
    readonly at: Vector,
    readonly sizes = sizesAtEnd(problem, space, at),
  ) {
    const lagrangian = new Lagrangian(problem, space);
    const [g, normal] = (this.scratch = space.vectors(3));
    this.weights = space.arena.allocate(lagrangian.m + 1);
    this.product = problem.constraints?.loadHessianProduct(this.weights) ?? problem.hessianProduct!;
    this.bounds = intervalsOf(problem, space.arena);
    this.x = space.view(at).slice();
    this.f = problem.evaluate(at, g);
    this.g = space.view(g).slice();
    this.gradient = this.g.slice();
    const { lower, upper } = lagrangian;
    const values = lagrangian.values(at).slice();
    const sides = Array.from(values, (value, i) =>
      sideAt(value, lower[i], upper[i], sizes.constraints[i], NEAR),
    );
    const rows = [...values.keys()].filter((i) => sides[i] !== undefined);
    const meets = (all: Float64Array, limits: Intervals, own: Float64Array): boolean =>
      all.every((value, i) => violationOf(value, limits.lower[i], limits.upper[i]) <= MISSED * own[i]);
    this.isFeasible =
      meets(values, lagrangian, sizes.constraints) &&
      meets(this.x, this.bounds, sizes.unknowns) &&
      rows.length * rows.length * space.n <= MAX_WORK &&
      Number.isFinite(this.f) &&
      this.g.every(Number.isFinite);
    if (!this.isFeasible) return;
    space.fill(g, 0);
    for (const row of rows) {
      lagrangian.writeGradient(
        at,
        g,
        values.map((_, i) => -Number(i === row)),
        normal,
      );
      this.normals.push({ gradient: space.view(normal).slice(), side: sides[row]!, multiplier: 0, row });
    }
    space.arena.doubles[this.weights / 8 + lagrangian.m] = 1;
    this.addBounds();
    if (rows.length === 0) this.readMultipliers();
    else if (this.normals.length * this.normals.length * space.n <= MAX_WORK) this.estimateMultipliers();
    else this.isFeasible = false;
  }

  /** Of the Lagrangian, at x or at another point, which is first moved onto the bounds. */
  hessianTimes(v: Float64Array, x?: Float64Array): Float64Array {
    const { space } = this;
    const [point, along, image] = this.scratch;
    space.view(point).set(projected(this.bounds, x ?? this.x));
    space.view(along).set(v);
    this.product(point, along, image);
    return space.view(image).slice();
  }

  /** A gradient by the unknowns in their natural units. */
  timesSizes(gradient: Float64Array): Float64Array {
    return gradient.map((slope, j) => slope * this.sizes.unknowns[j]);
  }

  /** The normals of the strongly active limits: equations, and those with a multiplier that is not negligible. */
  strongNormals(scales: Float64Array): Normal[] {
    const size = (v: Float64Array): number => maxAbs(v.map((value, j) => value / scales[j]));
    const least = WEAK * size(this.g);
    return this.normals.filter((normal) => {
      const { side, multiplier, unknown } = normal;
      const length = unknown === undefined ? size(normal.gradient) : 1 / scales[unknown];
      return side === 0 || Math.abs(multiplier) * length > least;
    });
  }

  private addBounds(): void {
    const { x, g } = this;
    const { lower, upper } = this.bounds;
    const { constraints } = this.problem;
    x.forEach((value, j) => {
      const side = sideAt(value, lower[j], upper[j], this.sizes.unknowns[j], NEAR);
      if (side === undefined) return;
      const axis = once(() => x.map((_, i) => Number(i === j)));
      // Where Newton's step would not reach the bound, that is near only by chance.
      const distance = side * ((side < 0 ? lower[j] : upper[j]) - value);
      if (distance > 0 && !constraints && !(-side * g[j] > distance * this.hessianTimes(axis())[j])) return;
      this.normals.push({
        get gradient() {
          return axis();
        },
        side,
        multiplier: 0,
        unknown: j,
      });
    });
  }

  /** With bounds alone, each takes up the slope that pushes against it. */
  private readMultipliers(): void {
    for (const normal of this.normals) {
      const slope = this.g[normal.unknown!];
      if (normal.side * slope > 0) continue;
      normal.multiplier = slope;
      this.gradient[normal.unknown!] = 0;
    }
  }

  /** Finds them by least squares, and drops one at a time the limits whose multiplier has the wrong sign. */
  private estimateMultipliers(): void {
    const { space, gradient } = this;
    const leastSquares = new LeastSquares(Blas.in(space));
    for (let kept = this.normals.toSorted((a, b) => Math.abs(a.side) - Math.abs(b.side)); ;) {
      const columns = kept.map((normal) => this.timesSizes(normal.gradient));
      const multipliers = leastSquares.inOrder(columns, this.timesSizes(this.g));
      const pulls = kept.map(({ side }, i) => side * multipliers[i] * norm(columns[i]));
      const worst = Math.max(0, ...pulls);
      if (worst > 0) {
        kept = kept.toSpliced(pulls.indexOf(worst), 1);
        continue;
      }
      kept.forEach((normal, i) => {
        addScaled(gradient, -(normal.multiplier = multipliers[i]), normal.gradient);
        if (normal.row !== undefined) space.arena.doubles[this.weights / 8 + normal.row] = -multipliers[i];
      });
      return;
    }
  }
}

/** A basis of the directions that keep to the `normals`. It is orthonormal once the unknowns are multiplied by `scales`. */
export function freeDirections(normals: readonly Normal[], scales: Float64Array): DenseMatrix {
  const rows = normals.map(({ gradient }) => {
    const scaled = gradient.map((value, j) => value / scales[j]);
    const length = Math.sqrt(inner(scaled, scaled)) || 1;
    return scaled.map((value) => value / length);
  });
  const spectrum = new Jacobi(scales.length);
  spectrum.ofGram(Array.from(scales, (_, j) => Float64Array.from(rows, (row) => row[j])));
  return spectrum.vectors
    .filter((_, i) => spectrum.values[i] < 1e-16)
    .map((vector) => vector.map((share, j) => share / scales[j]));
}

/** Redundant constraints can be `found` with huge multipliers that cancel, where small ones explain the gradient too. */
export function leastMultipliers(
  { problem, space, m }: Lagrangian,
  x: Vector,
  found: Float64Array,
  sizes: () => Sizes,
): Float64Array {
  if (m < 2 || Math.max(m, space.n) > MAX_LISTED) return found;
  const { objective, constraints } = sizes();
  const relative = (multipliers: Float64Array): Float64Array =>
    multipliers.map((value, i) => Math.abs(value * constraints[i]) / objective);
  if (relative(found).filter((value) => value > LARGE_MULTIPLIER).length < 2) return found;
  const point = new FeasiblePoint(problem, space, x, sizes());
  const least = new Float64Array(m);
  for (const { row, multiplier } of point.normals) if (row !== undefined) least[row] = multiplier;
  const isExplained = maxAbs(point.timesSizes(point.gradient)) <= WEAK * maxAbs(point.timesSizes(point.g));
  return isExplained && maxAbs(relative(least)) < maxAbs(relative(found)) / 2 ? least : found;
}
