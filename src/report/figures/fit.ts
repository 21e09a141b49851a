/** The data of a fit with its curve, and its residuals. */
import { max, mean, median, min, sort, sum } from 'd3-array';
import { shorten } from '../../data/shorten';
import type { FitColumn, FitPlotData, FitSeries } from '../../experiment/api/queries';
import { sentences } from '../wording';
import {
  band,
  type ChartAxis,
  type Figure,
  type Layer,
  type ChartPoint,
  type ChartSeries,
  type Style,
} from './figure';
import { residualAxis } from './residuals';
import { fitRange } from './scales';

export interface FitOptions {
  logX?: boolean;
  logY?: boolean;
  /** The model at the start, drawn beside the fit. */
  atStart?: FitPlotData;
}

/** More error bars than this hide the data. */
const MOST_BARS = 500;
/** The ten hues in these shades tell so many series apart. Of more, only ten are drawn. */
const [HUES, TINTS] = [10, [0, -0.9, 0.75]];
const CROWDED = 0.05;
const WORST_NAMED = 3;
const LABEL_LENGTH = 60;

export function drawnOf(all: FitPlotData): FitPlotData {
  const drawn = all.length > HUES * TINTS.length ? all.slice(0, HUES) : all;
  return drawn.map((fit) => ({ ...fit, label: shorten(fit.label, LABEL_LENGTH) }));
}

function undrawnNotes(all: FitPlotData, drawn: number): string[] {
  if (drawn === all.length) return [];
  const worst = sort(all, ({ residuals }) => -mean(residuals, (r) => r * r)!).slice(0, WORST_NAMED);
  const names = worst.map(({ label }) => shorten(label, LABEL_LENGTH)).join('; ');
  return [
    `The first ${drawn} of ${all.length} groups are drawn. These have the largest residuals: ${names}.`,
  ];
}

function axisOf(columns: FitColumn[], log = false, more: number[] = []): ChartAxis {
  const date = columns.every((column) => column.date);
  const values = [...columns.flatMap((column) => column.values), ...more];
  const scale = log && !date && values.some((value) => value > 0) ? 'log' : 'linear';
  const title = [...new Set(columns.map(({ name }) => name))].join(', ');
  return { title, scale, date, range: fitRange(scale, values, 0.05) };
}

export function pairs(x: number[], y: number[], axes: ChartAxis[]): ChartPoint[] {
  const drawable = (value: number, at: number): boolean =>
    Number.isFinite(value) && (axes[at].scale === 'linear' || value > 0);
  return x.map((each, at): ChartPoint => [each, y[at]]).filter((point) => point.every(drawable));
}

/** One fit has its data and its curve in two colours; several have a colour each. */
function stylesOf(data: FitPlotData, at: number): { dots: Style; curve: Style } {
  if (data.length === 1) return { dots: { slot: 0 }, curve: { slot: 1, solid: true } };
  const dots = { slot: at, ...(at >= HUES && { tint: TINTS[Math.floor(at / HUES)] }) };
  return { dots, curve: { ...dots, solid: true } };
}

/** A model that is known only at the rows, such as the solution of a recurrence, is joined from row to row. */
export function curveOf({
  curve,
  predictors: [{ values }],
  predicted,
}: FitSeries): NonNullable<FitSeries['curve']> {
  const order = [...predicted.keys()].sort((a, b) => values[a] - values[b]);
  return curve ?? { x: order.map((row) => values[row]), y: order.map((row) => predicted[row]) };
}

function reaches(line: ChartPoint[], { range: [low, high] }: ChartAxis): boolean {
  return line.some(([, y]) => y >= low) && line.some(([, y]) => y <= high);
}

function hasOnePredictor(data: FitPlotData): boolean {
  return data.every(({ predictors }) => predictors.length === 1);
}

/** Whether the one predictor rises by factors, as doses do, so that a linear axis would crowd half the rows at one end. */
export function suitsLogAxis(data: FitPlotData): boolean {
  const all = hasOnePredictor(data) ? data.flatMap(({ predictors }) => predictors[0].values) : [];
  const values = all.filter(Number.isFinite);
  return min(values)! > 0 && median(values)! < CROWDED * max(values)!;
}

function sampleNotes(data: FitPlotData): string[] {
  const drawn = sum(data, ({ residuals }) => residuals.length);
  const rows = sum(data, (series) => series.rows);
  return drawn < rows
    ? [`${drawn} of the ${rows} rows are drawn, those with the largest residuals among them.`]
    : [];
}

/** The two ends of each row's error bar. */
function barsOf({ values }: FitColumn, sigma: number[] = []): number[][] {
  return sigma.length > MOST_BARS ? [] : sigma.map((size, row) => [values[row] - size, values[row] + size]);
}

