import type { Problem } from '../../../compiler/problem';
import type { Space } from '../../space';
import type { Vector } from '../../types';
import { Jacobian } from './jacobian';
import { Jacobi } from './spectrum';
import { Terms } from './terms';

/** With unit columns, an eigenvalue of JᵀJ below this is 0: the data do not determine that combination. */
const SINGULAR = 1e-26;
/** An unknown with no more than this share in such a combination is not part of it. */
const NO_SHARE = 1e-6;

export interface FitStatistics {
  /** As written inside the squares, without their weights. */
  residuals?: number[];
  /** The roots of the diagonal of s²(JᵀJ)⁻¹, with s² = Σwr²/(m − n); infinite where the data leave an unknown open. */
  standardErrors?: number[];
}

export function fitStatistics(problem: Problem, space: Space, x: Vector): FitStatistics {
  const { arena, n } = space;
  const squares = problem.structure?.squares();
  if (!squares || !Jacobian.suits(squares, n)) return {};
  const terms = new Terms(arena, squares);
  const sum = terms.measure(x);
  const { weights } = terms;
  if (!Number.isFinite(sum) || weights.some((weight) => weight < 0)) return {};
  const residuals = Array.from(terms.residuals.filter((_, i) => weights[i] > 0));

  const jacobian = new Jacobian(space, squares);
  if (residuals.length <= n || !jacobian.measure(x)) return { residuals };
  const deviation = Math.sqrt(sum / (residuals.length - n));
  return {
    residuals,
    standardErrors: unitErrors(jacobian).map((error) => (error < Infinity ? deviation * error : error)),
  };
}

function unitErrors({ triangle, norms }: Jacobian): number[] {
  const spectrum = new Jacobi(norms.length);
  spectrum.ofGram(triangle.map((column, j) => column.map((value) => value / (norms[j] || 1))));
  return Array.from(norms, (norm, j) => {
    const variance = spectrum.values.reduce((sum, value, i) => {
      const share = spectrum.vectors[i][j];
      if (value > SINGULAR) return sum + (share * share) / value;
      return Math.abs(share) > NO_SHARE ? Infinity : sum;
    }, 0);
    return Math.sqrt(variance) / norm;
  });
}
