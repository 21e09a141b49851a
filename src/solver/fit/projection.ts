// Variable projection (Golub and Pereyra 1973): the sum of squares as a function of the nonlinear unknowns alone,
// with the linear ones, such as amplitudes and offsets, always at their best.
import type { Vector } from '../../wasm/arena';
import { type Intervals, within } from '../bounds/intervals';
import { quasiRandom } from '../../math/quasi-random';
import { Blas } from '../../linalg/dense/blas';
import { LeastSquares } from '../../linalg/dense/least-squares';
import { backSubstitute, type DenseMatrix, squareMatrix } from '../../linalg/dense/matrix';
import { inner, maxAbs } from '../../linalg/vectors';
import type { Space } from '../../linalg/space';
import type { Residuals } from './residuals';

/** Columns of the Jacobian that differ by less than this share of their size are the same. */
const SAME = 1e-10;
/** A column with less than this share of its size outside the span of the earlier ones adds nothing to them. */
const DEPENDENT = 1e-9;

export class VariableProjection {
  linear: number[] = [];
  nonlinear: number[];
  /** The columns of Q, which belong to the unknowns in `solved` and then to the nonlinear ones. */
  private readonly basis: Vector[];
  private readonly triangle: DenseMatrix;
  private solved: number[] = [];
  private readonly residual: Vector;
  private readonly rows: Space;
  private readonly leastSquares: LeastSquares;

  constructor(
    space: Space,
    private readonly residuals: Residuals,
    private readonly bounds: Intervals,
  ) {
    const { lower, upper } = bounds;
    this.rows = space.resized(residuals.count);
    [this.residual, ...this.basis] = this.rows.vectors(space.n + 2);
    this.triangle = squareMatrix(space.n + 1);
    this.leastSquares = new LeastSquares(Blas.in(space), 2 * space.n, space.n);
    this.nonlinear = Array.from(lower, (_, j) => j).filter((j) => lower[j] < upper[j]);
  }

  /** The residuals of the last call of `value`. They are valid until the arena next allocates. */
  get lastResiduals(): Float64Array {
    return this.rows.view(this.residual);
  }

  /** An unknown is linear if a move of it, and of those before, leaves its column unchanged wherever it has one. */
  findLinearUnknowns(points: readonly Float64Array[]): void {
    const { rows, residuals, linear } = this;
    const { lower, upper } = this.bounds;
    const [here, there] = this.basis;
    const isLinear = (j: number): boolean => {
      let agreed = 0;
      for (const x of points) {
        const moved = x.slice();
        for (const i of [...linear, j]) {
          const change = 0.3 * quasiRandom(i) * (Math.abs(x[i]) || 1);
          moved[i] = x[i] + change <= upper[i] ? x[i] + change : Math.max(x[i] - change, lower[i]);
        }
        residuals.column(x, j, here);
        const size = rows.dot(here, here);
        if (!(size > 0 && size < Infinity) || moved[j] === x[j]) continue;
        residuals.column(moved, j, there);
        rows.shift(there, there, -1, here);
        if (!(rows.dot(there, there) <= SAME * SAME * size)) return false;
        if (++agreed === 4) break;
      }
      return agreed > 0;
    };
    for (const j of this.nonlinear) if (isLinear(j)) linear.push(j);
    this.nonlinear = this.nonlinear.filter((j) => !linear.includes(j));
  }

  /** With the linear unknowns as they are. */
  sumAt(x: Float64Array): number {
    this.residuals.write(x, this.residual);
    return this.rows.dot(this.residual, this.residual);
  }

  /** The length of the Jacobian's column j. */
  effectOf(x: Float64Array, j: number): number {
    const [column] = this.basis;
    this.residuals.column(x, j, column);
    return Math.sqrt(this.rows.dot(column, column));
  }

  /** Within a factor of 2, the change in unknown j that changes its column by half: for an angle, 0.5 to 1. */
  unitOf(x: Float64Array, j: number, sum: number): number {
    const { rows, residuals } = this;
    const [here, there] = this.basis;
    const size = this.effectOf(x, j);
    let unit = Math.max(Math.sqrt(sum / residuals.count) / size, 4 * Number.EPSILON * Math.abs(x[j]));
    for (let doublings = 0; doublings < 60 && unit > 0 && unit < Infinity; doublings++, unit *= 2) {
      residuals.column(this.moved(x, j, x[j] + unit), j, there);
      rows.shift(there, there, -1, here);
      if (!(rows.dot(there, there) < (size * size) / 4)) return unit;
    }
    return 0;
  }

