import { intervalsOf } from '../bounds/intervals';
import { isAtRoot, RootSearch } from '../equations/search';
import type { EquationSystem } from '../equations/system';
import { STARTS } from '../fit/constants';
import { Guesses } from '../fit/guesses';
import { Random } from '../fit/random';
import { overriding } from '../problem/overriding';
import { innerRun } from '../run/inner-run';
import { minimize, type Solver, type Step } from '../run/loop';
import type { CallOptions } from '../run/programs';
import { ROOT_TOLERANCE } from '../run/root-test';
import type { Run } from '../run/run';
import type { Check } from '../run/stages';
import { type End, STALLED } from '../run/types';
import { type Attempt, SLOW_STEPS } from './attempts';
import { AUTO_NEEDS, smoothAuto } from './smooth';

/** Only DF-SANE is tried with more unknowns than this. */
export const MAX_RESTARTED = 100;
const ITERATIONS = { spectral: 5000, minimizing: 1500 };
/** The most starts that are drawn, and the evaluations of all. */
const DRAWS = { starts: 20, evaluations: 20000 };
/** A root that rounding keeps above the tolerance must have cut f to this share. */
const ROUNDING_GAIN = 1e-20;

const OTHER_START = 'No root was found from the given start. A search found this one elsewhere.';

/** Further attempts at a root, made once: as a stage when minimizing ‖F‖ is slow, or else as a check of its end. */
export class RootAttempts implements Solver, Check {
  readonly strategy = '';
  origin?: string;
  private isSpent = false;
  private hasLeftStart?: boolean;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly system: EquationSystem,
  ) {}

  step(): Step {
    return this.apply(STALLED);
  }

  apply(end: End): Step {
    const { run, system } = this;
    if (end.status === 'converged' && this.hasLeftStart) return { ...end, message: OTHER_START };
    const hasFailed = (end.status === 'stalled' && !isAtRoot(end)) || end.status === 'infeasible';
    if (!hasFailed || this.isSpent || run.interruption) return end;
    this.isSpent = true;
    const found = this.findOtherRoot();
    if (!found) return run.interruption ?? end;
    run.space.view(run.trial.x).set(found.x);
    if (!system.evaluate(run.trial)) return run.interruption ?? end;
    run.trial.isRestart = true;
    this.origin = found.how;
    this.hasLeftStart = found.hasLeftStart;
    return 'moved';
  }

  /**
   * From the run's start, DF-SANE and then plain minimizing; after that, Newton's method from drawn starts. Gives the
   * first root that is found, or else a minimum that is clearly lower than the iterate, if there is one.
   */
  private findOtherRoot(): Attempt | undefined {
    const { run, system } = this;
    const declared = run.space.view(run.start).slice();
    const x = system.isSquare ? rootFrom(run, declared, true) : undefined;
    if (x) return { x, how: 'a new start with DF-SANE' };
    if (run.space.n > MAX_RESTARTED) return undefined;
    if (run.source.constraints || system.projects) return rootFromDraws(run, declared);
    // Newton's steps may have led into another valley than the one in which the start lies.
    const problem = overriding(run.source, { equations: undefined });
    const solve = (inner: Run): End => minimize(inner, smoothAuto(inner, this.options));
    const minimum = innerRun(
      run,
      problem,
      { needs: AUTO_NEEDS, solve },
      { iterations: ITERATIONS.minimizing },
    );
    const isLower = minimum.f < (1 - STARTS.clearGain) * run.f;
    const lower = isLower ? { x: minimum.x, how: 'a new start with minimizing alone' } : undefined;
    return isLower && Math.sqrt(minimum.f) <= ROOT_TOLERANCE
      ? lower
      : (rootFromDraws(run, declared) ?? lower);
  }
}

function rootFromDraws(run: Run, declared: Float64Array): Attempt | undefined {
  const { space, source } = run;
  const [random, bounds] = [new Random(), intervalsOf(source, space.arena)];
  const guesses = new Guesses(random, bounds, []);
  const last = run.evaluations + Math.min(DRAWS.evaluations, run.evaluationsLeft / 2);
  for (let attempt = 0; attempt < DRAWS.starts && run.evaluations < last && !run.interruption; attempt++) {
    // Starts around the declared one, ever further out, take turns with starts of any size.
    const start = declared.map((value, j) =>
      attempt % 2
        ? guesses.draw(j)
        : value + (1 + attempt / 2) * (1 + Math.abs(value)) * (random.uniform() - 0.5),
    );
    const x = rootFrom(run, start, false);
    if (x) return { x, how: 'a search for another start', hasLeftStart: true };
  }
  return undefined;
}

function rootFrom(outer: Run, start: Float64Array, isSpectral: boolean): Float64Array | undefined {
  const solve = (run: Run): End => {
    const search = new RootSearch(run);
    return minimize(
      run,
      search.solver(...(isSpectral ? [search.spectral] : []), search.newton, search.leastNorm),
    );
  };
  const problem = overriding(outer.source, { writeStart: (x) => outer.space.view(x).set(start) });
  const iterations = isSpectral ? ITERATIONS.spectral : SLOW_STEPS;
  const { status, x, f } = innerRun(outer, problem, { needs: ['gradient'], solve }, { iterations });
  // From a wild start, a large residual can pass for rounding.
  const isSmall = Math.sqrt(f) <= ROOT_TOLERANCE || f <= ROUNDING_GAIN * outer.f;
  return status === 'converged' && isSmall ? x : undefined;
}
