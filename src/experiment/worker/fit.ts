/** The rows, curve and confidence band that the fit view draws. */
import { extent, min } from 'd3-array';
import type { FitData as Fit, FitGroup, Series } from '../../compiler/problem';
import { fileName } from '../../data/file-name';
import type { Objective } from '../../language/model';
import { confidenceBand } from '../../solver/analysis';
import type { Vector } from '../../wasm/arena';
import type { FitColumn, FitPlotData, FitSeries } from '../api/queries';
import { instantiate, pointOf, type WorkerContext } from './context';
import type { TaskOf } from './tasks';

/** The rows of all series together, and the least that one may send. */
const ROWS_SENT = { all: 4000, least: 40 };
/** A curve has the `most` points, but of many series only the `first` do, and the others share `rest`. */
const CURVE_POINTS = { most: 400, first: 30, rest: 20_000, least: 16 };

type HalfWidth = (unknowns: Int32Array, slopes: Float64Array) => number;

export function sampleFits({ problem: spec, x }: TaskOf<'fit'>, context: WorkerContext): FitPlotData {
  const objective = context.model(spec.objective);
  const problem = instantiate(spec, context);
  const point = pointOf(problem, context.arena, x);
  const fits = (problem.penalty?.loadSmooth() ?? problem).fits?.() ?? [];
  const banded = x && fits.some((fit) => fit.predictAt);
  const halfWidth = banded ? confidenceBand(problem, context.arena, point) : undefined;
  const labels = fitLabels(objective, fits);
  return fits.flatMap((fit, at) => {
    const groups = fit.groups?.() ?? [
      { label: '', rows: [...fit.used.keys()].filter((row) => fit.used[row]) },
    ];
    const predicted = fit.predict(point).values;
    const residuals =
      fit.residuals?.(point) ?? predicted.map((value, row) => fit.observed.values[row] - value);
    const curves = sampleCurves(fit, groups, point, halfWidth);
    const most = Math.max(ROWS_SENT.all / groups.length, ROWS_SENT.least);
    return groups.map(({ label, rows }, k) => ({
      label: [(fits.length > 1 || !label) && labels[at], label].filter(Boolean).join(': '),
      ...(label && { group: label }),
      ...sampleRows(fit, rows, predicted, residuals, most),
      curve: curves[k],
    }));
  });
}

/** Each fit is named by as many of its traits, in this order, as it takes to tell them all apart. */
function fitLabels({ definitions, fits: written }: Objective, fits: readonly Fit[]): string[] {
  const filesOf = ({ tables }: Fit): string[] =>
    definitions.flatMap((each) =>
      each.kind === 'table' && tables.includes(each.name) ? fileName(each.path) : [],
    );
  const traits = [
    fits.map(({ observed }) => observed.name),
    fits.map((fit) => filesOf(fit).join(', ')),
    fits.map((_, at) => written?.[at]?.condition ?? ''),
    fits.map(({ tables }) => tables.join(', ')),
    fits.map(({ predictors }) => `against ${predictors.map(({ name }) => name).join(', ')}`),
    fits.map((_, at) => `fit ${at + 1}`),
  ];
  let labels = fits.map(() => '');
  for (const trait of traits) {
    const longer = labels.map((label, at) => [label, trait[at]].filter(Boolean).join(', '));
    if (new Set(longer).size > new Set(labels).size) labels = longer;
  }
  return labels.map((label, at) => label || traits[0][at]);
}

function sampleRows(
  fit: Fit,
  used: readonly number[],
  predicted: Float64Array,
  residuals: Float64Array,
  most: number,
): Omit<FitSeries, 'label'> {
  const residual = (row: number): number => residuals[row];
  const sigmaX = fit.uncertain?.find(({ name }) => name === fit.predictors[0]?.name)?.sigma;
  const rows = used.length <= most ? used : thinned(used, Math.floor(most / 4), residual);
  const pick = (values: Float64Array): number[] => rows.map((row) => values[row]);
  const column = ({ name, unit, kind, values }: Series): FitColumn => ({
    name: unit ? `${name} (${unit})` : name,
    ...(kind === 'date' && { date: true }),
    values: pick(values),
  });
  return {
    rows: used.length,
    predictors: fit.predictors.map(column),
    observed: column(fit.observed),
    predicted: pick(predicted),
    residuals: rows.map(residual),
    residualKind: fit.residuals && (fit.family ? 'deviance' : 'distance'),
    sigma: fit.sigma && pick(fit.sigma),
    sigmaX: sigmaX && pick(sigmaX),
  };
}

/** Each stretch of rows gives its first row, its middle row and the two with extreme residuals. */
function thinned(used: readonly number[], stretches: number, residual: (row: number) => number): number[] {
  const kept = new Set<number>();
  for (let stretch = 0; stretch < stretches; stretch++) {
    const [from, to] = [stretch, stretch + 1].map((edge) => Math.floor((edge * used.length) / stretches));
    let [lowest, highest] = [used[from], used[from]];
    for (const row of used.slice(from, to)) {
      if (residual(row) < residual(lowest)) lowest = row;
      if (residual(row) > residual(highest)) highest = row;
    }
    for (const row of [used[from], used[(from + to) >> 1], lowest, highest]) kept.add(row);
  }
  return [...kept].sort((a, b) => a - b);
}

function sampleCurves(
  fit: Fit,
  groups: FitGroup[],
  point: Vector,
  halfWidth?: HalfWidth,
): FitSeries['curve'][] {
  if (!fit.predictAt) return [];
  const { most, first, rest, least } = CURVE_POINTS;
  const few = Math.min(most, Math.max(least, Math.floor(rest / groups.length)));
  const places = groups.map(({ rows }, k) =>
    abscissas(
      rows.map((row) => fit.predictors[0].values[row]),
      k < first ? most : few,
    ),
  );
  const rows = groups.flatMap((group, k) => places[k].map(() => group.rows[0]));
  if (rows.length === 0) return [];
  const { values, jacobian } = fit.predictAt(point, places.flat(), rows, halfWidth !== undefined);
  const spreadAt = (at: number): number => {
    if (!jacobian) return NaN;
    const [from, to] = jacobian.rows.starts.subarray(at, at + 2);
    return halfWidth!(jacobian.rows.items.subarray(from, to), jacobian.slopes.subarray(from, to));
  };
  let end = 0;
  return places.map((x) => {
    const start = end;
    end += x.length;
    if (x.length === 0) return undefined;
    const y = Array.from(values.subarray(start, end));
    const spread = y.map((_, at) => spreadAt(start + at));
    if (!spread.some(Number.isFinite)) return { x, y };
    const low = y.map((v, at) => Math.max(v - spread[at], fit.family ? 0 : -Infinity));
    return { x, y, low, high: y.map((v, at) => Math.min(v + spread[at], fit.trials ? 1 : Infinity)) };
  });
}

/** Where to sample the curve: in even steps, and in geometric ones too, so that it is smooth on a log axis. */
function abscissas(all: number[], steps: number): number[] {
  const values = all.filter(Number.isFinite);
  const [least = NaN, most = NaN] = extent(values);
  const leastPositive = min(values.filter((value) => value > 0)) ?? Infinity;
  if (!(least < most)) return [];
  const points = new Set([least, most]);
  for (let step = 1; step < steps; step++) {
    points.add(least + ((most - least) * step) / steps);
    if (least >= 0 && most > 10 * leastPositive && step % 2 === 1)
      points.add(leastPositive * (most / leastPositive) ** ((step - 1) / steps));
  }
  return [...points].sort((a, b) => a - b);
}
