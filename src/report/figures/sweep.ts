/** Cost against a swept parameter of a method: a curve for one parameter, and a heat map for two. */
import type { ExperimentPlan } from '../../experiment/api/results';
import { costName, costTitle } from '../costs';
import { extent, formatRatio, formatValue } from '../numbers';
import type { Standing, Standings } from '../standings';
import { rankedMembers, sweptValue, type Sweep } from '../sweeps';
import { plural } from '../wording';
import {
  band,
  rectangle,
  type ChartAxis,
  type Figure,
  type Layer,
  type ChartPoint,
  type ChartSeries,
} from './figure';
import { fitRange, fraction, valueAt } from './scales';
import { seriesIdentity, type FigureSubject } from './subject';

/** What is drawn of each row of the standings. */
interface SweepMeasure {
  title: string;
  of(row: Standing): number;
  format(value: number): string;
  spreadName: string;
  spread(row: Standing): number[] | undefined;
}

function measureOf(plan: ExperimentPlan, { cost, baseline, byValue }: Standings): SweepMeasure {
  if (!byValue) {
    const title = `${costTitle(cost)} over ${plan.methods[baseline.method].label}’s`;
    return {
      title,
      of: (row) => row.ratio!,
      format: formatRatio,
      spreadName: '95% interval',
      spread: (row) => row.interval,
    };
  }
  return {
    title: baseline.values ? `Final ${costName(cost)}` : `Mean rank by ${costName(cost)}`,
    of: ({ quartiles, meanRank }) => quartiles?.[1] ?? meanRank!,
    format: (value) => formatValue(value, 3),
    spreadName: 'quartiles',
    spread: ({ values = [], quartiles }) => (values.length > 1 ? [quartiles![0], quartiles![2]] : undefined),
  };
}

function details(rows: Standing[], { spreadName, spread, format }: SweepMeasure): ChartSeries['details'] {
  return {
    [spreadName]: rows.map((row) => spread(row)?.map(format).join(' – ') ?? '–'),
    Solved: rows.map(({ solved }) => solved),
  };
}

/** Logarithmic for positive values that span a wide range and crowd at its low end. */
export function parameterAxis(title: string, values: number[]): ChartAxis {
  const sorted = values.toSorted((a, b) => a - b);
  const [low, middle, high] = [sorted[0], sorted[(sorted.length - 1) >> 1], sorted.at(-1)!];
  const scale = low > 0 && high >= 8 * low && middle < 0.35 * high ? 'log' : 'linear';
  return { title, scale, range: fitRange(scale, values, 0.05), whole: values.every(Number.isInteger) };
}

function curveFigure(subject: FigureSubject, table: Standings, sweep: Sweep, members: Standing[]): Figure {
  const { plan } = subject.results;
  const measure = measureOf(plan, table);
  const [parameter] = sweep.parameters;
  const valueOf = ({ method }: Standing): number => sweptValue(plan, method, parameter);
  const pointOf = (row: Standing): ChartPoint => [valueOf(row), measure.of(row)];
  const rows = members.toSorted((a, b) => valueOf(a) - valueOf(b));
  const rivals = table.ranked.filter(
    (row) => Number.isFinite(measure.of(row)) && !sweep.methods.includes(row.method),
  );
  const style = { slot: subject.styles[sweep.methods[0]].slot, solid: true };
  const [low, high] = [0, 1].map((end) => rows.map((row) => measure.spread(row)?.[end] ?? NaN));
  const x = parameterAxis(parameter, rows.map(valueOf));
  const values = [...low, ...high, ...[...rows, ...rivals].map(measure.of)];
  const [least, greatest] = extent(values) ?? [0, 0];
  const scale =
    !table.byValue || (table.baseline.values && least > 0 && greatest > 20 * least) ? 'log' : 'linear';
  const y: ChartAxis = { title: measure.title, scale, range: fitRange(scale, values, 0.08) };

  // The label of a rival's line moves to the left if it would overlap the one before.
  let [height, shift] = [-1, 0];
  const names = rivals
    .toSorted((a, b) => measure.of(a) - measure.of(b))
    .map((row): Layer => {
      shift = fraction(y, measure.of(row)) - height < 0.05 ? (shift + 1) % 4 : 0;
      height = fraction(y, measure.of(row));
      const { label, style: paint } = seriesIdentity(subject, row.method);
      const across = valueAt(x, 1 - shift / 4);
      return {
        kind: 'text',
        at: [across, measure.of(row)],
        text: label,
        place: 'above left',
        paint,
        halo: true,
      };
    });
  const unreliable = rows.filter((row) => row.unreliable);
  return {
    title: `Sweep of ${sweep.name} over ${parameter}`,
    x,
    y,
    series: [
      ...rivals.map((row): ChartSeries => ({
        ...seriesIdentity(subject, row.method),
        shape: 'line',
        points: x.range.map((end) => [end, measure.of(row)]),
      })),
      { label: sweep.name, style, shape: 'path', points: rows.map(pointOf), details: details(rows, measure) },
    ],
    behind: [band(rows.map(valueOf), low, high, style)],
    front: [
      ...names,
      { kind: 'glyphs', glyph: 'failed', points: unreliable.map(pointOf), paint: 'alert' },
      { kind: 'glyphs', glyph: 'current', points: members.slice(0, 1).map(pointOf), paint: style },
    ],
    notes: [
      `The large dot is the best value${low.some(Number.isFinite) ? `, and the band the ${measure.spreadName}` : ''}.`,
      ...(unreliable.length > 0 ? ['A cross marks a value that solved under nine tenths of the most.'] : []),
    ],
  };
}

