import type { ExperimentResults, RunSummary } from '../../experiment/api/results';
import {
  FLAG_NOTE,
  flags,
  measureCell,
  measureOf,
  seedsNote,
  solvedSeeds,
  statusPart,
  type RunMeasure,
} from '../cells';
import { costTitle, inUnits, isReported, isWork, reportName, reportsOf } from '../costs';
import type { CellContent } from '../export-request';
import { fallbackNotes } from '../fallbacks';
import { machineWarning } from '../runs';
import { kindsOf } from '../shown-value';
import { versionNotes } from '../versions';
import { sentences } from '../wording';
import { methodColumn, problemColumns } from './columns';
import type { RunRow } from './filter';
import { text, type Column, type ResultTable } from './table';

const HEADINGS: Partial<Record<RunMeasure, Pick<Column<RunRow>, 'short' | 'hint' | 'optional'>>> = {
  iterations: { short: 'Iter.' },
  evaluations: { short: 'Eval.', hint: 'Of f, with or without its gradient, or of a Hessian product' },
  epochs: { hint: 'Evaluations, each of which is a pass over the samples' },
  values: { short: 'NF' },
  gradients: { short: 'NG' },
  f: { hint: 'The value of the objective at the end' },
  residualNorm: { hint: 'The 2-norm of the equations’ residuals at the end' },
  zeros: { hint: 'The unknowns that are exactly 0 at the end' },
  gradientNorm: { short: 'Grad.', hint: 'The ∞-norm of the gradient at the end', optional: true },
  violation: { short: 'Viol.', hint: 'The largest violation of a bound or constraint at the end' },
  seconds: { optional: true },
};

function runMeasures(results: ExperimentResults, problems: number[], content: CellContent): RunMeasure[] {
  const { equations, optima } = kindsOf(results.plan, problems);
  const counts: RunMeasure[] =
    content === 'values' ? ['values', 'gradients'] : [inUnits(results.plan, 'evaluations', problems)];
  const ends: [RunMeasure, boolean][] = [
    ['f', optima],
    ['residualNorm', equations],
    ['gradientNorm', optima],
    ['violation', results.runs.some((run) => run?.violation !== undefined)],
    ['zeros', problems.some((problem) => results.plan.problems[problem].penalized)],
  ];
  const shown = ends.flatMap(([measure, isShown]) => (isShown ? [measure] : []));
  // The chosen report may say which of its ends is best.
  const reports = reportsOf(results).map((name) =>
    isReported(content) && reportName(content) === reportName(name) ? content : name,
  );
  return ['iterations', ...counts, ...shown, ...reports, 'seconds'];
}

function measureTitle(measure: RunMeasure): string {
  if (isWork(measure) || isReported(measure)) return costTitle(measure);
  return { f: 'f', residualNorm: '‖F‖', gradientNorm: 'Gradient', violation: 'Violation', zeros: 'Zeros' }[
    measure
  ];
}

/** One row for each run. Without `withProblem` they are all on one problem, which the caption names. */
export function runsTable(
  results: ExperimentResults,
  rows: RunRow[],
  content: CellContent,
  withProblem: boolean,
): ResultTable<RunRow> {
  const { plan } = results;
  const runOf = ({ index }: RunRow): RunSummary | undefined => results.runs[index];
  const problems = [...new Set(rows.map(({ compared }) => compared.problem))];
  const methods = [...new Set(rows.map(({ method }) => method))];
  const withMethod = !withProblem || rows[0].compared.runs.length > 1;
  const status: Column<RunRow> = {
    key: 'status',
    title: 'Status',
    align: 'left',
    cell: (row) =>
      runOf(row)
        ? [statusPart(runOf(row)!), ...solvedSeeds(runOf(row)!), ...flags(row.compared, row.column)]
        : text('not run'),
    order: (row) => runOf(row)?.status,
  };
  const measures = runMeasures(results, problems, content).map((measure): Column<RunRow> => ({
    key: measure,
    title: measureTitle(measure),
    ...HEADINGS[measure],
    ...(results.fixedBudget && measure === 'iterations' && { optional: true }),
    cell(row) {
      const cell = measureCell(row.compared, row.column, measure);
      const hasRange = !HEADINGS[measure]?.optional || measure === content;
      return hasRange ? cell : cell.slice(0, 1);
    },
    order: (row) => runOf(row) && measureOf(runOf(row)!, measure),
  }));
  const owner = withMethod ? '' : ` of ${plan.methods[methods[0]].label}`;
  return {
    caption: withProblem ? `Runs${owner}` : `Runs on ${plan.problems[problems[0]].label}`,
    columns: [
      ...(withProblem ? problemColumns(plan, ({ compared }: RunRow) => plan.problems[compared.problem]) : []),
      ...(withMethod ? [methodColumn<RunRow>(plan)] : []),
      status,
      ...measures,
    ],
    rows,
    fallbacks: fallbackNotes(results, problems, methods),
    notes: sentences(
      seedsNote(rows.map(({ compared }) => compared)),
      rows.some(({ compared, column }) => compared.worseMinimum[column]) && FLAG_NOTE,
      machineWarning(results),
      ...versionNotes(plan, methods, problems),
    ),
  };
}
