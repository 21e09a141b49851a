/** What the views ask about one problem or run, beyond its stored result. Plain data, with arrays that JSON can hold. */
import type { RunSummary, Span, Trace } from './results';

/** A number that the user may try other values of. */
export interface Slider {
  /** Distinct within a problem, and the same after an edit: `objective:a`, `method:LABEL:m`, `start:0`. */
  id: string;
  kind: 'objective' | 'method' | 'start';
  /** The objective's name, or the method's label. */
  owner: string;
  name: string;
  value: number;
  whole: boolean;
  /** The round values nearest to the ends of what a `require` allows. */
  min?: number;
  max?: number;
  /** The methods that it changes: one, or several members of a sweep. */
  methods?: number[];
}

/** Values by slider id. `start:i` is element i of x, from 0; it may be set even where no slider is offered. */
export type SliderValues = Record<string, number>;

/** A run of a preview. */
export interface TriedRun {
  values: SliderValues;
  summary: RunSummary;
}

/** With `tried`, the request is about that run of a preview rather than the file's run. */
export type OfRun<Request> = Request & { tried?: TriedRun };

/** The results of running with the sliders' values. Nothing is stored. */
export interface Preview {
  /** One for each method asked for. */
  runs: { summary: RunSummary; trace: Trace }[];
  /** The objective's declared optimum at these values. */
  optimum?: number;
  /** The data and curve of a fit, as the first method left it. */
  fit?: FitPlotData;
  /** The data and curve of a fit at the starting point, without confidence bands. */
  fitAtStart?: FitPlotData;
}

/** The plane of a contour map. */
export interface Plane {
  /** Two positions in x. */
  unknowns: [number, number];
  /** The other unknowns are held at this iterate, or else the end point, of this run; by default, at the start. */
  through?: OfRun<{ index: number; iteration?: number }>;
  values?: SliderValues;
}

/** A column of a fit's rows. */
export interface FitColumn {
  name: string;
  /** The values are dates, in days since 1970-01-01. */
  date?: boolean;
  values: number[];
}

/** One group of a `fit`, or all of it, or a sum of squares over a table. Of many rows it holds a sample with the extreme residuals. */
export interface FitSeries {
  /** Tells it from the objective's other fits: by its column, file or `where`, and by its group. */
  label: string;
  /** The last part of the label, if it is one group. */
  group?: string;
  /** How many rows the fit used. The arrays below hold all of them, or a sample. */
  rows: number;
  /** The columns that the model reads. */
  predictors: FitColumn[];
  observed: FitColumn;
  predicted: number[];
  /** Observed less predicted, not divided by sigma; unless they are of another kind. */
  residuals: number[];
  residualKind?: 'deviance' | 'distance';
  sigma?: number[];
  /** Of the first predictor. */
  sigmaX?: number[];
  /** With one predictor: the fitted curve and its 95% confidence band, at rising values of the predictor. */
  curve?: { x: number[]; y: number[]; low?: number[]; high?: number[] };
}

export type FitPlotData = FitSeries[];

/** A matrix that does not depend on the unknowns: a `data`, a `let` or a start. */
export interface KnownMatrix {
  name: string;
  /** The `var` whose shape it has. */
  beside: string;
  values: ArrayLike<number>;
  /** It is an image file, or is made from one. */
  fromImage: boolean;
}

/** Replaces the text at `span`, or inserts it if the span is empty. */
export interface SourceEdit {
  span: Span;
  text: string;
}
