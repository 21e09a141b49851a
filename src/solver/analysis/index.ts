// What can be said of the point at which any method ended. Nothing here counts as an evaluation.
import { once } from '../../compiler/execute/once';
import type { Problem } from '../../compiler/problem';
import { type Arena, OutOfMemory, type Vector } from '../../wasm/arena';
import { Space } from '../../linalg/space';
import { inner } from '../../linalg/vectors';
import { hasKnownVariance } from '../fit/quality';
import { asConstraints, balanced } from '../problem/balanced';
import { listedCount } from '../problem/unknowns';
import type { EndPointAnalysis } from '../result';
import {
  type Covariance,
  factored,
  type Factored,
  leastSquaresCovariance,
  likelihoodCovariance,
  robustCovariance,
} from './covariance';
import { withoutRows } from './empty-groups';
import { sizesAtEnd } from './end-sizes';
import { fitStatistics } from './fit-statistics';
import { FeasiblePoint, freeDirections } from './free-space';
import { halfHessian, informationAt } from './information';
import { LinearizedFit } from './linearized-fit';
import { withProfiles } from './profile';
import { analyzeRoot } from './roots';
import { uncertaintyOf } from './uncertainty';
import { axesAt, verdictOf } from './verdict';

/** The work of a verdict grows as n³. */
const MAX_UNKNOWNS = 100;
/** Without a verdict, a point is the best fit if Newton's step is this share of a standard error, or of each unknown. */
const NEAR = { errors: 0.1, unknowns: 1e-6, noEffect: 1e-6 };
const LIKELIHOOD_ADVICE =
  'f looks like a negative log-likelihood. For standard errors, maximize the log-likelihood instead, as a sum over the rows.';

const TOO_LARGE =
  'There are no standard errors: too many unknowns are coupled, by the rows or by a constraint.';

interface Examined extends EndPointAnalysis {
  estimated?: { point: FeasiblePoint; covariance: Covariance; rowless: number[] };
}

/** With a `profileShare` of their budget, the estimates get profile intervals. */
export function analyzeEndPoint(
  problem: Problem,
  arena: Arena,
  x: Vector,
  profileShare = 0,
): EndPointAnalysis {
  const { estimated, ...analysis } = examine(problem, arena, x);
  if (!estimated) return analysis;
  const { point, covariance, rowless } = estimated;
  const linear = uncertaintyOf(point, covariance, new Set(rowless));
  const uncertainty = profileShare > 0 ? withProfiles(point, covariance, linear, profileShare) : linear;
  return { ...analysis, uncertainty, standardErrors: uncertainty.unknowns.map(({ error }) => error) };
}

/** Half the width of the 95% interval of a value of the model, from its derivatives by some unknowns: the delta method. */
export function confidenceBand(
  problem: Problem,
  arena: Arena,
  x: Vector,
): ((indices: ArrayLike<number>, values: ArrayLike<number>) => number) | undefined {
  const covariance = examine(problem, arena, x).estimated?.covariance;
  return (
    covariance &&
    ((indices, values) => covariance.quantile * Math.sqrt(covariance.variance({ indices, values }) || 0))
  );
}

/** Whether its unknowns can have standard errors. */
export function isEstimation({ statisticalForm, sign, penalty }: Problem): boolean {
  const form = penalty ? undefined : statisticalForm?.();
  return form !== undefined && (form.fitsData || (form.isLikelihood && sign < 0));
}

function examine(problem: Problem, arena: Arena, x: Vector): Examined {
  if (!problem.hessianProduct || problem.explainImpossible?.(x)) return {};
  if (problem.n > MAX_UNKNOWNS && !isEstimation(problem)) return adviceOn(problem);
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
    const lifted = problem.n <= MAX_UNKNOWNS && onSmoothEquivalent(point);
    if (!lifted) return analysis;
    // At a kink the Hessian gives no errors.
    const [{ residuals, fit }, verdict] = [analysis, verdictAtKink(lifted, problem.n)];
    return { ...(verdict && { verdict }), ...(residuals && { residuals }), ...(fit && { fit }) };
  } catch (error) {
    if (error instanceof OutOfMemory) return {};
    throw error;
  }
}

