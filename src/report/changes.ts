import type { ExperimentResults, RunSummary } from '../experiment/results';
import { isFinished, isSolved, statusName } from './runs';

export interface Change {
  better: boolean;
  /** As in `−12`, of evaluations, or `solved`. */
  brief: string;
  sentence: string;
}

/** Solving beats failing; then evaluations decide, and then iterations. Times are too noisy to count. */
export function changeOf({ runs, previous }: ExperimentResults, index: number): Change | undefined {
  const [now, before] = [runs[index], previous?.[index]];
  if (!isFinished(now) || !isFinished(before)) return undefined;
  if (isSolved(now) !== isSolved(before))
    return describe(isSolved(now), isSolved(now) ? 'solved' : 'failed', before);
  if (!isSolved(now)) return undefined;
  const difference = now.evaluations - before.evaluations;
  const decisive = difference || now.iterations - before.iterations;
  if (decisive === 0) return undefined;
  const brief = `${decisive < 0 ? '−' : '+'}${Math.abs(decisive)}${difference === 0 ? ' it.' : ''}`;
  return describe(decisive < 0, brief, before);
}

function describe(better: boolean, brief: string, before: RunSummary): Change {
  const was = isSolved(before)
    ? `took ${before.iterations} iterations and ${before.evaluations} evaluations`
    : `ended as “${statusName(before.status)}”`;
  return { better, brief, sentence: `${better ? 'Better' : 'Worse'} than the previous run, which ${was}.` };
}

export function countChanges(results: ExperimentResults): { better: number; worse: number } {
  const counts = { better: 0, worse: 0 };
  results.previous?.forEach((_, index) => {
    const change = changeOf(results, index);
    if (change) counts[change.better ? 'better' : 'worse']++;
  });
  return counts;
}
