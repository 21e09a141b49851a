import type { Space } from '../space';
import type { Iteration } from '../types';
import { FactoredNewton, type SecondOrder, sizeKernel } from './newton';

/** A Newton step is negligible if it changes x by the first share, or both x and f by the second. */
const LAST_DIGITS = 1e-13;
const NEGLIGIBLE = 1e-9;
const LAST_DIGIT = 4 * Number.EPSILON;
const DOUBTFUL = 1 / 8;
/** Over a step of this share of x, or of the way so far, the Hessian is taken to stay as it is. */
const NEAR = 1e-3;

/** What Newton's steps say of how near the run is to a minimum, and to the floor that rounding sets. */
export class Floor {
  /** How many of the latest steps in a row were negligible. A doubtful one counts for less than 1. */
  negligibleSteps = 0;
  /** The latest Hessian was positive definite, and its step was short. */
  isNearConvexPoint = false;
  private highest = -Infinity;
  private readonly size;

  /** `onLastDigit` is called before a step that would change only the last digit of x. */
  constructor(
    private readonly space: Space,
    private readonly onLastDigit: () => void,
  ) {
    this.size = space.bind(sizeKernel);
  }

  forget(): void {
    this.negligibleSteps = 0;
    this.isNearConvexPoint = false;
  }

  /** Takes in the direction that `newton` has just written. */
  judge(iteration: Iteration, newton: SecondOrder): void {
    const { g, d, f } = iteration;
    if (newton.isFresh && !newton.isPure) return this.forget();
    const share = this.shareOfStep(iteration);
    if (newton.isFresh) {
      const fall = -this.space.dot(g, d);
      const isNegligible = share <= LAST_DIGITS || (share <= NEGLIGIBLE && fall <= NEGLIGIBLE * Math.abs(f));
      const weight = isNegligible ? this.weigh(iteration) : 0;
      this.negligibleSteps = weight && this.negligibleSteps + weight;
      this.highest = Math.max(this.highest, f);
      const isShort = share <= NEAR || fall <= NEAR * NEAR * (this.highest - f);
      this.isNearConvexPoint = newton instanceof FactoredNewton && isShort;
    }
    if (share <= LAST_DIGIT) this.onLastDigit();
  }

  /** A small unknown that still moves may be noise about 0, or may be on its way: only more steps can tell. */
  private weigh({ x, d }: Iteration): number {
    const { space } = this;
    const [point, step] = [space.view(x), space.view(d)];
    const rests = (least: number): boolean =>
      step.every((change, i) => Math.abs(change) <= NEAR * Math.max(Math.abs(point[i]), least));
    return rests(0) ? 1 : rests(1) ? DOUBTFUL : 0;
  }

  private shareOfStep({ x, g, d }: Iteration): number {
    const { space } = this;
    const share = this.size(d).largest / this.size(x).largest;
    // That overlooks an unknown that is small beside the others, however much f depends on it.
    return share > NEAR ? share : Math.max(share, weightedShare(space.view(d), space.view(x), space.view(g)));
  }
}

/** The step's share of the point, with each unknown weighted by its slope, so that their units do not matter. */
function weightedShare(step: Float64Array, point: Float64Array, gradient: Float64Array): number {
  let [change, size] = [0, 0];
  for (let i = 0; i < step.length; i++) {
    change += Math.abs(gradient[i] * step[i]);
    size += Math.abs(gradient[i] * point[i]);
  }
  return change && change / size;
}
