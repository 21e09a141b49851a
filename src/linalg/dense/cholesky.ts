import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';
import { Scratch } from './scratch';
import { firstHalf, LEAST_PIVOT, NARROW, solveLower, solveLowerTransposed } from './triangular';

/** Cholesky's factorization without square roots, A = LDLᵀ, by halves of the columns. A band costs only its share. */
export class Cholesky {
  private n = 0;
  private band = 0;
  /** The leading dimension. Below n the columns overlap, in elements that are too far from the diagonal to be read. */
  private ld = 0;
  /** D, and after it the lower triangle. */
  private readonly storage: Scratch;

  constructor(private readonly blas: Blas) {
    this.storage = new Scratch(blas.arena);
  }

  /** Makes it a matrix of zeros, of which the caller may fill the diagonal and `band` more below it. */
  resize(n: number, band: number): void {
    this.n = n;
    this.band = band;
    this.ld = Math.min(n, Math.max(2 * band, NARROW));
    const length = n * (this.ld + 2);
    const first = this.storage.reserve(length) / 8;
    this.blas.arena.doubles.fill(0, first, first + length);
  }

  at(i: number, j: number): Vector {
    return subvector(this.storage.address, this.n + i + j * this.ld);
  }

  /** In place. Returns false if the matrix is not positive definite, or if the work was interrupted. */
  factor(): boolean {
    const { doubles } = this.blas.arena;
    for (let j = 0; j < this.n; j++) doubles[this.storage.address / 8 + j] = doubles[this.at(j, j) / 8];
    return this.factorColumns(0, this.n);
  }

  /** X ← A⁻¹X, for `count` columns that lie end to end. */
  solve(x: Vector, count: number): void {
    const { blas, n, ld, band } = this;
    const { doubles } = blas.arena;
    if (!solveLower(blas, n, this.at(0, 0), ld, count, x, n, band)) return;
    for (let j = 0, d = this.storage.address / 8; j < count; j++)
      for (let i = 0; i < n; i++) doubles[x / 8 + i + j * n] /= doubles[d + i];
    solveLowerTransposed(blas, n, this.at(0, 0), ld, count, x, n, band);
  }

  private factorColumns(from: number, to: number): boolean {
    if (to - from > NARROW) {
      const middle = from + firstHalf(to - from);
      return (
        this.factorColumns(from, middle) && this.update(from, middle, to) && this.factorColumns(middle, to)
      );
    }
    const { blas, n, band } = this;
    const { doubles } = blas.arena;
    for (let j = from, d = this.storage.address / 8; j < to; j++) {
      if (!this.update(from, j, j + 1)) return false;
      const pivot = doubles[this.at(j, j) / 8];
      if (!(pivot > LEAST_PIVOT * Math.abs(doubles[d + j]))) return false;
      doubles[d + j] = pivot;
      blas.divide(Math.min(n - j - 1, band), this.at(j + 1, j), pivot);
    }
    return true;
  }

  /** Subtracts the terms of the columns before `middle` from those after it. */
  private update(from: number, middle: number, to: number): boolean {
    const { n, band, ld } = this;
    const first = Math.max(from, middle - band);
    const rows = Math.min(n - middle, band);
    const l = this.at(middle, first);
    const d = subvector(this.storage.address, first);
    return this.blas.subtractLower(
      rows,
      to - middle,
      middle - first,
      l,
      ld,
      l,
      ld,
      this.at(middle, middle),
      ld,
      d,
    );
  }
}
