import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import { locateRun, runIndex, type ExperimentPlan, type Trace } from '../experiment/results';
import type { Figure } from '../report/figures/figure';
import type { Subject } from '../report/figures/subject';
import type { Session } from '../report/session';
import type { Theme } from './chart/theme';
import type { Host } from './hosts/host';
import type { ViewState } from './view-state';

/** The experiment on show, and all that its views need. */
export interface Scene {
  host: Host;
  session: Session;
  plan: ExperimentPlan;
  /** With the methods that the legend has on. */
  subject: Subject;
  state: ViewState;
  update(change: Partial<ViewState>): void;
  theme: Theme;
  /** The method under the pointer, which charts bring forward. */
  pointed?: number;
  point(method: number | undefined): void;
  /** The charts on the page, by name, for the Export menu. */
  charts: Map<string, Figure>;
}

export const SceneContext = createContext<Scene | undefined>(undefined);

export function useScene(): Scene {
  return useContext(SceneContext)!;
}

/** The problem that the user picked, if it is among these, and otherwise the first of them. */
export function chosenProblem({ plan, state }: Scene, among: number[]): number {
  return among.find((problem) => plan.problems[problem].label === state.problem) ?? among[0];
}

export function openedRun({ plan, state: { run } }: Scene): number | undefined {
  if (!run) return undefined;
  const problem = plan.problems.findIndex(({ label }) => label === run.problem);
  const method = plan.methods.findIndex(({ label }) => label === run.method);
  return problem < 0 || method < 0 ? undefined : runIndex(plan, problem, method);
}

/** The trace so far of a run that is still going. */
export function liveTrace({ session, plan }: Scene, index: number): Trace | undefined {
  return session.live.find((run) => run.experiment === plan.name && run.index === index)?.trace;
}

export function openRun({ plan, update }: Scene, index: number): void {
  const { problem, method } = locateRun(plan, index);
  update({ run: { problem: plan.problems[problem].label, method: plan.methods[method].label } });
}

export function showConvergence({ plan, update }: Scene, problem: number): void {
  update({ view: 'convergence', problem: plan.problems[problem].label, run: undefined });
}
