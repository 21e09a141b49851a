import { Bracket, Mark } from './bracket';
import { isLevel } from './conditions';
import { secantRoot } from './interpolation';
import type { Search } from './types';

/** A slope this small a share of the starting one is 0 to machine precision. */
const LEVEL = 1e-14;
/** This near a zero, in slope and in step, the secant method gains digits until rounding takes over. */
const NEAR = 1e-4;
/** A relative rise in f that is put down to rounding. */
const ROUNDING = 1e-13;

/** A zero of the slope by secant steps, with bisection as in Brent's method. Slopes stay sharp where f is flat. */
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
      (isLow && line.slope < 0 ? low : high).take(line);
      step = secantRoot(line, previous);
      const hasGained = bisected || Math.abs(line.slope) < Math.abs(previous.slope);
      const isRounding =
        step === line.step || line.slope === previous.slope || (!hasGained && bracket.width <= NEAR * step);
      if (isLow && isLevel(line, isRounding ? NEAR : LEVEL)) return true;
      if (bracket.isSpent) return line.f < line.f0;

      previous.take(line);
      if (!bracket.isClosed) {
        step = Math.min(step > low.step ? step : Infinity, 10 * low.step);
        continue;
      }
      bisected = !bracket.contains(step) || Math.abs(step - line.step) > moveBefore / 2;
      if (bisected) step = bracket.middle;
      moveBefore = lastMove;
      lastMove = Math.abs(step - line.step);
    }
    return false;
  };
}
