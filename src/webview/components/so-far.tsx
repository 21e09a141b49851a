import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { unfinishedCaveat, type Caveat } from '../../report/caveats';
import { shownRows, showsOneProblem, useScene } from '../scene/scene';
import { currentView } from '../view-state';

/** Says how many of the view's runs have finished. Undefined once all have. */
export function useSoFar(): Caveat | undefined {
  const scene = useScene();
  const { host, plan, subject, state } = scene;
  return useMemo(() => {
    const view = currentView(plan, state, host.report !== undefined);
    const problems = showsOneProblem(view) ? shownRows(scene, view) : scene.problems;
    return view === 'spec' ? undefined : unfinishedCaveat(subject.results, subject.methods, problems);
  }, [subject, state.view, state.problem, state.seed, state.iteration === undefined, scene.problems]);
}

export function SoFar(): VNode {
  return <p class="note caution so-far">{useSoFar()?.sentence}</p>;
}
