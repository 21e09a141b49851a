import { Bracket } from './bracket';
import { decreasesEnough, isLevel } from './conditions';
import { rise } from './interpolation';
import type { Search, WolfeConstants } from './types';

/**
 * Davidon's search (Bunday 1984): double the step until a minimum is bracketed, then fit cubics.
 * The trial step only starts the bracket, unless it has hit the minimum.
 */
export function cubic({ c1, c2 }: WolfeConstants): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  return (line, trialStep) => {
    bracket.open(line);
    let tolerance = Math.min(c2, 1e-3);
    for (let step = trialStep; !bracket.isSpent && line.sample(step, low.step); tolerance = c2) {
      const decreases = decreasesEnough(line, c1);
      if (decreases && isLevel(line, tolerance)) return true;
      (decreases && line.slope < 0 && rise(low, line) <= 0 ? low : high).take(line);
      step = bracket.isClosed ? bracket.cubicStep() : 2 * low.step;
    }
    return false;
  };
}
