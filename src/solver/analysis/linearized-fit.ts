import type { Squares } from '../../compiler/structure/types';
import { quasiRandom } from '../../math/quasi-random';
import { type DenseMatrix, times } from '../../linalg/dense/matrix';
import { Jacobi } from '../../linalg/dense/jacobi';
import { Jacobian } from '../fit/jacobian';
import { Terms } from '../fit/terms';
import type { FeasiblePoint } from './free-space';

/** With unit columns, an eigenvalue of JᵀJ below this is 0: the data do not determine that combination. */
const SINGULAR = 1e-26;

/** A sum of squares at a point, with its Jacobian. */
export class LinearizedFit {
  /** The unweighted residuals of the rows that take part in the fit. */
  readonly residuals: Float64Array;
  /** The weighted residuals of all rows. */
  readonly weighted: Float64Array;
  readonly hasUnitWeights: boolean;
  /** Of the Jacobian's columns; undefined if they are not finite. */
  readonly norms?: Float64Array;
  private readonly triangle: DenseMatrix;
  private readonly product: (direction: Float64Array) => Float64Array;

  /** Undefined unless the objective is a sum of more squares than it has unknowns. In a fit to data, each equation removes an unknown. */
  static of(point: FeasiblePoint): LinearizedFit | undefined {
    const { problem, space, at } = point;
    const squares = problem.information?.() ?? problem.structure?.squares();
    const equations = point.normals.filter(({ side }) => side === 0).length;
    const free = space.n - (equations > 0 && problem.fits?.().length ? equations : 0);
    if (!squares || squares.count <= free || !Jacobian.fits(squares, space.n)) return undefined;
    const terms = new Terms(space.arena, problem.structure!.squares()!);
    const isValid = Number.isFinite(terms.measure(at)) && terms.weights.every((weight) => weight >= 0);
    return isValid
      ? new LinearizedFit(point, squares, terms.residuals.slice(), terms.weights.slice())
      : undefined;
  }

  private constructor(
    { space, at }: FeasiblePoint,
    readonly squares: Squares,
    residuals: Float64Array,
    weights: Float64Array,
  ) {
    const jacobian = new Jacobian(space, squares);
    const [multiply, along, image] = [
      squares.loadJacobian(),
      space.vector(),
      space.arena.allocate(squares.count),
    ];
    this.product = (direction) => {
      space.view(along).set(direction);
      multiply(at, along, image);
      return space.arena.view(image, squares.count).slice();
    };
    this.triangle = jacobian.triangle;
    if (jacobian.measure(at)) this.norms = jacobian.norms;
    // A row that is masked by a factor of 0 inside its square has no residual, and no unknown moves it.
    const moves = this.product(jacobian.norms.map((norm, j) => quasiRandom(j) / (norm || 1)));
    this.residuals = residuals.filter((value, i) => weights[i] > 0 && (value !== 0 || moves[i] !== 0));
    this.weighted = residuals.map((value, i) => weights[i] && value * Math.sqrt(weights[i]));
    this.hasUnitWeights = weights.every((weight) => weight === 0 || weight === 1);
  }

  /** Splits a basis into directions that J takes to orthonormal columns, and directions that it takes to 0. */
  split(basis: DenseMatrix): { determined: DenseMatrix; open: DenseMatrix } {
    const spectrum = new Jacobi(basis.length);
    spectrum.ofGram(basis.map((direction) => times(this.triangle, direction)));
    const [determined, open]: Float64Array[][] = [[], []];
    spectrum.values.forEach((value, i) => {
      const direction = times(basis, spectrum.vectors[i]);
      if (value > SINGULAR) determined.push(direction.map((share) => share / Math.sqrt(value)));
      else open.push(direction);
    });
    return { determined, open };
  }

  /** Each row's part of the slope of f along a direction. */
  scores(direction: Float64Array): Float64Array {
    return this.product(direction).map((value, i) => 2 * value * this.weighted[i]);
  }
}
