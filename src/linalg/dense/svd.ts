import { ColumnMatrix } from './column-matrix';
import { accumulate, eliminateColumn, toReflector } from './householder';
import { leadsNegative, NEGLIGIBLE, SpectralDecomposition, wilkinsonShift } from './spectral';
import { addScaled } from '../vectors';

/**
 * The thin A = U diag(values) Vᵀ, by the method of Golub and Kahan (Golub and Van Loan, 8.6).
 * The values fall, and the first of the largest components of each column of V is positive.
 */
export class Svd extends SpectralDecomposition {
  readonly u = new ColumnMatrix();
  readonly v = new ColumnMatrix();
  readonly factors = [this.u, this.values, this.v];
  /** The method needs a tall matrix. A wide one is transposed, and U and V change sides. */
  private readonly transposed = new ColumnMatrix();
  private left = this.u;
  private right = this.v;
  private readonly rowReflectors = new ColumnMatrix();
  private readonly product = new ColumnMatrix();

  protected resizeFactors(withVectors: boolean): void {
    const { rows, columns } = this.matrix;
    const count = Math.min(rows, columns);
    this.u.resize(withVectors ? rows : 0, count);
    this.values.resize(count, 1);
    this.v.resize(withVectors ? columns : 0, count);
  }

  protected decompose(): boolean {
    const { matrix, u, v } = this;
    const isWide = matrix.rows < matrix.columns;
    const tall = isWide ? this.transposed.setTranspose(matrix) : matrix;
    this.left = isWide ? v : u;
    this.right = isWide ? u : v;
    if (!this.bidiagonalize(tall)) return false;
    accumulate(tall, 0, this.left, this.stop);
    accumulate(this.rowReflectors, 1, this.right, this.stop);
    if (!this.diagonalize(u.rows + v.rows)) return false;
    this.chooseSigns();
    this.sort('falling');
    return true;
  }

  /** It leaves the reflectors of the columns in the matrix. */
  private bidiagonalize(tall: ColumnMatrix): boolean {
    const { rows, columns } = tall;
    const d = this.values.column(0);
    const e = this.offDiagonal.resize(columns, 1).column(0);
    this.rowReflectors.resize(columns, columns);
    for (let k = 0; k < columns; k++) {
      if (this.stop(rows * columns)) return false;
      d[k] = eliminateColumn(tall, k);
      e[k] = this.eliminateRow(tall, k);
    }
    return true;
  }

  /** Clears row k beyond the off-diagonal by A ← A − 2(Av)vᵀ, and returns the off-diagonal element. */
  private eliminateRow(tall: ColumnMatrix, k: number): number {
    const { rows, columns } = tall;
    const from = k + 1;
    const v = this.rowReflectors.column(k);
    for (let j = from; j < columns; j++) v[j] = tall.column(j)[k];
    const offDiagonal = toReflector(v, from, columns);
    const product = this.product.resize(rows, 1).column(0).fill(0, from, rows);
    for (let j = from; j < columns; j++) addScaled(product, v[j], tall.column(j), from, rows);
    for (let j = from; j < columns; j++) addScaled(tall.column(j), -2 * v[j], product, from, rows);
    return offDiagonal;
  }

  /** A QR step on BᵀB, made on the bidiagonal B by rotations from the right and the left in turn. */
  protected step(first: number, last: number): void {
    const { rotation } = this;
    const d = this.values.column(0);
    const e = this.offDiagonal.column(0);
    for (let i = first; i < last; i++)
      if (Math.abs(d[i]) <= Number.EPSILON * Math.abs(e[i]) + NEGLIGIBLE) return this.clearRow(i, last);
    rotation.eliminate(d[first] * d[first] - this.shift(first, last), d[first] * e[first]);
    for (let k = first; k < last; k++) {
      let { cos, sin } = rotation;
      rotation.rotateColumns(this.right, k, k + 1);
      const beside = cos * e[k] - sin * d[k];
      const next = cos * d[k + 1];
      d[k] = rotation.eliminate(cos * d[k] + sin * e[k], sin * d[k + 1]);

      ({ cos, sin } = rotation);
      rotation.rotateColumns(this.left, k, k + 1);
      d[k + 1] = cos * next - sin * beside;
      e[k] = rotation.eliminate(cos * beside + sin * next, sin * e[k + 1]);
      e[k + 1] *= cos;
    }
  }

  /** From the last two rows of BᵀB. */
  private shift(first: number, last: number): number {
    const d = this.values.column(0);
    const e = this.offDiagonal.column(0);
    const k = last - 1;
    const above = k > first ? e[k - 1] : 0;
    return wilkinsonShift(d[k] * d[k] + above * above, d[k] * e[k], d[last] * d[last] + e[k] * e[k]);
  }

  /** A zero on the diagonal would stop the bulge. The rest of its row is rotated away, which splits B. */
  private clearRow(i: number, last: number): void {
    const { rotation } = this;
    const d = this.values.column(0);
    const e = this.offDiagonal.column(0);
    let rest = e[i];
    d[i] = e[i] = 0;
    for (let j = i + 1; j <= last; j++) {
      d[j] = rotation.eliminate(d[j], rest);
      rotation.rotateColumns(this.left, j, i);
      rest = -rotation.sin * e[j];
      e[j] *= rotation.cos;
    }
  }

  private chooseSigns(): void {
    const { u, v } = this;
    const d = this.values.column(0);
    for (let j = 0; j < v.columns; j++) {
      const turnsV = leadsNegative(v, j);
      if (turnsV) v.negateColumn(j);
      if (turnsV !== d[j] < 0) u.negateColumn(j);
      d[j] = Math.abs(d[j]);
    }
  }

  protected swapVectors(j: number, k: number): void {
    this.u.swapColumns(j, k);
    this.v.swapColumns(j, k);
  }
}
