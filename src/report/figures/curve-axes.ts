/** The axes that suit a set of convergence curves. */
import { costTitle, isReported, type Cost } from '../costs';
import type { Quantity } from '../export-request';
import { extent } from '../numbers';
import { length, type ChartAxis, type ChartPoint, type ChartSeries } from './figure';
import type { MedianCurve } from './median';
import { fitRange, fraction } from './scales';

export interface DrawnCurve {
  series: ChartSeries;
  quartiles?: MedianCurve;
  /** Where seeds failed. */
  failures?: ChartPoint[];
}

/** Beyond this, the length of a linear axis would overflow. */
const LARGEST = 1e305;

export function isDrawable(point: number[]): boolean {
  return point.every((value) => Math.abs(value) <= LARGEST);
}

export function costAxis(cost: Cost): { title: string; factor: number } {
  return cost === 'seconds' ? { title: 'Time (ms)', factor: 1000 } : { title: costTitle(cost), factor: 1 };
}

/** Where a log axis draws the values that it cannot show: clearly below the others. */
function floorOf(values: number[]): ChartAxis['floor'] {
  if (values.every((value) => value > 0)) return undefined;
  const [least, greatest] = extent(values.filter((value) => value > 0)) ?? [1, 1];
  const decades = Math.max(1, (Math.log10(greatest) - Math.log10(least)) / 10);
  const value = Math.max(least / 10 ** decades, Number.MIN_VALUE);
  return { value, text: values.some((each) => each < 0) ? '≤ 0' : '0' };
}

/** Relative to the greatest value of a report, a negative one this small is rounding, as in a duality gap. */
const ROUNDING = 1e-9;

function isSigned(values: number[]): boolean {
  const [least, greatest] = extent(values) ?? [0, 0];
  return least < -ROUNDING * greatest;
}

/** Whether a report is best seen on a log scale. One that only rises from 0, as a count does, is not. */
function spansDecades(curves: DrawnCurve[], axis: 0 | 1): boolean {
  const series = curves.map((curve) => curve.series);
  const values = series.flatMap(({ points }) => points.map((point) => point[axis]));
  const [least, greatest] = extent(values.filter((value) => value > 0)) ?? [1, 1];
  const falls = series.some(({ points }) => points.length > 0 && points.at(-1)![axis] < points[0][axis]);
  return falls && greatest > 100 * least && !isSigned(values);
}

export function horizontalAxis(curves: DrawnCurve[], cost: Cost): ChartAxis {
  const { title } = costAxis(cost);
  const values = curves.flatMap(({ series, quartiles }) => quartiles?.x ?? series.points.map(([x]) => x));
  if (isReported(cost)) {
    const scale = spansDecades(curves, 0) && values.every((value) => value > 0) ? 'log' : 'linear';
    return { title, scale, range: fitRange(scale, values, 0.03) };
  }
  const most = extent(values)?.[1] || 1;
  const whole = cost !== 'seconds' && (cost !== 'epochs' || most > 4);
  return { title, scale: 'linear', range: [0, most * 1.02], whole };
}

/** The values on the curves from point `first` on, and those of their bands and crosses. */
function valuesFrom(curves: DrawnCurve[], first: number): { lines: number[]; others: number[] } {
  const others = curves.flatMap(({ quartiles: { low = [], high = [] } = {}, failures = [] }) => [
    ...low.slice(first),
    ...high.slice(first),
    ...failures.map(([, y]) => y),
  ]);
  return {
    lines: curves.flatMap(({ series }) => series.points.slice(first).map(([, y]) => y)),
    others: others.filter((value) => isDrawable([value])),
  };
}

/** `omitsStart`: the start of a report would press the rest into a third of the axis, as an accuracy of 0 does. */
export function verticalAxis(
  curves: DrawnCurve[],
  quantity: Quantity,
  isSignedF: boolean,
  log = !isReported(quantity) || spansDecades(curves, 1),
): Pick<ChartAxis, 'scale' | 'range' | 'floor'> & { omitsStart: boolean } {
  const [whole, later] = [0, 1].map((first) => valuesFrom(curves, first));
  const all = [...whole.lines, ...whole.others];
  const signed = isReported(quantity) ? isSigned(all) : isSignedF && all.some((value) => value < 0);
  const scale = !log ? 'linear' : signed ? 'symlog' : 'log';
  const floor = scale === 'log' ? floorOf(all) : undefined;
  const [height, laterHeight] = [whole, later].map(({ lines }) => length(extent(lines) ?? [0, 0]));
  const omitsStart = isReported(quantity) && !log && laterHeight > 0 && 3 * laterHeight < height;
  const { lines, others } = omitsStart ? later : whole;
  const lifted = (values: number[]): number[] =>
    values.map((value) => Math.max(value, floor?.value ?? -Infinity));
  // Seeds that diverge may stretch the axis by its own length, and no further.
  const ofLines: ChartAxis = { title: '', scale, range: fitRange(scale, lifted(lines), 0) };
  const near = lifted(others).filter((value) => Math.abs(fraction(ofLines, value) - 0.5) <= 1.5);
  return { scale, floor, omitsStart, range: fitRange(scale, [...lifted(lines), ...near], 0.04) };
}
