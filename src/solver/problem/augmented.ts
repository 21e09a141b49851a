import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import type { Product, Sparsity, Squares } from '../../compiler/structure/types';
import type { Lists } from '../../linalg/sparse/lists';
import { maxAbs } from '../../linalg/vectors';
import type { Vector } from '../../wasm/arena';
import type { Lagrangian } from './lagrangian';

/** A row of the Jacobian with more entries stays out of JᵀJ, unless the whole is small enough to count as dense. */
const LONG_ROW = 40;
const SMALL_SYSTEM = 300;

/**
 * The augmented Lagrangian of Powell, Hestenes and Rockafellar: f + ½ Σ ρᵢ·dᵢ², where dᵢ is the signed distance of
 * cᵢ − λᵢ/ρᵢ from its range. If the inner method does not keep the bounds, they follow the constraints as n more rows.
 */
export class AugmentedProblem {
  readonly penalties: Float64Array;
  readonly multipliers: Float64Array;
  /** −ρᵢ·dᵢ at the last point: the next estimate of the multipliers. */
  readonly estimates: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly own: Vector;
  private readonly groups = once(() => this.findGroups());

  constructor(
    private readonly lagrangian: Lagrangian,
    private readonly handlesBounds: boolean,
  ) {
    const { problem, space, m } = lagrangian;
    const bounds = handlesBounds ? undefined : problem.bounds;
    const long = (): Float64Array => new Float64Array(m + (bounds ? space.n : 0));
    [this.penalties, this.multipliers, this.estimates] = [long(), long(), long()];
    [this.lower, this.upper] = [long(), long()];
    this.own = space.vector();
    this.lower.set(lagrangian.lower);
    this.upper.set(lagrangian.upper);
    if (!bounds) return;
    this.lower.set(space.view(bounds.lower), m);
    this.upper.set(space.view(bounds.upper), m);
  }

  /** Sets `estimates`, and returns the penalty. */
  measure(x: Vector): number {
    const { penalties, multipliers, estimates, lower, upper } = this;
    const { m, space } = this.lagrangian;
    const [values, point] = [this.lagrangian.values(x), space.view(x)];
    let sum = 0;
    for (let i = 0; i < estimates.length; i++) {
      const shifted = (i < m ? values[i] : point[i - m]) - multipliers[i] / penalties[i];
      const distance = shifted - Math.min(Math.max(shifted, lower[i]), upper[i]);
      estimates[i] = -penalties[i] * distance;
      sum += penalties[i] * distance * distance;
    }
    return sum / 2;
  }

  /** How far `estimates` lie from the multipliers, as the largest share of a row's size by which that moves its range. */
  infeasibility(sizes: Float64Array): number {
    const { estimates, multipliers, penalties } = this;
    return maxAbs(sizes.map((size, i) => (estimates[i] - multipliers[i]) / penalties[i] / size));
  }

  /** The problem for one inner run, with the multipliers and penalties as they stand. */
  from(start: Float64Array, problem = this.lagrangian.problem): Problem {
    const { lagrangian, estimates, own } = this;
    const { space, m } = lagrangian;
    const { penalty: parts, prox, constant, sparseConstants } = problem;
    const evaluate = (x: Vector, gradient: Vector): number => {
      const f = problem.evaluate(x, own);
      const penalty = this.measure(x);
      lagrangian.writeGradient(x, own, estimates.subarray(0, m), gradient);
      const result = space.view(gradient);
      for (let i = m; i < estimates.length; i++) result[i - m] -= estimates[i];
      return f + penalty;
    };
    const product = once(() => this.loadProduct(undefined, problem));
    return {
      n: space.n,
      sign: 1,
      get work() {
        return problem.work && problem.work + 40 * (estimates.length + space.n);
      },
      bounds: this.handlesBounds ? problem.bounds : undefined,
      writeStart: (x) => space.view(x).set(start),
      value: (x) => problem.value(x) + this.measure(x),
      evaluate,
      prepare: (routine) => void (routine === 'value' ? problem.prepare?.(routine) : product()),
      hessianProduct: problem.hessianProduct && ((x, v, result) => product()(x, v, result)),
      explainUndefined: (x) => problem.explainUndefined(x),
      structure: { squares: () => this.squares(), sparsity: () => this.sparsity() },
      constant,
      sparseConstants,
      outside: problem.outside,
      // A `prox` keeps to the bounds, so it serves only where they stay bounds.
      ...(parts &&
        (this.handlesBounds || !problem.bounds) && {
          prox,
          penalty: { ...parts, loadSmooth: () => this.from(start, parts.loadSmooth()) },
        }),
    };
  }

  private isActive(i: number): boolean {
    return this.estimates[i] !== 0 || this.lower[i] === this.upper[i];
  }

