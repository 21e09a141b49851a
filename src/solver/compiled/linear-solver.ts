/** `solve` and `definite` of the language. A matrix is a list of columns. */
import { leastSquares } from './least-squares';

type Columns = readonly Float64Array[];

/** Of its diagonal element: a smaller pivot is only rounding. */
const MIN_PIVOT = 1e-14;
/** Mirror elements that differ by less than this, beside the diagonal's, differ by rounding. */
const ASYMMETRY = 1e-11;
const WORK_BETWEEN_CHECKS = 1e6;

/** Row i of a lower triangle, from its first element that is not 0. So a band costs little. */
type Profile = Float64Array[];

export class LinearSolver {
  /** The last symmetric matrix and its Cholesky factor, since `solve` often follows `definite`. */
  private last?: { matrix: Profile; factor?: Profile };
  private work = 0;

  constructor(private readonly hasEnded: () => boolean) {}

  /** Of its symmetric part. */
  isDefinite(matrix: Columns): boolean {
    return (
      matrix.every(({ length }) => length === matrix.length) &&
      this.factor(profileOf(matrix).rows) !== undefined
    );
  }

  /** By Cholesky's factors where they exist, else by elimination. A tall, wide or singular matrix gets least squares. */
  solve(matrix: Columns, b: Float64Array, x: Float64Array): void {
    if (matrix.length === b.length) {
      const { rows, isSymmetric } = profileOf(matrix);
      const factor = isSymmetric ? this.factor(rows) : undefined;
      x.set(b);
      if (factor) return substitute(factor, x);
      if (this.eliminate(matrix, x)) return;
    }
    leastSquares(matrix, b, x, (work) => this.isInterrupted(work));
  }

  private isInterrupted(work: number): boolean {
    if ((this.work += work) < WORK_BETWEEN_CHECKS) return false;
    const hasEnded = this.hasEnded();
    if (!hasEnded) this.work = 0;
    return hasEnded;
  }

  private factor(matrix: Profile): Profile | undefined {
    const { last } = this;
    const isSame = (row: Float64Array, i: number): boolean =>
      row.length === matrix[i].length && row.every((value, j) => value === matrix[i][j]);
    if (last?.matrix.length !== matrix.length || !last.matrix.every(isSame))
      this.last = { matrix, factor: this.cholesky(matrix) };
    return this.last!.factor;
  }

  private cholesky(matrix: Profile): Profile | undefined {
    const factor: Profile = [];
    for (let i = 0; i < matrix.length; i++) {
      const row = (factor[i] = matrix[i].slice());
      const end = row.length - 1;
      for (let at = 0; at <= end; at++) {
        const other = factor[i - end + at];
        const diagonal = other.length - 1;
        const count = Math.min(at, diagonal);
        const rest = row[at] - dot(row, at - count, other, diagonal - count, count);
        if (at < end) row[at] = rest / other[diagonal];
        else if (rest > MIN_PIVOT * Math.abs(row[at])) row[at] = Math.sqrt(rest);
        else return undefined;
      }
      if (this.isInterrupted(row.length * row.length)) return undefined;
    }
    return factor;
  }

  /** Gauss's elimination with partial pivoting, in place of b. False if a pivot is lost in rounding. */
  private eliminate(matrix: Columns, b: Float64Array): boolean {
    const n = b.length;
    const columns = [...matrix.map((column) => column.slice()), b];
    for (let k = 0; k < n; k++) {
      const column = columns[k];
      let best = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(column[i]) > Math.abs(column[best])) best = i;
      let subtracted = 0;
      for (let j = 0; j < k; j++) subtracted += Math.abs(columns[j][best] * column[j]);
      if (!(Math.abs(column[best]) > MIN_PIVOT * subtracted) || this.isInterrupted(n * n)) return false;
      for (const other of columns) [other[k], other[best]] = [other[best], other[k]];
      for (let i = k + 1; i < n; i++) column[i] /= column[k];
      for (const other of columns.slice(k + 1))
        if (other[k] !== 0) for (let i = k + 1; i < n; i++) other[i] -= other[k] * column[i];
    }
    for (let k = n - 1; k >= 0; k--) {
      b[k] /= columns[k][k];
      for (let i = 0; i < k; i++) b[i] -= b[k] * columns[k][i];
    }
    return true;
  }
}

function dot(u: Float64Array, uFrom: number, v: Float64Array, vFrom: number, count: number): number {
  let [even, odd] = [0, 0];
  let i = 0;
  for (; i + 1 < count; i += 2) {
    even += u[uFrom + i] * v[vFrom + i];
    odd += u[uFrom + i + 1] * v[vFrom + i + 1];
  }
  return (i < count ? even + u[uFrom + i] * v[vFrom + i] : even) + odd;
}

/** The symmetric part of a square matrix. */
function profileOf(matrix: Columns): { rows: Profile; isSymmetric: boolean } {
  const n = matrix.length;
  const first = Array.from(matrix.keys());
  for (let j = 0; j < n; j++) {
    const column = matrix[j];
    for (let i = 0; i < n; i++) {
      if (column[i] === 0) continue;
      if (i < first[j]) first[j] = i;
      if (j < first[i]) first[i] = j;
    }
  }
  let isSymmetric = true;
  const rows = matrix.map((column, i) => {
    const row = new Float64Array(i - first[i] + 1);
    for (let j = first[i]; j <= i; j++) {
      const difference = matrix[j][i] - column[j];
      if (!(difference * difference <= ASYMMETRY * ASYMMETRY * Math.abs(column[i] * matrix[j][j])))
        isSymmetric = false;
      row[j - first[i]] = column[j] + difference / 2;
    }
    return row;
  });
  return { rows, isSymmetric };
}

/** b ← (LLᵀ)⁻¹ b */
function substitute(factor: Profile, b: Float64Array): void {
  factor.forEach((row, i) => {
    const end = row.length - 1;
    b[i] = (b[i] - dot(row, 0, b, i - end, end)) / row[end];
  });
  for (let i = factor.length - 1; i >= 0; i--) {
    const row = factor[i];
    const end = row.length - 1;
    b[i] /= row[end];
    for (let at = 0; at < end; at++) b[i - end + at] -= b[i] * row[at];
  }
}
