import type { Squares } from '../../../compiler/structure/types';
import type { Run } from '../../run';
import type { Vector } from '../../types';
import { measureHessian, rescale } from './hessian';
import { Jacobian } from './jacobian';
import { inner, Jacobi, type Matrix, squareMatrix } from './spectrum';
import { Terms } from './terms';

const EPSILON = Number.EPSILON;
/** Of the largest: a smaller eigenvalue is lost in rounding. */
const LEAST_CURVATURE = 1e-13;
const NO_EFFECT = 1e-6;

/** A quadratic model of a fit, along its own axes in scaled unknowns, where a trust-region step is O(n). */
export class FitModel {
  /** Of the last step: its scaled length, the fall in f that the model expects, and whether the radius cut it. */
  length = 0;
  expected = 0;
  isCut = false;
  /** The fall in f that the model expects of its full step. */
  decrement = 0;
  /** The size of the fitted values, as far as the unknowns show it. Each residual is rounded relative to that. */
  magnitude = 0;
  /** Of the weighted squares: f without its constant. */
  sum = 0;
  private readonly terms?: Terms;
  private readonly jacobian: Jacobian;
  private readonly spectrum: Jacobi;
  private readonly matrix: Matrix;
  private readonly scales: Float64Array;
  /** The gradient along each axis. */
  private readonly slopes: Float64Array;
  private readonly scratch: Vector[];

  constructor(
    private readonly run: Run,
    squares: Squares,
  ) {
    const { space } = run;
    this.jacobian = new Jacobian(space, squares);
    if (squares.hasConstant) this.terms = new Terms(space.arena, squares);
    this.spectrum = new Jacobi(space.n);
    this.matrix = squareMatrix(space.n);
    this.scales = new Float64Array(space.n);
    this.slopes = new Float64Array(space.n);
    this.scratch = space.vectors(2);
  }

  /** The scaled length of x. */
  get size(): number {
    const { space, x } = this.run;
    const scaled = space.view(x).map((value, j) => value * this.scales[j]);
    return Math.sqrt(inner(scaled, scaled));
  }

  /** Those that could be doubled with next to no change in the residuals, by the last Jacobian. */
  get idleUnknowns(): number[] {
    const { space, x } = this.run;
    const least = NO_EFFECT * Math.sqrt(this.sum);
    return [...space.view(x)].flatMap((value, j) =>
      value !== 0 && Math.abs(value) * this.jacobian.norms[j] < least ? j : [],
    );
  }

  /** Takes 2JᵀJ for the Hessian. Returns whether that is finite. */
  gaussNewton(): boolean {
    const { jacobian, matrix, scales, spectrum, run } = this;
    if (!jacobian.measure(run.x)) return false;
    const x = run.space.view(run.x);
    this.magnitude = 0;
    for (let j = 0; j < x.length; j++) {
      // Moré (1978): scales never shrink, so that an unknown does not run off to where it has no effect.
      scales[j] = Math.max(scales[j], jacobian.norms[j]) || 1;
      this.magnitude += Math.abs(x[j]) * jacobian.norms[j];
      for (let i = 0; i < x.length; i++) matrix[j][i] = (Math.SQRT2 * jacobian.triangle[j][i]) / scales[j];
    }
    spectrum.ofGram(matrix);
    this.project();
    return true;
  }

  /** Takes the exact Hessian, in the last scales. Returns whether it is positive definite. */
  newton(): boolean {
    if (!(this.leastCurvature() > 0)) return false;
    this.project();
    return true;
  }

  /** Returns the exact Hessian's least eigenvalue, and if that is negative writes its axis, of scaled length 1. */
  writeWayDown(result: Vector): number {
    const { values, vectors } = this.spectrum;
    const least = this.leastCurvature();
    if (least < 0)
      this.run.space
        .view(result)
        .set(vectors[values.indexOf(least)].map((share, j) => share / this.scales[j]));
    return least;
  }

  /** Writes the model's best step within about `radius`. */
  writeStep(radius: number, result: Vector): void {
    const { slopes, scales } = this;
    const { values, vectors } = this.spectrum;
    const shift = this.shiftFor(radius);
    const step = this.run.space.view(result).fill(0);
    let squares = 0;
    this.expected = 0;
    for (let i = 0; i < step.length; i++) {
      if (slopes[i] === 0) continue;
      const along = -slopes[i] / (values[i] + shift);
      squares += along * along;
      this.expected -= along * (slopes[i] + (along * values[i]) / 2);
      for (let j = 0; j < step.length; j++) step[j] += (along * vectors[i][j]) / scales[j];
    }
    this.length = Math.sqrt(squares);
    this.isCut = shift > 0;
  }

  /** Gives the spectrum to the exact Hessian. Returns its least eigenvalue, or 0 if that is not clearly another number. */
  private leastCurvature(): number {
    const { run, matrix, spectrum } = this;
    if (!measureHessian(run.meter, run.space, run.x, this.scratch, matrix)) return 0;
    rescale(matrix, this.scales);
    spectrum.ofSymmetric(matrix);
    const least = Math.min(...spectrum.values);
    return Math.abs(least) > LEAST_CURVATURE * Math.max(...spectrum.values) ? least : 0;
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

  /** A slope that is no larger than its own rounding error counts as 0, so redundant unknowns do not drift. */
  private project(): void {
    const { run, scales, slopes } = this;
    const { values, vectors } = this.spectrum;
    const { norms } = this.jacobian;
    this.sum = this.terms?.measure(run.x) ?? run.f;
    const g = run.space.view(run.g);
    this.decrement = 0;
    for (let i = 0; i < g.length; i++) {
      let [slope, weight] = [0, 0];
      for (let j = 0; j < g.length; j++) {
        slope += (vectors[i][j] * g[j]) / scales[j];
        weight += (Math.abs(vectors[i][j]) * norms[j]) / scales[j];
      }
      const isNoise = Math.abs(slope) <= 4 * EPSILON * weight * Math.sqrt(this.sum);
      slopes[i] = isNoise ? 0 : slope;
      if (slopes[i] !== 0) this.decrement += (slope * slope) / (2 * values[i]);
    }
  }
}
