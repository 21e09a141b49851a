import { dot, kernel } from '../../compiler/kernel';
import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext, Iteration } from '../types';
import { differenceProduct, ROOT_EPSILON } from './difference-product';
import { hasCurvature } from './safeguards';

const MAX_INNER_STEPS = 50;
/** Of r·z at the start: below it the residual is only the error of the differences. */
const NEGLIGIBLE_RESIDUAL = 1e-14;

const conjugateKernel = kernel(['p', 'z'], ['beta'], ({ p, z, beta }) => {
  const next = z.plus(beta.times(p));
  return { p: next, pp: dot(next, next) };
});
const advanceKernel = kernel(['d', 'r', 'p', 'hp'], ['a'], ({ d, r, p, hp, a }) => ({
  d: d.plus(a.times(p)),
  r: r.minus(a.times(hp)),
}));

/** Truncated Newton after Nash (1985): linear CG on ∇²f d = −g, preconditioned by the last two outer steps. */
export function tn(context: DirectionContext): Direction {
  const { n, space } = context;
  const preconditioner = new PairStack(space, 2);
  const difference = differenceProduct(context);
  const conjugate = space.bind(conjugateKernel);
  const advance = space.bind(advanceKernel);
  const [r, z, p, hp] = space.vectors(4);
  const innerLimit = Math.min(n, MAX_INNER_STEPS);
  let theta = NaN;

  function solve(iteration: Iteration): void {
    const { x, g, d } = iteration;
    const reach = ROOT_EPSILON * (1 + Math.sqrt(space.dot(x, x)));
    space.fill(d, 0);
    space.fill(p, 0);
    space.scale(r, -1, g);
    const rzFirst = preconditioner.apply(theta, r, z);
    let rz = rzFirst;
    let beta = 0;
    let modelDecrease = 0;
    for (let i = 1; ; i++) {
      const { pp } = conjugate(p, z, beta);
      const curvature = difference(iteration, p, reach / Math.sqrt(pp), hp).vz;
      if (!(curvature > 0 && curvature < Infinity)) {
        if (i === 1) space.copy(d, p);
        return;
      }
      const a = rz / curvature;
      advance(d, r, p, hp, a);
      // Nash and Sofer's truncation: this step gained no more than half of the average so far.
      const gain = (a * rz) / 2;
      modelDecrease += gain;
      if (i === innerLimit || i * gain <= 0.5 * modelDecrease) return;
      const rzNext = preconditioner.apply(theta, r, z);
      if (!(rzNext > NEGLIGIBLE_RESIDUAL * rzFirst)) return;
      beta = rzNext / rz;
      rz = rzNext;
    }
  }

  return {
    usesPair: true,
    first(iteration) {
      theta = 1 / Math.sqrt(iteration.gg);
      solve(iteration);
    },
    next(iteration) {
      const { ss, sy, yy, gg, restartDue } = iteration;
      if (restartDue) preconditioner.truncate(0);
      if (hasCurvature(iteration)) {
        preconditioner.pushStep(iteration);
        theta = sy / yy;
      } else if (preconditioner.size === 0) theta = Math.sqrt(ss / gg);
      solve(iteration);
      return restartDue;
    },
    reset: () => preconditioner.truncate(0),
  };
}