  /** A copy of x with another value, within the bounds, for unknown j. */
  moved(x: Float64Array, j: number, value: number): Float64Array {
    return x.with(j, within(this.bounds, j, value));
  }

  /** Overwrites the linear unknowns of x, and returns the sum of squares there, or ∞ if it is not finite. */
  value(x: Float64Array): number {
    const { rows, residual, triangle } = this;
    for (this.solved = this.linear; ;) {
      const { solved } = this;
      for (const j of solved) x[j] = within(this.bounds, j, 0);
      this.residuals.write(x, residual);
      if (!(rows.dot(residual, residual) < Infinity) || !this.addColumns(x, solved, 0)) return Infinity;
      const changes = triangle[solved.length];
      this.orthogonalize(residual, solved.length, changes);
      backSubstitute(triangle, changes, solved.length);
      const outside = solved.findIndex(
        (j, i) => within(this.bounds, j, x[j] - changes[i]) !== x[j] - changes[i],
      );
      solved.forEach((j, i) => (x[j] = within(this.bounds, j, x[j] - changes[i])));
      if (!(maxAbs(changes, 0, solved.length) < Infinity)) return Infinity;
      if (outside < 0) return rows.dot(residual, residual);
      this.solved = solved.toSpliced(outside, 1);
    }
  }

  /**
   * Levenberg–Marquardt with Kaufman's (1975) Jacobian, from x and in place. `goesOn` hears the sum and its fall
   * after each step. Returns the sum.
   */
  descend(x: Float64Array, goesOn: (sum: number, fall: number) => boolean): number {
    const { nonlinear, triangle, rows } = this;
    const count = nonlinear.length;
    const scales = new Float64Array(count);
    let sum = this.value(x);
    for (let damping = 0.1, last = Infinity; sum < last && count > 0; damping /= 4) {
      const first = this.solved.length;
      if (!this.addColumns(x, nonlinear, first)) break;
      const right = new Float64Array(2 * count);
      const columns = nonlinear.map((_, i) => {
        right[i] = -rows.dot(this.basis[first + i], this.residual);
        const column = new Float64Array(2 * count);
        column.set(triangle[first + i].subarray(first, first + i + 1));
        scales[i] = Math.max(scales[i] / 2, Math.sqrt(inner(column, column)));
        return column;
      });
      last = sum;
      for (let trials = 0; trials < 8 && sum === last; trials++) {
        columns.forEach((column, i) => (column[count + i] = damping * scales[i]));
        const step = this.leastSquares.inOrder(columns, right);
        const trial = x.slice();
        nonlinear.forEach((j, i) => (trial[j] = within(this.bounds, j, x[j] + step[i])));
        const value = step.every(Number.isFinite) ? this.value(trial) : Infinity;
        if (value < sum) {
          sum = value;
          x.set(trial);
        } else if (inner(right, right) <= 1e-12 * sum) break;
        else damping = Math.max(damping, 1e-6) * (3 + 3 * trials);
      }
      if (!goesOn(sum, last - sum)) break;
    }
    return sum;
  }

  /** Extends the QR factorization from column `first` on. Returns whether all is finite. */
  private addColumns(x: Float64Array, unknowns: readonly number[], first: number): boolean {
    const { rows, basis, triangle } = this;
    return unknowns.every((j, i) => {
      const [column, at] = [basis[first + i], first + i];
      this.residuals.column(x, j, column);
      const whole = Math.sqrt(rows.dot(column, column));
      if (!(whole < Infinity)) return false;
      this.orthogonalize(column, at, triangle[at]);
      const length = at > 0 ? Math.sqrt(rows.dot(column, column)) : whole;
      triangle[at][at] = length > DEPENDENT * whole && length > 1e-150 ? length : 0;
      rows.scale(column, triangle[at][at] && 1 / length, column);
      return true;
    });
  }

  private orthogonalize(v: Vector, count: number, shares: Float64Array): void {
    const { rows, basis } = this;
    for (let i = 0; i < count; i++) rows.shift(v, v, -(shares[i] = rows.dot(basis[i], v)), basis[i]);
  }
}
