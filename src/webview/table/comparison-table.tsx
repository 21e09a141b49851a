import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { runIndex } from '../../experiment/api/results';
import { cellMeasures, rankingOf } from '../../report/cells';
import type { ComparedRow } from '../../report/comparison';
import type { CellContent } from '../../report/export-request';
import { comparisonTable } from '../../report/tables/comparison';
import type { Column } from '../../report/tables/table';
import { openedRun, openRun, showConvergence, useScene } from '../scene/scene';
import { CellText, ChangeMark, Pending, runTooltip } from './cells';
import type { GridColumn } from './column';
import { DataTable } from './data-table';

export function ComparisonTable({ problems, content }: { problems: number[]; content: CellContent }): VNode {
  const scene = useScene();
  const { plan, subject } = scene;
  const opened = openedRun(scene);
  const table = useMemo(
    () => comparisonTable({ ...subject, problems }, content),
    [subject, problems, content],
  );

  function behaviour({
    key,
    method,
    cell,
  }: Column<ComparedRow>): Partial<GridColumn<ComparedRow>> | undefined {
    if (key === 'problem')
      return {
        tooltip: ({ problem }) => `Show the convergence on ${plan.problems[problem].label}`,
        open: ({ problem }) => showConvergence(scene, problem),
      };
    if (method === undefined) return undefined;
    const column = subject.methods.indexOf(method);
    const indexOf = ({ problem }: ComparedRow): number => runIndex(plan, problem, method);
    return {
      cell: (row) =>
        row.runs[column] ? (
          [<ChangeMark index={indexOf(row)} />, <CellText cell={cell(row)} />]
        ) : (
          <Pending index={indexOf(row)} />
        ),
      tooltip: (row) => runTooltip(scene, { index: indexOf(row), method, compared: row, column }),
      open: (row) => openRun(scene, indexOf(row)),
      selected: (row) => indexOf(row) === opened,
    };
  }

  const hasBest = subject.methods.length > 1 && rankingOf(subject.results, cellMeasures(content)[0]);
  return (
    <DataTable
      table={table}
      behaviour={behaviour}
      hint={`${table.caption}${hasBest ? ', the best in bold' : ''}.`}
    />
  );
}
