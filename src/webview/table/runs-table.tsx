import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { flags, solvedSeeds, type RunMeasure } from '../../report/cells';
import type { RunRow } from '../../report/tables/filter';
import { runsTable } from '../../report/tables/runs';
import type { Column } from '../../report/tables/table';
import { openedRun, openRun, shownCells, useScene } from '../scene/scene';
import { CellText, ChangeMark, LiveMeasure, Pending, runTooltip, Status } from './cells';
import { DataTable } from './data-table';

export function RunsTable({ rows, withProblem = false }: { rows: RunRow[]; withProblem?: boolean }): VNode {
  const scene = useScene();
  const { plan, subject } = scene;
  const cells = shownCells(scene);
  const { results } = subject;
  const opened = openedRun(scene);
  const table = useMemo(() => runsTable(results, rows, cells, withProblem), [results, rows, cells]);

  function content({ key, pinned, cell }: Column<RunRow>, row: RunRow): ComponentChildren {
    const { index, compared, column } = row;
    const run = results.runs[index];
    if (key === 'status')
      return run ? (
        [<Status run={run} />, <CellText cell={[...solvedSeeds(run), ...flags(compared, column)]} />]
      ) : (
        <Pending index={index} />
      );
    if (!run && !pinned) return <LiveMeasure index={index} measure={key as RunMeasure} />;
    const parts = cell(row);
    const range = parts.filter(({ minor }) => minor);
    return [
      (results.fixedBudget
        ? key === 'f' || key === 'residualNorm'
        : key === 'evaluations' || key === 'epochs') && <ChangeMark index={index} />,
      <CellText cell={parts.filter(({ minor }) => !minor)} />,
      range.length > 0 && (
        <span class="range">
          <CellText cell={range} />
        </span>
      ),
    ];
  }

  return (
    <DataTable
      table={table}
      label="Runs"
      hint={rows.length > 1 ? 'Click a run for its message and solution.' : undefined}
      methodOf={withProblem ? undefined : ({ method }) => method}
      behaviour={(column) => ({
        cell: (row) => content(column, row),
        tooltip: (row) =>
          column.key === 'problem' ? plan.problems[row.compared.problem].label : runTooltip(scene, row),
        open: ({ index }) => openRun(scene, index),
        selected: ({ index }) => index === opened,
      })}
    />
  );
}
