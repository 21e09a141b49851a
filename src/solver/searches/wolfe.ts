import { Bracket } from './bracket';
import { decreasesEnough, isLevel } from './conditions';
import { clamp, cubicMinimum } from './interpolation';
import type { Search, WolfeConstants } from './types';

/**
 * The weak Wolfe conditions by safeguarded cubic interpolation. As in CONMIN, a first trial that leaves more than
 * half the slope is improved once, whatever c2 is: conjugate gradient methods fail on steps that poor.
 */
export function wolfe({ c1, c2 }: WolfeConstants): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  return (line, trialStep) => {
    bracket.open(line);
    for (let step = trialStep, first = true; !bracket.isSpent && line.sample(step, low.step); first = false) {
      const decreases = decreasesEnough(line, c1);
      if (decreases && line.slope >= c2 * line.slope0 && (!first || isLevel(line, 0.5))) return true;

      const ahead = cubicMinimum(low, line);
      (decreases && line.slope < 0 ? low : high).take(line);
      if (bracket.isClosed) step = bracket.cubicStep();
      else step = clamp(ahead > low.step ? ahead : Infinity, 1.1 * low.step, 10 * low.step);
    }
    return false;
  };
}
