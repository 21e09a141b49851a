import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { cellsOfCost } from '../../report/cells';
import { PAIRWISE_OUTCOMES, type PairwiseOutcome } from '../../report/comparison';
import { contests, contestUnit } from '../../report/seeds';
import { OUTCOME_NAMES, headToHeadTable, type PairwiseRow } from '../../report/tables/head-to-head';
import type { Column } from '../../report/tables/table';
import { plural } from '../../report/wording';
import { Legend } from '../chart/legend';
import { NoiseSelect, Select } from '../components/controls';
import { Pooled } from '../scene/pooled';
import { rankedCost, SceneContext, useScene } from '../scene/scene';
import type { GridColumn } from '../table/column';
import { ComparisonTable } from '../table/comparison-table';
import { DataTable } from '../table/data-table';
import { RankControl } from '../table/standings-table';
import { shownMethod } from '../view-state';

function Balance({ problems }: PairwiseRow): VNode {
  return (
    <span class="balance" aria-hidden="true">
      {(['better', 'equal', 'worse'] as const).map((outcome) => (
        <span class={outcome} style={{ flexGrow: problems[outcome].length }} />
      ))}
    </span>
  );
}

function HeadToHead(): VNode {
  const scene = useScene();
  const { plan, subject, problems, state, update } = scene;
  const cost = rankedCost(scene);
  const labelOf = (method: number): string => plan.methods[method].label;
  const contender = shownMethod(subject, state.contender);
  const table = useMemo(
    () => headToHeadTable({ ...subject, problems }, [cost], contender),
    [subject, problems, contender, cost],
  );
  const [picked, setPicked] = useState<{ method: string; outcome: PairwiseOutcome }>();
  const pickedRow = table.rows.find(({ method }) => labelOf(method) === picked?.method);

  function listProblems({ key }: Column<PairwiseRow>): Partial<GridColumn<PairwiseRow>> | undefined {
    const outcome = PAIRWISE_OUTCOMES.find((each) => each === key);
    return (
      outcome && {
        cell: ({ problems }) => (
          <span class={problems[outcome].length > 0 ? '' : 'pending'}>{problems[outcome].length}</span>
        ),
        tooltip: () => 'List these problems',
        open: ({ method }) => setPicked({ method: labelOf(method), outcome }),
        selected: (each) => each === pickedRow && outcome === picked?.outcome,
      }
    );
  }

  return (
    <>
      <div class="controls">
        <RankControl label="Cost" prefix="By" />
        <NoiseSelect />
        <Select<number | undefined>
          label="Method"
          prefix="compare"
          value={contender}
          options={[
            [undefined, 'each with the baseline'],
            ...subject.methods.map((method): [number, string] => [method, `${labelOf(method)} with each`]),
          ]}
          onChange={(method) => update({ contender: method === undefined ? undefined : labelOf(method) })}
        />
      </div>
      <Legend />
      <DataTable
        table={table}
        label="Head to head"
        behaviour={listProblems}
        bar={{ after: 'equal', draw: (row) => <Balance {...row} /> }}
      />
      {pickedRow && picked && (
        <SceneContext.Provider value={{ ...scene, subject: { ...subject, methods: pickedRow.pair } }}>
          <h2>
            {pickedRow.pair.map(labelOf).join(' against ')}, {OUTCOME_NAMES[picked.outcome].toLowerCase()}:{' '}
            {plural(pickedRow.problems[picked.outcome].length, contestUnit(plan))}
          </h2>
          {pickedRow.problems[picked.outcome].length > 0 && (
            <ComparisonTable
              problems={pickedRow.problems[picked.outcome]}
              content={picked.outcome === 'different' ? 'f' : cellsOfCost(subject.results, cost)}
            />
          )}
        </SceneContext.Provider>
      )}
    </>
  );
}

export function HeadToHeadView(): VNode {
  return (
    <Pooled pool={contests}>
      <HeadToHead />
    </Pooled>
  );
}
