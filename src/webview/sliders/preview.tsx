/** Trying other values on one problem, without touching the file or the store. */
import { sum } from 'd3-array';
import type { ComponentChildren, VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { SliderValues, TriedRun } from '../../experiment/api/queries';
import { runIndex, type RunSummary } from '../../experiment/api/results';
import { markBudget } from '../../report/budget';
import { callSeconds } from '../../report/waits';
import { useAsked } from '../scene/asking';
import { rememberTrace } from '../scene/fetching';
import { SceneContext, useScene, type Scene } from '../scene/scene';

export function sliderValues({ plan, moved }: Scene, problem: number): SliderValues | undefined {
  return moved?.plan === plan && moved.problem === problem ? moved.values : undefined;
}

const valuesOfRuns = new WeakMap<RunSummary, SliderValues>();

/** The sliders' values that gave a run of a preview. Undefined for a run of the file. */
export function triedRun(summary: RunSummary | undefined): TriedRun | undefined {
  const values = summary && valuesOfRuns.get(summary);
  return values && { values, summary };
}

export function tryValues(scene: Scene, problem: number, values: SliderValues): void {
  scene.setMoved({ plan: scene.plan, problem, values: { ...sliderValues(scene, problem), ...values } });
}

/** For its children, the problem's runs are those with the sliders' values, and the file's are the previous ones. */
export function PreviewProvider({
  problem,
  children,
}: {
  problem: number;
  children: ComponentChildren;
}): VNode {
  const scene = useScene();
  const { host, plan, subject } = scene;
  const { results, methods } = subject;
  const values = sliderValues(scene, problem);
  const calls = sum(methods, (method) => results.runs[runIndex(plan, problem, method)]?.evaluations);
  const { value, error, offer } = useAsked(
    {
      seconds: callSeconds(results, problem, calls),
      key: values && JSON.stringify(['preview', problem, methods, values]),
    },
    async (isAsked) => {
      if (!values) return undefined;
      const found = await host.editor!.preview(plan.name, problem, methods, values, isAsked);
      const runs = found.runs.map((run) => ({ ...run, summary: markBudget(results, run.summary) }));
      return { plan, problem, methods, values, ...found, runs };
    },
    [values, methods.join()],
  );
  const preview = values && value?.plan === plan && value.problem === problem ? value : undefined;
  const { optimum } = preview ?? plan.problems[problem] ?? {};
  const triedPlan = useMemo(
    () =>
      optimum === plan.problems[problem]?.optimum
        ? plan
        : { ...plan, problems: plan.problems.with(problem, { ...plan.problems[problem], optimum }) },
    [plan, problem, optimum],
  );
  const tried = useMemo(() => {
    if (!preview) return subject;
    const runs = results.runs.slice();
    preview.runs.forEach(({ summary, trace }, at) => {
      runs[runIndex(plan, problem, preview.methods[at])] = summary;
      rememberTrace(summary, trace);
      valuesOfRuns.set(summary, preview.values);
    });
    const sameProblem = Object.keys(preview.values).every((id) => id.startsWith('method:'));
    return {
      ...subject,
      results: { ...results, plan: triedPlan, runs, previous: sameProblem ? results.runs : undefined },
    };
  }, [subject, preview]);
  return (
    <SceneContext.Provider
      value={{ ...scene, subject: tried, preview, previewError: values && error, previewOffer: offer }}
    >
      {children}
    </SceneContext.Provider>
  );
}
