import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext } from '../types';

/** Limited-memory BFGS (Liu and Nocedal 1989): −Hg, with H the last m pairs over θI and θ = sy/yy. */
export function lbfgs({ space }: DirectionContext, { m }: { m: number }): Direction {
  const stack = new PairStack(space, m);
  return {
    usesPair: true,
    next(iteration) {
      const { sy, ss, yy, gg, restartDue } = iteration;
      // A search with no curvature condition can give a pair that would make H indefinite. Skipping it would
      // repeat the same short step along a concave stretch, so restart along −g, twice as far.
      const isConvex = sy > Number.EPSILON * Math.sqrt(ss) * Math.sqrt(yy);
      const restarts = restartDue || !isConvex;
      if (restarts) stack.truncate(0);
      if (isConvex) stack.pushStep(iteration);
      stack.descend(isConvex ? sy / yy : 2 * Math.sqrt(ss / gg), iteration);
      return restarts;
    },
    reset: () => stack.truncate(0),
  };
}
