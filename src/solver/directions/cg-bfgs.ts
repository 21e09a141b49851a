import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext } from '../types';
import { Moves } from './moves';
import { hasCurvature } from './safeguards';

const PAIRS = 4;

/** Al-Bayati and Abbo (2012), section 2.2: Liu and Li's direction, and a BFGS step in place of each restart. */
export function cgBfgs({ space }: DirectionContext, { rho, u }: { rho: number; u: number }): Direction {
  const moves = new Moves(space);
  const stack = new PairStack(space, PAIRS);
  return {
    usesPair: true,
    next(iteration) {
      const { d, gg, gPrevGPrev, dg, restartDue } = iteration;
      if (hasCurvature(iteration)) stack.pushStep(iteration);
      if (restartDue) {
        stack.descend(1, iteration);
        return true;
      }
      // Eq. 47.
      const overlap = Math.abs(iteration.gDotGPrev);
      const beta = gg >= overlap ? (gg - rho * overlap) / (gPrevGPrev + u * Math.abs(dg)) : 0;
      moves.conjugate(iteration, beta, d);
      return false;
    },
    reset: () => stack.truncate(0),
  };
}