function curveFigure(data: FitPlotData, { logX, logY, atStart }: FitOptions): Figure {
  const barEnds = data.flatMap(({ observed, sigma }) => barsOf(observed, sigma).flat());
  const x = axisOf(
    data.map(({ predictors }) => predictors[0]),
    logX,
    logX ? [] : data.flatMap(({ predictors, sigmaX }) => barsOf(predictors[0], sigmaX).flat()),
  );
  const y = axisOf(
    data.map(({ observed }) => observed),
    logY,
    [...(logY ? [] : barEnds), ...data.flatMap(({ predicted }) => predicted)],
  );
  const [series, behind, front]: [ChartSeries[], Layer[], Layer[]] = [[], [], []];
  const positive = (values: number[], { scale, range } = y): number[] =>
    scale === 'log' ? values.map((value) => Math.max(value, range[0] / 10)) : values;
  data.forEach((fit, at) => {
    const { dots, curve: style } = stylesOf(data, at);
    const [across, observed, curve] = [fit.predictors[0].values, fit.observed.values, curveOf(fit)];
    const { label } = fit;
    series.push(
      { label, style: dots, shape: 'dots', points: pairs(across, observed, [x, y]) },
      {
        label: data.length > 1 || fit.group ? `fit of ${label}` : 'fit',
        style,
        shape: 'line',
        points: pairs(curve.x, curve.y, [x, y]),
      },
    );
    const shown = curve.x.map((value) => (x.scale === 'log' && value <= 0 ? NaN : value));
    if (curve.low && curve.high) behind.push(band(shown, positive(curve.low), positive(curve.high), style));
    const bars = [
      ...barsOf(fit.observed, fit.sigma).map((ends, row) =>
        pairs([across[row], across[row]], positive(ends), [x, y]),
      ),
      ...barsOf(fit.predictors[0], fit.sigmaX).map((ends, row) =>
        pairs(positive(ends, x), [observed[row], observed[row]], [x, y]),
      ),
    ];
    if (bars.length > 0) behind.push({ kind: 'lines', lines: bars, paint: dots, width: 1, opacity: 0.7 });
    const first = atStart?.[at] && curveOf(atStart[at]);
    if (first)
      front.push({
        kind: 'lines',
        lines: [pairs(first.x, first.y, [x, y])],
        paint: 'ink',
        width: 1.4,
        dash: [5, 4],
      });
  });
  const hidden = sum(data, (fit, at) => fit.residuals.length - series[2 * at].points.length);
  const startShows = front.some((layer) => layer.kind === 'lines' && reaches(layer.lines[0], y));
  const notes = sentences(
    data.some(({ curve }) => curve?.low) &&
      'The band holds the true curve at each point with 95% confidence.',
    barEnds.length > 0 && 'Bars reach one sigma each way.',
    data.some(({ sigma = [] }) => sigma.length > MOST_BARS) &&
      `Above ${MOST_BARS} rows, error bars are left out.`,
    front.length > 0 &&
      (startShows ? 'The dashed curve is the start.' : 'The curve of the start lies outside the chart.'),
    hidden > 0 &&
      `${x.scale === 'log' || y.scale === 'log' ? 'A log axis' : 'The chart'} cannot show ${hidden} of the rows.`,
  );
  return {
    title: `Fit of ${y.title}`,
    x,
    y,
    series,
    behind,
    front,
    notes: [...notes, ...sampleNotes(data)],
  };
}

function predictedColumn({ observed, predicted }: FitSeries): FitColumn {
  return { name: `Predicted ${observed.name}`, date: observed.date, values: predicted };
}

function agreementFigure(data: FitPlotData, { logX, logY }: FitOptions): Figure {
  const observed = data.map((fit) => ({ ...fit.observed, name: `Observed ${fit.observed.name}` }));
  const x = axisOf(
    observed,
    logX || logY,
    data.flatMap(({ predicted }) => predicted),
  );
  const y = { ...x, title: axisOf(data.map(predictedColumn)).title };
  return {
    title: 'Predicted against observed',
    x,
    y,
    series: data.map((fit, at) => ({
      label: fit.label,
      style: stylesOf(data, at).dots,
      shape: 'dots',
      points: pairs(fit.observed.values, fit.predicted, [x, y]),
    })),
    behind: [
      {
        kind: 'lines',
        lines: [x.range.map((end): ChartPoint => [end, end])],
        paint: 'ink',
        width: 1,
        opacity: 0.6,
      },
    ],
    notes: ['A perfect fit would lie on the line.', ...sampleNotes(data)],
  };
}

export function fitFigure(all: FitPlotData, given: FitOptions = {}): Figure | undefined {
  const options = { ...given, logX: given.logX ?? suitsLogAxis(all) };
  if (all.length === 0) return undefined;
  const data = drawnOf(all);
  const figure = hasOnePredictor(data) ? curveFigure(data, options) : agreementFigure(data, options);
  return { ...figure, notes: [...undrawnNotes(all, data.length), ...figure.notes] };
}

/** Against the one predictor; with several, against the prediction. */
export function fitResidualFigure(all: FitPlotData, { logX = suitsLogAxis(all) }: FitOptions = {}): Figure {
  const data = drawnOf(all);
  const columns = data.map(hasOnePredictor(data) ? (fit) => fit.predictors[0] : predictedColumn);
  const x = axisOf(columns, logX);
  const y = residualAxis(data.flatMap(({ residuals }) => residuals));
  const kinds = new Set(data.map(({ residualKind }) => residualKind));
  const isDeviance = kinds.has('deviance') && kinds.size === 1;
  const which = kinds.size > 1 ? 'Some' : 'These';
  return {
    title: `${isDeviance ? 'Deviance residuals' : 'Residuals'} of the fit`,
    x,
    y,
    series: data.map((fit, at) => ({
      label: fit.label,
      style: stylesOf(data, at).dots,
      shape: 'dots',
      points: pairs(columns[at].values, fit.residuals, [x, y]),
    })),
    reference: 0,
    notes: sentences(
      data.length < all.length && `Of the first ${data.length} groups.`,
      kinds.has('deviance') && `${which} are deviance residuals.`,
      kinds.has('distance') && `${which} are distances from the curve, in sigmas.`,
    ),
  };
}
