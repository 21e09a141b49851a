/** How a new fit counts time from the first row of a column of dates, clock times or epoch stamps. */
import { extent } from 'd3-array';
import type { ColumnLabel } from '../data/types';

const DAY = 86_400;
const UNITS = [
  ['days', DAY],
  ['hours', 3600],
  ['minutes', 60],
  ['seconds', 1],
] as const;
/** The unit is the largest of which the rows span so many. */
const LEAST_SPAN = 100;
/** The seconds since 1970 from 2001 to 2039, and the parts of a second in which stamps may count. */
const EPOCH = { from: 1e9, to: 2.2e9, ticks: [1, 1e3, 1e6, 1e9] };

export interface ElapsedTime {
  unit: string;
  /** The time in that unit, from the column as it is written in a formula. */
  formula(column: string): string;
}

/** How many of a column's units make a day. Undefined if it holds no times. */
export function ticksPerDay(values: Float64Array, { name, unit, kind }: ColumnLabel): number | undefined {
  if (kind === 'date' || kind === 'time') return 1;
  // A radio frequency can be of the same size.
  if (/hz|freq/i.test(`${name} ${unit}`)) return undefined;
  const [first = NaN, last = NaN] = extent(values);
  const ticks = EPOCH.ticks.find((each) => first >= EPOCH.from * each && last <= EPOCH.to * each);
  return ticks && ticks * DAY;
}

export function elapsedTime(all: Float64Array, label: ColumnLabel): ElapsedTime | undefined {
  const values = all.filter(Number.isFinite);
  const ticks = ticksPerDay(values, label);
  if (!ticks) return undefined;
  const [first = 0, last = 0] = extent(values);
  const passesMidnight =
    label.kind === 'time' && last < 1 && values.some((value, row) => value < values[row - 1] - 0.5);
  const days = passesMidnight ? (values.at(-1)! + 1 - values[0]) % 1 : (last - first) / ticks;
  const areDates = label.kind === 'date' && values.every(Number.isInteger);
  const [unit, seconds] = UNITS.find(([, size]) => areDates || days * DAY >= LEAST_SPAN * size) ?? UNITS[3];
  const size = (ticks * seconds) / DAY;
  return {
    unit,
    formula(column) {
      const elapsed = passesMidnight ? `(${column} - ${column}[1]) % 1` : `${column} - min(${column})`;
      if (size === 1) return elapsed;
      return size > 1 ? `(${elapsed})/${size}` : `${DAY / seconds}*(${elapsed})`;
    },
  };
}
