import type { Squares } from '../../compiler/structure/types';
import { OutOfMemory } from '../../wasm/arena';
import { INTERIOR } from '../constrained/constants';
import { STARTS } from '../fit/constants';
import { withoutStart } from '../problem/unknowns';
import type { Solver, Step } from '../run/loop';
import { brief } from '../run/messages';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { findStart, fitAgain, solveAgain } from './attempts';
import { POLICY } from './constants';
import { Finish } from './finish';
import { fitOf, Policy } from './policy';
import { runawayEnd, RunawayTest } from './runaway';

/**
 * `auto` for a problem with no general constraints: the `Policy`, from a start that it finds if none is given.
 * With no stop test it has its own `Finish`, tries again after a poor result, and names unknowns that run away.
 */
export class Auto implements Solver {
  readonly test?: Solver['test'];
  private readonly policy: Policy;
  private readonly finish?: Finish;
  private readonly runaway: RunawayTest;
  private readonly squares?: Squares;
  private hasRetried = false;
  /** How the start was replaced, and what the user should know of that. */
  private origin = '';
  private remark?: string;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
  ) {
    this.squares = fitOf(run);
    this.policy = new Policy(run, options);
    this.runaway = new RunawayTest(run, options);
    if (!run.mayTestItself) return;
    const finish = (this.finish = new Finish(run, this.policy));
    this.test = () => {
      this.runaway.record();
      return finish.test();
    };
  }

  get strategy(): string {
    return this.policy.strategy + this.origin;
  }

  start(): void {
    const { run, squares } = this;
    if (findStart(run, squares)) this.origin = ', after a search for a start';
    this.hasRetried = this.origin !== '' && withoutStart(run.problem).length === run.space.n;
    run.space.copy(run.x, run.start);
    if (run.evaluate(run.current) || !run.box) return;
    // On a bound, as at 0 in x·log(x), the objective need not be defined.
    run.box.pushInside(run.x, INTERIOR.push);
    run.evaluate(run.current);
  }

  step(): Step {
    const isSlow = this.run.k === (this.squares ? STARTS.slowFit : POLICY.slowRun);
    return isSlow && this.retries(true) ? 'moved' : this.policy.step();
  }

  conclude(found: End): Step {
    const { run, finish } = this;
    const end = finish ? finish.conclude(found) : found;
    if (end === 'moved') return end;
    if (end.status === 'converged' && run.k === 0 && this.origin)
      return { ...end, message: 'The search for a start found the solution itself.' };
    if (!finish || run.interruption || !['converged', 'stalled'].includes(end.status)) return end;
    const isDoubtful =
      end.status === 'stalled' || (this.policy.fit?.model.isFlat ?? end.message !== undefined);
    if (this.squares && this.retries(isDoubtful)) return 'moved';
    const runaway = run.mayDiverge ? [] : this.runaway.find(isDoubtful);
    if ((runaway.length > 0 || end.status === 'stalled') && this.retries(true)) return 'moved';
    if (run.observer.isCancelled?.()) return { status: 'cancelled' };
    if (runaway.length > 0) return runawayEnd(run, runaway, Boolean(this.squares));
    return end.status === 'converged' ? { ...end, message: this.remark ?? end.message } : end;
  }

  /** Makes the one second attempt of a run with no stop test. Returns whether a clearly lower point is in `trial`. */
  private retries(isDoubtful: boolean): boolean {
    const { run, squares, finish } = this;
    if (!finish || this.hasRetried || run.iterationsLeft <= 0) return false;
    let attempt;
    try {
      attempt = squares ? fitAgain(run, squares, isDoubtful) : solveAgain(run, this.options);
    } catch (error) {
      if (!(error instanceof OutOfMemory)) throw error;
    }
    this.hasRetried = attempt?.isLast ?? true;
    if (!attempt?.x) return false;
    run.space.view(run.trial.x).set(attempt.x);
    const size = squares?.hasConstant ? this.policy.fit!.model.sum : Math.abs(run.f);
    if (!run.evaluate(run.trial) || !(run.trial.f < run.f - STARTS.clearGain * size)) return false;
    this.hasRetried = true;
    this.origin = `, after ${attempt.how}`;
    if (attempt.hasLeftStart)
      this.remark = `From the given start the fit reached only f = ${brief(run.problem.sign * run.f, 8)}. A search found this better one elsewhere.`;
    run.trial.isRestart = true;
    finish.reset();
    return true;
  }
}
