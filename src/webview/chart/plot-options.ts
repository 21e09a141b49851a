import type { ChartDataset, ChartOptions } from 'chart.js';
import type { Figure, Point, Series } from '../../report/figures/figure';
import type { Paint } from '../../report/figures/marks';
import { lineStyle } from '../../report/figures/palette';
import { project, ticks, unproject, type Tick } from '../../report/figures/scales';
import { formatValue } from '../../report/numbers';
import type { Theme } from './theme';

type Options = Required<ChartOptions<'line'>>;

export interface PlotPoint {
  x: number;
  y: number;
  /** Before projection. */
  point: Point;
}

const FADED = '38';

export function paintOf(paint: Paint, theme: Theme, emphasis?: number): string {
  if (typeof paint !== 'number') return theme[paint];
  return lineStyle(paint, theme.shade).color + (emphasis === undefined || emphasis === paint ? '' : FADED);
}

export function dataset(
  figure: Figure,
  series: Series,
  theme: Theme,
  emphasis?: number,
): ChartDataset<'line', PlotPoint[]> {
  const { label, slot, shape, points } = series;
  const color = paintOf(slot, theme, emphasis);
  return {
    label,
    data: points.map((point) => ({
      x: project(figure.x.scale, point[0]),
      y: project(figure.y.scale, point[1]),
      point,
    })),
    showLine: shape !== 'dots',
    stepped: shape === 'steps',
    borderColor: color,
    backgroundColor: color,
    borderDash: lineStyle(slot, theme.shade).dash,
    borderWidth: slot === emphasis ? 2.5 : shape === 'path' ? 1.4 : 1.75,
    borderJoinStyle: 'round',
    pointRadius: 0,
    pointHoverRadius: 3.5,
    pointHitRadius: 14,
    clip: 0,
    // Later methods lie over earlier ones, as in the exports, so that dashes show on top of the solid line.
    order: slot === emphasis ? -Infinity : -figure.series.indexOf(series),
  };
}

function tickLabel({ text, exponent = '' }: Tick): string {
  return text + [...exponent].map((character) => '⁰¹²³⁴⁵⁶⁷⁸⁹⁻'['0123456789−'.indexOf(character)]).join('');
}

export function axisOptions(figure: Figure, name: 'x' | 'y', theme: Theme): Options['scales'][string] {
  const axis = figure[name];
  const font = { family: theme.font, size: 11 };
  const labels = new Map<number, string>();
  return {
    type: 'linear',
    min: project(axis.scale, axis.range[0]),
    max: project(axis.scale, axis.range[1]),
    title: { display: true, text: axis.title, color: theme.ink, font: { ...font, size: 12 }, padding: 3 },
    grid: { color: theme.grid, tickColor: theme.frame, tickLength: 4, drawOnChartArea: !figure.aspect },
    border: { color: theme.frame },
    ticks: {
      color: theme.muted,
      font,
      padding: 4,
      maxRotation: 0,
      callback: (value) => labels.get(Number(value)),
    },
    afterBuildTicks(scale) {
      const count = Math.max(3, Math.floor(name === 'x' ? scale.chart.width / 70 : scale.chart.height / 48));
      const range = [scale.min, scale.max].map((end) => unproject(axis.scale, end)) as Point;
      labels.clear();
      for (const tick of ticks({ ...axis, range }, count))
        labels.set(project(axis.scale, tick.value), tickLabel(tick));
      scale.ticks = [...labels.keys()].map((value) => ({ value }));
    },
  };
}

export function tooltipOptions(figure: Figure, theme: Theme): Options['plugins']['tooltip'] {
  const font = { family: theme.font, size: 12 };
  const { floor } = figure.y;
  return {
    backgroundColor: theme.widget,
    borderColor: theme.frame,
    borderWidth: 1,
    cornerRadius: 3,
    titleColor: theme.ink,
    bodyColor: theme.ink,
    titleFont: { ...font, weight: 600 },
    bodyFont: font,
    displayColors: false,
    callbacks: {
      title: (items) => [...new Set(items.map((item) => item.dataset.label))].join(', '),
      label: () => '',
      beforeBody([item]) {
        const [x, y] = (item.raw as PlotPoint).point;
        const short = (title: string): string => title.split(', ')[0];
        return [
          `${short(figure.x.title)}: ${formatValue(x)}`,
          `${short(figure.y.title)}: ${y === floor?.value ? floor.text : formatValue(y)}`,
        ];
      },
    },
  };
}
