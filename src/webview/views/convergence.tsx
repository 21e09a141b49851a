import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { runIndex } from '../../experiment/api/results';
import { isReported, reportName, TRACE_COSTS, type Reported } from '../../report/costs';
import type { Quantity } from '../../report/export-request';
import {
  convergenceFigure,
  convergencePoint,
  defaultAxis,
  showsValue,
} from '../../report/figures/convergence';
import type { Figure } from '../../report/figures/figure';
import { GLYPHS, polyline } from '../../report/figures/marks';
import type { TracedSubject } from '../../report/figures/subject';
import { isThinned } from '../../report/history';
import { problemRuns } from '../../report/runs';
import { outcomeSentence } from '../../report/standings';
import { runRows } from '../../report/tables/filter';
import { Chart, useZoom } from '../chart/chart';
import type { Overlay } from '../chart/plot';
import { CostSelect, ProblemPicker, Select, Toggle } from '../components/controls';
import { RunMessage } from '../components/run-message';
import { isQuick, useReplays } from '../replay/replays';
import { Scrubber } from '../replay/scrubber';
import { StepDetails } from '../replay/step-details';
import { needsReplayToStep, steppedMethod, useStepping } from '../replay/stepping';
import { useRetiming, useTraces } from '../scene/fetching';
import { Pooled } from '../scene/pooled';
import { shownRows, useScene, type Scene } from '../scene/scene';
import { Sliders, SlidersToggle, KeepOrDiscard } from '../sliders/sliders';
import { RunsTable } from '../table/runs-table';
import { RankControl, StandingsTable, useStandings } from '../table/standings-table';
import { EndPoint } from './end-point';

const NAME = 'Convergence';

interface ControlsProps {
  problem: number;
  traced?: TracedSubject;
  figure?: Figure;
}

export function ConvergenceControls({ problem, traced, figure }: ControlsProps): VNode {
  const { plan, subject, state, update } = useScene();
  const { sign, constrained, equations, reports = [] } = plan.problems[problem];
  const names = (traced?.traces ?? []).flatMap((trace) => Object.keys(trace?.reports ?? {}));
  const reported = new Set(
    [state.quantity, ...[...reports, ...names].map((name) => `report:${name}`)].filter(isReported),
  );
  const values: [Quantity, string][] = equations
    ? [[showsValue(state.quantity) ? state.quantity : 'gap', '‖F‖']]
    : [
        ['gap', sign > 0 ? 'f − f*' : 'f* − f'],
        ['excess', sign > 0 ? 'f − best f' : 'best f − f'],
        ['f', 'f'],
      ];
  const options: [Quantity, string][] = [
    ...values,
    ['gradient', equations ? 'gradient of ‖F‖²' : 'gradient norm'],
    ['step', 'step length'],
  ];
  if (constrained || state.quantity === 'violation') options.push(['violation', 'violation']);
  options.push(...[...reported].map((name): [Reported, string] => [name, reportName(name)]));
  const against = state.against ?? defaultAxis(subject.results, problem);
  useRetiming(against);
  // A report gets the scale that suits it.
  const choose = (quantity: Quantity): void =>
    update({ quantity, log: isReported(quantity) || isReported(state.quantity) ? undefined : state.log });
  return (
    <>
      <Select label="Quantity" value={state.quantity} options={options} onChange={choose} />
      <CostSelect
        costs={[...TRACE_COSTS, ...reported]}
        problems={[problem]}
        label="Against"
        prefix="by"
        value={against}
        onChange={(each) => update({ against: each })}
      />
      <span class="toggles">
        <Toggle
          label="Log"
          title="Use a logarithmic scale"
          setting="log"
          byDefault={figure?.y.scale !== 'linear'}
        />
        {!traced?.seeds && <Toggle label="Restarts" title="Mark the restarts" setting="restarts" />}
      </span>
    </>
  );
}

export function useConvergenceFigure(traced: TracedSubject | undefined): Figure | undefined {
  const { quantity, against, log, restarts } = useScene().state;
  return useMemo(
    () =>
      traced &&
      convergenceFigure(traced, {
        quantity,
        cost: against ?? defaultAxis(traced.results, traced.problem),
        log,
        restarts,
      }),
    [traced, quantity, against, log, restarts],
  );
}

