import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';
import { Scratch } from './scratch';
import { firstHalf, LEAST_PIVOT, NARROW, solveLower, solveUpper } from './triangular';

/** PA = LU with partial pivoting, by halves of the columns (Toledo 1997). */
export class Lu {
  private n = 0;
  private readonly matrix: Scratch;

  /** It allocates nothing more up to this order. */
  constructor(
    private readonly blas: Blas,
    n = 0,
  ) {
    this.matrix = new Scratch(blas.arena);
    this.resize(n);
  }

  /** Returns the matrix, for the caller to fill column after column. */
  resize(n: number): Vector {
    this.n = n;
    return this.matrix.reserve(n * (n + 1));
  }

  /** In place. Returns false if a pivot is 0 or not finite, or if the work was interrupted. */
  factor(): boolean {
    return this.factorColumns(0, this.n);
  }

  /** Whether some pivot is no more than the rounding of what was subtracted from it. */
  isNearlySingular(): boolean {
    const { n } = this;
    const { doubles } = this.blas.arena;
    for (let k = 0, a = this.matrix.address / 8; k < n; k++) {
      const pivot = Math.abs(doubles[a + k * (n + 1)]);
      // L's rows are slow to read, and none of their elements exceeds 1.
      let bound = 0;
      for (let j = 0; j < k; j++) bound += Math.abs(doubles[a + j + k * n]);
      if (pivot > LEAST_PIVOT * bound) continue;
      let subtracted = 0;
      for (let j = 0; j < k; j++) subtracted += Math.abs(doubles[a + k + j * n] * doubles[a + j + k * n]);
      if (!(pivot > LEAST_PIVOT * subtracted)) return true;
    }
    return false;
  }

  /** X ← A⁻¹X, for `count` columns that lie end to end. */
  solve(x: Vector, count = 1): void {
    const { blas, n } = this;
    const { address } = this.matrix;
    this.exchangeRows(0, n, x, count);
    if (solveLower(blas, n, address, n, count, x, n)) solveUpper(blas, n, address, n, count, x, n);
  }

  /** They follow the matrix. Step k exchanged row k with the one in word k. */
  private get pivotRows(): Vector {
    return this.at(0, this.n);
  }

  private at(i: number, j: number): Vector {
    return subvector(this.matrix.address, i + j * this.n);
  }

  private factorColumns(from: number, to: number): boolean {
    const { blas, n } = this;
    if (to - from <= NARROW) return this.factorNarrow(from, to);
    const half = firstHalf(to - from);
    const middle = from + half;
    if (!this.factorColumns(from, middle)) return false;
    this.exchangeRows(from, middle, this.at(0, middle), to - middle);
    const [below, beside] = [this.at(middle, from), this.at(from, middle)];
    const isRegular =
      solveLower(blas, half, this.at(from, from), n, to - middle, beside, n) &&
      blas.subtractProduct(n - middle, to - middle, half, below, n, beside, n, this.at(middle, middle), n) &&
      this.factorColumns(middle, to);
    if (isRegular) this.exchangeRows(middle, to, this.at(0, from), half);
    return isRegular;
  }

  private factorNarrow(from: number, to: number): boolean {
    const { blas, n } = this;
    const { doubles, words } = blas.arena;
    for (let k = from; k < to; k++) {
      const column = this.at(0, k);
      this.exchangeRows(from, k, column, 1);
      blas.forward(n - from, k - from, this.at(from, from), n, subvector(column, from));
      let best = k;
      for (let i = k + 1, first = column / 8; i < n; i++)
        if (Math.abs(doubles[first + i]) > Math.abs(doubles[first + best])) best = i;
      const pivot = doubles[column / 8 + best];
      if (pivot === 0 || !Number.isFinite(pivot)) return false;
      words[this.pivotRows / 4 + k] = best;
      this.exchangeRows(k, k + 1, this.at(0, from), k + 1 - from);
      blas.divide(n - k - 1, subvector(column, k + 1), pivot);
    }
    return true;
  }

  /** As the steps `from` to `to` did. */
  private exchangeRows(from: number, to: number, columns: Vector, count: number): void {
    this.blas.exchangeRows(from, to, this.pivotRows, count, columns, this.n);
  }
}