/** More cells than this have no room for their numbers. */
const LABELLED_CELLS = { across: 12, up: 16 };

function heatMap(subject: FigureSubject, table: Standings, sweep: Sweep, members: Standing[]): Figure {
  const { plan } = subject.results;
  const measure = measureOf(plan, table);
  const [best] = members;
  const valueOf = ({ method }: Standing, parameter: string): number => sweptValue(plan, method, parameter);
  const [shown, others] = [sweep.parameters.slice(0, 2), sweep.parameters.slice(2)];
  const rows = members.filter((row) => others.every((other) => valueOf(row, other) === valueOf(best, other)));
  const places = shown.map((parameter) =>
    [...new Set(sweep.methods.map((method) => sweptValue(plan, method, parameter)))].sort((a, b) => a - b),
  );
  const [x, y] = shown.map((title, at): ChartAxis => ({
    title,
    scale: 'linear',
    range: [-0.5, places[at].length - 0.5],
    categories: places[at].map((value) => formatValue(value, 4)),
  }));
  const pointOf = (row: Standing): ChartPoint =>
    shown.map((name, at) => places[at].indexOf(valueOf(row, name))) as ChartPoint;
  const cell = (row: Standing): ChartPoint[] => {
    const [across, up] = pointOf(row);
    return rectangle([across - 0.49, across + 0.49], [up - 0.48, up + 0.48]);
  };
  const style = { slot: subject.styles[sweep.methods[0]].slot, solid: true };
  const shade = (row: Standing): number => row.meanRank ?? Math.log(row.ratio!);
  const [least, most] = extent(rows.map(shade)) ?? [0, 0];
  const strength = (row: Standing): number => (most - shade(row)) / (most - least || 1);
  const valueText = (row: Standing): string => measure.format(measure.of(row));
  const labelled = places[0].length <= LABELLED_CELLS.across && places[1].length <= LABELLED_CELLS.up;
  const held = others.map((name) => `${name} = ${formatValue(valueOf(best, name))}`);
  return {
    title: `Sweep of ${sweep.name} over ${shown.join(' and ')}`,
    x,
    y,
    series: [
      {
        label: sweep.name,
        style,
        shape: 'hidden',
        points: rows.map(pointOf),
        details: {
          [table.byValue ? measure.title : 'Ratio']: rows.map(valueText),
          ...details(rows, measure),
        },
      },
    ],
    behind: rows.map((row) => ({
      kind: 'area',
      rings: [cell(row)],
      paint: style,
      opacity: 0.05 + 0.55 * strength(row),
    })),
    front: [
      ...(labelled ? rows : []).map((row): Layer => {
        const text = row.unreliable ? `(${valueText(row)})` : valueText(row);
        return { kind: 'text', at: pointOf(row), text, paint: 'ink' };
      }),
      ...[best].filter(Boolean).map((row): Layer => ({
        kind: 'lines',
        lines: [[...cell(row), cell(row)[0]]],
        paint: 'ink',
        width: 2,
      })),
    ],
    notes: [
      `${measure.title}: the stronger the colour, the ${table.byValue ? 'better' : 'lower'}. The best is framed.`,
      ...(held.length > 0 ? [`At ${held.join(', ')}.`] : []),
      ...(rows.some((row) => row.unreliable)
        ? ['In brackets: it solved under nine tenths of the most.']
        : []),
    ],
  };
}

export function sweepFigure(subject: FigureSubject, table: Standings, sweep: Sweep): Figure {
  const { of } = measureOf(subject.results.plan, table);
  const members = rankedMembers(table, sweep).filter((row) => Number.isFinite(of(row)));
  const figure = (sweep.parameters.length > 1 && members.length > 0 ? heatMap : curveFigure)(
    subject,
    table,
    sweep,
    members,
  );
  const missing = table.ranked.filter(({ method }) => sweep.methods.includes(method)).length - members.length;
  if (missing > 0 && members.length > 0)
    figure.notes.push(`${plural(missing, 'value')} failed too often to be drawn.`);
  return figure;
}
