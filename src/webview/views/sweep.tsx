import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { problemName } from '../../report/cells';
import { costName, inUnits, isWork } from '../../report/costs';
import { problemSweeps, scaling, type ProblemSweep } from '../../report/figures/scaling';
import { sweepFigure } from '../../report/figures/sweep';
import { methodSweeps, sweepSentences, type Sweep } from '../../report/sweeps';
import { Chart } from '../chart/chart';
import { NoiseSelect, Select } from '../components/controls';
import { Pooled } from '../scene/pooled';
import { rankedCost, useScene } from '../scene/scene';
import { MethodName } from '../table/cells';
import type { GridColumn } from '../table/column';
import { Grid } from '../table/grid';
import { RankControl, StandingsTable, useStandings } from '../table/standings-table';

function MethodSweep({ sweep }: { sweep: Sweep }): VNode {
  const { subject } = useScene();
  const table = useStandings();
  const figure = useMemo(() => sweepFigure(subject, table, sweep), [table, sweep]);
  const sentences = useMemo(() => sweepSentences(subject.results, table, sweep), [table, sweep]);
  return (
    <>
      {sentences.map((sentence) => (
        <p class="outcome">{sentence}</p>
      ))}
      <Chart name="Sweep" figure={figure} conclusions={sentences} legend />
      <StandingsTable table={table} />
    </>
  );
}

function Scaling({ parameter }: { parameter: string }): VNode {
  const scene = useScene();
  const { plan, subject, problems, state, update } = scene;
  const cost = inUnits(plan, rankedCost(scene));
  const sweep = useMemo(
    () => problemSweeps(plan, problems).find((each) => each.parameter === parameter)!,
    [plan, problems, parameter],
  );
  const families = sweep.families.map(([first]) => problemName(plan.problems[first]));
  const family = families.indexOf(state.family ?? '');
  const { figure, slopes } = useMemo(
    () => scaling(subject, family < 0 ? sweep : { ...sweep, families: [sweep.families[family]] }, cost),
    [subject, sweep, family, cost],
  );
  const columns: GridColumn<number>[] = [
    {
      key: 'method',
      title: 'Method',
      align: 'left',
      cell: (at) => <MethodName method={subject.methods[at]} />,
    },
    { key: 'slope', title: 'Slope', cell: (at) => (Number.isNaN(slopes[at]) ? '–' : slopes[at].toFixed(2)) },
  ];
  return (
    <>
      <div class="controls">
        {families.length > 1 && (
          <Select
            label="Function"
            prefix="On"
            value={family}
            options={[
              [-1, 'all problems'],
              ...families.slice(0, 1000).map((each, at): [number, string] => [at, each]),
            ]}
            onChange={(at) => update({ family: families[at] })}
          />
        )}
      </div>
      <Chart name="Scaling" figure={figure} legend />
      {slopes.some(Number.isFinite) && (
        <>
          <Grid
            label="Slopes"
            columns={columns}
            rows={[...slopes.keys()]}
            methodOf={(at) => subject.methods[at]}
          />
          <p class="note">
            A slope of k means that {costName(cost)} grow{cost === 'seconds' || !isWork(cost) ? 's' : ''} as{' '}
            {sweep.parameter}
            <sup>k</sup>.
          </p>
        </>
      )}
    </>
  );
}

/** Cost against a parameter of a method, or of the problems. */
export function SweepView(): VNode {
  const { plan, state, update } = useScene();
  const sweeps = useMemo(
    (): [string, Sweep | ProblemSweep][] => [
      ...methodSweeps(plan).map((sweep, at, all): [string, Sweep] => {
        const repeated = all.findIndex(({ name }) => name === sweep.name) < at;
        return [`${sweep.parameters.join(' and ')} of ${sweep.name}${repeated ? ` (${at + 1})` : ''}`, sweep];
      }),
      ...problemSweeps(plan).map((sweep): [string, ProblemSweep] => [sweep.parameter, sweep]),
    ],
    [plan],
  );
  const [name, sweep] = sweeps.find(([each]) => each === state.sweep) ?? sweeps[0];
  return (
    <>
      <div class="controls">
        <RankControl label="Cost" prefix="By" />
        <NoiseSelect />
        <Select
          label="Swept parameter"
          prefix="against"
          value={name}
          options={sweeps.map(([each]) => [each, each])}
          onChange={(each) => update({ sweep: each })}
        />
      </div>
      {'families' in sweep ? (
        <Pooled>
          <Scaling parameter={name} />
        </Pooled>
      ) : (
        <MethodSweep sweep={sweep} />
      )}
    </>
  );
}
