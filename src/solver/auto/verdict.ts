import type { Problem } from '../../compiler/problem';
import type { Space } from '../space';
import type { Vector } from '../types';
import { measureHessian, rescale } from './fit/hessian';
import { inner, Jacobi, type Matrix, squareMatrix } from './fit/spectrum';

/** With a unit diagonal, an eigenvalue below this is lost in rounding. */
const NO_CURVATURE = 1e-12;
/** A point counts as stationary if its gradient is this small, or Newton's step is this share of each unknown. */
const SMALL_GRADIENT = 1e-5;
const SHORT_STEP = 1e-3;

export interface Verdict {
  /** For `maximize`, `minimum` stands for a maximum. `saddle` is any stationary point with a way on. */
  kind: 'minimum' | 'saddle' | 'flat';
  sentence: string;
}

/**
 * Judges by the Hessian's eigenvalues. The point is only near the stationary one, so a curvature counts only if it
 * holds up two Newton steps further on: that of x³ or x⁴ near 0 does not. Undefined far from a stationary point.
 */
export function verdictAt(problem: Problem, space: Space, x: Vector): Verdict | undefined {
  const { n } = space;
  const [g, ahead, ...scratch] = space.vectors(4);
  const hessian = squareMatrix(n);
  if (!Number.isFinite(problem.evaluate(x, g)) || !measureHessian(problem, space, x, scratch, hessian))
    return undefined;
  const scales = new Float64Array(n).map((_, j) => Math.sqrt(Math.abs(hessian[j][j])) || 1);
  rescale(hessian, scales);
  const spectrum = new Jacobi(n);
  spectrum.ofSymmetric(hessian);
  const { values, vectors } = spectrum;
  const floor = NO_CURVATURE * Math.max(1, ...values.map(Math.abs));

  const gradient = space.view(g).map((value, j) => value / scales[j]);
  const [step, drift] = [new Float64Array(n), new Float64Array(n)];
  vectors.forEach((vector, i) => {
    const [target, curvature] = Math.abs(values[i]) > floor ? [step, values[i]] : [drift, floor];
    const along = -inner(vector, gradient) / curvature;
    vector.forEach((share, j) => (target[j] += (along * share) / scales[j]));
  });
  const isShort = space
    .view(x)
    .every((value, j) => Math.abs(step[j] + drift[j]) <= SHORT_STEP * Math.abs(value));
  if (!isShort && !space.view(g).every((value) => Math.abs(value) <= SMALL_GRADIENT)) return undefined;

  space.view(ahead).set(space.view(x).map((value, j) => value + 2 * step[j]));
  const isDefinedAhead = measureHessian(problem, space, ahead, scratch, hessian);
  rescale(hessian, scales);
  const firm = values.filter(
    (value, i) =>
      isDefinedAhead && Math.abs(value) > floor && Math.abs(along(hessian, vectors[i]) / value - 1) < 0.5,
  );
  // With firm curvature Newton's step is the true distance, and a small gradient may only come of large units.
  if (
    firm.length === n &&
    space.view(x).some((value, j) => Math.abs(step[j]) > SHORT_STEP * (1 + Math.abs(value)))
  )
    return undefined;
  return describe(n, firm.filter((value) => value < 0).length, n - firm.length, problem.sign);
}

function along(matrix: Matrix, vector: Float64Array): number {
  return matrix.reduce((sum, column, j) => sum + vector[j] * inner(column, vector), 0);
}

function describe(n: number, wrong: number, flat: number, sign: 1 | -1): Verdict {
  const [goal, opposite, right, away] =
    sign > 0 ? ['minimum', 'maximum', 'up', 'down'] : ['maximum', 'minimum', 'down', 'up'];
  const directions = (count: number): string =>
    count === n ? 'every direction' : `${count} of ${n} directions`;
  if (wrong > 0) {
    const what = wrong === n ? `A local ${opposite}` : 'A saddle';
    return {
      kind: 'saddle',
      sentence: `${what}, not a ${goal}: f curves ${away} in ${directions(wrong)}. Try another start.`,
    };
  }
  if (flat === 0)
    return { kind: 'minimum', sentence: `A local ${goal}: f curves ${right} in every direction.` };
  return {
    kind: 'flat',
    sentence: `Flat: f has next to no curvature in ${directions(flat)}, so this need not be a ${goal}, and points nearby may be as good.`,
  };
}
