// How much f and the constraints change with the unknowns, from a few products with their derivatives.
import type { Problem } from '../../compiler/problem';
import type { Space } from '../../linalg/space';
import { isSame, maxAbs } from '../../linalg/vectors';
import { quasiRandom } from '../../math/quasi-random';
import type { Vector } from '../../wasm/arena';
import { intervalsOf, projected, violationOf } from '../bounds/intervals';

/** Each is positive and finite. */
export interface Sizes {
  readonly objective: number;
  readonly unknowns: Float64Array;
  readonly constraints: Float64Array;
  /** The value of each unknown that is far larger than its size, as a date or a pressure may be; and else 0. */
  readonly offsets?: Float64Array;
  /** The unknowns that are not 0, and yet have next to no effect on any function. */
  readonly idle?: readonly number[];
  /** Some constraint is missed by far more than its terms, or the sizes of zeros come from a long chain of guesses. */
  readonly isUnreliable?: boolean;
}

/** The second-order terms of f count for at least this share, even where they cancel. */
const CANCELLED = 1e-4;
/** An unknown has an offset if second-order terms exceed the size of a function this often. Its size stays above this share of it. */
const OFFSET = { bending: 100, share: 1e-6 };
/** An unknown is idle if it takes this many times its value to change any function. */
const IDLE = 1e3;
/** For `isUnreliable`: the terms of a constraint, as a share of its violation. */
const TOO_SMALL = 1e-6;
/** Sizes are handed on from one unknown at 0 to the next through at most this many constraints. */
const LINKS = 6;
/** Each link multiplies the error, by a factor of 1/h² or so in a discretized equation. So only these are trusted. */
const TRUSTED_LINKS = 3;
const EQUILIBRATIONS = 8;
const PROBES = 3;

const isSize = (value: number): boolean => value > 1e-150 && value < 1e150;
/** A value that can be no size, such as NaN, counts as unknown. */
export const orZero = (value: number): number => (isSize(value) ? value : 0);
const inverse = (size: number): number => (size ? 1 / size : 0);

/** A problem's derivatives at a point. Here a size of 0 is one that is not known yet. */
export class Sensitivity {
  private readonly m: number;
  private readonly bounds;
  private readonly x: Vector;
  private readonly weights: Vector;
  private readonly probe: Vector;
  private readonly image: Vector;
  private readonly routines;
  private readonly hessian;
  private idle: number[] = [];
  private links = 0;
  f = NaN;
  private g = new Float64Array();
  private values = new Float64Array();

  constructor(
    private readonly problem: Problem,
    private readonly space: Space,
    private readonly fallback: Sizes,
  ) {
    const { constraints, n } = problem;
    const m = (this.m = constraints?.count ?? 0);
    this.bounds = intervalsOf(problem, space.arena);
    [this.x, this.weights, this.probe, this.image] = [n, m + 1, n + m, n + m].map((length) =>
      space.arena.allocate(length),
    );
    this.routines = constraints && {
      values: constraints.loadValues(),
      jacobian: constraints.loadJacobianProduct(),
      transposed: constraints.loadTransposedProduct(),
    };
    this.hessian = constraints?.loadHessianProduct(this.weights) ?? problem.hessianProduct;
  }

  /** Returns whether all is finite there. */
  moveTo(x: Float64Array): boolean {
    const { space, image } = this;
    space.view(this.x).set(projected(this.bounds, x));
    this.f = this.problem.evaluate(this.x, image);
    this.g = space.view(image).slice();
    this.routines?.values(this.x, image);
    this.values = space.arena.view(image, this.m).slice();
    return Number.isFinite(this.f + maxAbs(this.g) + maxAbs(this.values));
  }

  violations(): Float64Array {
    const { constraints } = this.problem;
    return this.values.map((value, i) => violationOf(value, constraints!.lower[i], constraints!.upper[i]));
  }

  sizes(unknowns: Float64Array): Sizes {
    const { fallback } = this;
    const { objective, constraints, isUnreliable } = this.functionSizes(unknowns);
    return {
      objective: objective || fallback.objective,
      unknowns,
      constraints: constraints.map((size, i) => size || fallback.constraints[i]),
      idle: this.idle,
      isUnreliable: isUnreliable || this.links > TRUSTED_LINKS,
    };
  }

  unknownSizes(x: Float64Array): Float64Array {
    const { bounds } = this;
    let known = x.map((value) => orZero(Math.abs(value)));
    for (let link = 0; link === 0 || (link < LINKS && known.includes(0)); link++) {
      const reach = this.reach(this.functionSizes(known));
      if (link === 0)
        this.idle = [...x.keys()].filter(
          (j) => known[j] > 0 && !(reach[j] > 0 && reach[j] < IDLE * known[j]),
        );
      const next = known.map((size, j) => {
        const range = bounds.upper[j] - bounds.lower[j] || Infinity;
        return link > 0 && size ? size : Math.max(size, orZero(Math.min(reach[j] || Infinity, range)));
      });
      const isStuck = next.every((size, j) => size === 0 || known[j] > 0);
      known = next;
      if (!isStuck) this.links = link;
      if (!isStuck) continue;
      // Where nothing gives a scale, one unknown keeps its old size and the others follow from it.
      const seed = known.findIndex((size, j) => size === 0 && this.g[j] !== 0);
      if (seed < 0) break;
      known[seed] = this.fallback.unknowns[seed];
    }
    return known.map((size, j) => size || this.fallback.unknowns[j]);
  }

