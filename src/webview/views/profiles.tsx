import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { COSTS, isByValue, isTraceCost, reportsOf } from '../../report/costs';
import { dataFigure, performanceFigure } from '../../report/figures/profile';
import { BUDGET_TOLERANCE, TOLERANCES } from '../../report/milestones';
import { kindsOf } from '../../report/shown-value';
import { outcomeSentence } from '../../report/standings';
import { sentences } from '../../report/wording';
import { Chart } from '../chart/chart';
import { CostSelect, NoiseSelect, Select, Toggle } from '../components/controls';
import { useFetched, useRetiming } from '../scene/fetching';
import { useScene } from '../scene/scene';
import { RankControl, StandingsTable, useStandings } from '../table/standings-table';

/** The performance profile, or with `isData` the data profile, over the standings. */
function Profile({ isData }: { isData?: boolean }): VNode {
  const { host, session, plan, subject, problems, state, update } = useScene();
  const { results } = subject;
  const { perDimension, logRatio: log } = state;
  const reports = useMemo(() => reportsOf(results), [results]);
  const cost = isByValue(results, state.cost) ? 'evaluations' : state.cost;
  useRetiming(cost);
  const tolerance = isTraceCost(cost) ? (state.tolerance ?? (results.fixedBudget ? BUDGET_TOLERANCE : 0)) : 0;
  const table = useStandings();
  // Reading every trace is slow, so it waits until the runs are done.
  const wanted = tolerance > 0 && !session.activity;
  const { value, error } = useFetched(
    async () => (wanted ? { plan, milestones: await host.source.milestones(plan.name) } : undefined),
    [plan, wanted],
  );
  const figure = useMemo(() => {
    if (tolerance > 0 && value?.plan !== plan) return undefined;
    const test = tolerance > 0 ? { tolerance, milestones: value!.milestones } : undefined;
    return (isData ? dataFigure : performanceFigure)(
      { ...subject, problems },
      { cost, log, perDimension, test },
    );
  }, [subject, problems, cost, log, perDimension, tolerance, value]);
  const { equations, optima } = kindsOf(plan);
  const falling = sentences(optima && 'f − f*', equations && '‖F‖').join(' or ');
  const waiting = wanted ? 'Reading the traces…' : 'This test is applied once the runs have finished.';
  const ranksApart = results.fixedBudget || state.rankBy || reports.length > 0;
  const outcome = <p class="outcome">{outcomeSentence(results, table)}</p>;

  return (
    <>
      <div class="controls">
        <CostSelect
          costs={[...COSTS, ...reports.filter((name) => !isByValue(results, name))]}
          problems={problems}
          label="Cost"
          prefix="By"
          value={cost}
          onChange={(each) => update({ cost: each, ...(!results.fixedBudget && { rankBy: undefined }) })}
        />
        <Select
          label="Solved when"
          prefix="until"
          value={tolerance}
          options={[
            [0, 'the stop test holds'],
            ...(isTraceCost(cost) ? TOLERANCES : []).map((each): [number, string] => [
              each,
              `${falling} falls to ${each.toExponential()}`,
            ]),
          ]}
          onChange={(each) => update({ tolerance: each })}
        />
        <NoiseSelect />
        <span class="toggles">
          <Toggle label="Log" title="Use a logarithmic horizontal axis" setting="logRatio" />
          {isData && (
            <Toggle label="Per n + 1" title="Count the budget in units of n + 1" setting="perDimension" />
          )}
        </span>
        {!isData && <span class="hint">ρ(τ): solved within τ times the best cost</span>}
      </div>
      {!isData && !ranksApart && outcome}
      <Chart
        name={isData ? 'Data profile' : 'Performance profile'}
        figure={figure}
        error={error}
        ifEmpty={figure ? undefined : waiting}
        legend
      />
      {ranksApart && (
        <>
          <div class="controls">
            <RankControl />
          </div>
          {outcome}
        </>
      )}
      <StandingsTable table={table} />
    </>
  );
}

export function ProfileView(): VNode {
  return <Profile />;
}

export function DataProfileView(): VNode {
  return <Profile isData />;
}
