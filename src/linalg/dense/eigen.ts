import { ColumnMatrix } from './column-matrix';
import { accumulate, toReflector } from './householder';
import { leadsNegative, SpectralDecomposition, wilkinsonShift } from './spectral';
import { addScaled, inner } from '../vectors';

/** Mirror elements that differ by less than this share of the largest element differ by rounding. */
const ASYMMETRY = 1e-8;

/** Up to rounding. A square matrix that is not finite passes, since its eigenvalues are NaN either way. */
export function isSymmetric(matrix: ColumnMatrix): boolean {
  if (matrix.rows !== matrix.columns) return false;
  const tolerance = ASYMMETRY * matrix.maxAbs();
  for (let j = 0; j < matrix.columns; j++)
    for (let i = 0; i < j; i++)
      if (Math.abs(matrix.column(j)[i] - matrix.column(i)[j]) > tolerance) return false;
  return true;
}

/**
 * A = V diag(values) Vᵀ for the symmetric part of a square matrix (Golub and Van Loan, 8.3).
 * The values rise, and the first of the largest components of each vector is positive.
 */
export class Eigen extends SpectralDecomposition {
  readonly vectors = new ColumnMatrix();
  readonly factors = [this.values, this.vectors];
  private readonly product = new ColumnMatrix();

  protected resizeFactors(withVectors: boolean): void {
    const n = this.matrix.rows;
    this.values.resize(n, 1);
    this.vectors.resize(withVectors ? n : 0, n);
  }

  protected decompose(): boolean {
    const { vectors } = this;
    if (!this.tridiagonalize()) return false;
    accumulate(this.matrix, 1, vectors, this.stop);
    if (!this.diagonalize(vectors.rows)) return false;
    this.sort('rising');
    for (let j = 0; j < vectors.columns; j++) if (leadsNegative(vectors, j)) vectors.negateColumn(j);
    return true;
  }

  /** It works on the lower triangle, and leaves the reflectors there. */
  private tridiagonalize(): boolean {
    const { matrix } = this;
    const n = matrix.rows;
    const d = this.values.column(0);
    const e = this.offDiagonal.resize(n, 1).column(0);
    for (let j = 0; j < n; j++)
      for (let i = j + 1; i < n; i++) matrix.column(j)[i] = (matrix.column(j)[i] + matrix.column(i)[j]) / 2;
    for (let k = 0; k < n; k++) {
      if (this.stop(n * n)) return false;
      d[k] = matrix.column(k)[k];
      e[k] = toReflector(matrix.column(k), k + 1, n);
      this.reflectBothSides(matrix.column(k), k + 1);
    }
    return true;
  }

  /** A ← A − 2(vwᵀ + wvᵀ), with w = Av − (vᵀAv)v. */
  private reflectBothSides(v: Float64Array, from: number): void {
    const { matrix } = this;
    const n = matrix.rows;
    const w = this.product.resize(n, 1).column(0).fill(0, from, n);
    for (let j = from; j < n; j++) {
      w[j] += inner(matrix.column(j), v, j, n);
      addScaled(w, v[j], matrix.column(j), j + 1, n);
    }
    addScaled(w, -inner(v, w, from, n), v, from, n);
    for (let j = from; j < n; j++) {
      addScaled(matrix.column(j), -2 * w[j], v, j, n);
      addScaled(matrix.column(j), -2 * v[j], w, j, n);
    }
  }

  /** The first rotation makes a bulge beside the off-diagonal, and the others chase it out. */
  protected step(first: number, last: number): void {
    const { rotation } = this;
    const d = this.values.column(0);
    const e = this.offDiagonal.column(0);
    rotation.eliminate(d[first] - wilkinsonShift(d[last - 1], e[last - 1], d[last]), e[first]);
    for (let k = first; k < last; k++) {
      const { cos, sin } = rotation;
      rotation.rotateColumns(this.vectors, k, k + 1);
      const t = sin * (d[k + 1] - d[k]) + 2 * cos * e[k];
      d[k] += sin * t;
      d[k + 1] -= sin * t;
      const bulge = sin * e[k + 1];
      e[k + 1] *= cos;
      e[k] = rotation.eliminate(cos * t - e[k], bulge);
    }
  }

  protected swapVectors(j: number, k: number): void {
    this.vectors.swapColumns(j, k);
  }
}
