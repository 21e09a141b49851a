import { dot, kernel } from '../compiler/kernel';
import type { Run } from './run';
import type { Iteration, RestartRule, Vector } from './types';

const pairKernel = kernel(['s', 'y', 'x', 'xPrev', 'g', 'gPrev'], [], ({ x, xPrev, g, gPrev }) => {
  const s = x.minus(xPrev);
  const y = g.minus(gPrev);
  return { s, y, ss: dot(s, s), sy: dot(s, y), yy: dot(y, y), sg: dot(s, g) };
});

/** Powell (1977): successive gradients that are this far from orthogonal call for a restart. */
const POWELL_RATIO = 0.2;

const UNFORMED = 0 as Vector;

/** What a direction sees of a run. */
export class IterationState implements Iteration {
  x = UNFORMED;
  g = UNFORMED;
  xPrev = UNFORMED;
  gPrev = UNFORMED;
  s = UNFORMED;
  y = UNFORMED;
  readonly d: Vector;
  f = NaN;
  fPrev = NaN;
  alpha = NaN;
  k = 0;
  sinceRestart = 0;
  fresh = true;
  restartDue = false;
  gMax = NaN;
  gg = NaN;
  gPrevGPrev = NaN;
  gDotGPrev = NaN;
  dg = NaN;
  dgPrev = NaN;
  dd = NaN;
  ss = NaN;
  sy = NaN;
  yy = NaN;
  sg = NaN;

  /** g·d and d·d of the new direction, once `isReported`. */
  slope = NaN;
  squaredLength = NaN;
  isReported = false;

  private nextS = UNFORMED;
  private nextY = UNFORMED;
  private readonly formPair;

  constructor(
    private readonly run: Run,
    private readonly restartRule: RestartRule | undefined,
    usesPair: boolean,
  ) {
    const { space } = run;
    this.d = space.vector();
    if (!usesPair) return;
    this.formPair = space.bind(pairKernel);
    this.keepPair(space.vector(), space.vector());
  }

  report(slope: number, dd: number): void {
    this.slope = slope;
    this.squaredLength = dd;
    this.isReported = true;
  }

  keepPair(spareS: Vector, spareY: Vector): void {
    this.nextS = spareS;
    this.nextY = spareY;
  }

  /** Takes in the run's iterate. */
  arrive(): void {
    const { current, k } = this.run;
    this.k = k;
    this.x = current.x;
    this.g = current.g;
    this.f = current.f;
    this.gg = current.gg;
    this.gMax = current.gMax;
    this.isReported = false;
  }

  /** Takes in the step that the run has just made along d. */
  completeStep(): void {
    const { current, other, space } = this.run;
    this.arrive();
    this.xPrev = other.x;
    this.gPrev = other.g;
    this.fPrev = other.f;
    this.gPrevGPrev = other.gg;
    this.gDotGPrev = current.gDotGPrev;
    this.alpha = current.step;
    this.dg = current.slope;
    this.dgPrev = this.slope;
    this.dd = this.squaredLength;
    this.sinceRestart++;

    const rule = this.restartRule;
    const powell = Math.abs(this.gDotGPrev) >= POWELL_RATIO * this.gg;
    const cycle = this.sinceRestart >= space.n;
    this.restartDue =
      rule === 'powell_or_n' ? powell || cycle : rule === 'powell' ? powell : rule === 'every_n' && cycle;

    if (!this.formPair) return;
    this.s = this.nextS;
    this.y = this.nextY;
    const products = this.formPair(this.s, this.y, this.x, this.xPrev, this.g, this.gPrev);
    this.ss = products.ss;
    this.sy = products.sy;
    this.yy = products.yy;
    this.sg = products.sg;
  }
}
