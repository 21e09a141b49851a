import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { measureHessian, rescale } from './hessian';
import { type DenseMatrix, squareMatrix, times } from '../../linalg/dense/matrix';
import { inner } from '../../linalg/vectors';
import { Jacobi } from '../../linalg/dense/jacobi';
import type { Run } from '../run/run';
import { FIT } from './constants';
import { Jacobian } from './jacobian';
import { FitModel } from './model';

const EPSILON = Number.EPSILON;
/** An eigenvalue below this share of the largest is lost in rounding. */
const LEAST_CURVATURE = 1e-13;

/** The model along its own axes, where a trust-region step is O(n). */
export class DenseModel extends FitModel {
  protected readonly norms: Float64Array;
  private readonly jacobian: Jacobian;
  private readonly spectrum: Jacobi;
  /** In scaled unknowns, this is the exact Hessian, or else a matrix A such that AᵀA approximates it. */
  private readonly matrix: DenseMatrix;
  private isExact = false;
  private readonly copy: DenseMatrix;
  /** The gradient along each axis. */
  private readonly slopes: Float64Array;
  private readonly scratch: Vector[];
  private readonly step: Float64Array;
  /** The unknowns that the spectrum leaves out. */
  private readonly leftOut: Uint8Array;

  constructor(run: Run, squares: Squares) {
    super(run, squares);
    const { space } = run;
    const { n } = space;
    this.jacobian = new Jacobian(space, squares);
    this.norms = this.jacobian.norms;
    this.spectrum = new Jacobi(n);
    [this.matrix, this.copy] = [squareMatrix(n), squareMatrix(n)];
    [this.slopes, this.step] = [new Float64Array(n), new Float64Array(n)];
    this.leftOut = new Uint8Array(n);
    this.scratch = space.vectors(2);
  }

  override get isFlat(): boolean {
    const { triangle, norms } = this.jacobian;
    return super.isFlat || norms.some((norm, j) => !(triangle[j][j] > FIT.noEffect * norm));
  }

  gaussNewton(): boolean {
    const { jacobian, matrix, scales, run } = this;
    if (!jacobian.measure(run.x) || run.interruption) return false;
    this.updateScales();
    for (let j = 0; j < scales.length; j++)
      for (let i = 0; i < scales.length; i++)
        matrix[j][i] = (Math.SQRT2 * jacobian.triangle[j][i]) / scales[j];
    this.isExact = false;
    this.decomposeAnew();
    this.measureDecrement();
    return true;
  }

  newton(): boolean {
    if (!(this.leastCurvature() > 0)) return false;
    this.measureDecrement();
    return true;
  }

  solve(gradient: Float64Array, held: Uint8Array): Float64Array {
    const { slopes, scales, step } = this;
    const { values, vectors } = this.spectrum;
    if (held.some((mark, j) => mark !== this.leftOut[j])) this.decompose(held);
    this.measureSlopes(gradient);
    const shift = this.shiftFor(this.radius);
    step.fill(0);
    let squares = 0;
    this.expected = 0;
    for (let i = 0; i < step.length; i++) {
      if (slopes[i] === 0) continue;
      const along = -slopes[i] / (values[i] + shift);
      squares += along * along;
      this.expected -= along * (slopes[i] + (along * values[i]) / 2);
      for (let j = 0; j < step.length; j++) if (!held[j]) step[j] += (along * vectors[i][j]) / scales[j];
    }
    this.length = Math.sqrt(squares);
    return step;
  }

  multiply(v: Float64Array, result: Float64Array): void {
    const { matrix, scales } = this;
    const image = times(
      matrix,
      v.map((value, j) => value * scales[j]),
    );
    matrix.forEach((column, j) => (result[j] = scales[j] * (this.isExact ? image[j] : inner(column, image))));
  }

  /** Gives the spectrum to the exact Hessian. Returns its least eigenvalue, or 0 if that is not clearly another number. */
  private leastCurvature(): number {
    const { run, matrix, spectrum } = this;
    if (
      !measureHessian(run.problem.hessianProduct, run.space, run.x, this.scratch, matrix) ||
      run.interruption
    )
      return 0;
    rescale(matrix, this.scales);
    this.isExact = true;
    this.decomposeAnew();
    const least = Math.min(...spectrum.values);
    return Math.abs(least) > LEAST_CURVATURE * Math.max(...spectrum.values) ? least : 0;
  }

  private decomposeAnew(): void {
    this.markBinding();
    this.decompose(this.binding);
  }

  private decompose(held: Uint8Array): void {
    const { matrix, copy, spectrum, isExact } = this;
    this.leftOut.set(held);
    copy.forEach((column, j) => {
      for (let i = 0; i < column.length; i++)
        column[i] = held[j] || (isExact && held[i]) ? Number(isExact && i === j) : matrix[j][i];
    });
    if (isExact) spectrum.ofSymmetric(copy);
    else spectrum.ofGram(copy);
  }

  /** Newton's method on 1/length − 1/radius rises to the root from below (Hebden 1973). */
  private shiftFor(radius: number): number {
    const { slopes } = this;
    const { values } = this.spectrum;
    let shift = slopes.reduce((least, slope, i) => Math.max(least, Math.abs(slope) / radius - values[i]), 0);
    for (let round = 0; round < 50; round++) {
      let [squares, fall] = [0, 0];
      for (let i = 0; i < slopes.length; i++) {
        if (slopes[i] === 0) continue;
        const along = slopes[i] / (values[i] + shift);
        squares += along * along;
        fall += (along * along) / (values[i] + shift);
      }
      const excess = Math.sqrt(squares) / radius - 1;
      if (!(excess > 0.05)) break;
      shift += (excess * squares) / fall;
    }
    return shift;
  }

  private measureDecrement(): void {
    const { run, slopes } = this;
    const { values } = this.spectrum;
    this.measureSum();
    this.measureSlopes(run.space.view(run.current.g));
    this.decrement = slopes.reduce((sum, slope, i) => sum + (slope && (slope * slope) / (2 * values[i])), 0);
  }

  /** A slope that is no larger than its own rounding error counts as 0, so redundant unknowns do not drift. */
  private measureSlopes(g: Float64Array): void {
    const { scales, slopes, leftOut } = this;
    const { vectors } = this.spectrum;
    const { norms } = this.jacobian;
    for (let i = 0; i < g.length; i++) {
      let [slope, weight] = [0, 0];
      for (let j = 0; j < g.length; j++) {
        if (leftOut[j]) continue;
        slope += (vectors[i][j] * g[j]) / scales[j];
        weight += (Math.abs(vectors[i][j]) * norms[j]) / scales[j];
      }
      slopes[i] = Math.abs(slope) <= 4 * EPSILON * weight * Math.sqrt(this.sum) ? 0 : slope;
    }
  }
}
