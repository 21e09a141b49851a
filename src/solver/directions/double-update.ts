import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext, Iteration } from '../types';
import { Moves } from './moves';
import { hasCurvature, valuesShowCurvature } from './safeguards';

interface Variant {
  /** The θ of the restart matrix. */
  theta(iteration: Iteration): number;
  /** τ is Al-Bayati's y·Hy/sy at both levels, not BFGS's 1. */
  selfScaling?: boolean;
  /** Shanno's lengths: −g/gg first, and Fletcher's scaling between restarts. */
  setsLength?: boolean;
}

/**
 * Shanno's double update; equation numbers are those of Moghrabi (2013).
 * A restart keeps Hₜ = U(θI; s, y, τ), and each later step updates Hₜ once, by its own pair.
 */
function doubleUpdate({ space }: DirectionContext, variant: Variant): Direction {
  const moves = new Moves(space);
  const stack = new PairStack(space, 2);
  let theta = NaN;

  const direction: Direction = {
    usesPair: true,
    next(iteration) {
      const { d, y, sy, f, fPrev, restartDue } = iteration;
      if (!hasCurvature(iteration)) {
        stack.truncate(0);
        moves.downhill(iteration);
        return true;
      }
      const restart = restartDue || stack.size === 0;
      if (restart) theta = variant.theta(iteration);
      stack.truncate(restart ? 0 : 1);
      // Eqs. 40 and 41. The old direction is no longer needed, so d holds Hy.
      const tau = variant.selfScaling ? stack.apply(theta, y, d) / sy : 1;
      stack.pushStep(iteration, tau);
      const slope = stack.descend(theta, iteration);
      // Eq. 38. An uphill direction is left for the driver to see, not turned round.
      if (variant.setsLength && !restart && f < fPrev && slope < 0)
        moves.along(iteration, (2 * (f - fPrev)) / slope, d);
      return restart;
    },
    reset: () => stack.truncate(0),
  };
  // Eq. 39.
  if (variant.setsLength)
    direction.first = (iteration) => moves.along(iteration, -1 / iteration.gg, iteration.g);
  return direction;
}

const unscaled = (): number => 1;
const orenSpedicato = ({ sy, yy }: Iteration): number => sy / yy;
const spectral = ({ ss, sy }: Iteration): number => ss / sy;

function anticipative(iteration: Iteration): number {
  const { f, fPrev, ss, sg, sy } = iteration;
  const curvature = 2 * (f - fPrev - (sg - sy));
  return curvature > 0 && valuesShowCurvature(iteration) ? ss / curvature : spectral(iteration);
}

export function mbfgs(context: DirectionContext): Direction {
  return doubleUpdate(context, { theta: unscaled, setsLength: true });
}

export function moren(context: DirectionContext): Direction {
  return doubleUpdate(context, { theta: orenSpedicato, setsLength: true });
}

export function mnewh(context: DirectionContext): Direction {
  return doubleUpdate(context, { theta: unscaled, selfScaling: true, setsLength: true });
}

export function conmin(context: DirectionContext): Direction {
  return {
    ...doubleUpdate(context, { theta: orenSpedicato }),
    trialRule: (restarted) => (restarted ? 'unit' : 'slope_ratio'),
  };
}

export function scalcg(context: DirectionContext, { scaling }: { scaling: string }): Direction {
  return doubleUpdate(context, { theta: scaling === 'anticipative' ? anticipative : spectral });
}
