import { type Arena, subvector, type Vector } from '../../wasm/arena';
import { type Exports, instantiate } from '../../wasm/module';
import { type Interrupt, NEVER } from '../interrupt';
import type { Space } from '../space';
import { BLOCK, compileRoutines, PACKED_LENGTH, TILE } from './routines';

const instances = new WeakMap<Arena, Exports>();

/** A diagonal that lies above every element. */
const WHOLE = -(2 ** 30);
/** A product with fewer multiplications is not worth packing. */
const SMALL = 256;

/**
 * Products and triangular solves on column-major matrices in an arena, each given by its address and its leading
 * dimension. An element of a product of matrices has its terms subtracted in turn, so its bits are those of plain
 * loops, whatever the blocks, but for the sign of a 0. What returns false was interrupted.
 */
export class Blas {
  private readonly routines: Exports;
  /** The number 1, and after it the room for packing. */
  private readonly one: Vector;

  static in(space: Space): Blas {
    return space.untimed(() => new Blas(space.arena));
  }

  /** The first in a thread compiles the routines. */
  constructor(
    readonly arena: Arena,
    readonly stop: Interrupt = NEVER,
  ) {
    if (!instances.has(arena)) instances.set(arena, instantiate(compileRoutines(), arena));
    this.routines = instances.get(arena)!;
    this.one = subvector(arena.allocate(8 + PACKED_LENGTH), 7);
    arena.doubles[this.one / 8] = 1;
  }

  /** C (m×n) −= A (m×k) · B (k×n) */
  // prettier-ignore
  subtractProduct(m: number, n: number, k: number, a: Vector, lda: number, b: Vector, ldb: number, c: Vector, ldc: number): boolean {
    return this.subtractStrided(m, n, k, a, 1, lda, b, ldb, 1, c, ldc);
  }

  /** C (m×n) −= A (k×m)ᵀ · B (k×n). A single column gets the bits of `dot`. */
  // prettier-ignore
  subtractInner(m: number, n: number, k: number, a: Vector, lda: number, b: Vector, ldb: number, c: Vector, ldc: number): boolean {
    if (n !== 1) return this.subtractStrided(m, n, k, a, lda, 1, b, ldb, 1, c, ldc);
    this.routines.subtractTransposeTimes(k, m, a, 8 * lda, b, c);
    return !this.stop(m * k);
  }

  /** C (m×n) −= A (m×k) · diag(d) · B (n×k)ᵀ, on and below the diagonal of C only. */
  // prettier-ignore
  subtractLower(m: number, n: number, k: number, a: Vector, lda: number, b: Vector, ldb: number, c: Vector, ldc: number, d?: Vector): boolean {
    return this.subtractStrided(m, n, k, a, 1, lda, b, 1, ldb, c, ldc, 0, d);
  }

  /** y −= A (m×n) · x */
  subtractTimes(m: number, n: number, a: Vector, lda: number, x: Vector, y: Vector): void {
    this.routines.unpackedProduct(0, m, 1, n, a, 8, 8 * lda, x, 0, 8, y, 0, this.one, 0, WHOLE);
  }

  /** For the unit lower trapezoid L (m×n), whose diagonal is not read: x₁ ← L₁⁻¹x₁, and then x₂ −= L₂x₁. */
  forward(m: number, n: number, l: Vector, ldl: number, x: Vector): void {
    this.routines.forward(m, n, l, 8 * ldl, x);
  }

  /** x ← L⁻ᵀx, for a unit lower triangle. */
  backward(n: number, l: Vector, ldl: number, x: Vector): void {
    this.routines.backward(n, l, 8 * ldl, x);
  }

  /** x ← U⁻¹x */
  solveUpper(n: number, u: Vector, ldu: number, x: Vector): void {
    this.routines.solveUpper(n, u, 8 * ldu, x);
  }

  /** In n columns, exchanges each row k from `from` up to `to` with the row `rows[k]`, a 32-bit word. */
  exchangeRows(from: number, to: number, rows: Vector, n: number, a: Vector, lda: number): void {
    this.routines.exchangeRows(from, to, rows, n, a, 8 * lda);
  }

  dot(m: number, x: Vector, y: Vector): number {
    return this.routines.dot(m, x, y);
  }

  /** y −= a·x */
  subtract(m: number, y: Vector, a: number, x: Vector): void {
    this.routines.subtract(m, y, a, x);
  }

  divide(m: number, x: Vector, divisor: number): void {
    this.routines.divide(m, x, divisor, 0);
  }

  /** C −= A·diag(d)·Bᵀ, where A(i, p) is element i·ai + p·ap, and so on. Only elements with i ≥ j + `diagonal` change. */
  // prettier-ignore
  subtractStrided(
    m: number, n: number, k: number,
    a: Vector, ai: number, ap: number,
    b: Vector, bj: number, bp: number,
    c: Vector, ldc: number, diagonal = WHOLE, d?: Vector,
  ): boolean {
    const { routines, one } = this;
    const isThin = ai === 1 && (n < TILE - 1 || k < 2 || m * n * k < SMALL);
    const routine = isThin ? routines.unpackedProduct : routines.packedProduct;
    const height = isThin ? m : BLOCK.rows;
    const dp = d === undefined ? 0 : 8;
    for (let p = 0; p < k; p += BLOCK.depth)
      for (let i = 0; i < m; i += height) {
        const rows = Math.min(height, m - i);
        const columns = Math.min(n, i + rows - diagonal);
        const depth = Math.min(BLOCK.depth, k - p);
        routine(
          one + 8, rows, columns, depth,
          a + 8 * (i * ai + p * ap), 8 * ai, 8 * ap,
          b + 8 * p * bp, 8 * bj, 8 * bp,
          c + 8 * i, 8 * ldc, (d ?? one) + p * dp, dp, diagonal - i,
        );
        if (this.stop(rows * columns * depth)) return false;
      }
    return true;
  }
}
