import type { Direction, DirectionContext } from '../types';
import { Moves } from './moves';

/** Hestenes–Stiefel with the first and restart directions of Moghrabi (2013), eqs. 39 and 53. */
export function hs1({ space }: DirectionContext): Direction {
  const moves = new Moves(space);
  return {
    first: (iteration) => moves.along(iteration, -1 / iteration.gg, iteration.g),
    next(iteration) {
      const { g, d, gg, gDotGPrev, dg, dgPrev, dd, restartDue } = iteration;
      if (restartDue) moves.along(iteration, -dd / gg, g);
      else moves.conjugate(iteration, (gg - gDotGPrev) / (dg - dgPrev), d);
      return restartDue;
    },
  };
}
