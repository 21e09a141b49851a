/** Moghrabi's multi-step preconditioned CG method. Equation numbers are those of his paper. */
import { dot, kernel } from '../../compiler/kernel';
import { PairStack } from '../pair-stack';
import type { Space } from '../space';
import type { Direction, DirectionContext, Iteration } from '../types';
import { Moves } from './moves';
import { hasCurvature } from './safeguards';
import { TwoStepPair } from './two-step-pair';

interface Arguments {
  gamma: number;
  epsilon: number;
  form: string;
}

/** Writes the direction, once the pair is up to date. */
type Form = (iteration: Iteration, restart: boolean) => void;

export function mspcg({ space }: DirectionContext, { gamma, epsilon, form }: Arguments): Direction {
  const moves = new Moves(space);
  const pair = new TwoStepPair(space);
  const preconditioned = form !== 'identity';
  const write = preconditioned
    ? (form === 'closed' ? closed : recursive)(space, pair)
    : identity(space, pair, epsilon);
  let started = false;
  let ssPrev = NaN;
  return {
    usesPair: true,
    next(iteration) {
      const { s, y, ss, fresh, restartDue } = iteration;
      if (fresh) started = false;
      if (!hasCurvature(iteration)) {
        started = false;
        moves.downhill(iteration);
        return true;
      }
      // Eq. 9.
      pair.advance(s, y, started ? gamma * Math.sqrt(ss / ssPrev) : 0);
      const restart = restartDue || (preconditioned && !started);
      write(iteration, restart);
      started = true;
      ssPrev = ss;
      return restart;
    },
  };
}

const betaKernel = kernel(['g', 's', 'r', 'w'], [], ({ g, s, r, w }) => ({
  gw: dot(g, w),
  gr: dot(g, r),
  sw: dot(s, w),
}));

/** Eq. 17 with σ = 1. */
function identity(space: Space, { r, w }: TwoStepPair, epsilon: number): Form {
  const moves = new Moves(space);
  const products = space.bind(betaKernel);
  return (iteration, restart) => {
    const { g, s } = iteration;
    if (restart) return moves.along(iteration, -1, g);
    const { gw, gr, sw } = products(g, s, r, w);
    moves.conjugate(iteration, (gw - epsilon * gr) / sw, s);
  };
}

/** −U(U(θI; r⁻, w⁻, 1); r, w, 1) g */
function closed(space: Space, pair: TwoStepPair): Form {
  const stack = new PairStack(space, 2);
  let theta = NaN;
  return (iteration, restart) => {
    if (restart) {
      theta = iteration.ss / iteration.sy;
      stack.truncate(0);
    }
    stack.push(pair.r, pair.w, pair.rw);
    stack.descend(theta, iteration);
  };
}

const productsKernel = kernel(['g', 'gPrev', 'r', 'w', 'v', 'z'], [], ({ g, gPrev, r, w, v, z }) => ({
  rg: dot(r, g),
  vg: dot(v, g),
  wv: dot(w, v),
  rgPrev: dot(r, gPrev),
  wz: dot(w, z),
}));

// The H before the update maps g⁻ to z, and g to z + Hy. The update adds multiples of v and r to each.
const recurrenceKernel = kernel(
  ['d', 'g', 'z', 'hy', 'v', 'r'],
  ['mu', 'vForG', 'rForG', 'vForGPrev', 'rForGPrev'],
  ({ g, z, hy, v, r, mu, vForG, rForG, vForGPrev, rForGPrev }) => {
    const oldHg = z.plus(v).plus(mu.times(hy));
    const newHg = oldHg.plus(vForG.times(v)).plus(rForG.times(r));
    const newHgPrev = z.plus(vForGPrev.times(v)).plus(rForGPrev.times(r));
    const d = newHg.negated();
    return { d, z: newHg, hy: newHg.minus(newHgPrev), slope: dot(g, d), dd: dot(d, d) };
  },
);

/** Eqs. 20–22, which carry z = Hg and hy = Hy from step to step without H. Only v ≈ Hw is approximate. */
function recursive(space: Space, pair: TwoStepPair): Form {
  const lastPair = new PairStack(space, 1);
  const products = space.bind(productsKernel);
  const recur = space.bind(recurrenceKernel);
  const [z, hy, v] = space.vectors(3);
  let theta = NaN;
  return (iteration, restart) => {
    const { d, g, gPrev, y } = iteration;
    const { r, w, rw } = pair;
    let { mu } = pair;
    if (restart) {
      // The state that H = θI would have left; hy takes the whole of θ(y − w), so its weight is 1.
      theta = iteration.ss / iteration.sy;
      lastPair.truncate(0);
      space.scale(z, theta, gPrev);
      space.combine(hy, theta, y, -theta, w);
      mu = 1;
    }
    // Eq. 21.
    lastPair.apply(theta, w, v);
    lastPair.push(r, w, rw);
    const { rg, vg, wv, rgPrev, wz } = products(g, gPrev, r, w, v, z);
    const weight = 1 + wv / rw;
    // Eq. 20 for g, and eq. 22 for g⁻.
    const rForG = (weight * rg - vg) / rw;
    const rForGPrev = (weight * rgPrev - wz) / rw;
    const { slope, dd } = recur(d, g, z, hy, v, r, mu, -rg / rw, rForG, -rgPrev / rw, rForGPrev);
    iteration.report(slope, dd);
  };
}
