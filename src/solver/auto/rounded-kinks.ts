import type { Problem } from '../../compiler/problem';
import { nativeMethod } from '../methods/native';
import { overriding } from '../problem/overriding';
import { type InnerResult, innerRun } from '../run/inner-run';
import type { Solver, Step } from '../run/loop';
import { brief } from '../run/messages';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import type { End } from '../run/types';
import { MEMORY } from './schedule';
import { innerAuto } from './smooth';

const ROUNDED_KINKS = {
  /** The first width, as a share of the largest unknown or of 1; and the share that each stage leaves of it. */
  firstWidth: 0.1,
  narrowing: 0.1,
  /** The run ends when the rounding changes f by less than `gap` times f, or times this `share` of its fall. */
  gap: 1e-9,
  share: 1e-3,
  stages: 16,
} as const;

/** For a penalty with kinks and no prox. Each step minimizes f with the kinks rounded off, over an ever smaller width. */
export class RoundedKinks implements Solver {
  readonly strategy = 'with the kinks rounded off';
  /** A gradient at a kink says nothing, so `step` decides when a run with no stop test ends. */
  readonly test?: Solver['test'];
  iterations = 1;
  private width = NaN;
  private stages = 0;
  private isDone = false;

  constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
    private readonly round: (width: number) => Problem,
  ) {
    if (run.mayTestItself) this.test = () => (this.isDone ? this.end : undefined);
  }

  start(): void {
    this.run.evaluate(this.run.current);
  }

  step(): Step {
    const { run } = this;
    const { space, trial } = run;
    if (this.stages++ === ROUNDED_KINKS.stages)
      return {
        status: 'stalled',
        cause: 'The penalty has kinks and no prox, so the gradient need not vanish.',
      };
    this.width =
      ROUNDED_KINKS.narrowing * this.width || ROUNDED_KINKS.firstWidth * (space.maxAbs(run.x) || 1);
    const result = space.arena.scoped(() => this.solve());
    this.iterations = Math.max(1, result.iterations);
    space.view(trial.x).set(result.x);
    if (!run.evaluate(trial))
      return { status: 'stalled', cause: 'f is not finite where the rounded f is least.' };
    if (result.status === 'unbounded') return { status: 'unbounded', cause: result.cause };
    const gap = Math.abs(result.f - trial.f);
    this.isDone =
      result.status === 'converged' &&
      gap <= ROUNDED_KINKS.gap * Math.max(Math.abs(trial.f), ROUNDED_KINKS.share * (run.f0 - trial.f));
    return 'moved';
  }

  private get end(): End {
    const message = `The penalty has no prox, so its kinks were rounded off over ${brief(this.width)}. Its zeros are not exact, and the gradient need not vanish.`;
    return { status: 'converged', ...(this.run.gMax > this.run.tolerance && { message }) };
  }

  private solve(): InnerResult {
    const { run, options } = this;
    // The minimum moves in proportion to the width, so the last two predict the next.
    const previous = run.space.view(this.stages > 2 ? run.trial.x : run.x);
    const start = run.space.view(run.x).map((x, j) => x + ROUNDED_KINKS.narrowing * (x - previous[j]));
    const problem = run.clock.exclude(() =>
      overriding(this.round(this.width), { writeStart: (x) => run.space.view(x).set(start) }),
    );
    const { iterationsLeft: iterations, tolerance } = run;
    if (problem.hessianProduct)
      return innerAuto(run, options, problem, iterations, ({ gMax }) => gMax <= tolerance);
    const lbfgsb = nativeMethod('lbfgsb', { ...options, arguments: { m: MEMORY } });
    return innerRun(run, problem, lbfgsb, { iterations, tolerance });
  }
}
