/** What the user has chosen. Problems and methods go by label, so that a choice outlives an edit. */
import type { ExperimentPlan } from '../experiment/results';
import type { CellContent, Quantity } from '../report/export-request';
import type { Zoom } from '../report/figures/figure';
import type { Cost, TraceCost } from '../report/costs';

export const STATE_FORMAT = 1;

export const VIEW_TITLES = {
  convergence: 'Convergence',
  profile: 'Profile',
  'data-profile': 'Data profile',
  contour: 'Contour',
  table: 'Table',
  'head-to-head': 'Head to head',
  spec: 'Spec',
};

export type ViewName = keyof typeof VIEW_TITLES;

export type RowFilter = 'all' | 'failures' | 'different' | 'changed';

export interface Sort {
  column: string;
  descending: boolean;
}

export interface ViewState {
  view?: ViewName;
  problem?: string;
  hidden: string[];
  /** The run whose detail is open. */
  run?: { problem: string; method: string };
  quantity: Quantity;
  against: TraceCost;
  log: boolean;
  restarts: boolean;
  /** Of the profiles and of head to head. */
  cost: Cost;
  logRatio: boolean;
  tolerance?: number;
  perDimension: boolean;
  contender?: string;
  layout?: 'comparison' | 'runs';
  cells: CellContent;
  filter: string;
  rows: RowFilter;
  sort?: Sort;
  /** By chart and axes, the latest last. */
  zooms: [key: string, zoom: Zoom][];
  /** The line of the spec to point out, in a report. */
  line?: number;
}

export const DEFAULT_VIEW: ViewState = {
  hidden: [],
  quantity: 'gap',
  against: 'iterations',
  log: true,
  restarts: true,
  cost: 'evaluations',
  logRatio: true,
  perDimension: false,
  cells: 'counts',
  filter: '',
  rows: 'all',
  zooms: [],
};

export interface PageState {
  format: typeof STATE_FORMAT;
  experiment?: string;
  /** By file and experiment, the latest last. */
  views: [key: string, view: ViewState][];
}

const REMEMBERED = 20;

export function recall<T>(entries: [string, T][], key: string): T | undefined {
  return entries.find(([each]) => each === key)?.[1];
}

/** With no value, forgets the key. */
export function remember<T>(entries: [string, T][], key: string, value: T | undefined): [string, T][] {
  const others = entries.filter(([each]) => each !== key);
  return value === undefined ? others : [...others.slice(1 - REMEMBERED), [key, value]];
}

export function availableViews({ problems, methods }: ExperimentPlan, hasSpec: boolean): ViewName[] {
  const many = problems.length > 1;
  const available: Record<ViewName, boolean> = {
    convergence: true,
    profile: many,
    'data-profile': many,
    contour: problems.some(({ n }) => n === 2),
    table: true,
    'head-to-head': many && methods.length > 1,
    spec: hasSpec,
  };
  return (Object.keys(available) as ViewName[]).filter((view) => available[view]);
}

/** The profile of a lone method is a flat line, so its table comes first. */
function suitableView({ problems, methods }: ExperimentPlan): ViewName {
  if (problems.length <= 1) return 'convergence';
  return methods.length > 1 ? 'profile' : 'table';
}

export function currentView(plan: ExperimentPlan, { view }: ViewState, hasSpec: boolean): ViewName {
  return view && availableViews(plan, hasSpec).includes(view) ? view : suitableView(plan);
}
