import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { RunSummary } from '../../experiment/results';
import { FLAG_NOTE, flags, measureOf, measurePart, problemName, type Measure } from '../../report/cells';
import { fallbackNotes } from '../../report/fallbacks';
import { measureTitle, runMeasures } from '../../report/printed-table';
import { machineWarning } from '../../report/runs';
import { openedRun, openRun, useScene } from '../scene';
import {
  CellText,
  ChangeMark,
  FallbackNotes,
  MethodName,
  Notes,
  Pending,
  runTooltip,
  SoFar,
  Status,
  Title,
} from './cells';
import type { Column } from './column';
import { Grid } from './grid';
import type { RunRow } from './rows';

const SHORT_TITLES: Partial<Record<Measure, string>> = {
  iterations: 'Iter.',
  evaluations: 'Eval.',
  values: 'NF',
  gradients: 'NG',
  gradientNorm: 'Grad.',
  violation: 'Viol.',
};

const HINTS: Partial<Record<Measure, string>> = {
  evaluations: 'Of f, with or without its gradient, or of a Hessian product',
  f: 'The value of the objective at the end',
  gradientNorm: 'The ∞-norm of the gradient at the end',
  violation: 'The largest violation of a bound or constraint at the end',
};

/** One row for each run. */
export function RunsTable({ rows, withProblem }: { rows: RunRow[]; withProblem?: boolean }): VNode {
  const scene = useScene();
  const { plan, subject, state, update } = scene;
  const opened = openedRun(scene);
  const runOf = ({ index }: RunRow): RunSummary | undefined => subject.results.runs[index];
  const problemOf = ({ compared }: RunRow): (typeof plan.problems)[number] => plan.problems[compared.problem];

  const measures = useMemo(() => runMeasures(subject.results, state.cells), [subject.results, state.cells]);
  const fallbacks = useMemo(() => {
    const distinct = (list: number[]): number[] => [...new Set(list)];
    const problems = distinct(rows.map(({ compared }) => compared.problem));
    return fallbackNotes(subject.results, problems, distinct(rows.map(({ method }) => method)));
  }, [rows]);

  const problemColumns: Column<RunRow>[] = [
    {
      key: 'problem',
      title: 'Problem',
      align: 'left',
      cell: (row) => <span class="name">{problemName(problemOf(row))}</span>,
      tooltip: (row) => problemOf(row).label,
      order: (row) => problemOf(row).label,
    },
    { key: 'n', title: 'n', pinned: true, cell: (row) => problemOf(row).n, order: (row) => problemOf(row).n },
  ];
  const methodColumn: Column<RunRow> = {
    key: 'method',
    title: 'Method',
    align: 'left',
    cell: ({ method }) => <MethodName method={method} />,
    tooltip: ({ method }) => plan.methods[method].call,
    order: ({ method }) => plan.methods[method].label,
  };
  const statusColumn: Column<RunRow> = {
    key: 'status',
    title: 'Status',
    align: 'left',
    cell(row) {
      const run = runOf(row);
      if (!run) return <Pending index={row.index} />;
      return [<Status run={run} />, <CellText cell={flags(row.compared, row.column)} />];
    },
    order: (row) => runOf(row)?.status,
  };
  const measureColumns = measures.map((measure): Column<RunRow> => ({
    key: measure,
    title: <Title long={measureTitle(measure)} short={SHORT_TITLES[measure]} />,
    hint: HINTS[measure],
    optional: measure === 'gradientNorm' || measure === 'seconds',
    cell(row) {
      const run = runOf(row);
      if (!run) return <SoFar index={row.index} measure={measure} />;
      return [
        measure === 'evaluations' && <ChangeMark index={row.index} />,
        <CellText cell={[measurePart(row.compared, run, measure)]} />,
      ];
    },
    order: (row) => runOf(row) && measureOf(runOf(row)!, measure),
  }));
  const columns = [
    ...(withProblem ? problemColumns : []),
    ...(withProblem && plan.methods.length === 1 ? [] : [methodColumn]),
    statusColumn,
    ...measureColumns,
  ].map((column): Column<RunRow> => ({
    tooltip: (row) => runTooltip(scene, row),
    open: ({ index }) => openRun(scene, index),
    selected: ({ index }) => index === opened,
    ...column,
  }));

  const flagged = rows.some(({ compared, column }) => compared.elsewhere[column]);
  return (
    <>
      <Grid
        label="Runs"
        columns={columns}
        rows={rows}
        methodOf={withProblem ? undefined : ({ method }) => method}
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
      <FallbackNotes notes={fallbacks} />
      <Notes
        notes={[
          rows.length > 1 && 'Click a run for its message and solution.',
          flagged && FLAG_NOTE,
          machineWarning(subject.results),
        ]}
      />
    </>
  );
}
