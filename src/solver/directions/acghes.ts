import type { Direction, DirectionContext, Iteration } from '../types';
import { differenceProduct, ROOT_EPSILON } from './difference-product';
import { Moves } from './moves';

/**
 * Andrei (2008), steps 7–10: β from the Newton direction, with z = ∇²f s.
 * Steps 4–6, the acceleration, belong to the driver, since every method can take them.
 */
export function acghes(context: DirectionContext, { product }: { product: string }): Direction {
  const { n, space, objective } = context;
  const moves = new Moves(space);
  const difference = differenceProduct(context);
  const z = space.vector();

  function betaByDifference(iteration: Iteration): number {
    const { x, s, ss, sg } = iteration;
    const phi = 2 * ROOT_EPSILON * (1 + Math.sqrt(space.dot(x, x) * n));
    const delta = Math.max(phi / Math.max(10 * phi, Math.sqrt(ss)), phi / 100);
    const { gz, vz: sz } = difference(iteration, s, delta, z);
    return (gz - sg) / sz;
  }

  function exactBeta({ x, g, s, sg }: Iteration): number {
    objective.hessianProduct(x, s, z);
    return (space.dot(g, z) - sg) / space.dot(s, z);
  }

  const beta = product === 'exact' ? exactBeta : betaByDifference;
  return {
    usesPair: true,
    next(iteration) {
      const { g, s, restartDue } = iteration;
      if (restartDue) moves.along(iteration, -1, g);
      else moves.conjugate(iteration, beta(iteration), s);
      return restartDue;
    },
  };
}
