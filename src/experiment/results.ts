/** What running a file yields: plain data, free of Node. Any number may be NaN or infinite, which JSON loses. */
import type { VariableLayout } from '../language/interpreter';
import type { Span } from '../language/model';

export type { Span, VariableLayout };

export type Status =
  | 'converged'
  | 'iteration_limit'
  | 'evaluation_limit'
  | 'time_limit'
  | 'stalled'
  | 'unbounded'
  | 'undefined'
  | 'cancelled'
  | 'error';

/** An objective with its arguments and one start: a row of the table. */
export interface ProblemInfo {
  /** Bare, as in `valley`. */
  name: string;
  /** Tells it from the experiment's other problems, as in `valley(n = 4), start 2`. */
  label: string;
  /** The number of unknowns. */
  n: number;
  /** Its arguments, but for an `n` that equals the number of unknowns. */
  parameters: Record<string, number>;
  /** Counted from 1, and present only under a `starts` clause. */
  start?: number;
  /** With the user's sign. */
  optimum?: number;
  /** −1 for `maximize`: of two values, the one with the smaller `sign * f` is the better. */
  sign: 1 | -1;
  variables: VariableLayout[];
  /** The objective's declaration. */
  span: Span;
}

/** A column of the table. */
export interface MethodInfo {
  /** The user's label, or else the call; distinct within an experiment. */
  label: string;
  call: string;
  span: Span;
}

export interface SkippedProblem {
  label: string;
  reason: string;
}

export interface ExperimentPlan {
  /** Distinct within a file. */
  name: string;
  span: Span;
  problems: ProblemInfo[];
  methods: MethodInfo[];
  /** An index into `methods`. */
  baseline: number;
  skipped: SkippedProblem[];
}

/** A single timing below this is mostly noise, or the warming up of the compiler. */
export const TOO_SHORT_SECONDS = 0.01;

/** The solution is part of the summary up to this size. */
export const SUMMARY_SOLUTION_LIMIT = 100;

/** Its problem and method follow from its index: see `locateRun`. Values of f have the user's sign. */
export interface RunSummary {
  status: Status;
  message: string;
  iterations: number;
  evaluations: number;
  restarts: number;
  fallbacks: number;
  f: number;
  /** At the start. */
  f0: number;
  /** The ∞-norm. */
  gradientNorm: number;
  seconds: number;
  /** Present when `seconds` comes from repeating the run this many times. */
  repeats?: number;
  /** Describes the machine that measured `seconds`. Times compare only where this is equal. */
  machine: string;
  /** It came from the store. */
  cached: boolean;
  /** What `auto` chose. */
  strategy?: string;
  x?: number[];
}

/** Columns of one length, thinned. The first point is the start, and the last is the last iteration. */
export interface Trace {
  iteration: number[];
  evaluations: number[];
  seconds: number[];
  /** With the user's sign. */
  f: number[];
  gradientNorm: number[];
  stepLength: number[];
  restart: boolean[];
  /** The iterates, when there are two unknowns. */
  path?: [number, number][];
}

export interface Verdict {
  kind: 'minimum' | 'saddle' | 'flat';
  sentence: string;
}

/** What can be said of the point at which a run ended. */
export interface EndPointAnalysis {
  verdict?: Verdict;
  /** Of a least-squares fit: one for each unknown. */
  standardErrors?: number[];
  /** Of a least-squares fit, in the order of its terms. */
  residuals?: number[];
}

/** A detail holds the whole solution up to this size, and otherwise its first `SUMMARY_SOLUTION_LIMIT` elements. */
export const DETAIL_SOLUTION_LIMIT = 1000;

export interface RunDetail extends EndPointAnalysis {
  trace: Trace;
  /** The solution, cut short when n is over `DETAIL_SOLUTION_LIMIT`; empty for a run that reached none. */
  x: number[];
}

export interface ExperimentResults {
  plan: ExperimentPlan;
  /** By run index, with gaps for runs that have not finished. */
  runs: (RunSummary | undefined)[];
  /** By run index: what the same problem and method gave before the last edit that changed anything. */
  previous?: (RunSummary | undefined)[];
}

export interface IndexedRun {
  index: number;
  summary: RunSummary;
}

export interface ContourWindow {
  x: [number, number];
  y: [number, number];
  columns: number;
  rows: number;
}

/** f, with the user's sign, at `values[row * columns + column]`. The grid includes both ends of each range. */
export interface ContourGrid extends ContourWindow {
  values: number[];
}

export function runCount(plan: ExperimentPlan): number {
  return plan.problems.length * plan.methods.length;
}

/** Runs are numbered problem first. */
export function runIndex(plan: ExperimentPlan, problem: number, method: number): number {
  return problem * plan.methods.length + method;
}

export function locateRun(plan: ExperimentPlan, index: number): { problem: number; method: number } {
  return { problem: Math.floor(index / plan.methods.length), method: index % plan.methods.length };
}
