// Variable projection (Golub and Pereyra 1973): the sum of squares as a function of the nonlinear unknowns alone,
// with the linear ones, such as amplitudes and offsets, always at their best.
import type { Vector } from '../../wasm/arena';
import { type Intervals, within } from '../bounds/intervals';
import { quasiRandom } from '../../math/quasi-random';
import { backSubstitute, type DenseMatrix, squareMatrix } from '../../linalg/dense/matrix';
import { maxAbs } from '../../linalg/vectors';
import type { Space } from '../../linalg/space';
import type { Residuals } from './residuals';
import type { SearchModel } from './search-model';

/** Columns of the Jacobian that differ by less than this share of their size are the same. */
const SAME = 1e-10;
/** A column with less than this share of its size outside the span of the earlier ones adds nothing to them. */
const DEPENDENT = 1e-9;

export class VariableProjection implements SearchModel {
  readonly linear: number[] = [];
  solved: number[] = [];
  /** The Jacobian is QR, and z is Qᵀr. */
  private readonly basis: Vector[];
  readonly triangle: DenseMatrix;
  readonly shares: Float64Array;
  private readonly residual: Vector;
  private readonly rows: Space;

  constructor(
    space: Space,
    private readonly residuals: Residuals,
    private readonly bounds: Intervals,
  ) {
    this.rows = space.resized(residuals.count);
    [this.residual, ...this.basis] = this.rows.vectors(space.n + 2);
    this.triangle = squareMatrix(space.n);
    this.shares = new Float64Array(space.n);
  }

  /** The residuals of the last call of `value`. They are valid until the arena next allocates. */
  get lastResiduals(): Float64Array {
    return this.rows.view(this.residual);
  }

  /** An unknown is linear if a move of it, and of those before, leaves its column unchanged wherever it has one. */
  findLinearUnknowns(points: readonly Float64Array[], first: readonly number[]): void {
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
    for (const j of new Set([...first, ...lower.keys()]))
      if (lower[j] < upper[j] && isLinear(j)) linear.push(j);
  }

  sumAt(x: Float64Array): number {
    this.residuals.write(x, this.residual);
    return this.rows.dot(this.residual, this.residual);
  }

  sizeOf(sum: number): number {
    return sum;
  }

  value(x: Float64Array, bounds = this.bounds): number {
    const { rows, residual, triangle, shares } = this;
    for (this.solved = this.linear.filter((j) => bounds.lower[j] < bounds.upper[j]); ;) {
      const { solved } = this;
      for (const j of solved) x[j] = within(bounds, j, 0);
      if (!(this.sumAt(x) < Infinity) || !this.addColumns(x, solved, 0)) return Infinity;
      this.orthogonalize(residual, solved.length, shares);
      backSubstitute(triangle, shares, solved.length);
      const outside = solved.findIndex((j, i) => within(bounds, j, x[j] - shares[i]) !== x[j] - shares[i]);
      solved.forEach((j, i) => (x[j] = within(bounds, j, x[j] - shares[i])));
      if (!(maxAbs(shares, 0, solved.length) < Infinity)) return Infinity;
      if (outside < 0) return rows.dot(residual, residual);
      this.solved = solved.toSpliced(outside, 1);
    }
  }

  append(x: Float64Array, unknowns: readonly number[], first: number): boolean {
    if (!this.addColumns(x, unknowns, first)) return false;
    for (let i = first; i < first + unknowns.length; i++)
      this.shares[i] = this.rows.dot(this.basis[i], this.residual);
    return true;
  }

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
