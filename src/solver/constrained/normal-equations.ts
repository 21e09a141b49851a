// Least squares with the gradients of some constraints, in some of the unknowns.
import type { SparseMatrix } from '../../compiler/problem';
import type { Product } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { addScaled, inner } from '../../linalg/vectors';
import { Random } from '../fit/random';
import type { Lagrangian } from '../problem/lagrangian';
import { ESTIMATE } from './constants';
import { Kkt } from './kkt';

/** The rows and the columns of the Jacobian that take part, each marked by 1. */
export interface Face {
  readonly rows: Uint8Array;
  readonly columns: Uint8Array;
}

/**
 * Solves (AAᵀ + δD)u = b, where A is a face of the Jacobian J and D the diagonal of AAᵀ. Conjugate gradients serve until
 * they prove slow, and then a sparse factorization does. Only the constructor allocates in the arena.
 */
export class NormalEquations {
  /** The length of each row of J. */
  readonly norms: Float64Array;
  private x!: Vector;
  private readonly product: Product;
  private readonly transposed: Product;
  private readonly matrix?: SparseMatrix;
  private readonly entries: Float64Array;
  private readonly ofUnknowns: Vector;
  private readonly ofRows: Vector;
  /** The reciprocal lengths of the rows of A, and 0 for the other rows. */
  private readonly scales: Float64Array;
  private readonly work: Float64Array[];
  private readonly spread: Float64Array;
  private readonly right: Float64Array;
  private readonly solution: Float64Array;
  private isMeasured = false;
  private mayFactor: boolean;
  private kkt?: Kkt;
  private isFactored = false;

  constructor(private readonly lagrangian: Lagrangian) {
    const { problem, space, m } = lagrangian;
    const constraints = problem.constraints!;
    this.product = constraints.loadJacobianProduct();
    this.transposed = constraints.loadTransposedProduct();
    this.matrix = constraints.loadJacobian();
    this.mayFactor = this.matrix !== undefined;
    this.entries = new Float64Array(this.matrix?.rows.items.length ?? 0);
    [this.ofUnknowns, this.ofRows] = [space.vector(), space.arena.allocate(m)];
    [this.norms, this.scales, ...this.work] = Array.from({ length: 5 }, () => new Float64Array(m));
    this.spread = new Float64Array(space.n);
    [this.right, this.solution] = [new Float64Array(space.n + m), new Float64Array(space.n + m)];
  }

  /** Takes J at x. */
  linearize(x: Vector): void {
    const { matrix, entries, norms, spread } = this;
    this.x = x;
    if (this.isMeasured && this.lagrangian.problem.constraints!.linear) return;
    this.isMeasured = true;
    if (matrix) {
      matrix.measure(x, entries);
      for (let i = 0; i < norms.length; i++) norms[i] = this.lengthOf(i);
      return;
    }
    // Without the entries, products with random vectors give the lengths roughly.
    const [image] = this.work;
    const random = new Random();
    norms.fill(0);
    for (let probe = 0; probe < ESTIMATE.probes; probe++) {
      for (let j = 0; j < spread.length; j++) spread[j] = 2 * random.uniform() - 1;
      this.times(spread, image);
      for (let i = 0; i < norms.length; i++) norms[i] = Math.max(norms[i], Math.abs(image[i]));
    }
  }

  /** out = Jv */
  times(v: Float64Array, out: Float64Array): void {
    this.apply(this.product, this.ofUnknowns, v, this.ofRows, out);
  }

  /** out = Jᵀu */
  transposedTimes(u: Float64Array, out: Float64Array): void {
    this.apply(this.transposed, this.ofRows, u, this.ofUnknowns, out);
  }

  /** u is 0 outside the face. */
  solve(face: Face, shift: number, b: Float64Array, u: Float64Array): void {
    const { scales, norms, matrix } = this;
    for (let i = 0; i < scales.length; i++) {
      const length = face.rows[i] && ((matrix && this.lengthOf(i, face.columns)) || norms[i]);
      scales[i] = length > 0 ? 1 / length : 0;
    }
    if (!this.kkt && !this.iterate(face, shift, b, u) && this.mayFactor) {
      this.kkt = Kkt.of(this.lagrangian.space.n, undefined, matrix!.rows, { hasTime: () => true });
      this.mayFactor = false;
    }
    if (this.kkt && !this.solveDirectly(this.kkt, face, shift, b, u)) this.iterate(face, shift, b, u);
    for (let i = 0; i < u.length; i++) u[i] *= scales[i];
  }

  private apply(product: Product, from: Vector, v: Float64Array, to: Vector, out: Float64Array): void {
    const { arena } = this.lagrangian.space;
    arena.doubles.set(v, from / 8);
    product(this.x, from, to);
    out.set(arena.view(to, out.length));
  }

  private lengthOf(row: number, columns?: Uint8Array): number {
    const { starts, items } = this.matrix!.rows;
    let squares = 0;
    for (let p = starts[row]; p < starts[row + 1]; p++)
      if (!columns || columns[items[p]]) squares += this.entries[p] * this.entries[p];
    return Math.sqrt(squares);
  }

  /** Conjugate gradients, with rows of length 1. Returns whether they converged. */
  private iterate({ columns }: Face, shift: number, b: Float64Array, u: Float64Array): boolean {
    const { scales, spread } = this;
    const [residual, direction, image] = this.work;
    for (let i = 0; i < u.length; i++) direction[i] = residual[i] = scales[i] && scales[i] * b[i];
    u.fill(0);
    let squares = inner(residual, residual);
    const goal = ESTIMATE.residual * ESTIMATE.residual * squares;
    const limit = this.mayFactor ? ESTIMATE.productsBeforeFactoring : ESTIMATE.products;
    for (let k = 0; k < limit && squares > goal; k++) {
      for (let i = 0; i < u.length; i++) image[i] = scales[i] * direction[i];
      this.transposedTimes(image, spread);
      for (let j = 0; j < spread.length; j++) spread[j] *= columns[j];
      this.times(spread, image);
      for (let i = 0; i < u.length; i++) image[i] = scales[i] && scales[i] * image[i] + shift * direction[i];
      const step = squares / (inner(spread, spread) + shift * inner(direction, direction));
      addScaled(u, step, direction);
      addScaled(residual, -step, image);
      const previous = squares;
      squares = inner(residual, residual);
      for (let i = 0; i < u.length; i++) direction[i] = residual[i] + (squares / previous) * direction[i];
    }
    return !(squares > goal);
  }

  /** By the system [I Aᵀ; A −δI], which stays sparse where AAᵀ would not. Its factor is kept while it is the same. */
  private solveDirectly(
    kkt: Kkt,
    { columns }: Face,
    shift: number,
    b: Float64Array,
    u: Float64Array,
  ): boolean {
    const { scales, entries, right, solution } = this;
    const { starts, items } = this.matrix!.rows;
    const n = columns.length;
    let isSame = this.isFactored;
    kkt.diagonal.fill(1, 0, n);
    for (let i = 0; i < u.length; i++) {
      const diagonal = scales[i] ? shift : 1;
      isSame &&= kkt.diagonal[n + i] === diagonal;
      kkt.diagonal[n + i] = diagonal;
      right[n + i] = scales[i] && -scales[i] * b[i];
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        const entry = scales[i] && columns[items[p]] && scales[i] * entries[p];
        isSame &&= kkt.jacobian[p] === entry;
        kkt.jacobian[p] = entry;
      }
    }
    this.isFactored = isSame || kkt.factor() === 0;
    if (!this.isFactored) return false;
    kkt.solve(right, solution);
    u.set(solution.subarray(n));
    return true;
  }
}
