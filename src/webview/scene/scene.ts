import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Preview, SliderValues } from '../../experiment/api/queries';
import { locateRun, runIndex, type ExperimentPlan, type Trace } from '../../experiment/api/results';
import { cellsOfCost } from '../../report/cells';
import type { Cost } from '../../report/costs';
import type { CellContent } from '../../report/export-request';
import type { Figure } from '../../report/figures/figure';
import type { FigureSubject } from '../../report/figures/subject';
import { picturedVariables, type MatrixPicture } from '../../report/pictures';
import {
  allProblems,
  firstSeeds,
  mappableProblems,
  mappedUnknowns,
  seedRows,
  unseededLabel,
} from '../../report/runs';
import type { Session } from '../../report/session';
import type { PageHost } from '../hosts/host';
import type { ViewName, ViewState } from '../view-state';
import type { Theme } from './theme';

/** The values of the sliders that the user has moved on one problem. They apply only to this plan. */
export interface MovedSliders {
  plan: ExperimentPlan;
  problem: number;
  values: SliderValues;
}

/** Slow work that waits to be asked for, or is under way. `toggle` starts or stops it. */
export interface DeferredWork {
  seconds: number;
  isBusy?: boolean;
  error?: string;
  toggle(): void;
}

/** The experiment on show, and all that its views need. */
export interface Scene {
  host: PageHost;
  session: Session;
  plan: ExperimentPlan;
  /** The results, with the methods that are switched on in the legend. */
  subject: FigureSubject;
  /** The rows that the views of many problems compare: those of the chosen noise level. */
  problems: number[];
  state: ViewState;
  /** The view's state for any experiment of the file that has been on show. */
  stateOf(experiment: string): ViewState | undefined;
  update(change: Partial<ViewState>): void;
  theme: Theme;
  /** The method under the pointer, which charts highlight. */
  hovered?: number;
  setHovered(method: number | undefined): void;
  moved?: MovedSliders;
  setMoved(moved: MovedSliders | undefined): void;
  /** Present where `subject` holds the runs with the sliders' values. */
  preview?: Preview & { values: SliderValues };
  previewError?: string;
  previewOffer?: DeferredWork;
  /** The charts on the page, by name, for the Export menu. */
  charts: Map<string, Figure>;
  /** Likewise its rows of pictures. */
  pictures: Map<string, MatrixPicture[]>;
}

export const SceneContext = createContext<Scene | undefined>(undefined);

export function useScene(): Scene {
  return useContext(SceneContext)!;
}

/** The views that show one problem. */
export function showsOneProblem(view: ViewName): view is 'fit' | 'convergence' | 'contour' {
  return view === 'fit' || view === 'convergence' || view === 'contour';
}

/**
 * The problems that a view of one problem can show, each by its first seed. A report has no replays, which a plane of
 * many unknowns needs.
 */
export function viewProblems({ host, plan }: Scene, view: ViewName): number[] {
  return firstSeeds(plan, allProblems(plan)).filter((problem) => {
    const [n, { fit }] = [mappedUnknowns(plan.problems[problem]), plan.problems[problem]];
    if (view === 'pictures') return picturedVariables(plan.problems[problem]).length > 0;
    return view === 'fit' ? fit : view !== 'contour' || n === 2 || (n > 2 && host.editor);
  });
}

/** The row of the problem and seed that the user picked, if the view can show it, and otherwise the first that suits it. */
export function shownProblem(scene: Scene, view: ViewName): number {
  const { plan, state } = scene;
  const among = viewProblems(scene, view);
  const picked = among.find((problem) => unseededLabel(plan.problems[problem]) === state.problem);
  const first = picked ?? (view === 'contour' ? mappableProblems(plan, among) : among)[0];
  return first + Math.min(state.seed ?? 1, plan.seeds ?? 1) - 1;
}

/** The rows of a view of one problem. A convergence chart has every seed, until one is picked, stepped through or tried. */
export function shownRows(scene: Scene, view: ViewName): number[] {
  const { plan, state, moved } = scene;
  const problem = shownProblem(scene, view);
  const isOne =
    state.seed !== undefined ||
    state.iteration !== undefined ||
    (moved?.plan === plan && moved.problem === problem);
  return view === 'convergence' && !isOne ? seedRows(plan, problem) : [problem];
}

export function shownCells({ subject, state }: Scene): CellContent {
  return state.cells ?? cellsOfCost(subject.results);
}

export function rankedCost({ subject, state }: Scene): Cost {
  return state.rankBy ?? (subject.results.fixedBudget ? 'f' : state.cost);
}

export function openedRun({ plan, state: { run } }: Scene): number | undefined {
  if (!run) return undefined;
  const problem = plan.problems.findIndex(
    (info) => unseededLabel(info) === run.problem && (info.seed ?? run.seed ?? 1) === (run.seed ?? 1),
  );
  const method = plan.methods.findIndex(({ label }) => label === run.method);
  return problem < 0 || method < 0 ? undefined : runIndex(plan, problem, method);
}

/** The trace so far of a run that is still going. */
export function liveTrace({ session, plan }: Scene, index: number): Trace | undefined {
  return session.live.find((run) => run.experiment === plan.name && run.index === index)?.trace;
}

export function openRun({ plan, update }: Scene, index: number): void {
  const { problem, method } = locateRun(plan, index);
  const info = plan.problems[problem];
  update({ run: { problem: unseededLabel(info), seed: info.seed, method: plan.methods[method].label } });
}

export function showConvergence({ plan, update }: Scene, problem: number): void {
  const info = plan.problems[problem];
  update({ view: 'convergence', problem: unseededLabel(info), seed: info.seed, run: undefined });
}
