import { dot, kernel } from '../compiler/kernel';
import type { Space } from './space';
import type { Iteration, Vector } from './types';

// Each pass finishes one step of the recursion and finds the product that the next step needs.
const stepKernel = kernel(['q', 'along', 'probe'], ['c'], ({ q, along, probe, c }) => {
  const next = q.plus(c.times(along));
  return { q: next, product: dot(probe, next) };
});
const scaledStepKernel = kernel(
  ['q', 'from', 'along', 'probe'],
  ['c', 'scale'],
  ({ from, along, probe, c, scale }) => {
    const next = scale.times(from.plus(c.times(along)));
    return { q: next, product: dot(probe, next) };
  },
);
const lastStepKernel = kernel(['q', 'along', 'v'], ['c'], ({ q, along, v, c }) => {
  const next = q.plus(c.times(along));
  return { q: next, qv: dot(next, v), qq: dot(next, next) };
});

interface Pair {
  s: Vector;
  y: Vector;
  sy: number;
  tau: number;
  /** The coefficient from the recursion's first loop. */
  alpha: number;
}

/**
 * The matrix H made from θI by one update for each pair, oldest first, and applied in O(n) for each:
 * U(H; s, y, τ) = H − (s (Hy)ᵀ + (Hy) sᵀ)/sy + (τ + y·Hy/sy) s sᵀ/sy. With τ = 1 that is BFGS.
 */
export class PairStack {
  /** The first `count` are in use, and the rest are storage. */
  private readonly pairs: Pair[];
  private count = 0;
  private readonly step;
  private readonly scaledStep;
  private readonly lastStep;
  /** The squared norm of what `recur` last wrote. */
  private qq = 0;

  constructor(
    private readonly space: Space,
    capacity: number,
  ) {
    const vectors = space.vectors(2 * capacity);
    this.pairs = Array.from({ length: capacity }, (_, i) => ({
      s: vectors[2 * i],
      y: vectors[2 * i + 1],
      sy: NaN,
      tau: NaN,
      alpha: NaN,
    }));
    this.step = space.bind(stepKernel);
    this.scaledStep = space.bind(scaledStepKernel);
    this.lastStep = space.bind(lastStepKernel);
  }

  get size(): number {
    return this.count;
  }

  /** Keeps only the oldest `size` pairs. */
  truncate(size: number): void {
    this.count = Math.min(this.count, size);
  }

  /** Index 0 is the oldest. */
  remove(index: number): void {
    const removed = this.pairs[index];
    for (let i = index + 1; i < this.count; i++) this.pairs[i - 1] = this.pairs[i];
    this.pairs[--this.count] = removed;
  }

  /** Adds the iteration's own pair without copying it: at most once in an iteration. A full stack drops its oldest. */
  pushStep(iteration: Iteration, tau = 1): void {
    const pair = this.claim(iteration.sy, tau);
    iteration.keepPair(pair.s, pair.y);
    pair.s = iteration.s;
    pair.y = iteration.y;
  }

  /** Adds a copy of any pair. A full stack drops its oldest. */
  push(s: Vector, y: Vector, sy: number, tau = 1): void {
    const pair = this.claim(sy, tau);
    this.space.copy(pair.s, s);
    this.space.copy(pair.y, y);
  }

  /** Writes Hv to `out`, which must not be v, and returns v·Hv. */
  apply(theta: number, v: Vector, out: Vector): number {
    return this.recur(theta, 1, v, out, this.count > 0 ? this.space.dot(this.newest.s, v) : 0);
  }

  /** Makes the new direction −Hg, reports it, and returns its slope. */
  descend(theta: number, iteration: Iteration): number {
    const { g, d } = iteration;
    let sg = 0;
    if (this.count > 0) sg = this.newest.s === iteration.s ? iteration.sg : this.space.dot(this.newest.s, g);
    const slope = this.recur(theta, -1, g, d, sg);
    iteration.report(slope, this.qq);
    return slope;
  }

  /** Gives each pair from index `from` on Al-Bayati's τ = y·Hy/sy, with H the pairs beneath it over I. */
  selfScale(from: number, scratch: Vector): void {
    const size = this.count;
    for (let i = from; i < size; i++) {
      const pair = this.pairs[i];
      this.count = i;
      pair.tau = this.apply(1, pair.y, scratch) / pair.sy;
    }
    this.count = size;
  }

  private get newest(): Pair {
    return this.pairs[this.count - 1];
  }

  private claim(sy: number, tau: number): Pair {
    if (this.count === this.pairs.length) this.remove(0);
    const pair = this.pairs[this.count++];
    pair.sy = sy;
    pair.tau = tau;
    return pair;
  }

  /** The two-loop recursion: q = sign·Hv, given the newest s·v. Returns q·v. */
  private recur(theta: number, sign: number, v: Vector, q: Vector, sv: number): number {
    const { pairs, count } = this;
    if (count === 0) {
      const qv = this.scaledStep(q, v, v, v, 0, sign * theta).product;
      this.qq = sign * theta * qv;
      return qv;
    }
    let product = sv;
    for (let i = count - 1; i >= 0; i--) {
      const pair = pairs[i];
      const from = i === count - 1 ? v : q;
      pair.alpha = product / pair.sy;
      if (i === 0) product = this.scaledStep(q, from, pair.y, pair.y, -pair.alpha, sign * theta).product;
      else if (from === v) product = this.scaledStep(q, v, pair.y, pairs[i - 1].s, -pair.alpha, 1).product;
      else product = this.step(q, pair.y, pairs[i - 1].s, -pair.alpha).product;
    }
    for (let i = 0; ; i++) {
      const { s, sy, tau, alpha } = pairs[i];
      const c = sign * tau * alpha - product / sy;
      if (i === count - 1) {
        const { qv, qq } = this.lastStep(q, s, v, c);
        this.qq = qq;
        return qv;
      }
      product = this.step(q, s, pairs[i + 1].y, c).product;
    }
  }
}
