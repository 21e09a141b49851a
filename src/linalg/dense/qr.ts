import { ColumnMatrix } from './column-matrix';
import { Decomposition } from './decomposition';
import { accumulate, eliminateColumn } from './householder';

/** The thin A = QR, by Householder's reflections (Golub and Van Loan, 5.2). R's diagonal is not negative. */
export class Qr extends Decomposition {
  readonly q = new ColumnMatrix();
  readonly r = new ColumnMatrix();
  readonly factors = [this.q, this.r];
  protected readonly scaledFactor = this.r;

  protected resizeFactors(withVectors: boolean): void {
    const { rows, columns } = this.matrix;
    this.q.resize(withVectors ? rows : 0, Math.min(rows, columns));
    this.r.resize(Math.min(rows, columns), columns);
  }

  protected decompose(): boolean {
    const { matrix, q, r } = this;
    r.fill(0);
    for (let k = 0; k < r.rows; k++) {
      if (this.stop(matrix.rows * matrix.columns)) return false;
      r.column(k)[k] = eliminateColumn(matrix, k);
      for (let j = k + 1; j < r.columns; j++) r.column(j)[k] = matrix.column(j)[k];
    }
    accumulate(matrix, 0, q, this.stop);
    for (let k = 0; k < r.rows; k++) {
      if (r.column(k)[k] >= 0) continue;
      q.negateColumn(k);
      for (let j = k; j < r.columns; j++) r.column(j)[k] = 0 - r.column(j)[k];
    }
    return true;
  }
}
