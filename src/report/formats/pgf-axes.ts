/** Fits a figure's numbers to TeX, which reckons with about five digits and overflows far outside a plot. */
import type { ChartAxis, ChartPoint, ChartSeries } from '../figures/figure';
import { fraction, type Tick, valueAt } from '../figures/scales';
import { escapeLatex } from '../latex-text';

/** Curves are cut off at these fractions of each axis, just out of sight. */
const EDGES = [-0.1, 1.1];
const FAR = 1e12;

export const number = (value: number): string => String(Number(value.toPrecision(10)));

/** Whether pgfplots can take the values as they are. Otherwise it gets fractions of the axis. */
export function isNative({ scale, range: [low, high] }: ChartAxis): boolean {
  if (scale === 'symlog') return false;
  return scale === 'linear' ? high - low > 1e-2 * Math.max(-low, high) : high > 1.5 * low;
}

export function coordinate(axis: ChartAxis, value: number): string {
  return number(isNative(axis) ? value : Number(fraction(axis, value).toFixed(5)));
}

function tickLabel({ text, exponent }: Tick, { date }: ChartAxis): string {
  if (date) return `{${text}}`;
  const label = text.replace('×', '\\times').replace('≤', '\\leq') + (exponent ? `^{${exponent}}` : '');
  return `$${label.replaceAll('−', '-')}$`;
}

export function axisOptions(name: 'x' | 'y', axis: ChartAxis, ticks: Tick[]): string {
  const { scale, range, title, tex } = axis;
  const places = ticks.map(({ value }) => coordinate(axis, value));
  const options = [
    `label={${tex ?? escapeLatex(title)}}`,
    `min=${coordinate(axis, range[0])}`,
    `max=${coordinate(axis, range[1])}`,
    ...(scale !== 'linear' && isNative(axis) ? ['mode=log'] : []),
    ...(ticks.length > 0
      ? [`tick={${places}}`, `ticklabels={${ticks.map((tick) => tickLabel(tick, axis))}}`]
      : ['tick=\\empty']),
  ];
  return options.map((option) => name + option).join(', ');
}

/** Clips points to just outside the axes without changing the picture. After a zoom they can lie far outside. */
export function clipped(
  points: ChartPoint[],
  shape: ChartSeries['shape'],
  axes: [ChartAxis, ChartAxis],
): ChartPoint[] {
  const clamp = (value: number, [low, high]: number[]): number => Math.max(low, Math.min(high, value));
  const places = points.map((point) => point.map((value, k) => clamp(fraction(axes[k], value), [-FAR, FAR])));
  const inside = (place: number[]): boolean => place.every((part) => part === clamp(part, EDGES));
  if (shape === 'dots') return points.filter((_, at) => inside(places[at]));
  const pointAt = (place: number[]): ChartPoint =>
    axes.map((axis, k) => valueAt(axis, clamp(place[k], EDGES))) as ChartPoint;
  return places.flatMap((place, at) => [
    ...(at > 0 && shape !== 'steps' ? crossings(places[at - 1], place).map(pointAt) : []),
    inside(place) ? points[at] : pointAt(place),
  ]);
}

/** Where a segment crosses the edges, in order. Between those places, clamping keeps it straight. */
function crossings(from: number[], to: number[]): number[][] {
  return [0, 1]
    .flatMap((k) => EDGES.map((edge) => (edge - from[k]) / (to[k] - from[k])))
    .filter((share) => share > 0 && share < 1)
    .sort((a, b) => a - b)
    .map((share) => from.map((part, k) => part + share * (to[k] - part)));
}
