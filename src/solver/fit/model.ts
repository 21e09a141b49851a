import type { Squares } from '../../compiler/structure/types';
import type { Vector } from '../../wasm/arena';
import { BoundedStep, type HeldModel } from '../bounds/bounded-step';
import { measureHessian, rescale } from './hessian';
import { type DenseMatrix, squareMatrix, times } from '../../linalg/dense/matrix';
import { inner } from '../../linalg/vectors';
import { Jacobi } from '../../linalg/dense/jacobi';
import type { Run } from '../run/run';
import { FIT } from './constants';
import { Jacobian } from './jacobian';
import { Terms } from './terms';

const EPSILON = Number.EPSILON;
/** An eigenvalue below this share of the largest is lost in rounding. */
const LEAST_CURVATURE = 1e-13;

/** A quadratic model of a fit, along its own axes in scaled unknowns, where a trust-region step is O(n). */
export class FitModel implements HeldModel {
  /** The scaled length of the last step, and the reduction in f that the model predicts for it. */
  length = 0;
  expected = 0;
  /** The fall in f that the model expects of its full step. */
  decrement = 0;
  /** The size of the fitted values, as far as the unknowns show it. Each residual is rounded relative to that. */
  magnitude = 0;
  /** The sum of the weighted squares, which is f without its constant. */
  sum = 0;
  private readonly terms?: Terms;
  private readonly jacobian: Jacobian;
  private readonly spectrum: Jacobi;
  /** In scaled unknowns, this is the exact Hessian, or else a matrix A such that AᵀA approximates it. */
  private readonly matrix: DenseMatrix;
  private isExact = false;
  private readonly copy: DenseMatrix;
  private readonly scales: Float64Array;
  /** The gradient along each axis. */
  private readonly slopes: Float64Array;
  private readonly scratch: Vector[];
  private readonly step: Float64Array;
  private radius = NaN;
  private readonly bounded?: BoundedStep;
  /** The unknowns that the gradient holds on a bound, and those that the spectrum leaves out. */
  private readonly binding: Uint8Array;
  private readonly leftOut: Uint8Array;

  constructor(
    private readonly run: Run,
    squares: Squares,
  ) {
    const { space } = run;
    const { n } = space;
    this.jacobian = new Jacobian(space, squares);
    if (squares.hasConstant) this.terms = new Terms(space.arena, squares);
    this.spectrum = new Jacobi(n);
    [this.matrix, this.copy] = [squareMatrix(n), squareMatrix(n)];
    [this.scales, this.slopes, this.step] = [new Float64Array(n), new Float64Array(n), new Float64Array(n)];
    [this.binding, this.leftOut] = [new Uint8Array(n), new Uint8Array(n)];
    this.scratch = space.vectors(2);
    this.bounded = run.box && new BoundedStep(n);
  }

  /** The scaled length of x. */
  get size(): number {
    const { space, x } = this.run;
    const scaled = space.view(x).map((value, j) => value * this.scales[j]);
    return Math.sqrt(inner(scaled, scaled));
  }

  /** The unknowns that could be doubled with next to no change in the residuals, by the last Jacobian. */
  get insensitiveUnknowns(): number[] {
    const { space, x } = this.run;
    const least = FIT.noEffect * Math.sqrt(this.sum);
    return [...space.view(x)].flatMap((value, j) =>
      value !== 0 && Math.abs(value) * this.jacobian.norms[j] < least ? j : [],
    );
  }

  /** The last Jacobian is nearly rank-deficient. */
  get isFlat(): boolean {
    const { triangle, norms } = this.jacobian;
    return (
      this.insensitiveUnknowns.length > 0 || norms.some((norm, j) => !(triangle[j][j] > FIT.noEffect * norm))
    );
  }

  /** For a run that has moved far by other means. */
  forgetScales(): void {
    this.scales.fill(0);
  }

  /** Takes 2JᵀJ for the Hessian. Returns whether that is finite. */
  gaussNewton(): boolean {
    const { jacobian, matrix, scales, run } = this;
    if (!jacobian.measure(run.x) || run.interruption) return false;
    const x = run.space.view(run.x);
    this.magnitude = 0;
    for (let j = 0; j < x.length; j++) {
      // Moré (1978): scales never shrink, so that an unknown does not run off to where it has no effect.
      scales[j] = Math.max(scales[j], jacobian.norms[j]) || 1;
      this.magnitude += Math.abs(x[j]) * jacobian.norms[j];
      for (let i = 0; i < x.length; i++) matrix[j][i] = (Math.SQRT2 * jacobian.triangle[j][i]) / scales[j];
    }
    this.isExact = false;
    this.decomposeAnew();
    this.measureDecrement();
    return true;
  }

  /** Takes the exact Hessian, in the last scales. Returns whether it is positive definite. */
  newton(): boolean {
    if (!(this.leastCurvature() > 0)) return false;
    this.measureDecrement();
    return true;
  }

  /** Writes the model's best step within about `radius`, and within the bounds. */
  writeStep(radius: number, result: Vector): void {
    const { bounded, run, scales } = this;
    const { space, current } = run;
    this.radius = radius;
    const g = space.view(current.g);
    if (!bounded) return space.view(result).set(this.solve(g, this.binding));
    run.box!.measureRoom(current.x, bounded);
    bounded.gradient.set(g);
    bounded.held.set(this.binding);
    const passes = bounded.find(this);
    const { step, gradient } = bounded;
    space.view(result).set(step);
    if (passes === 1 && bounded.isComplete) return;
    this.multiply(step, gradient);
    this.expected = -inner(g, step) - inner(gradient, step) / 2;
    const scaled = step.map((value, j) => value * scales[j]);
    this.length = Math.sqrt(inner(scaled, scaled));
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
    const { box, current } = this.run;
    box?.markBinding(current.x, current.g, this.binding);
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
    this.sum = this.terms?.measure(run.x) ?? run.f;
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
