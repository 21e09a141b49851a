/** The median of the curves of several seeds, and their quartiles. */
import { bisectRight, max, sort } from 'd3-array';
import { thin } from '../numbers';
import { quantiles } from '../statistics';
import type { ChartPoint } from './figure';

const MOST_POINTS = 400;

export interface SeedCurve {
  /** What the run had spent at each point. It never falls. */
  spent: number[];
  points: ChartPoint[];
}

export interface MedianCurve {
  x: number[];
  median: number[];
  low: number[];
  high: number[];
  /** How many of the points belong to the median. Beyond them it is level, and most runs have ended. */
  length: number;
}

/**
 * At each amount spent, a run has the value of its latest iterate. So one that has ended keeps its last, and does not
 * drop out in favour of the rest. NaN counts as the worst, which is the greatest unless `sign` is −1.
 */
export function medianCurve(curves: SeedCurve[], sign: number, isAgainstSpent: boolean): MedianCurve {
  const begin = max(curves, ({ spent }) => spent[0])!;
  const amounts = sort(new Set(curves.flatMap(({ spent }) => spent).filter((amount) => amount >= begin)));
  const grid = thin(amounts, MOST_POINTS);
  const columns = grid.map((amount) => {
    const latest = curves.map(({ spent, points }) => points[bisectRight(spent, amount) - 1]);
    const [x] = isAgainstSpent
      ? [amount]
      : quantiles(
          latest.map(([across]) => across),
          [0.5],
        );
    return [
      x,
      ...quantiles(
        latest.map(([, up]) => up),
        [0.5, 0.25, 0.75],
        sign,
      ),
    ];
  });
  const [x, median, better, worse] = [0, 1, 2, 3].map((at) => columns.map((column) => column[at]));
  const [middleEnd] = quantiles(
    curves.map(({ spent }) => spent.at(-1)!),
    [0.5],
  );
  const length =
    1 + grid.findLastIndex((amount, at) => at === 0 || amount <= middleEnd || median[at] !== median[at - 1]);
  return { x, median, low: sign > 0 ? better : worse, high: sign > 0 ? worse : better, length };
}
