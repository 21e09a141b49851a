import { subvector, type Vector } from '../../wasm/arena';
import { maxAbs, powerOfTwoBelow } from '../vectors';
import type { Blas } from './blas';
import type { ArenaMatrix, DenseMatrix } from './matrix';
import { Reflections } from './reflections';
import { copy } from './scratch';
import { solveUpper } from './triangular';

/** The share of a column that lies outside the span of those before it. Above this, pivoting would change nothing. */
const INDEPENDENT = 1e-7;
/** Below this share it depends on them. Without pivoting, more of that share is rounding. */
const DEPENDENT = { pivoted: 1e-13, inOrder: 1e-11 };

/** Minimizes ‖Ax − b‖ by QR. The columns are scaled to a length near 1, so their units do not decide the rank. */
export class LeastSquares {
  private rows = 0;
  private columns = 0;
  private readonly qr: Reflections;
  /** Of Rᵀ. */
  private readonly rowQr: Reflections;
  /** Which of A's columns stands in each place, and what each of A's was divided by. */
  private order = new Int32Array(0);
  private scales = new Float64Array(0);
  private spare = new Float64Array(0);

  /** `inOrder` allocates nothing for a matrix up to this size. */
  constructor(
    private readonly blas: Blas,
    rows = 0,
    columns = 0,
  ) {
    this.qr = new Reflections(blas);
    this.rowQr = new Reflections(blas);
    this.resize(rows, columns);
  }

  /** A column that depends on those before it gets 0. The result holds until the next call. */
  inOrder(matrix: DenseMatrix, b: Float64Array): Float64Array {
    const { blas, qr } = this;
    const [rows, columns] = [b.length, matrix.length];
    this.resize(rows, columns);
    const { doubles } = blas.arena;
    let rank = 0;
    for (let j = 0; j < columns; j++) {
      doubles.set(matrix[j], qr.at(0, rank) / 8);
      if (!this.normalize(rank, j)) return this.spare.fill(NaN);
      qr.applyTransposed(rank, qr.at(0, rank), rows, 1);
      if (this.lengthBelow(rank, rank) > DEPENDENT.inOrder) qr.eliminate(rank++, 0);
    }
    const x = qr.at(0, rank);
    doubles.set(b, x / 8);
    qr.applyTransposed(rank, x, rows, 1);
    solveUpper(blas, rank, qr.at(0, 0), rows, 1, x, rows);
    return this.inOwnOrder(rank, x, true);
  }

  /**
   * The shortest solutions, by a complete orthogonal decomposition (Golub and Van Loan, 5.5.2). They take the place of
   * the `count` right-hand sides in X, whose columns have room for either.
   */
  shortest(matrix: ArenaMatrix, x: Vector, ldx: number, count: number): void {
    const { blas, qr } = this;
    const { arena } = blas;
    const [rows, columns] = [matrix.rows, matrix.columns.length];
    if (!this.load(matrix)) return void arena.doubles.fill(NaN, x / 8, x / 8 + ldx * count);
    let rank = columns;
    if (rows < columns || !this.factorIndependent()) rank = this.factorPivoted(matrix);
    if (!qr.applyTransposed(rank, x, ldx, count)) return;
    if (rank === columns) solveUpper(blas, rank, qr.at(0, 0), rows, count, x, ldx);
    else this.solveInRowSpace(rank, x, ldx, count);
    for (let j = 0; j < count; j++) {
      const solution = this.inOwnOrder(columns, subvector(x, j * ldx), rank === columns);
      for (let i = 0; i < columns; i++) arena.doubles[x / 8 + i + j * ldx] = solution[i];
    }
  }

  /** With a column to spare. */
  private resize(rows: number, columns: number): void {
    this.rows = rows;
    this.columns = columns;
    this.qr.resize(rows, columns + 1);
    if (columns <= this.order.length) return;
    this.order = new Int32Array(columns);
    [this.scales, this.spare] = [new Float64Array(columns), new Float64Array(columns)];
  }

