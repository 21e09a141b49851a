import { range, sort } from 'd3-array';
import type { Problem } from '../../compiler/problem';
import type { SparseVector } from '../../linalg/sparse/triangle';
import { listedCount, unknownName } from '../problem/unknowns';
import type { Estimate, Uncertainty } from '../result';
import { type Covariance, sparseOf, unitVector } from './covariance';
import type { FeasiblePoint } from './free-space';

const STRONG_CORRELATION = 0.95;
/** Correlations are sought among this many unknowns, those of the shortest variables. */
const MOST_CORRELATED = 100;

const NOTES: Record<Uncertainty['basis'], string> = {
  residuals: 'Errors are estimated from the scatter of the residuals.',
  sigma: 'Errors follow from the given sigma, and are not rescaled.',
  family: 'Errors follow from the expected information of the counts, and are not rescaled.',
  likelihood: 'Errors come from the Hessian, and hold only if f is a log-likelihood.',
  robust: 'Errors are sandwich estimates for the robust loss.',
};

export function uncertaintyOf(
  point: FeasiblePoint,
  covariance: Covariance,
  rowless: ReadonlySet<number>,
): Uncertainty {
  const { problem, space, x, at, normals } = point;
  const { basis, quantile } = covariance;
  const estimate = (name: string, value: number, gradient: SparseVector, isAtBound = false): Estimate => {
    const error = Math.sqrt(covariance.variance(gradient));
    const isHeld = Number.isNaN(error) && Array.from(gradient.values).every(Number.isFinite);
    return {
      name,
      value,
      error,
      interval: [value - quantile * error, value + quantile * error],
      ...(isHeld && (isAtBound ? { onBound: true } : { held: true })),
    };
  };
  const atBounds = new Set(normals.map(({ unknown }) => unknown));
  const unknowns = Array.from(x.subarray(0, listedCount(problem)), (value, j) => ({
    ...estimate(unknownName(problem, j), value, unitVector(j), atBounds.has(j)),
    ...(rowless.has(j) && { noRows: true }),
  }));
  const gradient = space.vector();
  const reports = (problem.reports ?? []).map((report) => {
    const value = report.loadGradient()(at, gradient);
    return estimate(report.name, value, sparseOf(space.view(gradient)));
  });
  const correlations = strongCorrelations(problem, unknowns, covariance);
  return { basis, note: NOTES[basis], unknowns, reports, quantile, correlations };
}

/** The places in x of each variable's elements, the shortest variables first. */
export function shortestFirst({ unknowns = [] }: Problem, listed: number): number[][] {
  const places = unknowns
    .filter(({ offset }) => offset < listed)
    .map(({ offset, length }) => range(offset, offset + length));
  return sort(places, ({ length }) => length);
}

/** The sum of two quantities of variance 1 has the variance 2 + 2ρ. */
function strongCorrelations(
  problem: Problem,
  estimates: Estimate[],
  covariance: Covariance,
): Uncertainty['correlations'] {
  let count = 0;
  const places = shortestFirst(problem, estimates.length)
    .flatMap((each) => ((count += each.length) <= MOST_CORRELATED ? each : []))
    .filter((j) => estimates[j].error > 0 && estimates[j].error < Infinity);
  return sort(places)
    .flatMap((i, at, all) =>
      all.slice(at + 1).map((j) => {
        const [a, b] = [estimates[i], estimates[j]];
        const variance = covariance.variance({ indices: [i, j], values: [1 / a.error, 1 / b.error] });
        return { between: [a.name, b.name] as [string, string], value: (variance || 0) / 2 - 1 };
      }),
    )
    .filter(({ value }) => Math.abs(value) > STRONG_CORRELATION && Math.abs(value) < 2)
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
}
