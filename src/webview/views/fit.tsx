import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { runIndex } from '../../experiment/api/results';
import { fitFigure, fitResidualFigure, suitsLogAxis } from '../../report/figures/fit';
import { withRivals } from '../../report/figures/rival-curves';
import { modelLabel } from '../../report/rival-models';
import { isSolved } from '../../report/runs';
import { Chart } from '../chart/chart';
import { MethodSelect, ProblemPicker, Select, Toggle } from '../components/controls';
import { RunMessage } from '../components/run-message';
import { AFTER_SAVE_MS, useFetched } from '../scene/fetching';
import { shownProblem, useScene } from '../scene/scene';
import { Sliders, SlidersToggle, KeepOrDiscard } from '../sliders/sliders';
import { Pending, Status } from '../table/cells';
import { fittedMethod } from '../view-state';
import { EndPoint, FitWarnings, useEndPoint } from './end-point';
import { Ranking, useRivals } from './rival-models';

/** The data with the fitted curve, the residuals under it, and then the estimates. */
export function FitView(): VNode {
  const scene = useScene();
  const { host, session, plan, subject, state, update, preview } = scene;
  const { results, methods } = subject;
  const problem = shownProblem(scene, 'fit');
  // A preview has the curve of its first method.
  const method = preview ? methods[0] : fittedMethod(subject, problem, state);
  const index = runIndex(plan, problem, method);
  const run = results.runs[index];
  const fetched = useFetched(
    async () => (preview ? undefined : { data: run && (await host.source.fit(plan.name, index)) }),
    [run, index],
    !run && session.activity ? AFTER_SAVE_MS : 0,
  );
  const all = preview ? preview.fit : fetched.value?.data;
  const part = all && state.part !== undefined && state.part < all.length ? state.part : -1;
  const isLog = useMemo(() => suitsLogAxis(all ?? []), [all]);
  const { logX = isLog, logY, rivals: drawsRivals = true } = state;
  const rivals = useRivals(problem);
  const curves = drawsRivals && !preview ? rivals.curves : undefined;
  const [figure, residuals] = useMemo(() => {
    if (!all?.length) return [];
    const [data, atStart] = [all, preview?.fitAtStart].map((each) =>
      part < 0 ? each : each?.slice(part, part + 1),
    );
    const own = fitFigure(data!, { logX, logY, atStart })!;
    const shown = { label: modelLabel(plan.problems[problem]), data: data! };
    return [curves ? withRivals(own, shown, curves) : own, fitResidualFigure(data!, { logX })];
  }, [all, part, logX, logY, curves]);
  const { value } = useEndPoint(index);

  return (
    <>
      <div class="controls">
        <ProblemPicker view="fit" />
        <MethodSelect label="Method" prefix="by" value={method} />
        {all && all.length > 1 && (
          <Select
            label="Data"
            value={part}
            options={[
              [-1, all[0].group ? 'all groups' : 'all fits'],
              ...all.map(({ label }, at): [number, string] => [at, label]),
            ]}
            onChange={(at) => update({ part: at < 0 ? undefined : at })}
          />
        )}
        {residuals && (
          <span class="toggles">
            <Toggle
              label="Log x"
              title="Use a logarithmic horizontal axis"
              setting="logX"
              byDefault={isLog}
            />
            <Toggle label="Log y" title="Use a logarithmic vertical axis" setting="logY" />
            {rivals.ranking && (
              <Toggle label="Rivals" title="Draw the curves of the other models" setting="rivals" byDefault />
            )}
          </span>
        )}
        <SlidersToggle />
        <span class="fit-status">{run ? <Status run={run} /> : <Pending index={index} />}</span>
      </div>
      <Sliders problem={problem} />
      {!preview && <Ranking {...rivals} problem={problem} />}
      {!isSolved(run) && <RunMessage index={index} />}
      {!preview && <FitWarnings detail={value?.detail} />}
      {(figure || !fetched.value) && <Chart name="Fit" figure={figure} error={fetched.error} />}
      {residuals && <Chart name="Residuals" figure={residuals} small={figure !== undefined} />}
      <KeepOrDiscard problem={problem} />
      <div class="answer">
        <EndPoint index={index} name="Residuals" inFit={residuals !== undefined} />
        {isSolved(run) && <RunMessage index={index} />}
      </div>
    </>
  );
}
