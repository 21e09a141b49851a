/** A method that often falls back to −g is not doing what its author wrote, so every table says so. */
import { fileName } from '../data/file-name';
import { runIndex, type ExperimentResults, type RunSummary, type Span } from '../experiment/api/results';
import { formatCount } from './numbers';
import { plural } from './wording';

/** Whether the run fell back to −g in more than a tenth of its iterations. */
export function oftenFellBack(run: RunSummary | undefined): boolean {
  return run !== undefined && 10 * run.fallbacks > Math.max(1, run.iterations);
}

export interface FallbackNote {
  method: number;
  text: string;
  span?: Span;
}

function usualCause(runs: RunSummary[]): RunSummary['fallback'] {
  const weights = new Map<string, number>();
  const weight = ({ fallback }: RunSummary): number => (fallback && weights.get(fallback.cause)) ?? 0;
  for (const run of runs) if (run.fallback) weights.set(run.fallback.cause, weight(run) + run.fallbacks);
  return runs.reduce((a, b) => (weight(b) > weight(a) ? b : a)).fallback;
}

/** A note for each method that often fell back on any of these problems. */
export function fallbackNotes(
  { plan, runs }: ExperimentResults,
  problems: number[],
  methods: number[],
): FallbackNote[] {
  return methods.flatMap((method) => {
    const marked = problems.map((problem) => runs[runIndex(plan, problem, method)]!).filter(oftenFellBack);
    if (marked.length === 0) return [];
    const sum = (field: 'fallbacks' | 'iterations'): number => marked.reduce((n, run) => n + run[field], 0);
    const count = `${formatCount(sum('fallbacks'))} of ${plural(Math.max(sum('iterations'), sum('fallbacks')), 'iteration')}`;
    const where = problems.length > 1 ? ` on ${plural(marked.length, plan.seeds ? 'run' : 'problem')}` : '';
    const { cause, span } = usualCause(marked) ?? {};
    const text = `${plan.methods[method].label} fell back to −g in ${count}${where}.`;
    return { method, text: cause ? `${text} ${cause.replace(/\.?$/, '.')}` : text, span };
  });
}

export function lineName({ file, line }: Pick<Span, 'file' | 'line'>): string {
  return `${fileName(file)}, line ${line}`;
}
