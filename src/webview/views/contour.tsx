import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import { variableName, type ProblemInfo } from '../../experiment/api/results';
import { contourWindow, pathFigure, withContours } from '../../report/figures/contour';
import {
  contains,
  length,
  zoomed,
  type Figure,
  type ChartPoint,
  type Style,
} from '../../report/figures/figure';
import { arrow, GLYPHS } from '../../report/figures/marks';
import { isThinned } from '../../report/history';
import { variableNames, variablePosition } from '../../report/solution';
import { runRows } from '../../report/tables/filter';
import { callSeconds } from '../../report/waits';
import { Chart, useZoom } from '../chart/chart';
import type { Overlay } from '../chart/plot';
import { ProblemPicker, Select } from '../components/controls';
import { isQuick, useReplays } from '../replay/replays';
import { Scrubber } from '../replay/scrubber';
import { StepDetails } from '../replay/step-details';
import { needsReplayToStep, steppedMethod, useStepping, type Stepping } from '../replay/stepping';
import { OfferButton, useAsked } from '../scene/asking';
import { useTraces } from '../scene/fetching';
import { shownProblem, useScene } from '../scene/scene';
import { sliderValues, triedRun, tryValues } from '../sliders/preview';
import { Sliders, SlidersToggle, KeepOrDiscard } from '../sliders/sliders';
import { RunsTable } from '../table/runs-table';

const NAME = 'Contour map';

/** Of more unknowns than this, one is chosen by typing its name. */
const LISTED_UNKNOWNS = 300;

function UnknownPicker(props: {
  label: string;
  problem: ProblemInfo;
  value: number;
  onChange(value: number): void;
}): VNode {
  const { label, problem, value, onChange } = props;
  const { n, variables } = problem;
  if (n <= LISTED_UNKNOWNS)
    return (
      <Select
        {...{ label, value, onChange }}
        prefix={label}
        options={variableNames(variables, n).map((name, at) => [at, name])}
      />
    );
  return (
    <label class="select">
      <span>{label}</span>
      <input
        class="unknown"
        value={variableName(variables, value)}
        onChange={({ currentTarget }) => onChange(variablePosition(variables, currentTarget.value) ?? value)}
      />
    </label>
  );
}

/** The present iterate; and once its step is known, the gradient, the direction and the rejected trial points. */
function stepOverlay({ trace, at, detail }: Stepping, style: Style): Overlay | undefined {
  const here = at && trace?.path?.[at.place];
  if (!here) return undefined;
  const known = detail?.iteration === at.iteration ? detail : undefined;
  return (place) => {
    const from = place(here);
    const origin = place([0, 0]);
    const along = (vector: ChartPoint): ChartPoint => {
      const size = Math.max(...vector.map(Math.abs));
      const tip = place([vector[0] / size, vector[1] / size]);
      return [tip[0] - origin[0], tip[1] - origin[1]];
    };
    const { gradient, direction } = known?.inPlane ?? {};
    const rejected = (known?.trials ?? []).flatMap(({ accepted, inPlane }) =>
      !accepted && inPlane ? [place(inPlane)] : [],
    );
    return [
      GLYPHS.failed(rejected, 'alert'),
      ...(gradient ? arrow(from, along(gradient), 42, 'ink', 'g') : []),
      ...(direction ? arrow(from, along(direction), 56, style, 'd') : []),
      GLYPHS.current([from], style),
    ];
  };
}

/** The map keeps its ranges while sliders move, unless the paths leave it. */
function useStableView(figure: Figure | undefined, trying: boolean, dragging: boolean): Figure | undefined {
  const last = useRef<Figure>(undefined);
  return useMemo(() => {
    if (!figure) return undefined;
    const held = trying && last.current?.title === figure.title ? last.current : undefined;
    const view = held && { x: held.x.range, y: held.y.range };
    const ends = figure.series
      .flatMap(({ points }) => [...points.slice(0, 1), ...points.slice(-1)])
      .filter((point) => contains({ x: figure.x.range, y: figure.y.range }, point));
    const holds = view && (dragging || ends.every((point) => contains(view, point)));
    return (last.current = holds ? { ...figure, x: held.x, y: held.y } : figure);
  }, [figure, trying, dragging]);
}

/** Rounds to about a pixel of the map, so that a start which is written into the file has few digits. */
function rounded(value: number, size: number): number {
  const digits = Math.ceil(Math.log10(Math.abs(value) || 1)) - Math.floor(Math.log10(size / 300));
  return digits < 1 ? 0 : Number(value.toPrecision(Math.min(digits, 17)));
}

