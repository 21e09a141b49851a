import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext } from '../types';

/** Limited-memory BFGS (Liu and Nocedal 1989): −Hg, with H the last m pairs over θI and θ = sy/yy. */
export function lbfgs({ space }: DirectionContext, { m }: { m: number }): Direction {
  const stack = new PairStack(space, m);
  let theta = NaN;
  return {
    usesPair: true,
    next(iteration) {
      const { sy, ss, yy, restartDue } = iteration;
      if (restartDue) stack.truncate(0);
      // A search without a curvature condition can give a pair that would make H indefinite.
      if (sy > Number.EPSILON * Math.sqrt(ss) * Math.sqrt(yy)) {
        stack.pushStep(iteration);
        theta = sy / yy;
      } else if (stack.size === 0) {
        theta = Math.sqrt(ss / iteration.gg);
      }
      stack.descend(theta, iteration);
      return restartDue;
    },
    reset: () => stack.truncate(0),
  };
}
