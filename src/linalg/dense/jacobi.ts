import { type DenseMatrix, squareMatrix } from './matrix';
import { inner, rotate } from '../vectors';

/** A symmetric matrix as Σ valueᵢ · vectorᵢ vectorᵢᵀ. */
export interface Spectrum {
  values: Float64Array;
  vectors: DenseMatrix;
}

const MAX_SWEEPS = 40;

/** Jacobi's method, with its storage. Both operations destroy the matrix and overwrite the last spectrum. */
export class Jacobi implements Spectrum {
  readonly values: Float64Array;
  readonly vectors: DenseMatrix;

  constructor(n: number) {
    this.values = new Float64Array(n);
    this.vectors = squareMatrix(n);
  }

  /** Decomposes AᵀA without forming it, by rotating A's columns (Hestenes 1958). So small values stay accurate. */
  ofGram(columns: DenseMatrix): void {
    const { values, vectors } = this;
    vectors.forEach((vector, i) => (vector.fill(0)[i] = 1));
    for (let sweep = 0, turned = true; turned && sweep < MAX_SWEEPS; sweep++) {
      turned = false;
      for (let i = 1; i < columns.length; i++)
        for (let j = 0; j < i; j++) turned = this.orthogonalize(columns, i, j) || turned;
    }
    columns.forEach((column, i) => (values[i] = inner(column, column)));
  }

  /** A shift makes it positive semidefinite, and then its eigenvalues are its singular values. */
  ofSymmetric(columns: DenseMatrix): void {
    const shift = Math.sqrt(columns.reduce((sum, column) => sum + inner(column, column), 0));
    columns.forEach((column, i) => (column[i] += shift));
    this.ofGram(columns);
    this.values.forEach((value, i) => (this.values[i] = Math.sqrt(value) - shift));
  }

  private orthogonalize(columns: DenseMatrix, i: number, j: number): boolean {
    const [u, v] = [columns[i], columns[j]];
    const [uu, vv, uv] = [inner(u, u), inner(v, v), inner(u, v)];
    if (!(Math.abs(uv) > 2 * Number.EPSILON * Math.sqrt(uu) * Math.sqrt(vv))) return false;
    const cotangent = (vv - uu) / (2 * uv);
    const tangent = (cotangent < 0 ? -1 : 1) / (Math.abs(cotangent) + Math.sqrt(1 + cotangent * cotangent));
    const cosine = 1 / Math.sqrt(1 + tangent * tangent);
    rotate(u, v, cosine, -cosine * tangent);
    rotate(this.vectors[i], this.vectors[j], cosine, -cosine * tangent);
    return tangent !== 0;
  }
}
