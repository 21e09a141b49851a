import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import {
  baselineColumn,
  DUEL_NAMES,
  DUEL_OUTCOMES,
  headToHead,
  SAME_MINIMUM,
  type DuelOutcome,
} from '../../report/comparison';
import { plural } from '../../report/numbers';
import { cellsOfCost } from '../../report/cells';
import { costName, isReported } from '../../report/costs';
import { fallbackNotes } from '../../report/fallbacks';
import { allProblems, machineWarning } from '../../report/runs';
import { Legend } from '../chart/legend';
import { Select } from '../controls';
import { SceneContext, useScene } from '../scene';
import { FallbackNotes, MethodName, Notes } from '../table/cells';
import type { Column } from '../table/column';
import { ComparisonTable } from '../table/comparison-table';
import { Grid } from '../table/grid';
import { CostControl } from './profiles';

interface Duel {
  rival: number;
  problems: Record<DuelOutcome, number[]>;
}

function Balance({ problems }: Duel): VNode {
  return (
    <span class="balance" aria-hidden="true">
      {(['better', 'equal', 'worse'] as const).map((outcome) => (
        <span class={outcome} style={{ flexGrow: problems[outcome].length }} />
      ))}
    </span>
  );
}

export function HeadToHeadView(): VNode {
  const scene = useScene();
  const { plan, subject, state, update } = scene;
  const { results, methods } = subject;
  const labelOf = (method: number): string => plan.methods[method].label;
  const contender =
    methods.find((method) => labelOf(method) === state.contender) ??
    methods[baselineColumn(results, methods)];
  const duels = useMemo(
    () =>
      methods
        .filter((rival) => rival !== contender)
        .map((rival): Duel => ({ rival, problems: headToHead(results, [contender, rival], state.cost) })),
    [subject, contender, state.cost],
  );
  const fallbacks = useMemo(() => fallbackNotes(results, allProblems(plan), methods), [subject]);
  const [picked, setPicked] = useState<{ rival: string; outcome: DuelOutcome }>();
  const duel = duels.find(({ rival }) => labelOf(rival) === picked?.rival);

  const count = (outcome: DuelOutcome): Column<Duel> => ({
    key: outcome,
    title: <span class="two-lines">{DUEL_NAMES[outcome].replace(' failed', '\nfailed')}</span>,
    cell: ({
      problems: {
        [outcome]: { length },
      },
    }) => <span class={length > 0 ? '' : 'pending'}>{length}</span>,
    tooltip: () => 'List these problems',
    order: ({ problems }) => problems[outcome].length,
    open: ({ rival }) => setPicked({ rival: labelOf(rival), outcome }),
    selected: (each) => each === duel && outcome === picked?.outcome,
  });
  const columns: Column<Duel>[] = [
    {
      key: 'rival',
      title: 'Against',
      align: 'left',
      cell: ({ rival }) => (
        <MethodName method={rival} fellBack={fallbacks.some(({ method }) => method === rival)} />
      ),
      order: ({ rival }) => labelOf(rival),
    },
    ...DUEL_OUTCOMES.slice(0, 3).map(count),
    { key: 'balance', title: '', optional: true, cell: (each) => <Balance {...each} /> },
    ...DUEL_OUTCOMES.slice(3)
      .filter((outcome) => duels.some(({ problems }) => problems[outcome].length > 0))
      .map(count),
  ];

  return (
    <>
      <div class="controls">
        <CostControl />
        <Select
          label="Method"
          prefix="compare"
          value={contender}
          options={methods.map((method) => [method, labelOf(method)])}
          onChange={(method) => update({ contender: labelOf(method) })}
        />
      </div>
      <Legend />
      <Grid
        label="Head to head"
        columns={columns}
        rows={duels}
        sort={state.sort}
        onSort={(sort) => update({ sort })}
      />
      <FallbackNotes notes={fallbacks} />
      <Notes
        notes={[
          `“Better” counts the problems on which ${labelOf(contender)} ${isReported(state.cost) ? 'had a lower' : state.cost === 'seconds' ? 'took less' : 'took fewer'} ${costName(state.cost)} than its rival.`,
          `A problem is compared when both converged, to values of f less than ${SAME_MINIMUM} apart.`,
          state.cost === 'seconds' && machineWarning(results),
        ]}
      />
      {duel && picked && (
        <SceneContext.Provider
          value={{ ...scene, subject: { ...subject, methods: [contender, duel.rival] } }}
        >
          <h2>
            {DUEL_NAMES[picked.outcome]}, against {picked.rival}:{' '}
            {plural(duel.problems[picked.outcome].length, 'problem')}
          </h2>
          {duel.problems[picked.outcome].length > 0 && (
            <ComparisonTable
              problems={duel.problems[picked.outcome]}
              content={picked.outcome === 'different' ? 'f' : cellsOfCost(state.cost)}
            />
          )}
        </SceneContext.Provider>
      )}
    </>
  );
}
