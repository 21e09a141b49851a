import { Bracket, Mark } from './bracket';
import { isLevel } from './conditions';
import { secantRoot } from './interpolation';
import type { Search } from './types';

const LEVEL = 1e-14;
/** With slopes this small the secant method gains digits at every step, unless rounding has taken over. */
const NEARLY_LEVEL = 1e-4;
const ROUNDING = 1e-13;

/** A zero of the slope by the secant method, with bisection as in Brent's method. Slopes stay sharp where f is flat. */
export function exact(): Search {
  const bracket = new Bracket();
  const { low, high } = bracket;
  const previous = new Mark();
  return (line, trialStep) => {
    bracket.open(line);
    previous.take(low);
    const highest = line.f0 + ROUNDING * Math.abs(line.f0);
    let bisected = false;
    let lastMove = Infinity;
    let moveBefore = Infinity;
    for (let step = trialStep; line.sample(step, low.step);) {
      const isLow = line.f <= highest;
      const hasGained = bisected || Math.abs(line.slope) < Math.abs(previous.slope);
      if (isLow && isLevel(line, hasGained ? LEVEL : NEARLY_LEVEL)) return true;
      (isLow && line.slope < 0 ? low : high).take(line);
      if (bracket.isSpent) return line.f < line.f0;

      step = secantRoot(line, previous);
      if (isLow && step === line.step && isLevel(line, NEARLY_LEVEL)) return true;
      previous.take(line);
      const isSlow = Math.abs(step - line.step) > moveBefore / 2;
      if (!bracket.isClosed) {
        step = Math.min(step > low.step ? step : Infinity, 10 * low.step);
        continue;
      }
      bisected = isSlow || !bracket.contains(step);
      if (bisected) step = bracket.middle;
      moveBefore = lastMove;
      lastMove = Math.abs(step - line.step);
    }
    return false;
  };
}
