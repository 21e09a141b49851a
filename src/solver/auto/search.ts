import { Bracket } from '../searches/bracket';
import { decreasesEnough } from '../searches/conditions';
import { clamp, cubicMinimum, secantRoot } from '../searches/interpolation';
import type { Search } from '../searches/types';

const C1 = 1e-4;
/**
 * The share of the slope that may be left. A direction that cost a Hessian is followed further: Newton's step
 * leaves 30% on x⁴ and 37% on eˣ, where one three times as long does far better.
 */
const C2 = 0.9;
const C2_GUESS = 0.5;
const C2_COSTLY = 0.25;
/** The rounding error of f is first taken to be this share of its recent size, and more after each failure. */
const FIRST_NOISE = 1e-13;
const NOISE_GROWTH = 1e3;
/** An f near 0 may be the difference of terms as large as it recently was, but is not taken to be of any size. */
const LARGEST_CANCELLED = 1e3;
const MOST_NOISE = 1e-7;
/** Slopes that this many secant steps do not bring into line are rounding too. */
const MAX_BLURRED_TRIALS = 20;

/**
 * A weak Wolfe step by cubic interpolation. Where changes of f are lost in rounding it goes by slopes alone,
 * as in the approximate Wolfe conditions of Hager and Zhang (2005).
 */
export function adaptiveSearch(isCostly: () => boolean): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  let noise = FIRST_NOISE;
  return (line, trialStep) => {
    const { f0, slope0 } = line;
    const blur = noise * Math.max(Math.abs(f0), Math.min(line.recentSize, LARGEST_CANCELLED));
    let c2 = line.guessed ? C2_GUESS : isCostly() ? C2_COSTLY : C2;
    let blurredTrials = 0;
    bracket.open(line);
    for (let step = trialStep; !bracket.isSpent && line.sample(step, low.step);) {
      const isBlurred = Math.abs(line.f - f0) <= blur && -slope0 * line.step <= blur;
      const decreases = isBlurred
        ? line.slope <= -0.8 * slope0
        : decreasesEnough(line, C1) && line.f <= low.f;
      // A step that the edge of the domain cut short need not be level: closing in on that edge would jam the run.
      if (decreases && (line.slope >= c2 * slope0 || line.step < step)) return true;
      if (isBlurred && line.moved && bracket.isClosed && ++blurredTrials > MAX_BLURRED_TRIALS) break;

      const ahead = isBlurred ? secantRoot(low, line) : cubicMinimum(low, line);
      (decreases ? low : high).take(line);
      if (!bracket.isClosed)
        step = ahead > low.step ? clamp(ahead, 1.1 * low.step, 10 * low.step) : 3 * low.step;
      // The step is below the spacing of the numbers in x, where f is a staircase.
      else if (!line.moved) step = low.step + 0.7 * bracket.width;
      else if (isBlurred)
        step = clamp(ahead, low.step + 0.1 * bracket.width, high.step - 0.1 * bracket.width);
      else step = Math.max(bracket.cubicStep(), low.step + 0.02 * bracket.width);
      if (bracket.isClosed) c2 = C2;
    }
    noise = Math.min(noise * NOISE_GROWTH, MOST_NOISE);
    return false;
  };
}
