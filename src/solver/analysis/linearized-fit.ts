import type { Squares } from '../../compiler/structure/types';
import { quasiRandom } from '../../math/quasi-random';
import { Terms } from '../fit/terms';
import type { FeasiblePoint } from './free-space';
import { gramMatrix, type Information, informationAt } from './information';

/** A sum of squares at a point, with its Jacobian. */
export class LinearizedFit {
  /** The unweighted residuals of the rows that take part in the fit. */
  readonly residuals: Float64Array;
  /** The weighted residuals of all rows. */
  readonly weighted: Float64Array;
  readonly hasUnitWeights: boolean;
  /** JᵀJ; undefined if it is too large or not finite. */
  readonly gram?: Information;

  /** Undefined unless the objective is a sum of more squares than it has unknowns. In a fit to data, each equation removes an unknown. */
  static of(point: FeasiblePoint): LinearizedFit | undefined {
    const { problem, space, at } = point;
    const squares = problem.information?.() ?? problem.structure?.squares();
    const equations = point.normals.filter(({ side }) => side === 0).length;
    const free = space.n - (equations > 0 && problem.fits?.().length ? equations : 0);
    if (!squares || squares.count <= free) return undefined;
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
    this.gram = informationAt(gramMatrix(space, squares), at);
    // A row that is masked by a factor of 0 inside its square has no residual, and no unknown moves it.
    const [along, image] = [space.vector(), space.arena.allocate(squares.count)];
    const multiply = squares.loadJacobian();
    space.view(along).set(space.view(at).map((_, j) => quasiRandom(j) / (this.gram?.norms[j] || 1)));
    multiply(at, along, image);
    const moves = space.arena.view(image, squares.count);
    this.residuals = residuals.filter((value, i) => weights[i] > 0 && (value !== 0 || moves[i] !== 0));
    this.weighted = residuals.map((value, i) => weights[i] && value * Math.sqrt(weights[i]));
    this.hasUnitWeights = weights.every((weight) => weight === 0 || weight === 1);
  }
}
