import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { cellTitle } from '../../report/cells';
import { inUnits, reportsOf } from '../../report/costs';
import { CELL_CONTENTS, type CellContent, type RowFilter } from '../../report/export-request';
import { pooled } from '../../report/seeds';
import { kindsOf } from '../../report/shown-value';
import { filteredProblems, filteredRuns } from '../../report/tables/filter';
import { Legend } from '../chart/legend';
import { NoiseSelect, Select } from '../components/controls';
import { useRetiming } from '../scene/fetching';
import { Pooled } from '../scene/pooled';
import { shownCells, useScene } from '../scene/scene';
import { ComparisonTable } from '../table/comparison-table';
import { RunsTable } from '../table/runs-table';
import { tableLayout } from '../view-state';

const ROW_FILTERS: [RowFilter, string][] = [
  ['all', 'All'],
  ['failures', 'Failures'],
  ['different', 'Different minima'],
  ['changed', 'Changed'],
];

const everySeed: typeof pooled = (scope) => scope;

export function TableView(): VNode {
  const scene = useScene();
  const { plan, state } = scene;
  const byRun = tableLayout(plan, state) === 'runs';
  const wanted = shownCells(scene);
  const cells = wanted === 'f' ? inUnits(plan, wanted) : wanted;
  return (
    <Pooled pool={byRun ? everySeed : pooled}>
      <Table byRun={byRun} cells={cells} />
    </Pooled>
  );
}

function Table({ byRun, cells }: { byRun: boolean; cells: CellContent }): VNode {
  const { plan, subject, problems: chosen, state, update } = useScene();
  const { filter, rows } = state;
  const { equations, optima } = kindsOf(plan);
  const [problems, runs] = useMemo(() => {
    const scope = { ...subject, problems: chosen };
    return byRun ? [[], filteredRuns(scope, state)] : [filteredProblems(scope, state), []];
  }, [subject, chosen, filter, rows, byRun]);
  const contents = useMemo(() => {
    const constrained = plan.problems.some((problem) => problem.constrained);
    const applies: Partial<Record<CellContent, boolean>> = {
      f: optima,
      residualNorm: equations,
      gradientNorm: optima,
      violation: constrained,
    };
    return [
      ...CELL_CONTENTS.filter((each) => each === cells || (applies[each] ?? true)),
      ...reportsOf(subject.results),
    ];
  }, [subject.results, cells]);
  useRetiming(!byRun && cells === 'seconds' ? cells : 'iterations');

  return (
    <>
      <div class="controls">
        <input
          type="search"
          aria-label="Filter"
          placeholder="Filter: name, status, n=1000"
          spellcheck={false}
          value={filter}
          onInput={({ currentTarget }) => update({ filter: currentTarget.value })}
        />
        <NoiseSelect />
        <Select
          label="Rows"
          value={rows}
          options={ROW_FILTERS.filter(([each]) => optima || each === rows || each !== 'different')}
          onChange={(chosen) => update({ rows: chosen })}
        />
        <Select<CellContent | 'runs'>
          label="Cells"
          value={byRun ? 'runs' : cells}
          options={[
            ...contents.map((each): [CellContent, string] => [each, cellTitle(plan, each)]),
            ['runs', 'One row for each run'],
          ]}
          onChange={(chosen) =>
            update(chosen === 'runs' ? { layout: chosen } : { layout: 'comparison', cells: chosen })
          }
        />
      </div>
      {plan.methods.length > 1 && <Legend />}
      {problems.length + runs.length === 0 ? (
        <p class="empty">
          No run matches.
          <button class="link" onClick={() => update({ filter: '', rows: 'all' })}>
            Clear the filter
          </button>
        </p>
      ) : byRun ? (
        <RunsTable rows={runs} withProblem />
      ) : (
        <ComparisonTable key={cells} problems={problems} content={cells} />
      )}
    </>
  );
}
