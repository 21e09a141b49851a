import { locateRun, type ExperimentResults, type RunSummary } from '../experiment/api/results';
import { SAME_MINIMUM } from './comparison';
import { costOf } from './costs';
import { formatCount, formatObjective } from './numbers';
import { allProblems, hasFailed, hasValue, isFinished, isSolved, seedsOf, statusName } from './runs';
import { pooled } from './seeds';
import { plural } from './wording';

export interface Change {
  better: boolean;
  /** As in `−12 ev.`, `−3 it.` or `solved`. */
  brief: string;
  sentence: string;
}

function change(better: boolean, brief: string, was: string): Change {
  return { better, brief, sentence: `${better ? 'Better' : 'Worse'} than the previous run, which ${was}.` };
}

function signed(count: number): string {
  return `${count < 0 ? '−' : '+'}${formatCount(Math.abs(count))}`;
}

/** The relative change in f that is marked for a run that used a fixed budget. */
const CLEAR_CHANGE = 1e-4;

function changeInF(now: RunSummary, before: RunSummary, sign: number): Change {
  const [rise, name] = [now.f - before.f, now.residualNorm === undefined ? 'f' : '‖F‖'];
  const was = `reached ${name} = ${formatObjective(costOf(before, 'f'))}`;
  return change(sign * rise < 0, `${rise < 0 ? 'lower' : 'higher'} ${name}`, was);
}

/**
 * Solving beats failing; then a clearly different f decides, then evaluations, then iterations. Times are too noisy.
 * Where either run used a fixed budget, only f counts.
 */
export function changeOf({ plan, runs, previous }: ExperimentResults, index: number): Change | undefined {
  const [now, before] = [runs[index], previous?.[index]];
  if (!isFinished(now) || !isFinished(before)) return undefined;
  if (now.status === 'skipped' || before.status === 'skipped') return undefined;
  const { sign } = plan.problems[locateRun(plan, index).problem];
  const difference = Math.abs(now.f - before.f);
  if ((now.usedBudget || before.usedBudget) && hasValue(now) && hasValue(before))
    return difference > CLEAR_CHANGE * Math.abs(before.f) ? changeInF(now, before, sign) : undefined;
  if (before.usedBudget && hasFailed(now)) return change(false, 'failed', 'used its budget');

  const [solved, solvedBefore] = [now, before].map((run) => seedsOf(run).filter(isSolved).length);
  if (now.seeds && solved !== solvedBefore) {
    const brief = `${signed(solved - solvedBefore)} solved`;
    return change(solved > solvedBefore, brief, `converged with ${plural(solvedBefore, 'seed')}`);
  }
  if (!isSolved(before))
    return isSolved(now) ? change(true, 'solved', `ended as “${statusName(before)}”`) : undefined;
  if (!isSolved(now)) return change(false, 'failed', 'converged');
  if (now.residualNorm === undefined && difference >= SAME_MINIMUM * Math.max(1, Math.abs(before.f)))
    return changeInF(now, before, sign);

  const evaluations = now.evaluations - before.evaluations;
  const extra = evaluations || now.iterations - before.iterations;
  if (extra === 0) return undefined;
  return change(
    extra < 0,
    `${signed(extra)}${evaluations === 0 ? ' it.' : ' ev.'}`,
    `took ${plural(before.iterations, 'iteration')} and ${plural(before.evaluations, 'evaluation')}`,
  );
}

/** The seeds of a problem count once. */
export function countChanges(all: ExperimentResults): { better: number; worse: number } {
  const counts = { better: 0, worse: 0 };
  if (!all.previous) return counts;
  const { results } = pooled({ results: all, problems: allProblems(all.plan) });
  results.previous?.forEach((_, index) => {
    const found = changeOf(results, index);
    if (found) counts[found.better ? 'better' : 'worse']++;
  });
  return counts;
}
