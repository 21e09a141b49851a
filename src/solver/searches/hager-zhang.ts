import { Bracket, Mark } from './bracket';
import { decreasesEnough } from './conditions';
import { secantRoot } from './interpolation';
import type { Search, WolfeConstants } from './types';

/** The paper's ρ and γ: the growth of a step that is too short, and the shrinking that a round must achieve. */
const GROWTH = 5;
const SHRINKING = 0.66;
const LONGEST_EXTRAPOLATION = 1000;
/** Where f is near 0 because its terms cancel, its rounding error follows their size, not its own. */
const CANCELLATION = 1e-6;

/** Hager and Zhang (2005, section 4): the approximate Wolfe conditions, by rounds of two secant steps. */
export function hagerZhang({ c1, c2, epsilon }: WolfeConstants & { epsilon: number }): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  const replaced = new Mark();
  return (line, trialStep) => {
    const { f0, slope0 } = line;
    const highest = f0 + epsilon * Math.max(Math.abs(f0), CANCELLATION * line.recentSize);
    bracket.open(line);
    // As in CG_DESCENT, a guessed step only serves to fit a parabola: on a quadratic the search is then exact.
    let isProbe = line.guessed;
    let secants = 0;
    let roundWidth = Infinity;
    for (let step = trialStep; !bracket.isSpent && line.sample(step, low.step); isProbe = false) {
      const { f, slope } = line;
      const decreases = decreasesEnough(line, c1) || (f <= highest && slope <= (2 * c1 - 1) * slope0);
      if (decreases && slope >= c2 * slope0 && (!isProbe || Math.abs(slope) <= -1e-10 * slope0)) return true;

      const end = slope < 0 && f <= highest ? low : high;
      replaced.take(end);
      end.take(line);
      if (!bracket.isClosed) {
        const fits = isProbe && slope > slope0;
        step = fits
          ? Math.min(secantRoot(low, replaced), LONGEST_EXTRAPOLATION * low.step)
          : GROWTH * low.step;
      } else if (secants === 1 && bracket.contains(secantRoot(end, replaced))) {
        step = secantRoot(end, replaced);
        secants = 2;
      } else {
        const isSlow = secants > 0 && bracket.width > SHRINKING * roundWidth;
        step = secantRoot(low, high);
        secants = isSlow || high.slope < 0 || !bracket.contains(step) ? 0 : 1;
        if (secants === 0) step = bracket.middle;
        roundWidth = bracket.width;
      }
    }
    return false;
  };
}
