import { runIndex, type ExperimentResults, type Trace } from '../../experiment/results';
import { isFinished, isSolved, retimedTrace } from '../runs';
import type { Series } from './figure';

/** Whose results a figure shows. */
export interface Subject {
  results: ExperimentResults;
  methods: number[];
  /** For every method of the plan: see `styleSlots`. */
  slots: number[];
}

export interface TracedSubject extends Subject {
  problem: number;
  /** One for each of `methods`. */
  traces: (Trace | undefined)[];
}

export function seriesIdentity({ results, slots }: Subject, method: number): Pick<Series, 'label' | 'slot'> {
  return { label: results.plan.methods[method].label, slot: slots[method] };
}

/** A series for each method that has a trace. */
export function tracedSeries(
  subject: TracedSubject,
  draw: (trace: Trace) => Pick<Series, 'shape' | 'points' | 'restarts'>,
): Series[] {
  const { results, methods, problem, traces } = subject;
  return methods.flatMap((method, at) => {
    const [trace, run] = [traces[at], results.runs[runIndex(results.plan, problem, method)]];
    if (!trace) return [];
    return {
      ...seriesIdentity(subject, method),
      ...draw(retimedTrace(trace, run)),
      end: isSolved(run) ? 'converged' : isFinished(run) ? 'failed' : undefined,
    };
  });
}
