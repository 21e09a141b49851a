/** The rows that the table's filter lets through. */
import { runIndex } from '../../experiment/api/results';
import { changeOf } from '../changes';
import { compareRow, type ComparedRow } from '../comparison';
import type { Filter } from '../export-request';
import { hasFailed, seedsOf, statusName } from '../runs';
import type { TableScope } from './table';

/** One run, with the other runs on its problem for comparison. */
export interface RunRow {
  index: number;
  method: number;
  compared: ComparedRow;
  column: number;
}

export function runRows({ results, methods }: Omit<TableScope, 'problems'>, problem: number): RunRow[] {
  const compared = compareRow(results, problem, methods);
  return methods.map((method, column) => ({
    index: runIndex(results.plan, problem, method),
    method,
    compared,
    column,
  }));
}

/** Each word must be in the problem, the method or the status. A method's label, `n=100` or `seed=3` matches only itself. */
function runTest({ results }: TableScope, { filter = '', rows }: Filter): (row: RunRow) => boolean {
  const tight = (text: string): string => text.toLowerCase().replace(/\s*=\s*/g, '=');
  const words = tight(filter).split(/\s+/).filter(Boolean);
  const named = results.plan.methods.findIndex(({ label }) => label === filter);
  return ({ index, method, compared, column }) => {
    const run = results.runs[index];
    if (rows === 'failures' && !(run && seedsOf(run).some(hasFailed))) return false;
    if (rows === 'different' && !compared.worseMinimum[column]) return false;
    if (rows === 'changed' && !changeOf(results, index)) return false;
    if (words.length === 0) return true;
    if (named >= 0) return method === named;
    const { label, n, seed } = results.plan.problems[compared.problem];
    const text = tight(`${label} ${results.plan.methods[method].label} ${run ? statusName(run) : ''}`);
    return words.every((word) =>
      /^(n|seed)=\d+$/.test(word) ? [`n=${n}`, `seed=${seed}`].includes(word) : text.includes(word),
    );
  };
}

export function filteredRuns(scope: TableScope, filter: Filter): RunRow[] {
  const passes = runTest(scope, filter);
  return scope.problems.flatMap((problem) => runRows(scope, problem).filter(passes));
}

/** The problems that have a run that passes the filter. */
export function filteredProblems(scope: TableScope, filter: Filter): number[] {
  if (!filterPhrase(filter)) return scope.problems;
  const passes = runTest(scope, filter);
  return scope.problems.filter((problem) => runRows(scope, problem).some(passes));
}

const ROW_PHRASES = {
  all: '',
  failures: 'failed',
  different: 'converged to a worse minimum',
  changed: 'changed since the last run',
};

/** What a run must do to pass, as in `failed and matches “wood”`. Empty if there is no filter. */
export function filterPhrase({ filter = '', rows = 'all' }: Filter): string {
  return [ROW_PHRASES[rows], filter.trim() && `matches “${filter.trim()}”`].filter(Boolean).join(' and ');
}
