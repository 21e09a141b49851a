// What can be said of the point at which any method ended. Nothing here counts as an evaluation.
import type { Problem } from '../../compiler/problem';
import { type Arena, OutOfMemory } from '../../compiler/wasm/arena';
import { Space } from '../space';
import type { Vector } from '../types';
import { type FitStatistics, fitStatistics } from './fit/statistics';
import { type Verdict, verdictAt } from './verdict';

/** The work grows as n³. */
const MAX_UNKNOWNS = 100;

export interface EndPointAnalysis extends FitStatistics {
  verdict?: Verdict;
}

export function analyzeEndPoint(problem: Problem, arena: Arena, x: Vector): EndPointAnalysis {
  if (problem.n > MAX_UNKNOWNS) return {};
  try {
    const space = new Space(arena, problem.n);
    const verdict = verdictAt(problem, space, x);
    const { residuals, standardErrors } = fitStatistics(problem, space, x);
    return {
      ...(verdict && { verdict }),
      ...(residuals && { residuals }),
      // Away from the best fit they would be numbers that mean nothing.
      ...(standardErrors && verdict && verdict.kind !== 'saddle' && { standardErrors }),
    };
  } catch (error) {
    if (error instanceof OutOfMemory) return {};
    throw error;
  }
}
