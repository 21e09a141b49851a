import type { ExperimentResults, Trace } from '../../experiment/api/results';
import { SAME_MINIMUM } from '../comparison';
import {
  hasEpochs,
  inUnits,
  isReported,
  reportedValue,
  reportName,
  signOf,
  type Reported,
  type TraceCost,
} from '../costs';
import type { Quantity } from '../export-request';
import { bestValue } from '../milestones';
import { extent, formatValue } from '../numbers';
import {
  hasFailed,
  holdsForMost,
  isFinished,
  isSolved,
  machineWarning,
  problemRuns,
  retimedTrace,
  unseededLabel,
} from '../runs';
import { sentences } from '../wording';
import { costAxis, horizontalAxis, isDrawable, verticalAxis, type DrawnCurve } from './curve-axes';
import { band, type ChartAxis, type Figure, type ChartPoint, type ChartSeries, type Layer } from './figure';
import { medianCurve, type SeedCurve } from './median';
import { valueAt } from './scales';
import { seriesIdentity, tracedSeries, type TracedSubject } from './subject';

export interface ConvergenceOptions {
  quantity: Quantity;
  /** The horizontal axis. */
  cost: TraceCost | Reported;
  /** By default the scale is logarithmic, but for a report that stays within two decades. */
  log?: boolean;
  restarts: boolean;
}

const BUDGET_AXES = ['evaluations', 'seconds'] as const;

/** Epochs, or what a fixed budget is counted in, or else iterations. */
export function defaultAxis({ plan, fixedBudget }: ExperimentResults, problem: number): TraceCost {
  if (hasEpochs(plan, [problem])) return 'evaluations';
  return BUDGET_AXES.find((cost) => fixedBudget && plan.limited!.by.includes(cost)) ?? 'iterations';
}

interface Ordinate extends Pick<ChartAxis, 'title' | 'tex'> {
  values(trace: Trace): number[];
  /** Negative values are meaningful, and must not be raised to a floor. */
  signed?: boolean;
  note?: string;
}

const F_ITSELF: Ordinate = { title: 'f', tex: '$f$', signed: true, values: (trace) => trace.f };

const RESIDUAL_NORM: Ordinate = { title: '‖F‖', tex: '$\\|F\\|$', values: (trace) => trace.f.map(Math.sqrt) };

/** For equations these are all one, ‖F‖. */
export function showsValue(quantity: Quantity): boolean {
  return quantity === 'gap' || quantity === 'excess' || quantity === 'f';
}

/** f* is the declared optimum; without one, or when a run clearly beat it, the best value to which a run converged. */
function gapOrdinate(
  { results, problem, traces, seeds }: TracedSubject,
  optimum: number | undefined,
  takesAnyBest = false,
): Ordinate {
  const { sign, constrained } = results.plan.problems[problem];
  const rows = seeds?.map((seed) => seed.problem) ?? [problem];
  const runs = rows.flatMap((row) => problemRuns(results, row));
  const from = (target: number, note?: string): Ordinate => {
    // Outside the constraints f can be better than f*.
    if (constrained)
      return {
        title: '|f − f*|',
        tex: '$|f - f^*|$',
        values: ({ f }) => f.map((each) => Math.abs(sign * each - target)),
        note,
      };
    const [title, tex] = sign > 0 ? ['f − f*', '$f - f^*$'] : ['f* − f', '$f^* - f$'];
    return { title, tex, values: ({ f }) => f.map((each) => sign * each - target), note };
  };
  const isClearlyBelow = (a: number, b: number): boolean => b - a > SAME_MINIMUM * Math.max(1, Math.abs(b));
  // A run that is still going has a trace but no summary.
  const going =
    constrained || runs.every(Boolean) ? [] : traces.map((trace) => sign * (trace?.f.at(-1) ?? NaN));
  const best = extent([sign * bestValue(results, rows), ...going])?.[0] ?? NaN;
  const converged = extent(runs.filter(isSolved).map((run) => sign * run!.f))?.[0];
  const itself = (note: string): Ordinate => ({ ...F_ITSELF, note: `${note}, so f itself is shown.` });

  if (converged === undefined && runs.some((run) => run?.status === 'unbounded'))
    return itself('There seems to be no best value');
  const declared = optimum === undefined ? '' : `the declared optimum, ${formatValue(optimum)}`;
  if (optimum !== undefined && !isClearlyBelow(best, sign * optimum)) {
    const stuck = converged !== undefined && runs.every(Boolean) && isClearlyBelow(sign * optimum, best);
    return from(sign * optimum, stuck ? `No run reached ${declared}.` : undefined);
  }
  if (!takesAnyBest || Number.isNaN(best)) {
    if (converged === undefined) return itself('No run has converged to give f*');
    if (isClearlyBelow(best, converged)) return itself('The run with the best f has not converged');
  }
  return from(
    best,
    `f* is the best value reached, ${formatValue(sign * best, 10)}${declared && `, which beats ${declared}`}.`,
  );
}

