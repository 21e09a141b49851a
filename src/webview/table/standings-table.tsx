import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import {
  bestEnd,
  COSTS,
  isByValue,
  isReported,
  reportName,
  reportsOf,
  type Cost,
  type Reported,
} from '../../report/costs';
import { extent } from '../../report/numbers';
import { standings, type Standing, type Standings } from '../../report/standings';
import { standingsTable } from '../../report/tables/standings';
import type { Column } from '../../report/tables/table';
import { CostSelect, Select } from '../components/controls';
import { useRetiming } from '../scene/fetching';
import { rankedCost, useScene } from '../scene/scene';
import { CellText } from './cells';
import type { GridColumn } from './column';
import { DataTable } from './data-table';

/** By default on the scene's problems. */
export function useStandings(chosen?: number[]): Standings {
  const scene = useScene();
  const { subject, problems } = scene;
  const cost = rankedCost(scene);
  return useMemo(
    () => standings(subject.results, { cost, methods: subject.methods, problems: chosen ?? problems }),
    [subject, problems, cost, chosen?.join()],
  );
}

/** Chooses what the methods are ranked by, and for a report, which of its ends is best. */
export function RankControl({
  label = 'Rank by',
  prefix = label,
}: {
  label?: string;
  prefix?: string;
}): VNode {
  const scene = useScene();
  const { subject, problems, update } = scene;
  const { results } = subject;
  const costs = useMemo((): Cost[] => [...COSTS, 'f', ...reportsOf(results)], [results]);
  const cost = rankedCost(scene);
  useRetiming(cost);
  const choose = (each: Cost): void =>
    update(
      isByValue(results, each) || results.fixedBudget ? { rankBy: each } : { cost: each, rankBy: undefined },
    );
  const report: Reported | false = isReported(cost) && `report:${reportName(cost)}`;
  return (
    <>
      <CostSelect {...{ costs, problems, label, prefix }} value={report || cost} onChange={choose} />
      {report && (
        <Select
          label="Best end"
          value={bestEnd(cost as Reported) ?? 'lowest'}
          options={[
            ['lowest', 'lowest first'],
            ['highest', 'highest first'],
          ]}
          onChange={(end) => choose(end === (bestEnd(report) ?? 'lowest') ? report : `${report}:${end}`)}
        />
      )}
    </>
  );
}

/** The ratio and its interval on a log scale that all rows share, with a line at 1. */
function IntervalBar({ row, ends }: { row: Standing; ends: [number, number] }): VNode {
  const at = (ratio: number): string =>
    `${3 + (94 * Math.log(ratio / ends[0])) / Math.log(ends[1] / ends[0])}%`;
  return (
    <svg class="interval" aria-hidden="true">
      <line class="level" x1={at(1)} x2={at(1)} y1="0" y2="100%" />
      {row.interval && <line x1={at(row.interval[0])} x2={at(row.interval[1])} y1="50%" y2="50%" />}
      {row.ratio && <circle cx={at(row.ratio)} cy="50%" r="3" />}
    </svg>
  );
}

export function StandingsTable({ table }: { table: Standings }): VNode | null {
  const { plan, subject, update } = useScene();
  const declared = useMemo(() => standingsTable(subject.results, table), [table]);
  if (table.problems.length === 0) return null;
  const ends = extent([
    0.9,
    1.1,
    ...table.ranked.flatMap(({ ratio = 1, interval = [] }) => [ratio, ...interval]),
  ])!;
  const listRuns = ({ cell }: Column<Standing>): Partial<GridColumn<Standing>> => ({
    cell: (row) => (
      <span class={row.failed > 0 ? 'failure' : ''}>
        <CellText cell={cell(row)} />
      </span>
    ),
    tooltip: ({ failed }) => (failed > 0 ? 'List the runs that failed' : 'List its runs'),
    open: ({ method, failed }) =>
      update({
        view: 'table',
        layout: 'runs',
        rows: failed > 0 ? 'failures' : 'all',
        filter: plan.methods[method].label,
      }),
  });
  return (
    <DataTable
      table={declared}
      label="Standings"
      behaviour={(column) => (column.key === 'solved' ? listRuns(column) : undefined)}
      bar={{ after: 'interval', draw: (row) => <IntervalBar row={row} ends={ends} /> }}
      methodOf={({ method }) => method}
    />
  );
}
