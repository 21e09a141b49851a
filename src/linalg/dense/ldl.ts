import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';

/** So few columns are factored one by one. */
export const NARROW = 8;

/** Where a recursive factorization divides its columns: near the middle, at the edge of a tile. */
export const firstHalf = (n: number): number => NARROW * Math.ceil(n / (2 * NARROW));

/**
 * LDLᵀ without interchanges, by halves. The lower trapezoid A (m×n) becomes the unit L, and d gets the pivots.
 * `choose` may replace the pivot of column j, which is then up to date and not yet divided, or give up with NaN.
 * Returns false if it did, or if the work was interrupted.
 */
export function factorLdl(
  blas: Blas,
  m: number,
  n: number,
  a: Vector,
  lda: number,
  d: Vector,
  choose: (j: number, pivot: number) => number,
  first = 0,
): boolean {
  const corner = subvector(a, first * (lda + 1));
  const pivots = subvector(d, first);
  if (n - first > NARROW) {
    const half = firstHalf(n - first);
    const middle = first + half;
    const below = subvector(corner, half);
    const rest = subvector(below, half * lda);
    return (
      factorLdl(blas, m, middle, a, lda, d, choose, first) &&
      blas.subtractLower(m - middle, n - middle, half, below, lda, below, lda, rest, lda, pivots) &&
      factorLdl(blas, m, n, a, lda, d, choose, middle)
    );
  }
  for (let j = first; j < n; j++) {
    const row = subvector(corner, j - first);
    const diagonal = subvector(a, j * (lda + 1));
    if (!blas.subtractOuter(m - j, 1, j - first, row, lda, row, lda, diagonal, lda, pivots)) return false;
    const pivot = choose(j, blas.arena.doubles[diagonal / 8]);
    if (Number.isNaN(pivot)) return false;
    blas.arena.doubles[d / 8 + j] = pivot;
    blas.divide(m - j - 1, subvector(diagonal, 1), pivot);
  }
  return true;
}