function ordinate(subject: TracedSubject, quantity: Quantity): Ordinate {
  if (isReported(quantity))
    return {
      title: reportName(quantity),
      values: (trace) => reportedValue(trace.reports, quantity) ?? [],
    };
  const { equations, optimum } = subject.results.plan.problems[subject.problem];
  if (equations && showsValue(quantity)) return RESIDUAL_NORM;
  switch (quantity) {
    case 'violation':
      return { title: 'Violation', values: (trace) => trace.violation ?? [] };
    case 'gap':
      return gapOrdinate(subject, optimum);
    case 'excess':
      return gapOrdinate(subject, undefined, subject.results.fixedBudget);
    case 'f':
      return F_ITSELF;
    case 'gradient':
      return { title: 'Gradient ∞-norm', tex: '$\\|g\\|_\\infty$', values: (trace) => trace.gradientNorm };
    case 'step':
      // No step leads to the start.
      return {
        title: 'Step length',
        values: (trace) => trace.stepLength.map((step, at) => (at > 0 ? step : NaN)),
      };
  }
}

/** Where the chart has an iterate of a method. Undefined if it has nothing to draw there. */
export function convergencePoint(figure: Figure, label: string, iteration: number): ChartPoint | undefined {
  const series = figure.series.find((each) => each.label === label);
  const iterations = series?.details?.Iteration as number[] | undefined;
  return iterations && series?.points[iterations.indexOf(iteration)];
}

function spentOn(trace: Trace, cost: TraceCost): number[] {
  const column = cost === 'iterations' ? 'iteration' : cost === 'seconds' ? cost : 'evaluations';
  return trace[column].map((amount) => amount * costAxis(cost).factor);
}

/** Against a report, the seeds are matched by their iterations. */
function curveOf(trace: Trace, { values }: Ordinate, cost: ConvergenceOptions['cost']): SeedCurve {
  const spent = spentOn(trace, isReported(cost) ? 'iterations' : cost);
  const across = isReported(cost) ? (reportedValue(trace.reports, cost) ?? []) : spent;
  return { spent, points: values(trace).map((y, at) => [across[at], y]) };
}

function runCurves(
  subject: TracedSubject,
  y: Ordinate,
  { cost, restarts }: ConvergenceOptions,
): DrawnCurve[] {
  return tracedSeries(subject, (trace) => {
    const all = curveOf(trace, y, cost).points;
    return {
      shape: 'line',
      points: all.filter(isDrawable),
      details: { Iteration: trace.iteration.filter((_, at) => all[at] && isDrawable(all[at])) },
      restarts: restarts ? all.filter((point, at) => trace.restart[at] && isDrawable(point)) : [],
    };
  }).map((series) => ({ series }));
}

