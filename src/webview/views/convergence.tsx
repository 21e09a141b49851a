import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { isReported, reportName, TRACE_COSTS, type Reported } from '../../report/costs';
import type { Quantity } from '../../report/export-request';
import { convergenceFigure, convergencePoint, showsValue } from '../../report/figures/convergence';
import type { Figure } from '../../report/figures/figure';
import { GLYPHS, polyline } from '../../report/figures/marks';
import type { TracedSubject } from '../../report/figures/subject';
import { isThinned } from '../../report/history';
import { problemRuns } from '../../report/runs';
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
import { shownProblem, useScene, viewProblems, type Scene } from '../scene/scene';
import { Sliders, SlidersToggle, KeepOrDiscard } from '../sliders/sliders';
import { RunsTable } from '../table/runs-table';
import { EndPoint } from './end-point';

const NAME = 'Convergence';

export function ConvergenceControls({ problem, traced }: { problem: number; traced?: TracedSubject }): VNode {
  const { plan, state, update } = useScene();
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
  useRetiming(state.against);
  return (
    <>
      <Select
        label="Quantity"
        value={state.quantity}
        options={options}
        onChange={(quantity) => update({ quantity })}
      />
      <CostSelect
        costs={TRACE_COSTS}
        label="Against"
        prefix="by"
        value={state.against}
        onChange={(against) => update({ against })}
      />
      <span class="toggles">
        <Toggle label="Log" title="Use a logarithmic scale" setting="log" />
        <Toggle label="Restarts" title="Mark the restarts" setting="restarts" />
      </span>
    </>
  );
}

export function useConvergenceFigure(traced: TracedSubject | undefined): Figure | undefined {
  const { quantity, against: cost, log, restarts } = useScene().state;
  return useMemo(
    () => traced && convergenceFigure(traced, { quantity, cost, log, restarts }),
    [traced, quantity, cost, log, restarts],
  );
}

/** Why a convergence chart may have no curve. A lone run's message is shown beside the chart. */
export function emptyReason(
  { subject, state }: Scene,
  problem: number,
  methods: number[],
): string | undefined {
  if (isReported(state.quantity)) return `No run on show has a number named ${reportName(state.quantity)}.`;
  return methods.length > 1
    ? problemRuns(subject.results, problem, methods).find((run) => run?.message)?.message
    : undefined;
}

export function ConvergenceView(): VNode {
  const scene = useScene();
  const { plan, subject, state } = scene;
  const problem = shownProblem(scene, 'convergence');
  const rows = runRows(subject, problem);
  const stored = useTraces(problem, subject.methods);
  const thinned = useConvergenceFigure(stored.value);
  const [zoom] = useZoom(NAME, thinned);
  const stepped = steppedMethod(scene);
  const replays = useReplays(
    stored.value,
    (method, trace, run) =>
      (method === stepped && needsReplayToStep(scene, problem, trace)) ||
      (isQuick(run) && (isReported(state.quantity) || (zoom !== undefined && isThinned(trace)))),
  );
  const full = useConvergenceFigure(replays.traced === stored.value ? undefined : replays.traced);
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
        <ProblemPicker among={viewProblems(scene, 'convergence')} problem={problem} />
        <ConvergenceControls problem={problem} traced={replays.traced} />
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
      {at ? <StepDetails stepping={stepping} /> : <RunsTable rows={rows} />}
      {alone && !at && (
        <div class="answer">
          <RunMessage index={rows[0].index} />
          <EndPoint index={rows[0].index} name="Residuals" />
        </div>
      )}
    </>
  );
}