/** Why a convergence chart may have no curve. A lone run's message is shown beside the chart. */
export function emptyReason(
  { subject, state }: Scene,
  problem: number,
  methods: number[],
): string | undefined {
  const names = [state.quantity, state.against ?? ''].filter(isReported).map(reportName);
  if (names.length > 0) return `No run on show has a number named ${names.join(' and one named ')}.`;
  return methods.length > 1
    ? problemRuns(subject.results, problem, methods).find((run) => run?.message)?.message
    : undefined;
}

function ProblemRuns(): VNode {
  const { subject, problems } = useScene();
  return <RunsTable rows={runRows(subject, problems[0])} />;
}

function SeedStandings({ problems }: { problems: number[] }): VNode {
  const table = useStandings(problems);
  return (
    <>
      <div class="controls">
        <RankControl />
      </div>
      <p class="outcome">{outcomeSentence(useScene().subject.results, table)}</p>
      <StandingsTable table={table} />
    </>
  );
}

export function ConvergenceView(): VNode {
  const scene = useScene();
  const { plan, subject, state } = scene;
  const seeds = shownRows(scene, 'convergence');
  const [problem] = seeds;
  const stored = useTraces(seeds, subject.methods);
  const thinned = useConvergenceFigure(stored.value);
  const [zoom] = useZoom(NAME, thinned);
  const stepped = steppedMethod(scene);
  // The objective's reports are in the stored trace.
  const { reports = [] } = plan.problems[problem];
  const namesReport = [state.quantity, state.against ?? ''].some(
    (name) => isReported(name) && !reports.includes(reportName(name)),
  );
  const replays = useReplays(
    stored.value,
    (method, trace, run) =>
      (method === stepped && needsReplayToStep(scene, problem, trace)) ||
      (isQuick(run) && seeds.length === 1 && (namesReport || (zoom !== undefined && isThinned(trace)))),
  );
  const full = useConvergenceFigure(
    replays.traced === stored.value || seeds.length > 1 ? undefined : replays.traced,
  );
  const figure = full ?? thinned;
  const stepping = useStepping(problem, replays);
  const { at } = stepping;

  const overlay = useMemo((): Overlay | undefined => {
    const point = figure && at && convergencePoint(figure, plan.methods[stepped].label, at.iteration);
    return (
      point &&
      ((place) => {
        const [x, y] = place(point);
        const rule = polyline([
          [x, 0],
          [x, 1e4],
        ]);
        return [
          { path: rule, stroke: 'ink', width: 1, opacity: 0.35 },
          GLYPHS.current([[x, y]], subject.styles[stepped]),
        ];
      })
    );
  }, [figure, at?.iteration, stepped]);

  // With one method there is nothing to compare: what its user wants is the answer.
  const alone = plan.methods.length === 1;
  return (
    <>
      <div class="controls">
        <ProblemPicker view="convergence" />
        <ConvergenceControls problem={problem} traced={replays.traced} figure={figure} />
        <SlidersToggle />
      </div>
      <Sliders problem={problem} />
      <Chart
        name={NAME}
        figure={figure}
        overlay={overlay}
        featured={at && stepped}
        error={stored.error}
        ifEmpty={
          replays.progress
            ? 'Replaying the runs…'
            : stored.loading
              ? 'Loading…'
              : emptyReason(scene, problem, subject.methods)
        }
        legend
      />
      <Scrubber stepping={stepping} />
      <KeepOrDiscard problem={problem} />
      {at ? (
        <StepDetails stepping={stepping} />
      ) : (
        <Pooled problems={seeds}>
          <ProblemRuns />
        </Pooled>
      )}
      {seeds.length > 1 && subject.methods.length > 1 && <SeedStandings problems={seeds} />}
      {alone && !at && seeds.length === 1 && (
        <div class="answer">
          <RunMessage index={runIndex(plan, problem, 0)} />
          <EndPoint index={runIndex(plan, problem, 0)} name="Residuals" />
        </div>
      )}
    </>
  );
}
