import { runIndex, type ExperimentResults, type Trace } from '../../experiment/api/results';
import { allMethods, hasFailed, isSolved, retimedTrace } from '../runs';
import { selectedRuns } from '../selection';
import type { ResultSource } from '../source';
import type { ChartSeries, Style } from './figure';
import { assignSlots, methodStyles, type PaletteSlots } from './palette';

/** The experiment and the methods that a figure shows. */
export interface FigureSubject {
  results: ExperimentResults;
  methods: number[];
  /** A style for every method of the plan. */
  styles: Style[];
}

export interface TracedSubject extends FigureSubject {
  problem: number;
  /** A trace for each of `methods`. */
  traces: (Trace | undefined)[];
  /** Present where several seeds are drawn together: the same for each, the first included. */
  seeds?: Pick<TracedSubject, 'problem' | 'traces'>[];
}

/** Assigns colours. A method keeps, if it can, the one in `remembered` or in the file's earlier experiments. */
export function slotsOf(
  all: ExperimentResults[],
  results: ExperimentResults,
  remembered: PaletteSlots = [],
): PaletteSlots {
  const earlier = all
    .slice(
      0,
      Math.max(
        0,
        all.findIndex(({ plan }) => plan === results.plan),
      ),
    )
    .reduce((slots: PaletteSlots, { plan }) => assignSlots(plan, slots), []);
  const names = new Set(remembered.map(([name]) => name));
  return assignSlots(results.plan, [...remembered, ...earlier.filter(([name]) => !names.has(name))]);
}

export function subjectOf(
  results: ExperimentResults,
  slots = slotsOf([], results),
  methods = allMethods(results.plan),
): FigureSubject {
  return { results, methods, styles: methodStyles(results.plan, slots) };
}

export function seriesIdentity(
  { results, styles }: FigureSubject,
  method: number,
): Pick<ChartSeries, 'label' | 'style'> {
  return { label: results.plan.methods[method].label, style: styles[method] };
}

/** A series for each method that has a trace. */
export function tracedSeries(
  subject: TracedSubject,
  draw: (trace: Trace) => Pick<ChartSeries, 'shape' | 'points' | 'restarts' | 'details'>,
): ChartSeries[] {
  const { results, methods, problem, traces } = subject;
  return methods.flatMap((method, at) => {
    const [trace, run] = [traces[at], results.runs[runIndex(results.plan, problem, method)]];
    if (!trace) return [];
    return {
      ...seriesIdentity(subject, method),
      ...draw(retimedTrace(trace, run)),
      end: isSolved(run) ? 'converged' : hasFailed(run) ? 'failed' : undefined,
    };
  });
}

/** `problems` are the seeds of one problem, and `traces` are by seed and then by method. */
export function tracedSubject(
  subject: FigureSubject,
  problems: number[],
  traces: (Trace | undefined)[],
): TracedSubject {
  const { length } = subject.methods;
  const seeds = problems.map((problem, at) => ({
    problem,
    traces: traces.slice(at * length, (at + 1) * length),
  }));
  return { ...subject, ...seeds[0], seeds: seeds.length > 1 ? seeds : undefined };
}

export async function withTraces(
  subject: FigureSubject,
  problems: number[],
  source: ResultSource,
): Promise<TracedSubject> {
  const { results, methods } = subject;
  const details = await source.details(results.plan.name, selectedRuns(results, { problems, methods }));
  return tracedSubject(
    subject,
    problems,
    details.map((detail) => detail?.trace),
  );
}
