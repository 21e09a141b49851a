import type { Squares } from '../../compiler/structure/types';
import { inner, type Matrix, squareMatrix } from '../dense/matrix';
import { Space } from '../space';
import type { Vector } from '../types';

/** 512 MB. */
const MAX_ENTRIES = 2 ** 26;

/** The Jacobian of a fit's weighted residuals, kept as the R of J = QR. */
export class Jacobian {
  readonly triangle: Matrix;
  /** Of the columns. */
  readonly norms: Float64Array;
  private readonly rows: Space;
  private readonly columns: Vector[];
  private readonly writeColumns: (x: Vector) => void;

  static fits({ count }: Squares, n: number): boolean {
    return count * n <= MAX_ENTRIES;
  }

  constructor(
    private readonly space: Space,
    squares: Squares,
  ) {
    this.rows = new Space(space.arena, squares.count);
    // The pass that writes all columns writes the residuals after them.
    const columns = (this.columns = this.rows.vectors(space.n + 1));
    const writeAll = squares.loadColumns((columns[1] - columns[0]) / 8);
    this.writeColumns = writeAll ? (x) => writeAll(x, columns[0]) : this.byProducts(squares);
    this.triangle = squareMatrix(space.n);
    this.norms = new Float64Array(space.n);
  }

  /** By modified Gram–Schmidt. Returns whether all is finite. */
  measure(x: Vector): boolean {
    const { space, rows, columns, triangle } = this;
    this.writeColumns(x);
    for (let j = 0; j < space.n; j++) {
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

  private byProducts(squares: Squares): (x: Vector) => void {
    const { space, columns } = this;
    const [product, axis] = [squares.loadJacobian(), space.vector()];
    return (x) => {
      for (let j = 0; j < space.n; j++) {
        space.arena.doubles[axis / 8 + j] = 1;
        product(x, axis, columns[j]);
        space.arena.doubles[axis / 8 + j] = 0;
      }
    };
  }
}
