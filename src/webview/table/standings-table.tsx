import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { standingCells } from '../../report/cells';
import { wins } from '../../report/comparison';
import { costName } from '../../report/costs';
import { fallbackNotes } from '../../report/fallbacks';
import { extent } from '../../report/numbers';
import { allProblems } from '../../report/runs';
import {
  outcomeSentence,
  standings,
  standingsNotes,
  type Standing,
  type Standings,
} from '../../report/standings';
import { useScene } from '../scene';
import { CellText, FallbackNotes, MethodName, Notes, Title } from './cells';
import type { Column } from './column';
import { Grid } from './grid';

export function useStandings(): Standings {
  const { subject, state } = useScene();
  return useMemo(
    () => standings(subject.results, { cost: state.cost, methods: subject.methods }),
    [subject, state.cost],
  );
}

export function Outcome({ table }: { table: Standings }): VNode {
  const { subject, session } = useScene();
  const sentence = outcomeSentence(subject.results, table);
  return (
    <p class="outcome">{sentence && session.activity === 'running' ? `So far: ${sentence}` : sentence}</p>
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

/** One row for each method, the best first. */
export function StandingsTable({ table }: { table: Standings }): VNode {
  const { plan, subject, state, update } = useScene();
  const { results, methods } = subject;
  const won = useMemo(() => wins(results, methods, table.cost), [table]);
  const fallbacks = useMemo(() => fallbackNotes(results, allProblems(plan), methods), [subject]);
  const labelOf = ({ method }: Standing): string => plan.methods[method].label;
  const winsOf = ({ method }: Standing): number => won[methods.indexOf(method)];
  const ends = extent([
    0.9,
    1.1,
    ...table.ranked.flatMap(({ ratio = 1, interval = [] }) => [ratio, ...interval]),
  ])!;
  const cell = (part: 'ratio' | 'interval' | 'p') => (row: Standing) => (
    <CellText cell={standingCells(table, row)[part]} />
  );

  const columns: Column<Standing>[] = [
    {
      key: 'method',
      title: 'Method',
      align: 'left',
      cell: ({ method }) => (
        <MethodName method={method} fellBack={fallbacks.some((note) => note.method === method)} />
      ),
      tooltip: ({ method }) => plan.methods[method].call,
      order: labelOf,
    },
    {
      key: 'solved',
      title: 'Solved',
      hint: `The runs that converged, of ${table.problems}`,
      cell: ({ solved, failed }) => <span class={failed > 0 ? 'failure' : ''}>{solved}</span>,
      tooltip: ({ failed }) => (failed > 0 ? `List the ${failed} that failed` : undefined),
      order: ({ solved }) => -solved,
      open: (row) =>
        update({
          view: 'table',
          layout: 'runs',
          rows: row.failed > 0 ? 'failures' : 'all',
          filter: labelOf(row),
        }),
    },
    {
      key: 'wins',
      title: 'Best',
      hint: `The problems on which no method beat it in ${costName(table.cost)}`,
      optional: true,
      cell: winsOf,
      order: (row) => -winsOf(row),
    },
    {
      key: 'ratio',
      title: 'Ratio',
      hint: 'Its cost over the baseline’s',
      cell: cell('ratio'),
      order: ({ ratio }) => ratio,
    },
    { key: 'interval', title: <Title long="95% interval" short="95%" />, cell: cell('interval') },
    { key: 'bar', title: '', optional: true, cell: (row) => <IntervalBar row={row} ends={ends} /> },
    {
      key: 'p',
      title: 'p',
      hint: 'Bold below 0.05, where the difference from the baseline is unlikely to be chance',
      cell: cell('p'),
      order: ({ pAdjusted }) => pAdjusted,
    },
  ];
  return (
    <>
      <Grid
        label="Standings"
        columns={columns}
        rows={table.ranked}
        methodOf={({ method }) => method}
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
      <FallbackNotes notes={fallbacks} />
      <Notes notes={standingsNotes(results, table)} />
    </>
  );
}
