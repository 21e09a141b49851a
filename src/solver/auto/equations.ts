import { nextStep, type Solver, type Step } from '../run/loop';
import { Point } from '../run/point';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { findStart } from './attempts';
import { POLICY, ROOTS } from './constants';
import { constrainedAuto } from './constrained';
import { Finish } from './finish';
import { Policy } from './policy';
import { findOtherRoot } from './root-attempts';
import { RootSearch, type Steps } from './root-search';

const NO_ROOT: End = {
  status: 'stalled',
  cause: 'No root was found. The equations may have no solution: check them, or try another start.',
};
/** Minimizing pauses for the other attempts. */
const SLOW: End = { status: 'stalled' };
const OTHER_START = 'No root was found from the given start. A search found this one elsewhere.';

/** `auto` for equations. `stages` is its plan. */
export class EquationsAuto implements Solver {
  readonly test?: Solver['test'];
  multipliers?: Float64Array;
  iterations?: number;
  private readonly search: RootSearch;
  private readonly steps = this.stages();
  private finish?: Finish;
  private isDone = false;
  private hasTriedAgain = false;
  private hasLeftStart?: boolean;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
  ) {
    this.search = new RootSearch(run);
    // With no stop test, only the stages end the run.
    if (!run.stopTest) this.test = () => undefined;
  }

  get strategy(): string {
    return [...this.search.used].join(', then ');
  }

  start(): void {
    const { run } = this;
    findStart(run, undefined);
    run.space.copy(run.x, run.start);
    this.search.start();
  }

  step(): Step {
    const end = this.steps.next().value;
    this.isDone = end !== undefined;
    return end ?? 'moved';
  }

  conclude(end: End): Step {
    const { run } = this;
    // Under a stop test the run stalls by itself at a gradient of 0, which need not be the end here.
    if (end.status === 'stalled' && !this.isDone && run.iterationsLeft > 0) return this.step();
    const wasCutShort = end.status === 'iteration_limit' || end.status === 'evaluation_limit';
    return wasCutShort && !run.stopTest && this.search.settles() ? CONVERGED : end;
  }

  private *stages(): Steps<End> {
    const { run, search } = this;
    const { system } = search;
    const minimum = new Point(run.machine);
    let root = yield* search.seek();
    while (!root) {
      const { end, multipliers } = yield* this.minimizeSquares();
      if (run.interruption) return run.interruption;
      minimum.assign(run.current);
      // From a stationary point that is far from a root, Newton's step leads nowhere.
      if (!end || system.meetsDefaultTest(minimum) || minimum.f < ROOTS.gain * run.f0)
        root = yield* search.seek();
      if (root || !end || system.merit(run.current) < ROOTS.gain * system.merit(minimum)) continue;
      if (search.settles()) root = search.endAtRoot();
      else if (yield* this.tryAgain()) root = yield* search.seek();
      else if (end !== SLOW) {
        run.returnTo(minimum);
        this.multipliers = multipliers;
        return run.interruption ?? (end.status === 'infeasible' ? end : NO_ROOT);
      }
    }
    return this.hasLeftStart && root.status === 'converged' ? { ...root, message: OTHER_START } : root;
  }

  /** Minimizes ‖F‖² like any objective. It gives no end if ‖F‖ is so much lower first that Newton's method may serve. */
  private *minimizeSquares(): Steps<{ end?: End; multipliers?: Float64Array }> {
    const { run, options, search } = this;
    const { constraints } = run.problem;
    if (search.system.projects) return { end: NO_ROOT };
    const goal = constraints ? -Infinity : ROOTS.gain * run.f;
    const mayPause = !constraints && !this.hasTriedAgain && run.space.n <= POLICY.maxRetried;
    const pause = mayPause ? run.k + ROOTS.iterations : Infinity;
    this.finish?.reset();
    const solver: Solver = constraints
      ? constrainedAuto(run, options)
      : (this.finish ??= new Finish(run, new Policy(run, options)));
    let end: End | undefined;
    while (run.f > goal || run.f === 0) {
      const step = run.k >= pause ? SLOW : nextStep(run, solver, solver.test?.());
      end = step === 'moved' ? undefined : step;
      if (end) break;
      ({ iterations: this.iterations, multipliers: this.multipliers } = solver);
      search.used.add(constraints ? 'minimizing ‖F‖ within the constraints' : 'minimizing ‖F‖');
      yield;
    }
    this.iterations = this.multipliers = undefined;
    return { end, multipliers: solver.multipliers };
  }

  /** Makes the other attempts, once in a run. Returns whether it has moved to a root or a lower point of theirs. */
  private *tryAgain(): Steps<boolean> {
    const { run, search } = this;
    if (this.hasTriedAgain) return false;
    this.hasTriedAgain = true;
    const { x, how, hasLeftStart } = findOtherRoot(run, search.system, this.options);
    if (!x) return false;
    run.space.view(run.trial.x).set(x);
    if (!search.system.evaluate(run.trial)) return false;
    run.trial.isRestart = true;
    search.used.add(how!);
    this.hasLeftStart = hasLeftStart;
    yield;
    return true;
  }
}
