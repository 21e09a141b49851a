import { rotate } from '../vectors';
import type { ColumnMatrix } from './column-matrix';

/** The rotation that takes (a, b) to (cos·a + sin·b, cos·b − sin·a) (Golub and Van Loan, 5.1). */
export class Givens {
  cos = 1;
  sin = 0;

  /** Becomes the rotation that takes (a, b) to (r, 0), and returns r. */
  eliminate(a: number, b: number): number {
    if (Math.abs(b) > Math.abs(a)) {
      const cotangent = a / b;
      this.sin = 1 / Math.sqrt(1 + cotangent * cotangent);
      this.cos = this.sin * cotangent;
    } else {
      const tangent = b === 0 ? 0 : b / a;
      this.cos = 1 / Math.sqrt(1 + tangent * tangent);
      this.sin = this.cos * tangent;
    }
    return this.cos * a + this.sin * b;
  }

  rotateColumns(matrix: ColumnMatrix, j: number, k: number): void {
    rotate(matrix.column(j), matrix.column(k), this.cos, this.sin, matrix.rows);
  }
}
