import type { Product, Squares } from '../../../compiler/structure/types';
import { Space } from '../../space';
import type { Vector } from '../../types';
import { inner, type Matrix, squareMatrix } from './spectrum';

/** 256 MB. */
const MAX_ENTRIES = 2 ** 25;

/** The Jacobian of a fit's weighted residuals, kept as the R of J = QR. */
export class Jacobian {
  readonly triangle: Matrix;
  /** Of the columns. */
  readonly norms: Float64Array;
  private readonly product: Product;
  private readonly rows: Space;
  private readonly columns: Vector[];
  private readonly axis: Vector;

  /** A fit has more residuals than unknowns. */
  static suits({ count }: Squares, n: number): boolean {
    return count > n && count * n <= MAX_ENTRIES;
  }

  constructor(
    private readonly space: Space,
    squares: Squares,
  ) {
    this.product = squares.loadJacobian();
    this.rows = new Space(space.arena, squares.count);
    this.columns = this.rows.vectors(space.n);
    this.axis = space.vector();
    this.triangle = squareMatrix(space.n);
    this.norms = new Float64Array(space.n);
  }

  /** One product for each unknown, and modified Gram–Schmidt. Returns whether all is finite. */
  measure(x: Vector): boolean {
    const { space, rows, columns, triangle, axis } = this;
    for (let j = 0; j < space.n; j++) {
      space.fill(axis, 0);
      space.arena.doubles[axis / 8 + j] = 1;
      this.product(x, axis, columns[j]);
      for (let i = 0; i < j; i++) {
        const length = triangle[i][i];
        triangle[j][i] = length > 0 ? rows.dot(columns[i], columns[j]) / length : 0;
        if (length > 0) rows.shift(columns[j], columns[j], -triangle[j][i] / length, columns[i]);
      }
      triangle[j][j] = Math.sqrt(rows.dot(columns[j], columns[j]));
      this.norms[j] = Math.sqrt(inner(triangle[j], triangle[j]));
      if (!(this.norms[j] < Infinity)) return false;
    }
    return true;
  }
}
