/** What the user has chosen. Problems and methods go by label, so that a choice outlives an edit. */
import type { ExperimentPlan } from '../experiment/api/results';
import { bestMethod } from '../report/answers';
import { mappedUnknowns, problemCount } from '../report/runs';
import type { Cost, Reported, TraceCost } from '../report/costs';
import type { CellContent, Quantity, RowFilter, Sort } from '../report/export-request';
import type { Zoom } from '../report/figures/figure';
import type { PaletteSlots } from '../report/figures/palette';
import { problemSweeps } from '../report/figures/scaling';
import type { FigureSubject } from '../report/figures/subject';
import { picturedVariables } from '../report/pictures';
import { methodSweeps } from '../report/sweeps';

export const STATE_FORMAT = 1;

export const VIEW_TITLES = {
  fit: 'Fit',
  pictures: 'Pictures',
  convergence: 'Convergence',
  profile: 'Profile',
  sweep: 'Sweep',
  'data-profile': 'Data profile',
  contour: 'Contour',
  table: 'Table',
  'head-to-head': 'Head to head',
  spec: 'Spec',
};

export type ViewName = keyof typeof VIEW_TITLES;

export interface ViewState {
  view?: ViewName;
  problem?: string;
  /** The seed of the views of one problem. By default they have the median of all, or else the first. */
  seed?: number;
  /** The noise level of the views of many problems; by default all. */
  noise?: string;
  hidden: string[];
  /** The run whose detail is open. */
  run?: { problem: string; method: string; seed?: number };
  quantity: Quantity;
  /** A setting that is absent has the default that suits the results. */
  against?: TraceCost | Reported;
  log?: boolean;
  restarts: boolean;
  /** The cost that the profiles compare. */
  cost: Cost;
  /** What the standings, the sweep and head to head compare, where that is not `cost`. */
  rankBy?: Cost;
  logRatio: boolean;
  /** Of the profiles' test, or 0 for the stop test. */
  tolerance?: number;
  perDimension: boolean;
  contender?: string;
  layout?: 'comparison' | 'runs';
  cells?: CellContent;
  filter: string;
  rows: RowFilter;
  sort?: Sort;
  /** The method of the scrubber and of the fit view. */
  stepped?: string;
  /** Where the scrubber stands; absent until it is touched. */
  iteration?: number;
  /** The iteration of an event that was jumped to, until its line has been shown. */
  event?: number;
  /** The unknowns of the contour map, when there are more than two. */
  plane?: [number, number];
  sliders: boolean;
  /** The parameter of the sweep view and, if it is a parameter of the problems, the objective. */
  sweep?: string;
  family?: string;
  /** The fit view's axes. `part` chooses one of several `fit` statements. */
  logX?: boolean;
  logY: boolean;
  part?: number;
  /** The fit view draws the curves of rival models, unless this is false. */
  rivals?: boolean;
  /** The colours that methods have had. */
  slots: PaletteSlots;
  /** Zooms by chart and axes, the latest last. `home` holds the ranges of the whole figure at the time. */
  zooms: [key: string, zoom: Zoom & { home?: string }][];
  /** The line of the spec to point out, in a report. */
  line?: number;
}

export const DEFAULT_VIEW: ViewState = {
  hidden: [],
  quantity: 'gap',
  restarts: true,
  cost: 'evaluations',
  logRatio: true,
  perDimension: false,
  filter: '',
  rows: 'all',
  sliders: false,
  logY: false,
  slots: [],
  zooms: [],
};

export interface PageState {
  format: typeof STATE_FORMAT;
  /** The chosen experiment of each file. */
  experiments?: [file: string, name: string][];
  /** The time of the editor's last request for an experiment that the page has acted on. */
  requestTime?: number;
  /** The state of each view, by file and experiment, the latest last. */
  views: [key: string, view: ViewState][];
}

const REMEMBERED = 20;

export function recall<T>(entries: [string, T][], key: string): T | undefined {
  return entries.find(([each]) => each === key)?.[1];
}

/** Sets a key and moves it to the end, or with no value removes it. */
export function remember<T>(entries: [string, T][], key: string, value: T | undefined): [string, T][] {
  const others = entries.filter(([each]) => each !== key);
  return value === undefined ? others : [...others.slice(1 - REMEMBERED), [key, value]];
}

export function viewKey(file: string, experiment: string | undefined): string {
  return JSON.stringify([file, experiment]);
}

export function tableLayout(plan: ExperimentPlan, { layout }: ViewState): 'comparison' | 'runs' {
  return layout ?? (plan.methods.length > 1 || plan.seeds ? 'comparison' : 'runs');
}

/** Undefined unless a method with this label is on show. */
export function shownMethod(
  { results, methods }: FigureSubject,
  label: string | undefined,
): number | undefined {
  return methods.find((method) => results.plan.methods[method].label === label);
}

/** The method of the fit view. */
export function fittedMethod(subject: FigureSubject, problem: number, { stepped }: ViewState): number {
  const { results, methods } = subject;
  return shownMethod(subject, stepped) ?? bestMethod(results, problem, methods) ?? methods[0];
}

export function availableViews(plan: ExperimentPlan, isReport: boolean): ViewName[] {
  const { problems, methods } = plan;
  const many = problemCount(plan) > 1;
  const available: Record<ViewName, boolean> = {
    fit: problems.some(({ fit }) => fit),
    pictures: problems.some((problem) => picturedVariables(problem).length > 0),
    convergence: true,
    contour: problems.map(mappedUnknowns).some((n) => n === 2 || (n > 2 && !isReport)),
    profile: many,
    'data-profile': problems.length > 1,
    sweep: methodSweeps(plan).length + problemSweeps(plan).length > 0,
    table: true,
    'head-to-head': problems.length > 1 && methods.length > 1,
    spec: isReport,
  };
  return (Object.keys(available) as ViewName[]).filter((view) => available[view]);
}

/** An experiment with a sweep of this many values opens on the sweep view, as other views would be crowded. */
const LONG_SWEEP = 5;

/** A profile of fewer problems, or of a lone method, says less than their table. */
const LEAST_FOR_PROFILE = 5;

function suitableView(plan: ExperimentPlan): ViewName {
  const { problems, methods } = plan;
  const count = problemCount(plan);
  if (methodSweeps(plan).some((sweep) => sweep.methods.length >= LONG_SWEEP)) return 'sweep';
  if (problems.every(({ fit, epochs }) => fit && !epochs) && (count === 1 || methods.length === 1))
    return 'fit';
  if (count <= 1) return 'convergence';
  return methods.length > 1 && count >= LEAST_FOR_PROFILE ? 'profile' : 'table';
}

/** An experiment that is named after a view opens on it. */
export function currentView(plan: ExperimentPlan, { view }: ViewState, isReport: boolean): ViewName {
  const available = availableViews(plan, isReport);
  const named = (name?: string): ViewName | undefined => available.find((each) => each === name);
  return named(view) ?? named(plan.name.replaceAll('_', '-')) ?? suitableView(plan);
}
