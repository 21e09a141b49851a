import type { Direction, DirectionContext, Iteration } from '../types';
import { DenseInverse, initialScale } from './dense-inverse';
import { Moves } from './moves';
import { hasCurvature, valuesShowCurvature } from './safeguards';

interface Arguments {
  initial: string;
}

type Weight = (iteration: Iteration, yHy: number) => number;

/** The weights of `DenseInverse.update`. Each is 1 in BFGS. */
interface Variant {
  tau?: Weight;
  phi?: number;
  eta?: Weight;
}

const one: Weight = () => 1;

/** The dense quasi-Newton methods: update H by the newest pair, and go along −Hg. */
function variableMetric(
  context: DirectionContext,
  { initial, tau = one, phi = 1, eta = one }: Arguments & Variant,
): Direction {
  const H = new DenseInverse(context);
  const moves = new Moves(context.space);
  const hg = context.space.vector();
  let started = false;
  return {
    usesPair: true,
    next(iteration) {
      const { g, s, y, sy, fresh, restartDue } = iteration;
      if (fresh || restartDue) started = false;
      if (hasCurvature(iteration)) {
        if (!started) H.reset(initialScale(initial, iteration));
        started = true;
        const yHy = H.measure(y);
        H.update(s, sy, g, hg, tau(iteration, yHy), phi, eta(iteration, yHy));
      } else if (started) H.apply(g, hg);

      if (started) moves.along(iteration, -1, hg);
      else moves.downhill(iteration);
      return restartDue;
    },
  };
}

/** τ = 1/t for t = c·(f⁻ − f + sg)/sy + 1 − c/2, which is 1 on a quadratic for any c. */
function fromValues(c: number): Weight {
  return (iteration) => {
    if (!valuesShowCurvature(iteration)) return 1;
    const { f, fPrev, sg, sy } = iteration;
    const t = (c * (fPrev - f + sg)) / sy + 1 - c / 2;
    return 1 / Math.min(Math.max(t, 0.01), 100);
  };
}

export function bfgs(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, values);
}

export function dfp(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, { ...values, phi: 0 });
}

export function broyden(context: DirectionContext, values: Arguments & { phi: number }): Direction {
  return variableMetric(context, values);
}

export function oren(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, { ...values, eta: ({ sy }, yHy) => sy / yHy });
}

export function bayati(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, { ...values, tau: ({ sy }, yHy) => yHy / sy });
}

export function yuan(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, { ...values, tau: fromValues(2) });
}

export function biggs(context: DirectionContext, values: Arguments): Direction {
  return variableMetric(context, { ...values, tau: fromValues(6) });
}
