import { unknownName } from '../problem/unknowns';
import type { Run } from '../run/run';
import type { End } from '../run/types';

/** An unknown runs away if this many `steps` each keep this `ratio` of the length of the last. */
const RUNAWAY = { steps: 12, ratio: 0.98 };

/** Near a root, Newton's steps shrink. If they do not while ‖F‖ vanishes, as for exp(x) = 0, there is no root. */
export class RootRunaway {
  /** Of the last step from a point with a small ‖F‖. */
  stepLength = Infinity;
  /** How many steps in a row have led outward without shrinking. */
  private count = 0;
  private unknown = 0;

  constructor(private readonly run: Run) {}

  reset(): void {
    this.count = 0;
    this.stepLength = Infinity;
  }

  /** Takes in the step from the iterate to the run's `trial`, and whether ‖F‖ was small already. */
  record(isSmall: boolean): void {
    if (!isSmall) return this.reset();
    const { space, x, trial } = this.run;
    const [from, to] = [space.view(x), space.view(trial.x)];
    let [length, unknown] = [0, 0];
    for (let j = 0; j < from.length; j++)
      if (Math.abs(to[j] - from[j]) > length) length = Math.abs(to[(unknown = j)] - from[j]);
    const isOutward =
      length >= RUNAWAY.ratio * this.stepLength && Math.abs(to[unknown]) > Math.abs(from[unknown]);
    this.count = isOutward ? this.count + 1 : 0;
    if (isOutward) this.unknown = unknown;
    this.stepLength = length;
  }

  end(): End | undefined {
    if (this.count < RUNAWAY.steps) return undefined;
    const name = unknownName(this.run.problem, this.unknown);
    const message = `There is no root this way: ‖F‖ tends to 0 as ${name} grows without end. Check the equations, or bound it.`;
    return { status: 'stalled', message, runaway: [name] };
  }
}
