import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { runIndex } from '../../experiment/results';
import {
  cellMeasures,
  cellTitle,
  FLAG_NOTE,
  isWork,
  measureOf,
  problemName,
  runCell,
  tableFooter,
} from '../../report/cells';
import { compareRow, type ComparedRow } from '../../report/comparison';
import type { CellContent } from '../../report/export-request';
import { fallbackNotes } from '../../report/fallbacks';
import { isSolved, machineWarning } from '../../report/runs';
import { openedRun, openRun, showConvergence, useScene } from '../scene';
import { CellText, ChangeMark, FallbackNotes, MethodName, Notes, Pending, runTooltip } from './cells';
import type { Column } from './column';
import { Grid } from './grid';

/** Problem × method, as the papers print it. */
export function ComparisonTable({ problems, content }: { problems: number[]; content: CellContent }): VNode {
  const scene = useScene();
  const { plan, subject, state, update } = scene;
  const { results, methods } = subject;
  const opened = openedRun(scene);
  const rows = useMemo(
    () => problems.map((problem) => compareRow(results, problem, methods)),
    [subject, problems],
  );
  const footer = useMemo(
    () => tableFooter(results, problems, methods, content),
    [subject, problems, content],
  );

  const fallbacks = useMemo(() => fallbackNotes(results, problems, methods), [subject, problems]);
  const [measure] = cellMeasures(content);

  const methodColumns = methods.map((method, column): Column<ComparedRow> => {
    const indexOf = ({ problem }: ComparedRow): number => runIndex(plan, problem, method);
    return {
      key: `method ${plan.methods[method].label}`,
      title: <MethodName method={method} />,
      hint: plan.methods[method].call,
      cell: (row) =>
        row.runs[column] ? (
          [<ChangeMark index={indexOf(row)} />, <CellText cell={runCell(row, column, content)} />]
        ) : (
          <Pending index={indexOf(row)} />
        ),
      tooltip: (row) => runTooltip(scene, { index: indexOf(row), method, compared: row, column }),
      // A failure costs more than any success.
      order: ({ runs: { [column]: run } }) => run && (isSolved(run) ? measureOf(run, measure) : Infinity),
      open: (row) => openRun(scene, indexOf(row)),
      selected: (row) => indexOf(row) === opened,
    };
  });
  const columns: Column<ComparedRow>[] = [
    {
      key: 'problem',
      title: 'Problem',
      align: 'left',
      cell: ({ problem }) => <span class="name">{problemName(plan.problems[problem])}</span>,
      tooltip: ({ problem }) => `Show the convergence on ${plan.problems[problem].label}`,
      order: ({ problem }) => plan.problems[problem].label,
      open: ({ problem }) => showConvergence(scene, problem),
    },
    {
      key: 'n',
      title: 'n',
      pinned: true,
      cell: ({ problem }) => plan.problems[problem].n,
      order: ({ problem }) => plan.problems[problem].n,
    },
    ...methodColumns,
  ];

  const hasBest = methods.length > 1 && isWork(measure);
  return (
    <>
      <Grid
        label={cellTitle(content)}
        columns={columns}
        rows={rows}
        footer={footer.rows.map(({ title, cells }) => [
          title,
          '',
          ...cells.map((cell) => <CellText cell={cell} />),
        ])}
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
      <FallbackNotes notes={fallbacks} />
      <Notes
        notes={[
          `${cellTitle(content)}${hasBest ? ', the best in bold' : ''}.`,
          footer.note,
          rows.some(({ elsewhere }) => elsewhere.includes(true)) && FLAG_NOTE,
          content === 'seconds' && machineWarning(results),
        ]}
      />
    </>
  );
}
