import type { Problem } from '../../compiler/problem';
import type { Product, Sparsity } from '../../compiler/structure/types';
import type { Lists } from '../../linalg/sparse/lists';
import { once } from '../../compiler/execute/once';
import type { Vector } from '../../wasm/arena';
import type { Space } from '../../linalg/space';

/** The unknowns that may move, in rising order, and the sign that each keeps: 0 for one with no weight. */
export interface OrthantFace {
  readonly unknowns: readonly number[];
  readonly signs: readonly number[];
}

/**
 * A smooth problem plus Σ wⱼ|xⱼ|, on a face of an orthant. There the penalty is linear, and its kinks are bounds.
 * All unknowns outside the face are 0.
 */
export class OrthantProblem {
  /** In all unknowns: a point, a vector to multiply, and a result. */
  private readonly x: Vector;
  private readonly v: Vector;
  private readonly result: Vector;
  private readonly lower: Vector;
  private readonly upper: Vector;
  private readonly sparsity = once(() => this.smooth.structure?.sparsity());

  constructor(
    private readonly smooth: Problem,
    private readonly weights: Float64Array,
    private readonly space: Space,
  ) {
    [this.x, this.v, this.result, this.lower, this.upper] = space.vectors(5);
  }

  /** The problem in the face's unknowns alone, from a `start` in all. It serves until the next call. */
  on({ unknowns, signs }: OrthantFace, start: Float64Array): Problem {
    const { smooth, weights, space, x, v, result, lower, upper } = this;
    const { arena } = space;
    const n = unknowns.length;
    const slopes = unknowns.map((j, i) => signs[i] * weights[j]);
    const limit = (side: 'lower' | 'upper', j: number, open: number): number =>
      smooth.bounds ? arena.doubles[smooth.bounds[side] / 8 + j] : open;
    unknowns.forEach((j, i) => {
      arena.doubles[lower / 8 + i] = Math.max(limit('lower', j, -Infinity), signs[i] > 0 ? 0 : -Infinity);
      arena.doubles[upper / 8 + i] = Math.min(limit('upper', j, Infinity), signs[i] < 0 ? 0 : Infinity);
    });
    space.fill(x, 0);
    space.fill(v, 0);

    const scatter = (part: Vector, whole: Vector): Vector => {
      const { doubles } = arena;
      for (let i = 0; i < n; i++) doubles[whole / 8 + unknowns[i]] = doubles[part / 8 + i];
      return whole;
    };
    const gather = (part: Vector, added?: readonly number[]): void => {
      const { doubles } = arena;
      for (let i = 0; i < n; i++)
        doubles[part / 8 + i] = doubles[result / 8 + unknowns[i]] + (added?.[i] ?? 0);
    };
    const penalty = (point: Vector): number => {
      const { doubles } = arena;
      let sum = 0;
      for (let i = 0; i < n; i++) sum += slopes[i] * doubles[point / 8 + i];
      return sum;
    };
    const restricted =
      (multiply: Product): Product =>
      (point, along, product) => {
        multiply(scatter(point, x), scatter(along, v), result);
        gather(product);
      };
    const sparsity = (): Sparsity | undefined => {
      const whole = this.sparsity();
      if (!whole || whole.cumulative) return undefined;
      const load = whole.loadLocalHessian;
      return {
        groups: groupsAmong(whole.groups, unknowns, space.n),
        cumulative: false,
        loadLocalHessian: load && (() => restricted(load())),
      };
    };
    return {
      n,
      sign: 1,
      get work() {
        return smooth.work;
      },
      bounds: { lower, upper, origin: () => undefined },
      writeStart: (point) => arena.view(point, n).set(unknowns.map((j) => start[j])),
      value: (point) => smooth.value(scatter(point, x)) + penalty(point),
      evaluate(point, gradient) {
        const f = smooth.evaluate(scatter(point, x), result);
        gather(gradient, slopes);
        return f + penalty(point);
      },
      hessianProduct: smooth.hessianProduct && restricted(smooth.hessianProduct),
      explainUndefined: (point) => smooth.explainUndefined(scatter(point, x)),
      structure: { squares: () => undefined, sparsity },
    };
  }
}

/** The groups with only these of n unknowns, each numbered by its place among them. */
function groupsAmong({ starts, items }: Lists, unknowns: readonly number[], n: number): Lists {
  const places = new Int32Array(n).fill(-1);
  unknowns.forEach((j, i) => (places[j] = i));
  const kept = { starts: new Int32Array(starts.length), items: new Int32Array(items.length) };
  let count = 0;
  for (let group = 1; group < starts.length; group++) {
    for (let p = starts[group - 1]; p < starts[group]; p++)
      if (places[items[p]] >= 0) kept.items[count++] = places[items[p]];
    kept.starts[group] = count;
  }
  return { starts: kept.starts, items: kept.items.subarray(0, count) };
}
