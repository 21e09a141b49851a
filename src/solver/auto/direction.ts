import { OutOfMemory } from '../../compiler/wasm/arena';
import { Halt } from '../halt';
import { PairStack } from '../pair-stack';
import type { Direction, DirectionContext, Iteration } from '../types';
import { Crawl } from './crawl';
import type { Floor } from './floor';
import { MAX_KINKED } from './kinks';
import { FactoredNewton, type SecondOrder } from './newton';
import { NewtonCg } from './newton-cg';
import { adaptiveSearch } from './search';
import { HessianModel } from './sparse/model';
import { Turns } from './turns';

const MEMORY = 10;
/** Up to this size, even the first direction is Newton's. */
const TINY = 10;
/** Beyond it L-BFGS opens, for as long as g·g falls by this factor in an iteration on average. */
const FAST = 0.25;
const SHORTEST_OPENING = 5;
const LONGEST_OPENING = 24;
const CRAWLING =
  'Neither improves any more. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or rescale the problem.';

/** L-BFGS while that is fast or all there is, and Newton's method once a Hessian would have paid for itself. */
export class AdaptiveDirection implements Direction {
  readonly usesPair = true;
  readonly search = adaptiveSearch(() => this.active?.isFresh ?? false);
  first?: (iteration: Iteration) => void;
  /** Is shown each Newton step. */
  floor?: Floor;
  private readonly stack: PairStack;
  /** Only where another method can take over. */
  private readonly crawl?: Crawl;
  private hasLooked = false;
  private rival?: { newton: SecondOrder; turns: Turns; name: string };
  /** What made the last direction, unless L-BFGS did. */
  private active?: SecondOrder;
  private readonly used = new Set<string>();
  private theta = NaN;
  /** What g·g would be by now at a fast pace. */
  private pace = NaN;

  constructor(private readonly context: DirectionContext) {
    this.stack = new PairStack(context.space, MEMORY);
    if (context.n <= MAX_KINKED) this.crawl = new Crawl(context.space);
    if (context.n <= TINY) this.beginWithNewton();
  }

  /** Has the driver's next start take Newton's direction, where there is one. */
  beginWithNewton(): void {
    this.first = (iteration) => {
      if (!this.hasLooked) this.look(Infinity);
      if (!this.tryNewton(iteration, true))
        this.context.space.scale(iteration.d, -1 / iteration.gMax, iteration.g);
    };
  }

  get strategy(): string {
    return [...this.used].join(' and ') || 'L-BFGS';
  }

  /** The last step was Newton's, and a trust region kept it short. */
  get isHeldBack(): boolean {
    return this.active?.isFresh === true && !this.active.isPure;
  }

  next(iteration: Iteration): boolean {
    const { restartDue } = iteration;
    if (this.crawl?.isSeen(iteration, iteration.ss)) throw new Halt('stalled', CRAWLING);
    if (!this.hasLooked && !this.isFast(iteration)) this.look(iteration.k);
    const isNewton = this.isNewtonsTurn(iteration);
    if (restartDue) this.stack.truncate(0);
    if (!isNewton || !this.tryNewton(iteration, restartDue || !this.active)) this.quasiNewton(iteration);
    return restartDue;
  }

  reset(): void {
    if (this.active) this.giveWay();
    this.stack.truncate(0);
  }

  /** Finding the Hessian's form takes as long as some iterations, which an easy problem can do without. */
  private isFast({ k, gg, gPrevGPrev }: Iteration): boolean {
    this.pace = FAST * (k === 1 ? gPrevGPrev : this.pace);
    return k < SHORTEST_OPENING || (k < LONGEST_OPENING && gg < this.pace);
  }

  private look(spent: number): void {
    const { context } = this;
    this.hasLooked = true;
    try {
      const model = HessianModel.of(context);
      if (!model) return;
      this.rival = {
        newton: model.isExact ? new FactoredNewton(context, model, this.stack) : new NewtonCg(context, model),
        turns: new Turns(model.price, spent),
        name: `${model.isExact ? 'Newton' : 'Newton-CG'} on a ${model.description}`,
      };
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
    }
  }

  private isNewtonsTurn({ f, fPrev, alpha }: Iteration): boolean {
    const { active, rival } = this;
    if (!rival) return false;
    if (!active) return !rival.turns.afterLbfgs(fPrev - f);
    if (!active.isFresh || rival.turns.afterNewton(fPrev - f, alpha, active.isPure)) return true;
    this.giveWay();
    return false;
  }

  private giveWay(): void {
    this.rival?.turns.startSpell();
    // Newton's method kept its pairs in other coordinates.
    if (this.active) this.stack.truncate(0);
    this.active = undefined;
  }

  private tryNewton(iteration: Iteration, renew: boolean): boolean {
    if (!this.rival) return false;
    const { newton, name } = this.rival;
    if (!newton.next(iteration, renew)) {
      this.giveWay();
      return false;
    }
    this.active = newton;
    this.used.add(name);
    this.floor?.judge(iteration, newton);
    return true;
  }

  private quasiNewton(iteration: Iteration): void {
    const { stack } = this;
    const { sy, ss, yy, gg } = iteration;
    if (sy > Number.EPSILON * Math.sqrt(ss) * Math.sqrt(yy)) {
      stack.pushStep(iteration);
      this.theta = sy / yy;
    } else if (stack.size === 0) this.theta = Math.sqrt(ss / gg);
    stack.descend(this.theta, iteration);
    this.used.add('L-BFGS');
  }
}
