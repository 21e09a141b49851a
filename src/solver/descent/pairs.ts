import { dot, kernel } from '../../linalg/kernel';
import type { Vector } from '../../wasm/arena';
import type { Space } from '../../linalg/space';

const pairKernel = kernel(['s', 'y', 'x', 'xPrev', 'g', 'gPrev'], [], ({ x, xPrev, g, gPrev }) => {
  const s = x.minus(xPrev);
  const y = g.minus(gPrev);
  return { s, y, ss: dot(s, s), sy: dot(s, y), yy: dot(y, y), sg: dot(s, g) };
});
// Each pass finishes one step of the recursion and finds the product that the next step needs.
const stepKernel = kernel(['q', 'from', 'along', 'probe'], ['c', 'scale'], (terms) => {
  const q = terms.scale.times(terms.from.plus(terms.c.times(terms.along)));
  return { q, product: dot(terms.probe, q) };
});
const lastStepKernel = kernel(['q', 'along', 'v'], ['c'], ({ q, along, v, c }) => {
  const next = q.plus(c.times(along));
  return { q: next, slope: dot(next, v), dd: dot(next, next) };
});

/** A step s, the change y in the gradient over it, and their products. `sg` is with the gradient at its end. */
export class CurvaturePair {
  ss = NaN;
  sy = NaN;
  yy = NaN;
  sg = NaN;
  /** The coefficient from the first loop of the recursion. */
  alpha = NaN;

  constructor(
    readonly s: Vector,
    readonly y: Vector,
  ) {}

  /** The curvature condition s·y > 0 holds, so an update keeps the matrix positive definite. */
  get isConvex(): boolean {
    return this.sy > Number.EPSILON * Math.sqrt(this.ss) * Math.sqrt(this.yy);
  }
}

/** The latest pairs, the oldest first, and the inverse BFGS matrix that they make of θI. */
export class CurvaturePairs {
  /** The first `count` are in use. The one after them is where the next is written. */
  readonly items: CurvaturePair[] = [];
  count = 0;
  private readonly pair;
  private readonly step;
  private readonly lastStep;

  constructor(
    space: Space,
    readonly capacity: number,
  ) {
    const vectors = space.vectors(2 * capacity + 2);
    for (let i = 0; i <= capacity; i++)
      this.items.push(new CurvaturePair(vectors[2 * i], vectors[2 * i + 1]));
    this.pair = space.bind(pairKernel);
    this.step = space.bind(stepKernel);
    this.lastStep = space.bind(lastStepKernel);
  }

  get next(): CurvaturePair {
    return this.items[this.count];
  }

  /** Writes the step from `trial` to `current`, such as a run's last, to `next`. */
  measure({ current, trial }: Record<'current' | 'trial', { x: Vector; g: Vector }>): CurvaturePair {
    const { next } = this;
    const products = this.pair(next.s, next.y, current.x, trial.x, current.g, trial.g);
    next.ss = products.ss;
    next.sy = products.sy;
    next.yy = products.yy;
    next.sg = products.sg;
    return next;
  }

  /** Adds `next`, in place of the oldest if there is no room. */
  push(): void {
    if (this.count < this.capacity) this.count++;
    else this.items.push(this.items.shift()!);
  }

  /** The two-loop recursion (Nocedal 1980): d = −Hg, given the newest s·g. There must be a pair. */
  descend(theta: number, g: Vector, sg: number, d: Vector): { slope: number; dd: number } {
    const { items, count } = this;
    let product = sg;
    for (let i = count - 1; i >= 0; i--) {
      const pair = items[i];
      const probe = i > 0 ? items[i - 1].s : pair.y;
      pair.alpha = product / pair.sy;
      product = this.step(d, i === count - 1 ? g : d, pair.y, probe, -pair.alpha, i > 0 ? 1 : -theta).product;
    }
    for (let i = 0; ; i++) {
      const { s, sy, alpha } = items[i];
      const c = -alpha - product / sy;
      if (i === count - 1) return this.lastStep(d, s, g, c);
      product = this.step(d, d, s, items[i + 1].y, c, 1).product;
    }
  }
}
