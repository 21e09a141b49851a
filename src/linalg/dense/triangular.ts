/**
 * Solves with a triangle of order n, in place of the `count` columns of X. They go by halves, so that nearly all the
 * work is in products (Gustavson 1997). Each returns false if it was interrupted.
 */
import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';

/** Of what it came from: a smaller pivot is only rounding. */
export const LEAST_PIVOT = 1e-14;
/** So few columns are not divided further. */
export const NARROW = 16;

/** Near the middle, and at the edge of a tile. */
export const firstHalf = (n: number): number => 8 * Math.ceil(n / 16);

/** Dividing pays only for several columns, or to leave out what lies beyond a band. */
const isWhole = (n: number, count: number, band: number): boolean =>
  n <= NARROW || (count === 1 && band >= n - 1);

/** X ← L⁻¹X, for a unit L with `band` diagonals below its own. */
// prettier-ignore
export function solveLower(
  blas: Blas, n: number, l: Vector, ld: number, count: number, x: Vector, ldx: number, band = n,
): boolean {
  if (isWhole(n, count, band)) {
    for (let j = 0; j < count; j++) blas.forward(n, n, l, ld, subvector(x, j * ldx));
    return true;
  }
  const half = firstHalf(n);
  const left = Math.max(half - band, 0);
  const rest = subvector(x, half);
  return (
    solveLower(blas, half, l, ld, count, x, ldx, band) &&
    blas.subtractProduct(
      Math.min(n - half, band), count, half - left, subvector(l, half + left * ld), ld, subvector(x, left), ldx, rest, ldx,
    ) &&
    solveLower(blas, n - half, subvector(l, half * (ld + 1)), ld, count, rest, ldx, band)
  );
}

/** X ← L⁻ᵀX, for the same L. */
// prettier-ignore
export function solveLowerTransposed(
  blas: Blas, n: number, l: Vector, ld: number, count: number, x: Vector, ldx: number, band = n,
): boolean {
  if (isWhole(n, count, band)) {
    for (let j = 0; j < count; j++) blas.backward(n, l, ld, subvector(x, j * ldx));
    return true;
  }
  const half = firstHalf(n);
  const left = Math.max(half - band, 0);
  const rest = subvector(x, half);
  return (
    solveLowerTransposed(blas, n - half, subvector(l, half * (ld + 1)), ld, count, rest, ldx, band) &&
    blas.subtractInner(
      half - left, count, Math.min(n - half, band), subvector(l, half + left * ld), ld, rest, ldx, subvector(x, left), ldx,
    ) &&
    solveLowerTransposed(blas, half, l, ld, count, x, ldx, band)
  );
}

/** X ← U⁻¹X */
// prettier-ignore
export function solveUpper(blas: Blas, n: number, u: Vector, ld: number, count: number, x: Vector, ldx: number): boolean {
  if (isWhole(n, count, n)) {
    for (let j = 0; j < count; j++) blas.solveUpper(n, u, ld, subvector(x, j * ldx));
    return true;
  }
  const half = firstHalf(n);
  const rest = subvector(x, half);
  return (
    solveUpper(blas, n - half, subvector(u, half * (ld + 1)), ld, count, rest, ldx) &&
    blas.subtractProduct(half, count, n - half, subvector(u, half * ld), ld, rest, ldx, x, ldx) &&
    solveUpper(blas, half, u, ld, count, x, ldx)
  );
}
