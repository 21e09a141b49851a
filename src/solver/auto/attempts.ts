import type { Squares } from '../../compiler/structure/types';
import { STARTS } from '../fit/constants';
import { searchGroups } from '../fit/group-search';
import { hasGroups } from '../fit/groupings';
import { isDense } from '../fit/levenberg-marquardt';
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
import { findStart, isSearchable, unknownsToStart } from './start';

/** A run is slow after this many steps of Levenberg–Marquardt, or half as many of Newton's method. */
export const SLOW_STEPS = 200;
/** The most iterations of a run inside another, from which only a start is wanted. */
export const ATTEMPT_ITERATIONS = 500;

/** A search can raise a log-likelihood by nearly this much through noise alone, which is no reason to leave a given start. */
const DECISIVE = 10;

/** A point that was found from another start, or by another solver. */
export interface Attempt {
  x: Float64Array;
  how: string;
  hasLeftStart?: boolean;
}

/**
 * The start of a run, and its one second attempt. That is a stage when the run is slow; and for a fit with no stop test,
 * else a check of its end. So it is for a likelihood whose model has terms.
 */
export class Attempts implements Solver, Check {
  readonly strategy = '';
  /** How the declared start was replaced. */
  origin?: string;
  private remark?: string;
  private isSpent: boolean;
  /** Its end is to be checked by a search. */
  private readonly isFitted: boolean;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly squares?: Squares,
    private readonly model?: FitModel,
  ) {
    this.isSpent = squares ? !run.mayTestItself : run.truth !== undefined;
    this.isFitted =
      squares !== undefined || (isSearchable(run) && run.mayTestItself && !run.problem.structure?.squares());
  }

  start(): void {
    const { run, squares } = this;
    const searched = this.isFitted ? unknownsToStart(run).length : 0;
    if (searched > 0) this.origin = 'a search for a start';
    this.isSpent ||= searched === run.space.n;
    findStart(run, squares);
    evaluateStart(run);
  }

  isDue(newtonSteps: number): boolean {
    return !this.isSpent && (this.squares ? this.run.k >= SLOW_STEPS : newtonSteps >= SLOW_STEPS / 2);
  }

  step(): Step {
    const { run, squares } = this;
    return this.take(squares ? fitAgain(run, squares, true) : solveAgain(run, this.options), STALLED);
  }

  when({ status }: End): boolean {
    return this.isFitted && (status === 'converged' || status === 'stalled') && !this.run.interruption;
  }

  apply(end: End): Step {
    const { run, squares, model, origin, remark } = this;
    const isStalled = end.status === 'stalled';
    if (!isStalled && run.k === 0 && origin)
      return { ...end, message: 'The search for a start found the solution itself.' };
    if (!this.isSpent && run.iterationsLeft > 0)
      return this.take(squares ? fitAgain(run, squares, isStalled || model!.isFlat) : searchAgain(run), end);
    return !isStalled && remark ? { ...end, message: remark } : end;
  }

  /** Moves to a clearly lower point, or gives the `end`. */
  private take(found: Attempt | undefined, end: End): Step {
    const { run, squares, model } = this;
    this.isSpent = true;
    if (!found) return end;
    run.space.view(run.trial.x).set(found.x);
    const size = squares?.hasConstant ? model!.sum : found.hasLeftStart && !squares ? 0 : Math.abs(run.f);
    if (
      !run.evaluate(run.trial) ||
      !(run.trial.f < run.f - (STARTS.clearGain * size) / (hasGroups(run.problem) ? run.space.n : 1))
    )
      return end;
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
  if (hasGroups(run.problem)) {
    const found = searchGroups(run, squares, x, [...x.keys()]);
    space.view(run.trial.x).set(found);
    if (run.evaluate(run.trial) && run.trial.f < f - (STARTS.clearGain * Math.abs(f)) / found.length)
      return { x: found, how: 'a search in each group', hasLeftStart: true };
  }
  if (!isDense(run, squares)) return undefined;
  const search = new StartSearch(run, squares, false);
  const isPoor = (): boolean => isDoubtful || (search.hasData && search.isPoor);
  search.begin(x);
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

/** A likelihood has no residuals to show that it is poor, so it is searched whenever it has terms to place. */
function searchAgain(run: Run): Attempt | undefined {
  const search = new StartSearch(run, undefined, false);
  const x = run.space.view(run.x).slice();
  search.begin(x);
  search.fitLinearUnknowns();
  if (search.hasTerms) search.explore([...x.keys()]);
  if (!(search.best.sum / 2 < run.f - DECISIVE)) return undefined;
  search.simplify([...x.keys()]);
  return { x: search.best.x, how: 'a search for another start', hasLeftStart: true };
}

/**
 * One solver may enter a valley without end that another, from the same start, passes by. Each may spend as many
 * evaluations as the run has.
 */
function solveAgain(run: Run, { own }: CallOptions): Attempt | undefined {
  if (run.mayDiverge) return undefined;
  const { source: problem, evaluations } = run;
  let [best, lowest]: [Attempt | undefined, number] = [undefined, run.f];
  for (const name of ['levenberg_marquardt', 'newton_cg']) {
    const method = nativeMethod(name, { own, given: {}, arguments: {} });
    if (run.interruption || run.clock.exclude(() => pair(problem, method)).kind === 'skip') continue;
    const { f, x, status } = innerRun(run, problem, method, { iterations: ATTEMPT_ITERATIONS, evaluations });
    if (!(f < lowest)) continue;
    [best, lowest] = [{ x, how: `a new start with ${name}` }, f];
    if (status === 'converged') break;
  }
  return best;
}
