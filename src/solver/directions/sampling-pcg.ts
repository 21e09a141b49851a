import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext } from '../types';
import { preconditionedBeale } from './powell-beale';
import { PASS_OVER, Sampler } from './sampler';

/** Powell–Beale, preconditioned by Al-Bayati's updates of I with pairs sampled from the whole run. */
export function samplingPcg(context: DirectionContext, { m }: { m: number }): Direction {
  const capacity = Math.max(1, Math.floor(m));
  const keepsLatest = capacity % 2 === 1;
  const sampler = new Sampler(keepsLatest ? capacity - 1 : capacity);
  const stack = new PairStack(context.space, capacity);
  const h = context.space.vector();
  /** How many of the stack's pairs belong to the sample; one above them is only the latest. */
  let sampled = 0;
  return preconditionedBeale(context, {
    apply(g) {
      stack.apply(1, g, h);
      return h;
    },
    learn(iteration) {
      const position = sampler.offer();
      if (position === PASS_OVER && !keepsLatest) return;
      stack.truncate(sampled);
      if (position !== PASS_OVER && position < sampled) stack.remove(position);
      stack.pushStep(iteration);
      if (position !== PASS_OVER) sampled = stack.size;
      // A pair's τ depends on all the pairs beneath it.
      stack.selfScale(position === PASS_OVER ? sampled : position, h);
    },
    reset() {
      sampler.reset();
      stack.truncate(0);
      sampled = 0;
    },
  });
}