  /** |x|, or less where the functions bend within a small part of that. */
  withoutOffsets(x: Float64Array): Float64Array {
    let known = x.map((value) => orZero(Math.abs(value)));
    for (let round = 0; round < EQUILIBRATIONS && (this.f !== 0 || maxAbs(this.g) > 0); round++) {
      const last = known;
      known = this.curvatures(this.functionSizes(last), last).map((curvature, j) => {
        const bending = curvature * last[j];
        return bending > OFFSET.bending
          ? Math.max(last[j] / Math.sqrt(bending), OFFSET.share * Math.abs(x[j]))
          : last[j];
      });
      if (isSame(known, last)) break;
    }
    return known;
  }

  private functionSizes(unknowns: Float64Array): Sizes {
    const { f, g, values, problem, routines } = this;
    const rows = this.norms(routines?.jacobian, unknowns, this.m);
    const isUnreliable = this.violations().some(
      (violation, i) => rows[i] > 0 && rows[i] < TOO_SMALL * violation,
    );
    const constraints = rows.map((terms, i) => {
      const { lower, upper } = problem.constraints!;
      const distance = Math.min(Math.abs(values[i] - lower[i]), Math.abs(values[i] - upper[i]));
      return Math.max(terms, orZero(distance));
    });
    this.space.arena.view(this.weights, this.m + 1).fill(0)[this.m] = 1;
    const largestTerm = (slopes: Float64Array): number =>
      slopes.reduce((largest, slope, j) => Math.max(largest, orZero(Math.abs(slope) * unknowns[j])), 0);
    const second = largestTerm(this.norms(this.hessian, unknowns));
    const terms = Math.max(largestTerm(g), Math.min(second, Math.abs(f) || 0), CANCELLED * second);
    return { objective: terms || orZero(Math.abs(f)), unknowns, constraints, isUnreliable };
  }

  /** For each unknown, the least change that alters a function by its size; or 0. */
  private reach(sizes: Sizes): Float64Array {
    const { g } = this;
    const { objective, unknowns, constraints } = sizes;
    const columns = this.norms(this.routines?.transposed, constraints.map(inverse));
    const linear = columns.map(
      (column, j) => 1 / Math.max(column, orZero(Math.abs(g[j]) * inverse(objective))),
    );
    // Ruiz's equilibration of the Hessian, which finds the changes that matter to second order.
    let reach = linear.map((size, j) => unknowns[j] || orZero(size) || this.fallback.unknowns[j]);
    for (let round = 0, isSettled = false; round < EQUILIBRATIONS && !isSettled; round++) {
      const last = reach;
      reach = this.curvatures(sizes, last).map((curvature, j) => {
        const size = orZero(Math.min(linear[j], Math.sqrt(last[j] / curvature)));
        return size && Math.max(size, unknowns[j]);
      });
      isSettled = reach.every((size, j) => size <= 4 * last[j] && last[j] <= 4 * size);
    }
    return reach;
  }

  /** For each unknown, how much the slopes of the functions, over their sizes, change when all move by these `steps`. */
  private curvatures({ objective, constraints }: Sizes, steps: Float64Array): Float64Array {
    const { m } = this;
    const weights = this.space.arena.view(this.weights, m + 1);
    constraints.forEach((size, i) => (weights[i] = inverse(size) * randomWeight(i)));
    weights[m] = inverse(objective);
    // Without constraints, the product takes no weights.
    const factor = m > 0 ? 1 : weights[m];
    return this.norms(this.hessian, steps).map((norm) => factor * norm);
  }

  /** Estimates the norm of each row of a matrix, with its columns times `factors`, from products with random signs. */
  private norms(product: typeof this.hessian, factors: Float64Array, rows = this.space.n): Float64Array {
    const { arena } = this.space;
    const result = new Float64Array(rows);
    if (!product || maxAbs(factors) === 0) return result;
    for (let probe = 0; probe < PROBES; probe++) {
      const v = arena.view(this.probe, factors.length + 1).fill(0);
      factors.forEach((factor, j) => (v[j] = factor * randomWeight(PROBES * j + probe)));
      product(this.x, this.probe, this.image);
      arena
        .view(this.image, rows)
        .forEach((value, i) => (result[i] = Math.max(result[i], orZero(Math.abs(value)))));
    }
    return result;
  }
}

/** Between ½ and 1 in size, and of either sign. */
function randomWeight(i: number): number {
  const share = quasiRandom(i + 1) - 1.5;
  return share + (share < 0 ? -0.5 : 0.5);
}
