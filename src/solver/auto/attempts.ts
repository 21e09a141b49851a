import type { Squares } from '../../compiler/structure/types';
import { STARTS } from '../fit/constants';
import type { FitModel } from '../fit/model';
import { StartSearch } from '../fit/start-search';
import { nativeMethod } from '../methods/native';
import { pair } from '../problem/pairing';
import { innerRun } from '../run/inner-run';
import type { Solver, Step } from '../run/loop';
import { brief } from '../run/messages';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { Check } from '../run/stages';
import { evaluateStart } from '../run/start';
import { type End, STALLED } from '../run/types';
import { MEMORY } from './schedule';
import { findStart, unknownsToStart } from './start';

/** Up to this `size`, other solvers try too if a run stalls or takes `slow` iterations. Each gets these `iterations`. */
export const RETRY = { size: 100, slow: 1000, iterations: 500 } as const;

/** A point that was found from another start, or by another solver. */
export interface Attempt {
  x: Float64Array;
  how: string;
  hasLeftStart?: boolean;
}

/**
 * The start of a run, and its one second attempt if it has no stop test. That is a stage when the run is slow, and
 * else a check of its end.
 */
export class Attempts implements Solver, Check {
  readonly strategy = '';
  /** How the declared start was replaced. */
  origin?: string;
  private remark?: string;
  private isSpent: boolean;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly squares?: Squares,
    private readonly model?: FitModel,
  ) {
    this.isSpent = !run.mayTestItself;
  }

  start(): void {
    const { run, squares } = this;
    const searched = squares ? unknownsToStart(run).length : 0;
    if (searched > 0) this.origin = 'a search for a start';
    this.isSpent ||= searched === run.space.n;
    findStart(run, squares);
    evaluateStart(run);
  }

  get isDue(): boolean {
    return !this.isSpent && this.run.k >= (this.squares ? STARTS.slowFit : RETRY.slow);
  }

  step(): Step {
    return this.attempt(true, STALLED);
  }

  when({ status }: End): boolean {
    return (status === 'converged' || status === 'stalled') && !this.run.interruption;
  }

  apply(end: End): Step {
    const { run, squares, model } = this;
    if (end.status === 'converged' && run.k === 0 && this.origin)
      return { ...end, message: 'The search for a start found the solution itself.' };
    const hasFailed = end.status === 'stalled' || end.runaway !== undefined;
    const isDue = !this.isSpent && run.iterationsLeft > 0 && (squares || hasFailed);
    const kept =
      end.status === 'converged' && !end.runaway ? { ...end, message: this.remark ?? end.message } : end;
    return isDue ? this.attempt(hasFailed || model!.isFlat, kept) : kept;
  }

  /** Moves to a clearly lower point, or gives the `end`. */
  private attempt(isDoubtful: boolean, end: End): Step {
    const { run, squares, model } = this;
    this.isSpent = true;
    const found = squares ? fitAgain(run, squares, isDoubtful) : solveAgain(run, this.options);
    if (!found) return end;
    run.space.view(run.trial.x).set(found.x);
    const size = squares?.hasConstant ? model!.sum : Math.abs(run.f);
    if (!run.evaluate(run.trial) || !(run.trial.f < run.f - STARTS.clearGain * size)) return end;
    run.trial.isRestart = true;
    this.origin = found.how;
    if (found.hasLeftStart)
      this.remark = `From the given start the fit reached only f = ${brief(run.problem.sign * run.f, 8)}. A search found this better one elsewhere.`;
    return 'moved';
  }
}

/**
 * From a start such as `var a = 1`, a fit can make up for a poor amplitude with a wild rate. So it starts again with
 * the linear unknowns always at their best; and if the result is doubtful or poor, from other starts too.
 */
function fitAgain(run: Run, squares: Squares, isDoubtful: boolean): Attempt | undefined {
  const { space, f, f0 } = run;
  if (!isDoubtful && !squares.hasConstant && f <= 1e-24 * f0) return undefined;
  const x = space.view(run.x).slice();
  const search = new StartSearch(run, squares, false);
  const isPoor = (): boolean => isDoubtful || (search.hasData && (search.isPoor || search.explainsLittle));
  search.offer(x);
  const first = search.best;
  if (squares.count > STARTS.smallFit && !isPoor()) return undefined;
  search.fitLinearUnknowns();
  const unknowns = [...x.keys()];
  if (isPoor()) search.explore(unknowns);
  if (!(search.best.sum < (1 - STARTS.clearGain) * first.sum)) return undefined;
  search.simplify(unknowns);
  const { best, hasLeftStart } = search;
  const how = hasLeftStart ? 'a search for another start' : 'a fit of the linear unknowns alone';
  return { x: best.x, how, hasLeftStart };
}

/** One solver may enter a valley without end that another, from the same start, passes by. */
function solveAgain(run: Run, { own }: CallOptions): Attempt | undefined {
  if (run.space.n > RETRY.size || run.mayDiverge) return undefined;
  let [best, lowest]: [Attempt | undefined, number] = [undefined, run.f];
  const problem = run.source;
  const call = { own, given: {}, arguments: { m: MEMORY } };
  for (const name of ['levenberg_marquardt', 'lbfgsb', 'newton_cg']) {
    const method = nativeMethod(name, call);
    if (run.interruption || run.clock.exclude(() => pair(problem, method)).kind === 'skip') continue;
    const { f, x } = innerRun(run, problem, method, { iterations: RETRY.iterations });
    if (f < lowest) [best, lowest] = [{ x, how: `a new start with ${name}` }, f];
  }
  return best;
}
