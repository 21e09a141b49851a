import type { VNode } from 'preact';
import type { RunSummary } from '../../experiment/results';
import { FLAG, FLAG_NOTE, measurePart, problemName, type Measure } from '../../report/cells';
import { machineWarning } from '../../report/runs';
import { openedRun, openRun, useScene } from '../scene';
import { CellText, ChangeMark, MethodName, Notes, Pending, runTooltip, SoFar, Status, Title } from './cells';
import type { Column } from './column';
import { Grid } from './grid';
import type { RunRow } from './rows';

const MEASURES: [measure: Measure, long: string, short: string, hint?: string][] = [
  ['iterations', 'Iterations', 'Iter.'],
  ['evaluations', 'Evaluations', 'Eval.', 'Of f with its gradient, or of a Hessian product'],
  ['f', 'f', 'f', 'The value of the objective at the end'],
  ['gradientNorm', 'Gradient', 'Grad.', 'The ∞-norm of the gradient at the end'],
  ['seconds', 'Time', 'Time'],
];

/** One row for each run. */
export function RunsTable({ rows, withProblem }: { rows: RunRow[]; withProblem?: boolean }): VNode {
  const scene = useScene();
  const { plan, subject, state, update } = scene;
  const opened = openedRun(scene);
  const runOf = ({ index }: RunRow): RunSummary | undefined => subject.results.runs[index];
  const problemOf = ({ compared }: RunRow): (typeof plan.problems)[number] => plan.problems[compared.problem];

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
      return [<Status run={run} />, row.compared.elsewhere[row.column] && <CellText cell={[FLAG]} />];
    },
    order: (row) => runOf(row)?.status,
  };
  const measureColumns = MEASURES.map(([measure, long, short, hint]): Column<RunRow> => ({
    key: measure,
    title: long === short ? long : <Title long={long} short={short} />,
    hint,
    cell(row) {
      const run = runOf(row);
      if (!run) return <SoFar index={row.index} measure={measure} />;
      return [
        measure === 'evaluations' && <ChangeMark index={row.index} />,
        <CellText cell={[measurePart(row.compared, run, measure)]} />,
      ];
    },
    order: (row) => runOf(row)?.[measure],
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
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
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