export function ContourView(): VNode {
  const scene = useScene();
  const { host, plan, subject, state, update, preview } = scene;
  const problem = shownProblem(scene, 'contour');
  const info = plan.problems[problem];
  const { n, label } = info;
  const plane =
    state.plane?.every((unknown) => unknown < n) && n > 2 ? state.plane : ([0, 1] as [number, number]);
  const [dragging, setDragging] = useState(false);

  const stored = useTraces([problem], subject.methods);
  const stepped = steppedMethod(scene);
  const replays = useReplays(
    stored.value,
    (method, trace, run) =>
      (method === stepped && (needsReplayToStep(scene, problem, trace) || n > 2)) ||
      (isQuick(run) && (n > 2 || (isThinned(trace) && !preview))),
    plane,
  );
  const stepping = useStepping(problem, replays, plane);
  const { traced } = replays;
  const drawn = useMemo(
    () => traced && pathFigure(traced, traced.problem === problem ? plane : undefined),
    [traced],
  );
  const paths = useStableView(drawn, preview !== undefined || dragging, dragging);
  const [zoom] = useZoom(NAME, paths);
  const current = traced?.results.plan === subject.results.plan && traced.problem === problem;
  const shown = current && paths?.start ? zoomed(paths, zoom) : undefined;
  const bounds = shown && { x: shown.x.range, y: shown.y.range };

  const { index, at, trace } = stepping;
  // To reach any point but the end, another program would have to make the run again.
  const iteration = info.outside ? undefined : (at?.iteration ?? trace?.iteration.at(-1) ?? 0);
  const through = n > 2 ? { index, iteration, tried: triedRun(traced?.results.runs[index]) } : undefined;
  // The levels are asked for together with the paths, not after them.
  const tried = Object.entries(sliderValues(scene, problem) ?? {});
  const changed = tried.filter(([id]) => id.startsWith('objective:'));
  const request = {
    unknowns: plane,
    through,
    values: changed.length > 0 ? Object.fromEntries(changed) : undefined,
  };
  const coarse = changed.length > 0 || n > 100;
  const seconds = callSeconds(subject.results, problem, 1);
  const window = bounds && contourWindow(bounds, coarse, seconds);
  const calls = window ? window.rows * window.columns : 0;
  const key = window && JSON.stringify([problem, window, request]);
  const map = useAsked(
    { seconds: seconds * calls, key },
    async () => window && { label, grid: await host.source.contour(plan.name, problem, window, request) },
    [plan, key],
  );
  const grid =
    map.value?.label === traced?.results.plan.problems[traced.problem].label ? map.value?.grid : undefined;
  // The levels and their labels stay as they are while only the paths change.
  const levels = useMemo(
    () =>
      paths &&
      grid &&
      withContours({ ...paths, notes: [] }, grid, traced!.results.plan.problems[traced!.problem]),
    [grid],
  );
  const slice =
    through &&
    !map.offer &&
    `The levels are those through ${iteration === undefined ? 'the end point' : `iterate ${iteration}`} of ${plan.methods[stepped].label}.`;
  const figure = useMemo(
    () =>
      paths && {
        ...paths,
        behind: levels?.behind,
        notes: [...(levels?.notes ?? []), ...paths.notes, slice || []].flat(),
      },
    [paths, levels],
  );
  const overlay = useMemo(
    () => stepOverlay(stepping, subject.styles[stepped]),
    [trace, at?.place, stepping.detail],
  );

  function dragStart(point: ChartPoint | undefined): void {
    setDragging(point !== undefined);
    if (!point || !bounds) return;
    tryValues(scene, problem, {
      'start:0': rounded(point[0], length(bounds.x)),
      'start:1': rounded(point[1], length(bounds.y)),
    });
  }
  const choose = (axis: number) => (unknown: number) => {
    const other = plane[1 - axis] === unknown ? plane[axis] : plane[1 - axis];
    update({ plane: axis === 0 ? [unknown, other] : [other, unknown] });
  };
  return (
    <>
      <div class="controls">
        <ProblemPicker view="contour" />
        {n > 2 &&
          ['Across', 'Up'].map((name, axis) => (
            <UnknownPicker label={name} problem={info} value={plane[axis]} onChange={choose(axis)} />
          ))}
        <SlidersToggle />
        {n === 2 && host.editor && <span class="note">Drag the square to move the start.</span>}
      </div>
      <Sliders problem={problem} />
      <Chart
        name={NAME}
        figure={figure}
        overlay={overlay}
        featured={at && stepped}
        error={stored.error ?? map.error ?? (n > 2 ? stepping.error : undefined)}
        ifEmpty={
          replays.progress
            ? 'Replaying the runs…'
            : replays.offer
              ? 'The path in this plane needs a replay.'
              : stored.loading
                ? 'Loading…'
                : undefined
        }
        dragStart={host.editor && n === 2 ? dragStart : undefined}
        legend
      />
      <OfferButton
        offer={map.offer}
        action="Draw the levels"
        reason={`They take ${calls} calls of ${info.name}.`}
      />
      <Scrubber stepping={stepping} />
      <KeepOrDiscard problem={problem} />
      {at ? <StepDetails stepping={stepping} /> : <RunsTable rows={runRows(subject, problem)} />}
    </>
  );
}
