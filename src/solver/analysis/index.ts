// What can be said of the point at which any method ended. Nothing here counts as an evaluation.
import type { Problem } from '../../compiler/problem';
import { type Arena, OutOfMemory, type Vector } from '../../wasm/arena';
import { Space } from '../../linalg/space';
import { asConstraints, balanced } from '../problem/balanced';
import { listedCount } from '../problem/unknowns';
import type { EndPointAnalysis } from '../result';
import { sizesAtEnd } from './end-sizes';
import { fitStatistics } from './fit-statistics';
import { FeasiblePoint, freeDirections } from './free-space';
import { LinearizedFit } from './linearized-fit';
import { analyzeRoot } from './roots';
import {
  leastSquaresCovariance,
  likelihoodCovariance,
  robustCovariance,
  type Covariance,
  uncertaintyOf,
} from './uncertainty';
import { axesAt, verdictOf } from './verdict';

/** The work grows as n³. */
const MAX_UNKNOWNS = 100;

export function analyzeEndPoint(problem: Problem, arena: Arena, x: Vector): EndPointAnalysis {
  if (problem.n > MAX_UNKNOWNS || !problem.hessianProduct || problem.explainImpossible?.(x)) return {};
  try {
    const { equations, penalty } = problem;
    const space = new Space(arena, problem.n);
    // The rank of a Jacobian shows only once its rows are of one size.
    const sizes =
      equations && !problem.constraints ? sizesAtEnd(asConstraints(problem, space), space, x) : undefined;
    const judged = sizes ? balanced(problem, space, sizes.constraints) : (penalty?.loadSmooth() ?? problem);
    const point = new FeasiblePoint(judged, space, x);
    if (!point.isFeasible) return {};
    if (equations) return analyzeRoot(point, equations, scalesOf(point));
    if (penalty) return analyzePenalized(point, penalty.weights());
    const analysis = analyze(point);
    const lifted = onSmoothEquivalent(point);
    if (!lifted) return analysis;
    // At a kink the Hessian gives no errors.
    const [{ residuals, fit }, verdict] = [analysis, verdictAtKink(lifted, problem.n)];
    return { ...(verdict && { verdict }), ...(residuals && { residuals }), ...(fit && { fit }) };
  } catch (error) {
    if (error instanceof OutOfMemory) return {};
    throw error;
  }
}

/** The same point of the smooth equivalent, if that is small and the point lies on one of the kinks that it removes. */
function onSmoothEquivalent({ problem, space: { arena }, at, x }: FeasiblePoint): FeasiblePoint | undefined {
  const equivalent = problem.kinks?.smoothEquivalent();
  if (!equivalent || equivalent.n > 2 * MAX_UNKNOWNS) return undefined;
  const space = new Space(arena, equivalent.n);
  const [both, whole] = [[...x, ...equivalent.extraUnknownsAt(at)], space.vector()];
  space.view(whole).set(both);
  const point = new FeasiblePoint(equivalent.load(), space, whole);
  const firstPiece = (problem.constraints?.count ?? 0) + equivalent.secondRows.length;
  const pieces = point.normals.filter(
    ({ row = -1, unknown = -1 }) => row >= firstPiece || unknown >= x.length,
  );
  return pieces.length > equivalent.n - x.length ? point : undefined;
}

function verdictAtKink(point: FeasiblePoint, n: number): EndPointAnalysis['verdict'] {
  const scales = scalesOf(point);
  const normals = point.strongNormals(scales);
  // An extra unknown that nothing holds, as in a constraint with slack, is no direction of the user's.
  for (let j = n; j < scales.length; j++)
    if (normals.every(({ gradient }) => gradient[j] === 0))
      normals.push({ gradient: scales.map((_, i) => Number(i === j)), side: 0, multiplier: 0 });
  const axes = axesAt(point, freeDirections(normals, scales));
  return axes && verdictOf(point, axes, scales, n);
}

function analyze(point: FeasiblePoint): EndPointAnalysis {
  const { problem, at } = point;
  const fit = LinearizedFit.of(point);
  const fits = (fit && problem.fits?.()) ?? [];
  const scales = scalesOf(point, fit?.norms);
  const free = freeDirections(point.strongNormals(scales), scales);
  // JᵀJ has twice the digits of the Hessian, so its axes show a curvature that would be lost in rounding.
  const split = fit?.norms && fit.split(free);
  const axes = axesAt(point, split ? [...split.determined, ...split.open] : free);
  const verdict = axes && verdictOf(point, axes, scales);
  const statistics =
    split && fitStatistics(fit, fits, at, split.determined.length, problem.n - listedCount(problem));

  let factors: Covariance | undefined;
  // Away from the best fit, errors would be numbers that mean nothing.
  if (axes?.length && verdict?.kind !== 'saddle') {
    const isPlainSum = fit?.hasUnitWeights && !fit.squares.hasConstant;
    if (problem.sign < 0 && !isPlainSum) factors = likelihoodCovariance(axes);
    else if (statistics && fits.some(({ loss }) => loss))
      factors = robustCovariance(fit, axes, statistics.degreesOfFreedom);
    else if (statistics) factors = leastSquaresCovariance(fit, split, statistics.degreesOfFreedom, fits);
  }
  const uncertainty = factors && uncertaintyOf(point, factors, scales);
  return {
    ...(verdict && { verdict }),
    ...(fit && { residuals: Array.from(fit.residuals) }),
    ...(statistics && { fit: statistics }),
    ...(uncertainty && { uncertainty, standardErrors: uncertainty.unknowns.map(({ error }) => error) }),
  };
}

/**
 * At a kink the Hessian gives neither a verdict nor errors, so only the fit of the smooth part is described. Under a
 * 1-norm, its rank is that of the unknowns that are not 0 (Zou, Hastie and Tibshirani 2007).
 */
function analyzePenalized(point: FeasiblePoint, weights: Float64Array | undefined): EndPointAnalysis {
  const fit = LinearizedFit.of(point);
  if (!fit) return {};
  const residuals = Array.from(fit.residuals);
  if (!weights || !fit.norms || point.normals.length > 0) return { residuals };
  const { x, problem, at } = point;
  const free = [...x.keys()]
    .filter((j) => x[j] !== 0 || weights[j] === 0)
    .map((j) => x.map((_, i) => Number(i === j) / (fit.norms![j] || 1)));
  const statistics = fitStatistics(
    fit,
    problem.fits?.() ?? [],
    at,
    fit.split(free).determined.length,
    problem.n - listedCount(problem),
  );
  // The warnings would blame the model for the bias that the penalty is meant to have.
  return { residuals, fit: { ...statistics, warnings: [] } };
}

/** The reciprocal of each unknown's natural unit: the change in it that costs about 1 in f. */
function scalesOf(point: FeasiblePoint, norms?: Float64Array): Float64Array {
  const { x, problem, sizes } = point;
  return x.map((_, j) => {
    const own = norms?.[j] || Math.sqrt(Math.abs(point.hessianTimes(x.map((_, i) => Number(i === j)))[j]));
    const natural = Math.sqrt(sizes.objective) / sizes.unknowns[j];
    if (!(own > 1e-150 && own < Infinity)) return natural;
    // Along a constraint the curvature may come from any unknown, so none may count for next to nothing.
    return problem.constraints ? Math.max(own, natural) : own;
  });
}
