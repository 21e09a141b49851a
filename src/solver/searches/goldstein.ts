import { Bracket } from './bracket';
import { decreasesEnough } from './conditions';
import { clamp, parabolaMinimum, rise } from './interpolation';
import type { Search, WolfeConstants } from './types';

/** Keeps the decrease between the shares c1 and c2 of what the starting slope promises. */
export function goldstein({ c1, c2 }: WolfeConstants): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  return (line, trialStep) => {
    bracket.open(line);
    for (let step = trialStep; !bracket.isSpent && line.sample(step, low.step);) {
      if (!decreasesEnough(line, c1)) high.take(line);
      else if (rise(line.origin, line) < c2 * line.step * line.slope0 || !line.moved) low.take(line);
      else return true;

      if (!bracket.isClosed) step = 3 * low.step;
      else if (low.step > 0) step = bracket.middle;
      else step = clamp(parabolaMinimum(low, high), high.step / 10, 0.9 * high.step);
    }
    return false;
  };
}
