import type { Squares } from '../../compiler/structure/types';
import type { MethodOptions } from '../../language/algorithm';
import { OutOfMemory } from '../../compiler/wasm/arena';
import { drawStart, StartSearch } from '../fit/start-search';
import { brief } from '../messages';
import { POLICY, STARTS } from '../native/constants';
import type { Solver, StopTest } from '../native/loop';
import type { Run } from '../native/run';
import type { End } from '../types';
import { listed, unknownName, withoutStart } from '../unknowns';
import { Finish } from './finish';
import { fitOf, Policy } from './policy';
import { RunawayTest } from './runaway';

/** Gives the unknowns that have no start one, in the run's `start`. Returns whether there were any. */
export function findStart(run: Run, squares: Squares | undefined): boolean {
  const unknowns = run.space.n <= POLICY.maxFit ? withoutStart(run.problem) : [];
  if (unknowns.length === 0) return false;
  if (!squares) {
    if (!run.problem.constraints) drawStart(run, unknowns);
    return false;
  }
  const search = new StartSearch(run, squares, true);
  search.fitLinearUnknowns();
  search.explore(unknowns);
  run.space.view(run.start).set(search.best.x);
  return true;
}

/**
 * `auto` for a problem with no general constraints: the `Policy`, from a start that it finds if none is given.
 * With no stop test it has its own `Finish`, tries other starts for a poor fit, and names unknowns that run away.
 */
export class Auto implements Solver {
  readonly test?: StopTest;
  private readonly policy: Policy;
  private readonly finish?: Finish;
  private readonly runaway: RunawayTest;
  private readonly squares?: Squares;
  private hasSearched = false;
  /** How the start was replaced, and what the user should know of that. */
  private origin = '';
  private remark = '';

  constructor(
    private readonly run: Run,
    options: MethodOptions,
    hasStopTest: boolean,
  ) {
    this.squares = fitOf(run);
    this.policy = new Policy(run, options);
    this.runaway = new RunawayTest(run);
    if (hasStopTest) return;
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
    this.hasSearched = withoutStart(run.problem).length === run.space.n;
    run.space.copy(run.x, run.start);
    run.evaluate(run.current);
  }

  step(): End | undefined {
    if (this.finish && this.run.k === STARTS.slowFit && this.findsBetterStart(true)) return undefined;
    return this.policy.step();
  }

  conclude(found: End): End | undefined {
    const { run, finish } = this;
    const end = finish ? finish.conclude(found) : found;
    if (!end || !finish || run.meter.end || !['converged', 'stalled'].includes(end.status)) return end;
    const isDoubtful = end.status === 'stalled' || (this.policy.fit?.model.isFlat ?? Boolean(end.cause));
    if (run.k < run.maxIterations && this.findsBetterStart(isDoubtful)) return undefined;
    const names = run.hasRunAway ? [] : this.runaway.find(isDoubtful).map((j) => unknownName(run.problem, j));
    if (run.meter.observer.isCancelled?.()) return { status: 'cancelled' };
    if (names.length === 0)
      return end.status === 'converged' ? { ...end, cause: this.remark || end.cause } : end;
    const { sign } = run.problem;
    const limit = Math.abs(run.f) < 1e-12 * Math.abs(run.f0) ? 0 : sign * run.f;
    const cause =
      `There is no finite ${sign > 0 ? 'minimum' : 'maximum'} this way: f tends to ${brief(limit, 8)} as ` +
      `${listed(names)} ${names.length > 1 ? 'grow' : 'grows'} without end. ` +
      `Bound ${names.length > 1 ? 'them' : 'it'}, add a penalty, or use a simpler model.`;
    return { status: 'stalled', cause, runaway: names };
  }

  /** Once for a fit. Returns whether a clearly lower point is now in `trial`. */
  private findsBetterStart(isDoubtful: boolean): boolean {
    const { run, squares } = this;
    const { space, trial, f } = run;
    if (!squares || this.hasSearched || (!squares.hasConstant && f <= 1e-24 * run.f0 && !isDoubtful))
      return false;
    this.hasSearched = true;
    let hasLeftStart;
    try {
      const search = new StartSearch(run, squares, false);
      search.fitLinearUnknowns();
      search.offer(space.view(run.x).slice());
      if (isDoubtful || (search.hasData && (search.isPoor || search.explainsLittle)))
        search.explore(Array.from({ length: space.n }, (_, j) => j));
      space.view(trial.x).set(search.best.x);
      ({ hasLeftStart } = search);
    } catch (error) {
      if (error instanceof OutOfMemory) return false;
      throw error;
    }
    const sum = squares.hasConstant ? this.policy.fit!.model.sum : f;
    if (!run.evaluate(trial) || !(trial.f < f - STARTS.clearGain * sum)) return false;
    this.origin = `, after ${hasLeftStart ? 'a search for another start' : 'a fit of the linear unknowns alone'}`;
    if (hasLeftStart)
      this.remark = `From the given start the fit reached only f = ${brief(run.problem.sign * f, 8)}. A search found this better one elsewhere.`;
    trial.isRestart = true;
    this.finish!.reset();
    return true;
  }
}