function adviceOn({ statisticalForm, sign, penalty, samples }: Problem): Examined {
  return sign > 0 && !penalty && !samples && statisticalForm?.().isLikelihood
    ? { advice: LIKELIHOOD_ADVICE }
    : {};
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

function analyze(point: FeasiblePoint): Examined {
  const { problem, at } = point;
  const [isSmall, isEstimated] = [problem.n <= MAX_UNKNOWNS, isEstimation(problem)];
  const fit = LinearizedFit.of(point);
  const fits = (fit && problem.fits?.()) ?? [];
  const hessian = once(() => informationAt(halfHessian(point), at));
  const scales = scalesOf(point, (fit?.gram ?? (isSmall ? undefined : hessian()))?.norms);
  const normals = point.strongNormals(scales);
  const gram = factored(fit?.gram, normals, scales);
  // JᵀJ has twice the digits of the Hessian, so its axes show a curvature that would be lost in rounding.
  const rowless = fit ? withoutRows(point, fit) : [];
  const judged =
    isSmall && rowless.length > 0
      ? factored(fit!.gram, [...normals, ...rowless.map((unknown) => ({ unknown }))], scales)
      : gram;
  const axes = isSmall
    ? axesAt(point, judged?.triangle.basis() ?? freeDirections(normals, scales))
    : undefined;
  const verdict = axes && verdictOf(point, axes, scales, scales.length, rowless.length);
  const statistics =
    fit && gram && isEstimated
      ? fitStatistics(fit, fits, at, gram.triangle.rank, hiddenCount(problem))
      : undefined;

  const curvature = (): Factored | undefined => {
    const flat = axes?.filter(({ isSignificant, curvature }) => !isSignificant || curvature < 0);
    return factored(
      hessian(),
      normals,
      scales,
      flat?.map(({ direction }) => direction),
    );
  };
  const covarianceOf = (): Covariance | undefined => {
    const isPlainSum = fit?.hasUnitWeights && !fit.squares.hasConstant;
    const isLikelihood = problem.sign < 0 && !isPlainSum;
    const byHessian = isLikelihood || fits.some(({ loss }) => loss) ? curvature() : undefined;
    if (isLikelihood) return byHessian && likelihoodCovariance(byHessian);
    if (!fit || !gram || !statistics) return undefined;
    const freedom = statistics.degreesOfFreedom;
    if (fits.some(({ loss }) => loss)) return byHessian && robustCovariance(byHessian, fit, freedom, point);
    const known = fits.some(({ family }) => family) ? 'family' : 'sigma';
    return leastSquaresCovariance(gram, fit, freedom, hasKnownVariance(fits) ? known : undefined);
  };
  // Away from the best fit, errors would be numbers that mean nothing.
  const mayBeBest = !isSmall || (verdict !== undefined && verdict.kind !== 'saddle');
  const covariance = isEstimated && mayBeBest ? covarianceOf() : undefined;
  return {
    ...(verdict && { verdict }),
    ...(fit && {
      residuals: Array.from(fit.residuals.subarray(0, fit.residuals.length - hiddenCount(problem))),
    }),
    ...(statistics && { fit: statistics }),
    ...(covariance &&
      (isSmall || isNearBest(point, covariance)) && { estimated: { point, covariance, rowless } }),
    ...(verdict?.kind === 'minimum' && adviceOn(problem)),
    ...(!isSmall && fit && !gram && { advice: TOO_LARGE }),
  };
}

function hiddenCount(problem: Problem): number {
  return problem.n - listedCount(problem);
}

function isNearBest(
  { gradient: slopes, sizes, x }: FeasiblePoint,
  { triangle, dispersion }: Covariance,
): boolean {
  // One group whose unknown has run off to where it has no effect must not cost the others their errors.
  const gradient = slopes.map((slope, j) =>
    x[j] !== 0 && Math.abs(slope * x[j]) < NEAR.noEffect * dispersion ? 0 : slope,
  );
  const step = triangle.solve(gradient.map((slope) => slope / 2));
  return (
    inner(step, gradient) / 2 <= NEAR.errors * NEAR.errors * dispersion ||
    step.every((change, j) => Math.abs(change) <= NEAR.unknowns * sizes.unknowns[j])
  );
}

/**
 * At a kink the Hessian gives neither a verdict nor errors, so only the fit of the smooth part is described. Under a
 * 1-norm, its rank is that of the unknowns that are not 0 (Zou, Hastie and Tibshirani 2007).
 */
function analyzePenalized(point: FeasiblePoint, weights: Float64Array | undefined): EndPointAnalysis {
  const fit = LinearizedFit.of(point);
  if (!fit) return {};
  const residuals = Array.from(fit.residuals);
  if (!weights || !fit.gram || point.normals.length > 0 || !isEstimation(point.problem)) return { residuals };
  const { x, problem, at } = point;
  const held = [...x.keys()].filter((j) => x[j] === 0 && weights[j] !== 0).map((unknown) => ({ unknown }));
  const gram = factored(fit.gram, held, scalesOf(point, fit.gram.norms));
  if (!gram) return { residuals };
  const statistics = fitStatistics(fit, problem.fits?.() ?? [], at, gram.triangle.rank, hiddenCount(problem));
  // The warnings would blame the model for the bias that the penalty is meant to have.
  return { residuals, fit: { ...statistics, warnings: [] } };
}

/** The reciprocal of each unknown's natural unit: the change in it that costs about 1 in f. */
function scalesOf(point: FeasiblePoint, norms?: Float64Array): Float64Array {
  const { x, problem, sizes } = point;
  const curvatureAlong = (j: number): number => point.hessianTimes(x.map((_, i) => Number(i === j)))[j];
  return x.map((_, j) => {
    const own = norms?.[j] || (x.length <= 2 * MAX_UNKNOWNS ? Math.sqrt(Math.abs(curvatureAlong(j))) : 0);
    const natural = Math.sqrt(sizes.objective) / sizes.unknowns[j];
    if (!(own > 1e-150 && own < Infinity)) return natural;
    // Along a constraint the curvature may come from any unknown, so none may count for next to nothing.
    return problem.constraints ? Math.max(own, natural) : own;
  });
}
