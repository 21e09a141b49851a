import type { Direction, DirectionContext, Iteration } from '../types';
import { Cholesky } from './cholesky';

/** Of the Hessian's largest element. */
const FIRST_SHIFT = 1e-3;
const LEAST_SHIFT = 1e-20;
const SHIFT_FACTOR = 4;

/** Newton's method, with a multiple of I added until the Hessian is positive definite. */
export function newton(context: DirectionContext): Direction {
  const { n, space, objective } = context;
  const hessian = new Cholesky(context);
  const axis = space.vector();
  /** The last λ that was needed, relative to the largest element: the next search for one starts below it. */
  let shift = FIRST_SHIFT * SHIFT_FACTOR;

  function step({ x, g, d, gg }: Iteration): void {
    for (let i = 0; i < n; i++) {
      space.arena.doubles[axis / 8 + i] = 1;
      objective.hessianProduct(x, axis, hessian.rows[i]);
      space.arena.doubles[axis / 8 + i] = 0;
    }
    const largest = hessian.accept();
    if (largest === 0) return space.scale(d, -1 / Math.sqrt(gg), g);
    if (!hessian.factor(0)) {
      shift = Math.max(shift / SHIFT_FACTOR, LEAST_SHIFT);
      while (!hessian.factor(shift * largest)) {
        // No eigenvalue exceeds n times the largest element, so this Hessian is not finite. The driver falls back.
        if (shift > 2 * n) {
          shift = FIRST_SHIFT * SHIFT_FACTOR;
          return space.fill(d, NaN);
        }
        shift *= SHIFT_FACTOR;
      }
    }
    space.scale(d, -1, g);
    hessian.solve(d);
  }

  return {
    first: step,
    next(iteration) {
      step(iteration);
      return false;
    },
  };
}
