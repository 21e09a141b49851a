import { addScaled, inner } from '../../linalg/vectors';
import { OVERSHOOT } from './box';

/** A step within bounds is solved for at most `passes` times, or n times if n is `small`. */
const BOUNDS = { small: 30, passes: 4, backtracks: 8 } as const;

/** A quadratic model that can be minimized with some unknowns held. */
export interface HeldModel {
  /** The model's step for this gradient, which is 0 in the unknowns that are `held`. */
  solve(gradient: Float64Array, held: Uint8Array): Float64Array;
  /** result = Hv */
  multiply(v: Float64Array, result: Float64Array): void;
}

/**
 * A step that lowers the model within the bounds, as in TRON (Lin and Moré 1999): follow the projection of the
 * model's step, hold the unknowns that reach a bound, and solve again for the others.
 */
export class BoundedStep {
  /** The caller sets these: the gradient, how far each unknown may go down and up, and which are held at first. */
  readonly gradient: Float64Array;
  readonly below: Float64Array;
  readonly above: Float64Array;
  readonly held: Uint8Array;
  readonly step: Float64Array;
  /** The last solve ran into no bound. */
  isComplete = false;
  private readonly move: Float64Array;
  private readonly image: Float64Array;

  constructor(n: number) {
    [this.gradient, this.below, this.above, this.step, this.move, this.image] = Array.from(
      { length: 6 },
      () => new Float64Array(n),
    );
    this.held = new Uint8Array(n);
  }

  /** Returns how many solves it took. */
  find(model: HeldModel): number {
    const { gradient, below, above, held, step, move, image } = this;
    const passes = step.length <= BOUNDS.small ? step.length : BOUNDS.passes;
    step.fill(0);
    this.isComplete = false;
    for (let pass = 1; ; pass++) {
      const full = model.solve(gradient, held);
      let first = 1;
      for (let i = 0; i < full.length; i++)
        if (full[i] !== 0) first = Math.min(first, ((full[i] < 0 ? below[i] : above[i]) - step[i]) / full[i]);
      if (!(first < 1)) {
        addScaled(step, 1, full);
        this.isComplete = true;
        return pass;
      }
      const share = this.searchAlong(full, first, model);
      for (let i = 0; i < full.length; i++) {
        const limit = full[i] < 0 ? below[i] : above[i];
        const reaches = full[i] !== 0 && (limit - step[i]) / full[i] <= share;
        step[i] = reaches ? limit * OVERSHOOT : step[i] + move[i];
        held[i] |= Number(reaches);
        gradient[i] += image[i];
      }
      if (pass >= passes) return pass;
    }
  }

  /** Backtracks along the projected path. Up to its `first` bend, the model is sure to fall. */
  private searchAlong(full: Float64Array, first: number, model: HeldModel): number {
    const { gradient, below, above, step, move, image } = this;
    for (let share = 1, trial = 1; ; trial++) {
      for (let i = 0; i < full.length; i++)
        move[i] = full[i] && Math.min(Math.max(share * full[i], below[i] - step[i]), above[i] - step[i]);
      model.multiply(move, image);
      const slope = inner(gradient, move);
      if (share === first || (slope < 0 && inner(move, image) / 2 <= -0.9 * slope)) return share;
      share = trial < BOUNDS.backtracks ? Math.max(share / 3, first) : first;
    }
  }
}
