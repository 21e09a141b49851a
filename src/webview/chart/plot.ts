/** Draws a figure with Chart.js. Both axes are linear there, in the projected units of figures/scales. */
import { Chart, LinearScale, LineController, LineElement, PointElement, Tooltip } from 'chart.js';
import type { ChartOptions, Plugin } from 'chart.js';
import zoomPlugin from 'chartjs-plugin-zoom';
import type { Figure, Range, Zoom } from '../../report/figures/figure';
import { marksBehind, marksInFront, type Mark, type Place } from '../../report/figures/marks';
import { project, unproject } from '../../report/figures/scales';
import { axisOptions, dataset, paintOf, tooltipOptions, type PlotPoint } from './plot-options';
import type { Theme } from './theme';

Chart.register(LinearScale, LineController, LineElement, PointElement, Tooltip, zoomPlugin);

export interface Picture {
  figure: Figure;
  theme: Theme;
  /** The slot of the one method to bring forward. */
  emphasis?: number;
}

const PADDING = { top: 6, right: 10, bottom: 0, left: 0 };

export class Plot {
  private readonly chart: Chart<'line', PlotPoint[]>;
  private picture?: Picture;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly onZoom: (zoom: Zoom) => void,
  ) {
    this.chart = new Chart(canvas, {
      type: 'line',
      data: { datasets: [] },
      options: { maintainAspectRatio: false, animation: false },
      plugins: [this.decorations()],
    });
  }

  show(picture: Picture): void {
    this.picture = picture;
    const { chart } = this;
    const { figure, theme, emphasis } = picture;
    // Chart.js keeps its elements for a dataset that keeps its identity.
    chart.data.datasets = figure.series.map((series, at) =>
      Object.assign(chart.data.datasets[at] ?? {}, dataset(figure, series, theme, emphasis)),
    );
    chart.options = this.options(picture);
    chart.update();
    this.keepAspect();
  }

  /** By a factor about the centre, and by shares of the plot's size. */
  nudge(factor: number, right: number, up: number): void {
    const { width, height } = this.chart.chartArea;
    if (factor !== 1) this.chart.zoom(factor);
    else this.chart.pan({ x: -right * width, y: up * height });
    this.reportZoom();
  }

  destroy(): void {
    this.chart.destroy();
  }

  private options({ figure, theme }: Picture): ChartOptions<'line'> {
    const report = (): void => this.reportZoom();
    const limits = (name: 'x' | 'y'): { minRange: number } => ({
      minRange:
        1e-11 * Math.max(...figure[name].range.map((end) => Math.abs(project(figure[name].scale, end)))),
    });
    return {
      animation: false,
      maintainAspectRatio: false,
      layout: { padding: PADDING, autoPadding: false },
      interaction: { mode: 'nearest', axis: 'xy', intersect: true },
      scales: { x: axisOptions(figure, 'x', theme), y: axisOptions(figure, 'y', theme) },
      onResize: () => queueMicrotask(() => this.picture?.figure.aspect && this.show(this.picture)),
      plugins: {
        tooltip: tooltipOptions(figure, theme),
        zoom: {
          limits: { x: limits('x'), y: limits('y') },
          pan: { enabled: true, modifierKey: 'shift', onPan: report },
          zoom: {
            wheel: { enabled: true },
            pinch: { enabled: true },
            drag: {
              enabled: true,
              threshold: 8,
              backgroundColor: theme.grid,
              borderColor: theme.muted,
              borderWidth: 1,
            },
            onZoom: report,
          },
        },
      },
    };
  }

  private keepAspect(): void {
    const { chart } = this;
    const aspect = this.picture?.figure.aspect;
    if (!aspect) return;
    const { width, height } = chart.chartArea;
    const [across, down] = [
      Math.max(0, width - height * aspect) / 2,
      Math.max(0, height - width / aspect) / 2,
    ];
    const padding = { left: across, right: PADDING.right + across, top: PADDING.top + down, bottom: down };
    chart.options.layout = { padding, autoPadding: false };
    chart.update();
  }

  private reportZoom(): void {
    const range = (name: 'x' | 'y'): Range => {
      const { min, max } = this.chart.scales[name];
      const { scale } = this.picture!.figure[name];
      return [unproject(scale, min), unproject(scale, max)];
    };
    const zoom = { x: range('x'), y: range('y') };
    if ([zoom.x, zoom.y].every(([low, high]) => low < high && Number.isFinite(high - low))) this.onZoom(zoom);
  }

  private decorations(): Plugin<'line'> {
    const draw = (marksOf: (figure: Figure, place: Place) => Mark[]) => (): void => {
      if (!this.picture) return;
      const { figure } = this.picture;
      const { x, y } = this.chart.scales;
      const place: Place = (point) => [
        x.getPixelForValue(project(figure.x.scale, point[0])),
        y.getPixelForValue(project(figure.y.scale, point[1])),
      ];
      this.paint(marksOf(figure, place), this.picture);
    };
    return { id: 'marks', beforeDatasetsDraw: draw(marksBehind), afterDatasetsDraw: draw(marksInFront) };
  }

  private paint(marks: Mark[], { theme, emphasis }: Picture): void {
    const { ctx, chartArea } = this.chart;
    ctx.save();
    ctx.beginPath();
    ctx.rect(chartArea.left, chartArea.top, chartArea.width, chartArea.height);
    ctx.clip();
    for (const { path, fill, stroke, width = 1, opacity = 1, dash = [] } of marks) {
      const shape = new Path2D(path);
      ctx.globalAlpha = opacity;
      if (fill !== undefined) {
        ctx.fillStyle = paintOf(fill, theme, emphasis);
        ctx.fill(shape, fill === 'ink' ? 'evenodd' : 'nonzero');
      }
      if (stroke === undefined) continue;
      Object.assign(ctx, { strokeStyle: paintOf(stroke, theme, emphasis), lineWidth: width });
      ctx.setLineDash(dash);
      ctx.stroke(shape);
    }
    ctx.restore();
  }
}
