import type { Direction, DirectionContext, Iteration, Vector } from '../types';
import { DenseInverse, initialScale } from './dense-inverse';
import { Moves } from './moves';
import { hasCurvature, valuesShowCurvature } from './safeguards';
import { TwoStepPair } from './two-step-pair';

interface Arguments {
  metric: string;
  function_values: boolean;
  initial: string;
}

/** Dense BFGS on the two-step pair: eq. 19 of Moghrabi's multi-step paper. */
export function msbfgs(
  context: DirectionContext,
  { metric, function_values: usesValues, initial }: Arguments,
): Direction {
  const { space } = context;
  const H = new DenseInverse(context);
  const pair = new TwoStepPair(space);
  const moves = new Moves(space);
  const [hg, yHat] = space.vectors(2);
  let started = false;
  // Of the step before; NaN where there is none to use.
  let ssPrev = NaN;
  let syPrev = NaN;

  /** δ²: the squared length of this step over that of the last, in the metric. */
  function lengthRatio({ ss, alpha, dgPrev, gPrev }: Iteration, y: Vector, sy: number): number {
    if (metric === 'identity') return ss / ssPrev;
    if (metric === 'next') return sy / syPrev;
    // The step was along −Hg⁻, so Bs = −αg⁻.
    const sBs = -alpha * alpha * dgPrev;
    if (metric === 'current') return sBs / syPrev;
    // s⁻·Bs⁻ after a BFGS update of B by (s, y), which is never carried out.
    const sPrevBs = -alpha * space.dot(pair.sPrev, gPrev);
    return sy / (syPrev - sPrevBs ** 2 / sBs + space.dot(pair.sPrev, y) ** 2 / sy);
  }

  function learn(iteration: Iteration): void {
    const { f, fPrev, g, s, ss, sg } = iteration;
    let { y, sy } = iteration;
    const excess = 2 * (fPrev - f) + 2 * sg - sy;
    if (usesValues && excess > 0 && valuesShowCurvature(iteration)) {
      space.shift(yHat, y, excess / ss, s);
      y = yHat;
      sy += excess;
    }
    const ratio = started ? lengthRatio(iteration, y, sy) : 0;
    pair.advance(s, y, ratio > 0 ? Math.sqrt(ratio) : 0);
    if (!started) H.reset(initialScale(initial, iteration));
    started = true;
    H.measure(pair.w);
    H.update(pair.r, pair.rw, g, hg);
    ssPrev = ss;
    syPrev = sy;
  }

  return {
    usesPair: true,
    next(iteration) {
      const { g, fresh, restartDue } = iteration;
      if (fresh || restartDue) started = false;
      if (hasCurvature(iteration)) learn(iteration);
      else {
        ssPrev = syPrev = NaN;
        if (started) H.apply(g, hg);
      }
      if (started) moves.along(iteration, -1, hg);
      else moves.downhill(iteration);
      return restartDue;
    },
  };
}
