import { runIndex } from '../../experiment/results';
import { changeOf } from '../../report/changes';
import { compareRow, type ComparedRow } from '../../report/comparison';
import type { Subject } from '../../report/figures/subject';
import { allProblems, isSolved, statusName } from '../../report/runs';
import type { ViewState } from '../view-state';

export type Filter = Pick<ViewState, 'filter' | 'rows'>;

/** One run, in the company of the others on its problem. */
export interface RunRow {
  index: number;
  method: number;
  compared: ComparedRow;
  column: number;
}

export function runRows({ results, methods }: Subject, problem: number): RunRow[] {
  const compared = compareRow(results, problem, methods);
  return methods.map((method, column) => ({
    index: runIndex(results.plan, problem, method),
    method,
    compared,
    column,
  }));
}

/** Each word must be in the problem, the method or the status. A method's label, or `n=100`, matches only itself. */
function runTest({ results }: Subject, { filter, rows }: Filter): (row: RunRow) => boolean {
  const tight = (text: string): string => text.toLowerCase().replace(/\s*=\s*/g, '=');
  const words = tight(filter).split(/\s+/).filter(Boolean);
  const named = results.plan.methods.findIndex(({ label }) => label === filter);
  return ({ index, method, compared, column }) => {
    const run = results.runs[index];
    if (rows === 'failures' && (!run || isSolved(run))) return false;
    if (rows === 'different' && !compared.elsewhere[column]) return false;
    if (rows === 'changed' && !changeOf(results, index)) return false;
    if (words.length === 0) return true;
    if (named >= 0) return method === named;
    const { label, n } = results.plan.problems[compared.problem];
    const text = tight(`${label} ${results.plan.methods[method].label} ${run ? statusName(run.status) : ''}`);
    return words.every((word) => (/^n=\d+$/.test(word) ? word === `n=${n}` : text.includes(word)));
  };
}

export function shownRuns(subject: Subject, filter: Filter): RunRow[] {
  const passes = runTest(subject, filter);
  return allProblems(subject.results.plan).flatMap((problem) => runRows(subject, problem).filter(passes));
}

/** Those with a run that passes the filter. */
export function shownProblems(subject: Subject, filter: Filter): number[] {
  const problems = allProblems(subject.results.plan);
  if (filter.filter === '' && filter.rows === 'all') return problems;
  const passes = runTest(subject, filter);
  return problems.filter((problem) => runRows(subject, problem).some(passes));
}