  /** Without the JᵀJ of the rows that are `leftOut`. */
  private loadProduct(leftOut?: Uint8Array, problem = this.lagrangian.problem): Product {
    const { lagrangian, estimates, penalties } = this;
    const { space, m } = lagrangian;
    const { constraints } = problem;
    const [weights, image, own] = [space.arena.allocate(m + 1), space.arena.allocate(m), space.vector()];
    const [hessian, jacobian] = [
      constraints?.loadHessianProduct(weights),
      constraints?.loadJacobianProduct(),
    ];
    return (x, v, result) => {
      this.measure(x);
      const y = space.arena.view(weights, m + 1);
      for (let i = 0; i <= m; i++) y[i] = i < m ? -estimates[i] : 1;
      if (hessian) hessian(x, v, own);
      else problem.hessianProduct!(x, v, own);
      jacobian?.(x, v, image);
      const rows = space.arena.view(image, m);
      for (let i = 0; i < m; i++) rows[i] = this.isActive(i) && !leftOut?.[i] ? -penalties[i] * rows[i] : 0;
      lagrangian.writeGradient(x, own, rows, result);
      const [out, along] = [space.view(result), space.view(v)];
      for (let i = m; i < estimates.length; i++)
        if (this.isActive(i)) out[i - m] += penalties[i] * along[i - m];
    };
  }

  private sparsity(): Sparsity | undefined {
    const { problem } = this.lagrangian;
    if (!problem.constraints) {
      const sparsity = problem.structure?.sparsity();
      return sparsity?.cumulative || sparsity?.loadLocalHessian ? undefined : sparsity;
    }
    const found = this.groups();
    if (!found) return undefined;
    const { groups, isLong } = found;
    return {
      groups,
      cumulative: false,
      loadLocalHessian: isLong.includes(1) ? () => this.loadProduct(isLong) : undefined,
    };
  }

  /** A pair for each entry of the Lagrangian's Hessian, and each row of the Jacobian that is not long. */
  private findGroups(): { groups: Lists; isLong: Uint8Array } | undefined {
    const { problem, space, m } = this.lagrangian;
    const jacobian = problem.constraints!.loadJacobian()?.rows;
    const hessian = problem.constraints!.loadHessian(space.arena.allocate(m + 1))?.rows;
    if (!jacobian || !hessian) return undefined;
    const [starts, items]: number[][] = [[0], []];
    for (let row = 0; row < space.n; row++)
      for (let p = hessian.starts[row]; p < hessian.starts[row + 1]; p++)
        starts.push(items.push(row, hessian.items[p]));
    const isLong = new Uint8Array(m);
    for (let i = 0; i < m; i++) {
      const row = jacobian.items.subarray(jacobian.starts[i], jacobian.starts[i + 1]);
      isLong[i] = Number(row.length > LONG_ROW && space.n > SMALL_SYSTEM);
      if (!isLong[i]) starts.push(items.push(...row));
    }
    return { groups: { starts: Int32Array.from(starts), items: Int32Array.from(items) }, isLong };
  }

  /** If f is a sum of squares, then so is the whole: each row adds the residual dᵢ, of weight ρᵢ/2. */
  private squares(): Squares | undefined {
    const { lagrangian, estimates, penalties } = this;
    const { problem, space, m } = lagrangian;
    const { arena } = space;
    const inner = problem.structure?.squares();
    if (!inner) return undefined;
    const first = inner.count;
    const count = first + estimates.length;
    const root = (i: number): number => (this.isActive(i) ? Math.sqrt(penalties[i] / 2) : 0);
    return {
      count,
      hasConstant: inner.hasConstant,
      note:
        `The objective has ${first} residuals, but the method runs inside an augmented Lagrangian, which adds ` +
        `${estimates.length} for the ${estimates.length > m ? 'bounds and constraints' : 'constraints'}. A method that says "handles constraints" gets the problem as written.`,
      loadColumns: () => undefined,
      loadNormalEquations: () => undefined,
      loadTerms: () => {
        const write = inner.loadTerms();
        return (x, out) => {
          write(x, out);
          this.measure(x);
          const terms = arena.view(out, 2 * count).copyWithin(count, first, 2 * first);
          estimates.forEach((estimate, i) => {
            terms[first + i] = -estimate / penalties[i];
            terms[count + first + i] = penalties[i] / 2;
          });
        };
      },
      loadJacobian: () => {
        const [product, rows, image] = [
          inner.loadJacobian(),
          problem.constraints?.loadJacobianProduct(),
          arena.allocate(m),
        ];
        return (x, v, out) => {
          product(x, v, out);
          rows?.(x, v, image);
          this.measure(x);
          const { doubles } = arena;
          for (let i = 0; i < estimates.length; i++)
            doubles[out / 8 + first + i] = root(i) * doubles[i < m ? image / 8 + i : v / 8 + i - m];
        };
      },
      loadTransposedJacobian: () => {
        const [product, own] = [inner.loadTransposedJacobian(), space.vector()];
        return (x, v, out) => {
          product(x, v, own);
          this.measure(x);
          const weighted = arena
            .view(v, count)
            .slice(first)
            .map((value, i) => -root(i) * value);
          lagrangian.writeGradient(x, own, weighted.subarray(0, m), out);
          weighted.subarray(m).forEach((value, j) => (arena.doubles[out / 8 + j] -= value));
        };
      },
    };
  }
}
