import { dot, kernel } from '../../compiler/kernel';
import type { Direction, DirectionContext, Iteration, Vector } from '../types';
import { DenseInverse } from './dense-inverse';
import { hasCurvature } from './safeguards';

export interface Preconditioner {
  /** Returns Hg, which holds until the next call of `learn`. */
  apply(g: Vector): Vector;
  /** Takes in the iteration's pair, whose curvature is positive. */
  learn(iteration: Iteration): void;
  /** H ← I */
  reset(): void;
}

const productsKernel = kernel(['h', 'g', 'y', 'dt', 'yt'], [], ({ h, g, y, dt, yt }) => ({
  hg: dot(h, g),
  hy: dot(h, y),
  hyt: dot(h, yt),
  dtg: dot(dt, g),
}));
const restartKernel = kernel(['d', 'g', 'h', 'y', 'dt', 'yt'], ['beta'], ({ d, g, h, y, beta }) => {
  const next = beta.times(d).minus(h);
  return { d: next, dt: d, yt: y, slope: dot(g, next), dd: dot(next, next) };
});
const threeTermKernel = kernel(['d', 'g', 'h', 'dt'], ['beta', 'gamma'], ({ d, g, h, dt, beta, gamma }) => {
  const next = beta.times(d).minus(h).plus(gamma.times(dt));
  return { d: next, slope: dot(g, next), dd: dot(next, next) };
});

/** Beale's three-term recurrence with Powell's (1977) restarts, in the metric of a changing H. */
export function preconditionedBeale(
  { n, space, restartRule }: DirectionContext,
  H: Preconditioner,
): Direction {
  const products = space.bind(productsKernel);
  const restartPass = space.bind(restartKernel);
  const threeTermPass = space.bind(threeTermKernel);
  const [dt, yt] = space.vectors(2);
  const heedsPowell = restartRule === 'powell' || restartRule === 'powell_or_n';
  const period = restartRule === 'every_n' || restartRule === 'powell_or_n' ? n : Infinity;
  let dtyt = NaN;
  return {
    usesPair: true,
    next(iteration) {
      const { d, g, y, dg, dgPrev, fresh, sinceRestart } = iteration;
      if (fresh) H.reset();
      const h = H.apply(g);
      const { hg, hy, hyt, dtg } = products(h, g, y, dt, yt);
      const dy = dg - dgPrev;
      const beta = hy / dy;
      const gamma = hyt / dtyt;

      // Powell's test in the metric of H, where h·g⁻ is hg − hy.
      const due = sinceRestart >= period || (heedsPowell && Math.abs(hg - hy) >= 0.2 * hg);
      const descent = (beta * dg + gamma * dtg - hg) / hg;
      const restart = fresh || due || !(descent >= -1.2 && descent <= -0.8);
      if (restart) dtyt = dy;
      const { slope, dd } = restart
        ? restartPass(d, g, h, y, dt, yt, beta)
        : threeTermPass(d, g, h, dt, beta, gamma);
      iteration.report(slope, dd);

      if (hasCurvature(iteration)) H.learn(iteration);
      return restart;
    },
  };
}

export function powellBeale(context: DirectionContext): Direction {
  return preconditionedBeale(context, { apply: (g) => g, learn() {}, reset() {} });
}

export function ppb(context: DirectionContext): Direction {
  const H = new DenseInverse(context);
  const h = context.space.vector();
  return preconditionedBeale(context, {
    apply(g) {
      H.apply(g, h);
      return h;
    },
    learn({ g, s, y, sy }) {
      H.measure(y);
      H.update(s, sy, g, h);
    },
    reset: () => H.reset(1),
  });
}
