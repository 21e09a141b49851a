import { squareMatrix } from './matrix';

/** Gaussian elimination with partial pivoting, on the leading rows and columns of `matrix`, a list of rows. */
export class Lu {
  readonly matrix: Float64Array[];
  private readonly order: Int32Array;
  private size = 0;

  constructor(capacity: number) {
    this.matrix = [...squareMatrix(capacity)];
    this.order = new Int32Array(capacity);
  }

  /** Factors the matrix in place. Returns whether it is nonsingular. */
  factor(size: number): boolean {
    const { matrix, order } = this;
    this.size = size;
    for (let i = 0; i < size; i++) order[i] = i;
    for (let k = 0; k < size; k++) {
      let best = k;
      for (let i = k + 1; i < size; i++) if (Math.abs(matrix[i][k]) > Math.abs(matrix[best][k])) best = i;
      const [pivotRow, origin] = [matrix[best], order[best]];
      matrix[best] = matrix[k];
      order[best] = order[k];
      matrix[k] = pivotRow;
      order[k] = origin;
      if (pivotRow[k] === 0 || !Number.isFinite(pivotRow[k])) return false;
      for (let i = k + 1; i < size; i++) {
        const row = matrix[i];
        const multiple = (row[k] /= pivotRow[k]);
        for (let j = k + 1; j < size; j++) row[j] -= multiple * pivotRow[j];
      }
    }
    return true;
  }

  /** `result` must not be `right`. */
  solve(right: Float64Array, result: Float64Array): void {
    const { matrix, order, size } = this;
    for (let i = 0; i < size; i++) {
      const row = matrix[i];
      let value = right[order[i]];
      for (let j = 0; j < i; j++) value -= row[j] * result[j];
      result[i] = value;
    }
    for (let i = size - 1; i >= 0; i--) {
      const row = matrix[i];
      let value = result[i];
      for (let j = i + 1; j < size; j++) value -= row[j] * result[j];
      result[i] = value / row[i];
    }
  }
}
