import type { Lists } from '../../linalg/sparse/lists';
import type { Vector } from '../../wasm/arena';

/** Overwrites `product` with some matrix at x times v. */
export type Product = (x: Vector, v: Vector, product: Vector) => void;

/** Each answer is worked out when it is asked for, and is undefined where the objective has no such form. */
export interface Structure {
  squares(): Squares | undefined;
  sparsity(): Sparsity | undefined;
}

/**
 * The objective is a constant plus Σ wᵢrᵢ², with constant weights.
 * Its routines are compiled on request, and allocate in the arena then.
 */
export interface Squares {
  readonly count: number;
  readonly hasConstant: boolean;
  /** A sentence that explains `count`, where it is not what the objective's text suggests. */
  readonly note?: string;
  /** The unknowns of each residual, if they are known. */
  pattern?(): Lists | undefined;
  /** Of the √wᵢ·rᵢ, so a negative weight gives NaN. */
  loadJacobian(): Product;
  /** Writes the residuals, and after them the weights. */
  loadTerms(): (x: Vector, terms: Vector) => void;
  /** Of the √wᵢ·rᵢ: overwrites `product`, of length n, with Jᵀv for a v of length `count`. */
  loadTransposedJacobian(): Product;
  /**
   * One pass that writes the n columns of J and then the √wᵢ·rᵢ, each `stride` numbers after the one before.
   * Undefined for more than a few unknowns.
   */
  loadColumns(stride: number): ((x: Vector, columns: Vector) => void) | undefined;
  /**
   * One pass that stores no row. It writes JᵀJ, n by n, and then Jᵀr, and returns rᵀr, all for the √wᵢ·rᵢ.
   * Undefined for more than a few unknowns.
   */
  loadNormalEquations(): ((x: Vector, result: Vector) => number) | undefined;
}

export interface Equations {
  readonly count: number;
  /** Left less right, in the order of the text. */
  loadValues(): (x: Vector, residuals: Vector) => void;
}

/** Where the Hessian, less a part of low rank, can be other than 0. */
export interface Sparsity {
  /** Two unknowns interact only if some group holds both. They count from 0, and may repeat in a group. */
  readonly groups: Lists;
  /** The groups are not of x but of its running totals pᵢ = x₁ + … + xᵢ. */
  readonly cumulative: boolean;
  /**
   * Present when the objective is nonlinear in sums over many unknowns, such as (Σxᵢ)². The groups then
   * describe this product, which leaves out the curvature through those sums: a rank of at most 2 for each.
   */
  readonly loadLocalHessian?: () => Product;
}
