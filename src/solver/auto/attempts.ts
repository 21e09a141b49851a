// From a start such as `var a = 1`, a fit can make up for a poor amplitude with a wild rate, and never return.
// Fitting the amplitudes first cures that but spoils other starts, so it is a second attempt.
import type { Problem } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { OutOfMemory } from '../../compiler/wasm/arena';
import { Halt } from '../halt';
import { Run } from '../run';
import type { Space } from '../space';
import type { Limits, Observer, Outcome, Settings, Trace, Vector } from '../types';
import { Auto } from '.';
import { LinearPart } from './fit/linear-part';

/** A start is poor if its linear unknowns alone cut f to this share. */
const POOR = 0.5;
/** Of f after that cut: below this, the first attempt has left nothing to gain. */
const EXACT = 1e-12;
/** Of f: a smaller gain may be the same minimum, or its mirror image. */
const CLEAR_GAIN = 1e-3;
/** Beyond the evaluations of the first attempt: work in evaluations times residuals, and the most evaluations. */
const EXTRA_WORK = 1e7;
const EXTRA_EVALUATIONS = 1000;

/** `auto`. With no stop test a fit gets two attempts, and the result counts the evaluations and time of both. */
export function solveAutomatically(
  problem: Problem,
  space: Space,
  settings: Settings,
  observer: Observer,
): Outcome {
  const auto = new Auto(problem, space, settings, observer);
  const first = auto.solve();
  const { squares } = auto;
  if (!squares || settings.stop || !['converged', 'stalled', 'iteration_limit'].includes(first.status))
    return first;
  const attempt = new SecondAttempt(problem, space, settings, { isCancelled: observer.isCancelled }, first);
  const second = attempt.solve(squares);
  if (observer.isCancelled?.()) {
    const message = 'It was stopped during a second attempt, so this is the result of the first.';
    return { ...first, ...attempt.spent, status: 'cancelled', message };
  }
  const gain = second?.status === 'converged' ? problem.sign * (first.f - second.f) : 0;
  return { ...(second && gain > CLEAR_GAIN * Math.abs(first.f) ? second : first), ...attempt.spent };
}

class SecondAttempt {
  readonly spent: Pick<Outcome, 'evaluations' | 'seconds'>;

  constructor(
    private readonly problem: Problem,
    private readonly space: Space,
    private readonly settings: Settings,
    private readonly observer: Observer,
    private readonly first: Outcome,
  ) {
    this.spent = { evaluations: first.evaluations, seconds: first.seconds };
  }

  solve(squares: Squares): Outcome | undefined {
    try {
      return this.solveFromLinearFit(squares);
    } catch (signal) {
      if (signal instanceof Halt || signal instanceof OutOfMemory) return undefined;
      throw signal;
    }
  }

  private solveFromLinearFit(squares: Squares): Outcome | undefined {
    const { problem, space, settings, first } = this;
    const start = this.fitLinearPart(squares);
    if (!start) return undefined;
    const before = { ...this.spent };
    const moved: Problem = Object.create(problem);
    moved.writeStart = (x) => space.copy(x, start);
    const second = new Auto(
      moved,
      space,
      { ...settings, limits: this.limits(squares) },
      this.observer,
    ).solve();
    this.spend(second);
    return {
      ...second,
      iterations: second.iterations + 1,
      f0: first.f0,
      strategy: `${second.strategy}, after a fit of the linear unknowns alone`,
      trace: joined(first.trace, second.trace, before),
    };
  }

  private fitLinearPart(squares: Squares): Vector | undefined {
    const { problem, space, first } = this;
    const run = new Run(problem, space, { limits: this.limits(squares) }, this.observer);
    const linear = new LinearPart(run, run.meter.structure!.squares()!);
    try {
      problem.writeStart(run.x);
      run.meter.startClock();
      run.evaluate(run.current);
      if (!linear.fit()) return undefined;
    } finally {
      this.spend(run.meter);
    }
    const { f, x } = run.other;
    const isPoor = run.f - f > POOR * Math.abs(run.f);
    return isPoor && Math.abs(first.f) > EXACT * Math.abs(f) ? x : undefined;
  }

  private spend({ evaluations, seconds }: SecondAttempt['spent']): void {
    this.spent.evaluations += evaluations;
    this.spent.seconds += seconds;
  }

  /** What the user's limits and the allowance leave. The linear fit is one iteration. */
  private limits({ count }: Squares): Limits {
    const { iterations, evaluations, seconds } = this.settings.limits;
    const allowance = 2 * this.first.evaluations + Math.min(EXTRA_WORK / count, EXTRA_EVALUATIONS);
    const left = Math.min(evaluations, allowance) - this.spent.evaluations;
    if (left < 1 || iterations < 1) throw new Halt('evaluation_limit');
    return { iterations: iterations - 1, evaluations: left, seconds: seconds - this.spent.seconds };
  }
}

/** The start of the first attempt, and then the second. */
function joined(first: Trace, second: Trace, before: SecondAttempt['spent']): Trace {
  return {
    iteration: [0, ...second.iteration.map((k) => k + 1)],
    evaluations: [first.evaluations[0], ...second.evaluations.map((count) => count + before.evaluations)],
    seconds: [first.seconds[0], ...second.seconds.map((time) => time + before.seconds)],
    f: [first.f[0], ...second.f],
    gradientNorm: [first.gradientNorm[0], ...second.gradientNorm],
    stepLength: [0, 1, ...second.stepLength.slice(1)],
    restart: [false, ...second.restart],
    ...(first.path && second.path && { path: [first.path[0], ...second.path] }),
  };
}
