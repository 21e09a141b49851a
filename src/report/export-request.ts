import type { ExperimentResults } from '../experiment/api/results';
import type { Cost, Reported } from './costs';
import type { ResultSource } from './source';

export const EXPORT_FORMATS = {
  csv: { title: 'CSV', extension: 'csv' },
  json: { title: 'JSON', extension: 'json' },
  markdown: { title: 'Markdown', extension: 'md' },
  latex: { title: 'LaTeX', extension: 'tex' },
  'standings-markdown': { title: 'Markdown', extension: 'md' },
  'standings-latex': { title: 'LaTeX', extension: 'tex' },
  traces: { title: 'Traces as CSV', extension: 'csv' },
  solution: { title: 'Solution as CSV', extension: 'csv' },
  svg: { title: 'SVG', extension: 'svg' },
  pgfplots: { title: 'pgfplots', extension: 'tex' },
  report: { title: 'HTML report', extension: 'html' },
} as const;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

export const CHARTS = [
  'convergence',
  'profile',
  'data-profile',
  'sweep',
  'scaling',
  'contour',
  'fit',
  'residuals',
] as const;
export type ChartKind = (typeof CHARTS)[number];

/** What a convergence chart plots. `gap` is f − f*, and `excess` is f less the best that any run reached. */
export const QUANTITIES = ['gap', 'excess', 'f', 'gradient', 'step', 'violation'] as const;
export type Quantity = (typeof QUANTITIES)[number] | Reported;

/** What the cells of a table hold. `counts` is iterations (evaluations), and `values` is values of f (gradients). */
export const CELL_CONTENTS = [
  'counts',
  'evaluations',
  'values',
  'seconds',
  'f',
  'residualNorm',
  'gradientNorm',
  'violation',
] as const;
export type CellContent = (typeof CELL_CONTENTS)[number] | 'epochs' | Reported;

/** Problems and methods are indices into the experiment's plan. */
export interface Selection {
  /** By default all of them; for a chart, the first. */
  experiment?: string;
  /** By default all of them; for a chart of one problem, the first that suits it. */
  problems?: number[];
  /** By default all of them; for a fit or its residuals, the best. */
  methods?: number[];
}

export interface Sort {
  /** The key of a column. A table that has none such keeps its order. */
  column: string;
  descending: boolean;
}

export type RowFilter = 'all' | 'failures' | 'different' | 'changed';

export interface Filter {
  /** The words typed into the table's filter. */
  filter?: string;
  rows?: RowFilter;
}

export interface PrintOptions extends Selection, Filter {
  /** Problem × method, or one row for each run. By default, whichever suits the numbers of problems and methods. */
  layout?: 'comparison' | 'runs';
  /** Gives each seed its own rows, in place of their medians. */
  everySeed?: boolean;
  /** Prints just this table. */
  only?: 'standings' | 'head-to-head';
  sort?: Sort;
  /** The method to set head to head against each other one. By default each is set against the baseline. */
  contender?: number;
  /** The method whose end point is printed. By default the best, and only for a fit or a constrained problem. */
  solutionBy?: number;
  /** By default, those that show the cost. */
  cells?: CellContent;
  /** The cost that the standings rank by; by default evaluations, or f under a fixed budget. */
  cost?: Cost;
  /** JSON analyses the end point of every run. */
  details?: boolean;
}

export interface ChartOptions extends Selection {
  /** By default the convergence chart for one problem, and the profile for many. */
  chart?: ChartKind;
  /** By default iterations or epochs for convergence, and evaluations for profiles. Retime the runs before `seconds`. */
  cost?: Cost;
  quantity?: Quantity;
  /** Moré and Wild's test for a profile, one of `TOLERANCES`. Without it or a fixed budget, a run must converge. */
  tolerance?: number;
  /** A data profile counts its budget in units of n + 1. */
  perDimension?: boolean;
  /** Of a convergence chart's vertical axis, or of a profile's horizontal one. */
  scale?: 'log' | 'linear';
}

export interface ExportRequest extends PrintOptions, ChartOptions {
  format: ExportFormat;
  /** What a report opens on: an experiment, and the page's settings for each one. */
  opening?: Opening;
}

export interface Opening {
  experiment: string;
  views: [experiment: string, state: object][];
}

/** What the HTML report holds besides the results. */
export interface ReportAssets {
  /** The path of the `.nadir` file, as in the plans' spans. Only its last part is written. */
  file: string;
  /** The text that gave the results. */
  spec: string;
  version: string;
  /** The contents of dist/webview.js and dist/webview.css. */
  script: string;
  style: string;
}

export interface ExportContext {
  experiments: ExperimentResults[];
  /** The file has changed since it gave the results. */
  outOfDate?: boolean;
  /** The results are one share of a file's runs, whose CSV is joined with that of the other shares. */
  isShard?: boolean;
  /** See `engineSource`. */
  source: ResultSource;
  /** Called only for the `report` format. */
  assets(): Promise<ReportAssets>;
}
