import type { FitData } from '../../compiler/problem';
import type { DenseMatrix } from '../../linalg/dense/matrix';
import { addScaled, inner } from '../../linalg/vectors';
import { hasKnownVariance } from '../fit/quality';
import { listedCount, unknownName } from '../problem/unknowns';
import type { Estimate, Uncertainty } from '../result';
import type { FeasiblePoint } from './free-space';
import type { LinearizedFit } from './linearized-fit';
import { NORMAL_QUANTILE, studentQuantile } from '../../math/student';
import type { PrincipalAxis } from './verdict';

/** A quantity with no more than this share in a direction that the data leave open is not part of it. */
const NO_SHARE = { jacobian: 1e-6, hessian: 1e-3 };
const STRONG_CORRELATION = 0.95;

const NOTES: Record<Uncertainty['basis'], string> = {
  residuals: 'Errors are estimated from the scatter of the residuals.',
  sigma: 'Errors follow from the given sigma, and are not rescaled.',
  family: 'Errors follow from the expected information of the counts, and are not rescaled.',
  likelihood: 'Errors come from the Hessian, and hold only if f is a log-likelihood.',
  robust: 'Errors are sandwich estimates for the robust loss.',
};

/** The covariance is Σ left[i]·right[i]ᵀ, and infinite along the `open` directions. */
export interface Covariance {
  basis: Uncertainty['basis'];
  left: DenseMatrix;
  right: DenseMatrix;
  open: DenseMatrix;
  quantile: number;
}

/** (JᵀJ)⁻¹, times the variance of the residuals unless every fit has its sigma. */
export function leastSquaresCovariance(
  { weighted }: LinearizedFit,
  { determined, open }: ReturnType<LinearizedFit['split']>,
  freedom: number,
  fits: readonly FitData[],
): Covariance | undefined {
  const basis = fits.some(({ family }) => family) ? 'family' : 'sigma';
  if (hasKnownVariance(fits))
    return { basis, left: determined, right: determined, open, quantile: NORMAL_QUANTILE };
  if (freedom < 1) return undefined;
  const variance = inner(weighted, weighted) / freedom;
  const right = determined.map((direction) => direction.map((share) => variance * share));
  return { basis: 'residuals', left: determined, right, open, quantile: studentQuantile(freedom) };
}

/** H⁻¹ */
export function likelihoodCovariance(axes: readonly PrincipalAxis[]): Covariance {
  const isSignificant = ({ isSignificant, curvature }: PrincipalAxis): boolean =>
    isSignificant && curvature > 0;
  const left = axes
    .filter(isSignificant)
    .map(({ direction, curvature }) => direction.map((share) => share / Math.sqrt(curvature)));
  const open = axes.filter((axis) => !isSignificant(axis)).map(({ direction }) => direction);
  return { basis: 'likelihood', left, right: left, open, quantile: NORMAL_QUANTILE };
}

/** H⁻¹ (Σ gᵢgᵢᵀ) H⁻¹ with the rows' gradients gᵢ (Huber 1967), scaled up for the degrees of freedom that the fit took. */
export function robustCovariance(
  fit: LinearizedFit,
  axes: readonly PrincipalAxis[],
  freedom: number,
): Covariance | undefined {
  if (freedom < 1) return undefined;
  const { left, open } = likelihoodCovariance(axes);
  const scores = left.map((direction) => fit.scores(direction));
  const right = left.map((direction, i) => {
    const sum = new Float64Array(direction.length);
    left.forEach((other, j) =>
      addScaled(sum, (inner(scores[i], scores[j]) * fit.residuals.length) / freedom, other),
    );
    return sum;
  });
  return { basis: 'robust', left, right, open, quantile: studentQuantile(freedom) };
}

export function uncertaintyOf(point: FeasiblePoint, factors: Covariance, scales: Float64Array): Uncertainty {
  const { problem, space, x, at, normals } = point;
  const { basis, left, right, open, quantile } = factors;
  const noShare = basis === 'likelihood' || basis === 'robust' ? NO_SHARE.hessian : NO_SHARE.jacobian;
  const length = (v: Float64Array): number => Math.sqrt(inner(v, v));
  const estimate = (name: string, value: number, gradient: Float64Array, onBound = false): Estimate => {
    const size = noShare * length(gradient.map((slope, j) => slope / scales[j]));
    const isOpen = open.some(
      (v) => Math.abs(inner(gradient, v)) > size * length(v.map((share, j) => share * scales[j])),
    );
    const variance = left.reduce((sum, v, i) => sum + inner(gradient, v) * inner(gradient, right[i]), 0);
    const error = onBound ? NaN : isOpen ? Infinity : Math.sqrt(Math.max(0, variance));
    return {
      name,
      value,
      error,
      interval: [value - quantile * error, value + quantile * error],
      ...(onBound && { onBound }),
    };
  };
  const isHeld = (j: number): boolean =>
    normals.some(({ unknown }) => unknown === j) &&
    [...left, ...open].every(
      (v) => Math.abs(v[j] * scales[j]) <= 1e-9 * length(v.map((share, i) => share * scales[i])),
    );
  const unknowns = Array.from(x.subarray(0, listedCount(problem)), (value, j) =>
    estimate(
      unknownName(problem, j),
      value,
      x.map((_, i) => Number(i === j)),
      isHeld(j),
    ),
  );
  const gradient = space.vector();
  const reports = (problem.reports ?? []).map((report) => {
    const value = report.loadGradient()(at, gradient);
    return estimate(report.name, value, space.view(gradient).slice());
  });
  const covariance = unknowns.map((_, i) =>
    unknowns.map((_, j) => left.reduce((sum, v, k) => sum + v[i] * right[k][j], 0)),
  );
  const correlations = unknowns
    .flatMap((a, i) =>
      unknowns.slice(i + 1).map((b, j) => ({
        between: [a.name, b.name] as [string, string],
        value: covariance[i][i + 1 + j] / a.error / b.error,
      })),
    )
    .filter(({ value }) => Math.abs(value) > STRONG_CORRELATION && Math.abs(value) < 2)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  return { basis, note: NOTES[basis], unknowns, reports, quantile, covariance, correlations };
}