/** Seeds that are still going are left out, once any has finished. */
function medianCurves(
  subject: TracedSubject,
  y: Ordinate,
  { cost, quantity }: ConvergenceOptions,
): DrawnCurve[] {
  const { results, methods, problem, seeds = [] } = subject;
  const sign =
    quantity === 'f' || isReported(quantity) ? signOf(quantity, results.plan.problems[problem].sign) : 1;
  return methods.flatMap((method, column): DrawnCurve | [] => {
    const all = seeds.flatMap(({ problem: row, traces: { [column]: trace } }) => {
      const [run] = problemRuns(results, row, [method]);
      const curve = trace && curveOf(retimedTrace(trace, run), y, cost);
      return curve?.points.length ? { ...curve, run } : [];
    });
    const finished = all.filter(({ run }) => isFinished(run));
    const curves = finished.length > 0 ? finished : all.slice(0, 1);
    if (curves.length === 0) return [];
    const quartiles = medianCurve(curves, sign, !isReported(cost));
    const { x, median, low, high } = quartiles;
    const kept = [...x.keys()].filter((at) => at < quartiles.length && isDrawable([x[at], median[at]]));
    const runs = curves.map(({ run }) => run);
    const series: ChartSeries = {
      ...seriesIdentity(subject, method),
      shape: 'line',
      points: kept.map((at) => [x[at], median[at]]),
      details: { Quartiles: kept.map((at) => `${formatValue(low[at], 4)} to ${formatValue(high[at], 4)}`) },
      end: holdsForMost(runs, isSolved) ? 'converged' : holdsForMost(runs, hasFailed) ? 'failed' : undefined,
    };
    const failures = curves
      .filter(({ run }) => hasFailed(run))
      .flatMap(({ points }) => points.filter(isDrawable).slice(-1));
    return { series, quartiles: isMonotonic(x) ? quartiles : undefined, failures };
  });
}

/** A band needs one pair of values at each x. */
function isMonotonic(x: number[]): boolean {
  return [1, -1].some((sign) => x.every((value, at) => !(sign * value < sign * x[at - 1])));
}

/** In lengths of the axis. */
const FAR = 20;

export function convergenceFigure(subject: TracedSubject, options: ConvergenceOptions): Figure {
  const { results, problem, seeds } = subject;
  const { quantity } = options;
  const cost = inUnits(results.plan, options.cost, [problem]);
  const shown = ordinate(subject, quantity);
  const drawn = (seeds ? medianCurves : runCurves)(subject, shown, options);
  const { omitsStart, ...axis } = verticalAxis(drawn, quantity, shown.signed ?? false, options.log);
  const y = { title: shown.title, tex: shown.tex, ...axis };
  const lifted = (value: number): number => Math.max(value, y.floor?.value ?? -Infinity);
  for (const { series, failures = [] } of drawn)
    for (const point of [...series.points, ...failures]) point[1] = lifted(point[1]);
  // A quartile that has diverged fills the chart to its edge.
  const within = (values: number[]): number[] =>
    values.map((value) => Math.max(valueAt(y, -FAR), Math.min(valueAt(y, FAR), lifted(value))));
  const bands = drawn.flatMap(({ series: { style }, quartiles }): Layer | [] =>
    quartiles
      ? {
          ...band(quartiles.x, within(quartiles.low), within(quartiles.high), style),
          opacity: Math.min(0.2, 1 / drawn.length),
        }
      : [],
  );
  const crosses = drawn.flatMap(({ series: { style }, failures = [] }): Layer | [] =>
    failures.length > 0
      ? { kind: 'glyphs', glyph: 'failed', points: failures, paint: style, opacity: 0.55 }
      : [],
  );
  const isPartial = seeds?.some(
    ({ problem: row }) => !problemRuns(results, row, subject.methods).every(isFinished),
  );
  const notes = sentences(
    seeds &&
      `The median of ${isPartial ? 'the finished' : seeds.length} seeds${bands.length > 0 ? ', with a band between the quartiles' : ''}. A run that has ended keeps its last value.`,
    crosses.length > 0 && 'A faint cross is where a seed failed.',
    omitsStart && 'The start lies outside the chart.',
    shown.note,
    y.scale === 'symlog' && 'The scale is linear between −1 and 1, and logarithmic beyond.',
    cost === 'seconds' && machineWarning(results),
  );
  const info = results.plan.problems[problem];
  return {
    title: `Convergence on ${seeds ? unseededLabel(info) : info.label}`,
    x: horizontalAxis(drawn, cost),
    y,
    series: drawn.map(({ series }) => series),
    behind: bands,
    front: crosses,
    reference: y.floor?.value,
    notes,
  };
}
