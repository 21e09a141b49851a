import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { planarProblems } from '../../report/chart-export';
import { contourFigure, contourRings, contourWindow } from '../../report/figures/contour';
import { Chart, useZoom } from '../chart/chart';
import { ProblemPicker } from '../controls';
import { useFetched, useTraces } from '../fetching';
import { chosenProblem, useScene } from '../scene';
import { runRows } from '../table/rows';
import { RunsTable } from '../table/runs-table';

const NAME = 'Contour map';

/** While the wheel is turning, the old contours stretch; new ones come when it rests. */
const SETTLE_MILLISECONDS = 100;

export function ContourView(): VNode {
  const scene = useScene();
  const { host, plan, subject } = scene;
  const among = planarProblems(plan);
  const problem = chosenProblem(scene, among);
  const { label, sign } = plan.problems[problem];
  const { value: traced, error } = useTraces(problem, subject.methods);
  const paths = useMemo(() => traced && contourFigure(traced, undefined), [traced]);
  const [zoom] = useZoom(NAME, paths);
  const current = traced?.results.plan === plan && traced.problem === problem;
  const bounds = current && paths?.start ? (zoom ?? { x: paths.x.range, y: paths.y.range }) : undefined;

  const map = useFetched(
    async () =>
      bounds && {
        label,
        rings: contourRings(await host.source.contour(plan.name, problem, contourWindow(bounds)), sign),
      },
    [plan, problem, JSON.stringify(bounds)],
    zoom ? SETTLE_MILLISECONDS : 0,
  );
  const contours =
    map.value?.label === traced?.results.plan.problems[traced.problem].label ? map.value?.rings : undefined;
  const figure = useMemo(() => paths && { ...paths, contours }, [paths, contours]);
  return (
    <>
      <div class="controls">
        <ProblemPicker among={among} problem={problem} />
      </div>
      <Chart name={NAME} figure={figure} error={error ?? map.error} legend />
      <RunsTable rows={runRows(subject, problem)} />
    </>
  );
}
