import {
  cellMeasures,
  cellTitle,
  FLAG_NOTE,
  isStarred,
  measureOf,
  runCell,
  seedsNote,
  showsNumbers,
  tableFooter,
  UNSOLVED_NOTE,
} from '../cells';
import { compareRow, type ComparedRow } from '../comparison';
import { inUnits } from '../costs';
import type { CellContent } from '../export-request';
import { fallbackNotes } from '../fallbacks';
import { isFinished, machineWarning } from '../runs';
import { versionNotes } from '../versions';
import { sentences } from '../wording';
import { problemColumns } from './columns';
import { text, type Column, type TableScope, type ResultTable } from './table';

const BUDGET_NOTE = 'The budget is fixed: a run that ends at its limit has not failed.';

/** Problem × method, as the papers print it. */
export function comparisonTable(
  { results, problems, methods }: TableScope,
  wanted: CellContent,
): ResultTable<ComparedRow> {
  const { plan } = results;
  const content = inUnits(plan, wanted, problems);
  const rows = problems.map((problem) => compareRow(results, problem, methods));
  const footer = tableFooter(results, problems, methods, content);
  const [measure] = cellMeasures(content);
  const methodColumns = methods.map((method, column): Column<ComparedRow> => ({
    key: `method ${plan.methods[method].label}`,
    title: plan.methods[method].label,
    hint: plan.methods[method].call,
    method,
    cell: (row) => runCell(row, column, content),
    order({ runs: { [column]: run } }) {
      if (!isFinished(run)) return undefined;
      // A failure costs more than any success.
      if (!showsNumbers(run, content)) return Infinity;
      return measure === 'f' ? (run.residualNorm ?? run.f) : measureOf(run, measure);
    },
  }));
  const names = problemColumns(plan, ({ problem }: ComparedRow) => plan.problems[problem]);
  return {
    caption: cellTitle(plan, content),
    columns: [...names, ...methodColumns],
    rows,
    footer: footer.rows.map(({ title, cells }) => [text(title), ...names.slice(1).map(() => []), ...cells]),
    fallbacks: fallbackNotes(results, problems, methods),
    notes: sentences(
      results.fixedBudget && BUDGET_NOTE,
      seedsNote(rows),
      footer.note,
      rows.some(({ runs }) => runs.some((run) => isStarred(run, content))) && UNSOLVED_NOTE,
      rows.some(({ worseMinimum }) => worseMinimum.includes(true)) && FLAG_NOTE,
      content === 'seconds' && machineWarning(results),
      ...versionNotes(plan, methods, problems),
    ),
  };
}
