import { decreasesEnough } from './conditions';
import type { Search } from './types';

/** Halves the step until f falls enough. */
export function armijo({ c1 }: { c1: number }): Search {
  return (line, trialStep) => {
    for (let step = trialStep; line.sample(step, 0) && line.moved; step = line.step / 2)
      if (decreasesEnough(line, c1)) return true;
    return false;
  };
}
