import type { Trace } from '../../experiment/results';
import { SAME_MINIMUM } from '../comparison';
import type { Quantity } from '../export-request';
import { bestValue } from '../milestones';
import { extent, formatValue } from '../numbers';
import { isSolved, machineWarning, problemRuns } from '../runs';
import { costTitle, isReported, reportedValue, reportName, type Cost, type TraceCost } from '../costs';
import type { Axis, Figure, Point, Series } from './figure';
import { fitRange } from './scales';
import { tracedSeries, type TracedSubject } from './subject';

export interface ConvergenceOptions {
  quantity: Quantity;
  cost: TraceCost;
  log: boolean;
  restarts: boolean;
}

export function costAxis(cost: Cost): { title: string; factor: number } {
  return cost === 'seconds' ? { title: 'Time (ms)', factor: 1000 } : { title: costTitle(cost), factor: 1 };
}

/** Beyond this, the length of a linear axis would overflow. */
const LARGEST = 1e305;

interface Ordinate extends Pick<Axis, 'title' | 'tex'> {
  values(trace: Trace): number[];
  note?: string;
}

/** The least `sign * f` so far. A run that is still going has a trace but no summary. */
function leastReached({ results, problem, traces }: TracedSubject): number {
  const { sign } = results.plan.problems[problem];
  const finished = sign * bestValue(results, problem);
  if (!Number.isNaN(finished) && problemRuns(results, problem).every(Boolean)) return finished;
  return extent([finished, ...traces.flatMap((trace) => trace?.f.map((f) => sign * f) ?? [])])?.[0] ?? NaN;
}

/** f* is the declared optimum; without one, or when a run clearly beat it, the best value that was reached. */
function gapOrdinate(subject: TracedSubject, optimum: number | undefined): Ordinate {
  const { results, problem } = subject;
  const { sign } = results.plan.problems[problem];
  const best = leastReached(subject);
  const from = (target: number, note?: string): Ordinate => ({
    title: sign > 0 ? 'f − f*' : 'f* − f',
    tex: sign > 0 ? '$f - f^*$' : '$f^* - f$',
    values: (trace) => trace.f.map((f) => sign * f - target),
    note,
  });
  const reached = `f* is the best value reached, ${formatValue(sign * best, 10)}`;
  if (optimum === undefined) return from(best, Number.isNaN(best) ? undefined : `${reached}.`);

  const shortfall = (best - sign * optimum) / Math.max(1, Math.abs(optimum));
  const declared = `the declared optimum, ${formatValue(optimum)}`;
  if (shortfall < -SAME_MINIMUM) return from(best, `${reached}, which beats ${declared}.`);
  const runs = problemRuns(results, problem);
  const stuck = shortfall > SAME_MINIMUM && runs.every(Boolean) && runs.some(isSolved);
  return from(sign * optimum, stuck ? `No run reached ${declared}.` : undefined);
}

function ordinate(subject: TracedSubject, quantity: Quantity): Ordinate {
  if (isReported(quantity))
    return { title: reportName(quantity), values: (trace) => reportedValue(trace.reports, quantity) ?? [] };
  switch (quantity) {
    case 'violation':
      return { title: 'Violation', values: (trace) => trace.violation ?? [] };
    case 'gap':
      return gapOrdinate(subject, subject.results.plan.problems[subject.problem].optimum);
    case 'excess':
      return gapOrdinate(subject, undefined);
    case 'f':
      return { title: 'f', tex: '$f$', values: (trace) => trace.f };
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

/** Lifts what a log axis cannot show to a floor, set clearly under the rest. */
function liftToFloor(series: Series[], values: number[]): Axis['floor'] {
  if (values.every((value) => value > 0)) return undefined;
  const [least, greatest] = extent(values.filter((value) => value > 0)) ?? [1, 1];
  const decades = Math.max(1, (Math.log10(greatest) - Math.log10(least)) / 10);
  const value = Math.max(least / 10 ** decades, Number.MIN_VALUE);
  for (const { points } of series) for (const point of points) point[1] = Math.max(point[1], value);
  return { value, text: values.some((each) => each < 0) ? '≤ 0' : '0' };
}

export function convergenceFigure(subject: TracedSubject, options: ConvergenceOptions): Figure {
  const { cost, log, restarts } = options;
  const runs = problemRuns(subject.results, subject.problem);
  const boundless =
    ['gap', 'excess'].includes(options.quantity) &&
    runs.some((run) => run?.status === 'unbounded') &&
    !runs.some(isSolved);
  const quantity = boundless ? 'f' : options.quantity;
  const { title, tex, values, note } = ordinate(subject, quantity);
  const series = tracedSeries(subject, (trace) => {
    const spent = trace[cost === 'iterations' ? 'iteration' : cost];
    const all = values(trace).map((y, at): Point => [spent[at] * costAxis(cost).factor, y]);
    const drawable = (point: Point): boolean => point.every((value) => Math.abs(value) <= LARGEST);
    return {
      shape: 'line',
      points: all.filter(drawable),
      restarts: restarts ? all.filter((point, at) => trace.restart[at] && drawable(point)) : [],
    };
  });

  const column = (at: 0 | 1): number[] => series.flatMap(({ points }) => points.map((point) => point[at]));
  const scale = !log ? 'linear' : quantity === 'f' && column(1).some((f) => f < 0) ? 'symlog' : 'log';
  const floor = scale === 'log' ? liftToFloor(series, column(1)) : undefined;
  const notes = [
    note,
    boundless && 'There seems to be no best value, so f itself is shown.',

    scale === 'symlog' && 'The scale is linear between −1 and 1, and logarithmic beyond.',
    cost === 'seconds' && machineWarning(subject.results),
  ];
  return {
    title: `Convergence on ${subject.results.plan.problems[subject.problem].label}`,
    x: {
      title: costAxis(cost).title,
      scale: 'linear',
      range: [0, (extent(column(0))?.[1] || 1) * 1.02],
      whole: cost !== 'seconds',
    },
    y: { title, tex, scale, range: fitRange(scale, column(1), 0.04), floor },
    series,
    reference: floor?.value,
    notes: notes.filter((text) => typeof text === 'string'),
  };
}
