import type { Squares } from '../../compiler/structure/types';
import { subvector, type Vector } from '../../wasm/arena';
import { type DenseMatrix, squareMatrix } from '../../linalg/dense/matrix';
import { inner } from '../../linalg/vectors';
import type { Space } from '../../linalg/space';

/** 512 MB. */
const MAX_ENTRIES = 2 ** 26;
/** Rows are factored this many at a time, so that they stay in the cache. */
const BLOCK = 4096;

/** The Jacobian of a fit's weighted residuals, kept as the R of J = QR. */
export class Jacobian {
  readonly triangle: DenseMatrix;
  /** The norms of the Jacobian's columns. */
  readonly norms: Float64Array;
  private readonly count: number;
  private readonly block: Space;
  private readonly lastBlock: Space;
  private readonly columns: Vector[];
  private readonly writeColumns: (x: Vector) => void;

  static fits({ count }: Squares, n: number): boolean {
    return count * n <= MAX_ENTRIES;
  }

  constructor(
    private readonly space: Space,
    squares: Squares,
  ) {
    this.count = squares.count;
    this.block = space.resized(BLOCK);
    this.lastBlock = space.resized(squares.count % BLOCK || BLOCK);
    // The pass that writes all columns writes the residuals after them.
    const columns = (this.columns = space.resized(squares.count).vectors(space.n + 1));
    const writeAll = squares.loadColumns((columns[1] - columns[0]) / 8);
    this.writeColumns = writeAll ? (x) => writeAll(x, columns[0]) : this.byProducts(squares);
    this.triangle = squareMatrix(space.n);
    this.norms = new Float64Array(space.n);
  }

  /** Returns whether all is finite. */
  measure(x: Vector): boolean {
    const { count, triangle, norms } = this;
    this.writeColumns(x);
    for (const column of triangle) column.fill(0);
    for (let row = 0; row < count; row += BLOCK)
      this.addRows(row + BLOCK < count ? this.block : this.lastBlock, row);
    triangle.forEach((column, j) => (norms[j] = Math.sqrt(inner(column, column))));
    return norms.every((norm) => norm < Infinity);
  }

  /** Modified Gram–Schmidt on these rows, with the R of the earlier ones on top. */
  private addRows(rows: Space, first: number): void {
    const { triangle } = this;
    const top = triangle.map((column) => column.slice());
    const columns = this.columns.map((column) => subvector(column, first));
    const dot = (i: number, j: number): number => inner(top[i], top[j]) + rows.dot(columns[i], columns[j]);
    for (let j = 0; j < triangle.length; j++) {
      for (let i = 0; i < j; i++) {
        const length = triangle[i][i];
        triangle[j][i] = length > 0 ? dot(i, j) / length : 0;
        if (!(length > 0)) continue;
        const share = -triangle[j][i] / length;
        rows.shift(columns[j], columns[j], share, columns[i]);
        for (let k = 0; k <= i; k++) top[j][k] += share * top[i][k];
      }
      triangle[j][j] = Math.sqrt(dot(j, j));
    }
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