  private load({ rows, columns }: ArenaMatrix): boolean {
    this.resize(rows, columns.length);
    return columns.every((column, j) => {
      copy(this.blas.arena, rows, column, this.qr.at(0, j));
      return this.normalize(j, j);
    });
  }

  /** Of A's column j, which is in this place. Returns whether it is finite. */
  private normalize(place: number, j: number): boolean {
    const { blas, rows } = this;
    const column = this.qr.at(0, place);
    let size = this.lengthBelow(0, place);
    if (!(size > 1e-150 && size < Infinity)) size = maxAbs(blas.arena.doubles, column / 8, column / 8 + rows);
    this.order[place] = j;
    blas.divide(rows, column, (this.scales[j] = powerOfTwoBelow(size)));
    return size < Infinity;
  }

  private lengthBelow(row: number, place: number): number {
    const part = this.qr.at(row, place);
    return Math.sqrt(this.blas.dot(this.rows - row, part, part));
  }

  /** In blocks, which leaves no room for pivoting. Returns whether none was needed. */
  private factorIndependent(): boolean {
    const { blas, qr, columns } = this;
    if (!qr.factor(columns)) return false;
    for (let k = 0; k < columns; k++)
      if (Math.abs(blas.arena.doubles[qr.at(k, k) / 8]) < INDEPENDENT) return false;
    return true;
  }

  /** Takes next the column that is most independent of those before. Returns the rank. */
  private factorPivoted(matrix: ArenaMatrix): number {
    const { qr, rows, columns, order } = this;
    const { arena } = this.blas;
    this.load(matrix);
    for (let k = 0; ; k++) {
      let [best, longest] = [k, 0];
      for (let j = k; j < columns; j++) {
        const length = this.lengthBelow(k, j);
        if (length > longest) [best, longest] = [j, length];
      }
      if (longest <= DEPENDENT.pivoted) return k;
      copy(arena, rows, qr.at(0, k), qr.at(0, columns));
      copy(arena, rows, qr.at(0, best), qr.at(0, k));
      copy(arena, rows, qr.at(0, columns), qr.at(0, best));
      [order[k], order[best]] = [order[best], order[k]];
      if (!qr.eliminate(k, columns)) return 0;
    }
  }

  /** The shortest solution of Rx = b lies in the span of R's rows, in A's own units. */
  private solveInRowSpace(rank: number, x: Vector, ldx: number, count: number): void {
    const { blas, qr, rowQr, columns, scales, order } = this;
    const unit = maxAbs(scales, 0, columns);
    rowQr.resize(columns, rank);
    for (let j = 0, { doubles } = blas.arena; j < columns; j++)
      for (let i = 0; i < rank; i++)
        doubles[rowQr.at(j, i) / 8] = i > j ? 0 : doubles[qr.at(i, j) / 8] * (scales[order[j]] / unit);
    if (!rowQr.factor(rank)) return;
    for (let j = 0, { doubles } = blas.arena; j < count && !blas.stop(rank * rank); j++) {
      const y = subvector(x, j * ldx);
      for (let k = 0; k < rank; k++)
        doubles[y / 8 + k] =
          (doubles[y / 8 + k] / unit - blas.dot(k, rowQr.at(0, k), y)) / doubles[rowQr.at(k, k) / 8];
      doubles.fill(0, y / 8 + rank, y / 8 + columns);
    }
    rowQr.apply(rank, x, ldx, count);
  }

  /** From the first `length` places to A's columns. */
  private inOwnOrder(length: number, x: Vector, isScaled: boolean): Float64Array {
    const { order, scales, spare } = this;
    spare.fill(0);
    for (let k = 0; k < length; k++)
      spare[order[k]] = this.blas.arena.doubles[x / 8 + k] / (isScaled ? scales[order[k]] : 1);
    return spare;
  }
}
