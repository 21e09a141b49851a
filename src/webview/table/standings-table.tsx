import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { formatMeasure, totalsNote } from '../../report/cells';
import { baselineColumn, totals, wins, type MethodTotals } from '../../report/comparison';
import { formatPercent } from '../../report/numbers';
import { COST_NAMES, type Cost } from '../../report/runs';
import { useScene } from '../scene';
import { MethodName, Notes, Title } from './cells';
import type { Column } from './column';
import { Grid } from './grid';

interface Standing extends MethodTotals {
  method: number;
  wins: number;
}

const COST_TITLES: Record<Cost, string> = {
  iterations: 'Iterations',
  evaluations: 'Evaluations',
  seconds: 'Time',
};

/** One row for each method, over all the problems. */
export function StandingsTable(): VNode {
  const { plan, subject, state, update } = useScene();
  const { results, methods } = subject;
  const { rows, common } = useMemo(() => {
    const { common, methods: sums } = totals(results, methods);
    const won = wins(results, methods, state.cost);
    return { common, rows: methods.map((method, at): Standing => ({ ...sums[at], method, wins: won[at] })) };
  }, [subject, state.cost]);
  const baseline = rows[baselineColumn(results, methods)];
  const labelOf = ({ method }: Standing): string => plan.methods[method].label;
  const marked = (text: string | number, isBest: boolean): VNode => (
    <span class={isBest && rows.length > 1 ? 'best' : ''}>{text}</span>
  );

  function total(cost: Cost): Column<Standing> {
    const least = rows.reduce((low, row) => Math.min(low, row[cost]), Infinity);
    return {
      key: cost,
      title: COST_TITLES[cost],
      hint: 'The total, and its percent of the baseline’s',
      cell: (row) =>
        common === 0
          ? '–'
          : [
              marked(formatMeasure(row[cost], cost), row[cost] === least),
              <span class="share">{formatPercent(row[cost], baseline[cost])}</span>,
            ],
      order: (row) => row[cost],
    };
  }

  const mostWins = rows.reduce((most, row) => Math.max(most, row.wins), 1);
  const columns: Column<Standing>[] = [
    {
      key: 'method',
      title: 'Method',
      align: 'left',
      cell: ({ method }) => <MethodName method={method} />,
      order: labelOf,
    },
    {
      key: 'solved',
      title: <Title long="Converged" short="Conv." />,
      cell: ({ solved }) => solved,
      order: ({ solved }) => -solved,
    },
    {
      key: 'failed',
      title: 'Failed',
      cell: ({ failed }) => <span class={failed > 0 ? 'failure' : 'pending'}>{failed}</span>,
      tooltip: () => 'List the failures',
      order: ({ failed }) => failed,
      open: (row) => update({ view: 'table', layout: 'runs', rows: 'failures', filter: labelOf(row) }),
    },
    {
      key: 'wins',
      title: 'Best',
      hint: `The problems on which no method beat it in ${COST_NAMES[state.cost]}`,
      cell: (row) => marked(row.wins, row.wins === mostWins),
      order: (row) => -row.wins,
    },
    // The chosen cost comes first, so that it is in sight in a narrow panel.
    ...[...new Set<Cost>([state.cost, 'iterations', 'evaluations'])].map(total),
  ];
  return (
    <>
      <Grid
        label="Standings"
        columns={columns}
        rows={rows}
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
      <Notes notes={[totalsNote(results, methods, common)]} />
    </>
  );
}
