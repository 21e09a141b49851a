/** What running a file yields: plain data, free of Node. Any number may be NaN or infinite, which JSON loses. */
import { elementName } from '../../language/element-name';
import type { VariableLayout } from '../../language/interpreter';
import type { Span } from '../../language/model';
import type { Noise } from '../../language/program';
import type { EndPointAnalysis, RunResult, Trace } from '../../solver/result';

export type * from '../../solver/result';
export type { Noise, Span, VariableLayout };

/** A row of the table: an objective with its arguments, a noise level, a start and a seed, which runs fastest. */
export interface ProblemInfo {
  /** The objective's name without arguments, as in `valley`. */
  name: string;
  /** Tells it from the experiment's other problems, as in `valley(n = 4), start 2`. */
  label: string;
  /** The number of unknowns. */
  n: number;
  /** Its arguments, but for an `n` that equals the number of unknowns. */
  parameters: Record<string, number>;
  /** Counted from 1, and present only under a `starts` clause. */
  start?: number;
  /** Present with `start`: its `as` label or else its text, as in `1/i` or `random 2`. */
  startLabel?: string;
  /** Present only under a `seeds` clause, with the label that the rows of all seeds share. */
  seed?: number;
  unseededLabel?: string;
  /** Present only under a `noise` clause, with a label such as `noise relative = 1e-3` or `no noise`. */
  noise?: Noise;
  noiseLabel?: string;
  /** The declared optimum, with the sign that the user wrote. */
  optimum?: number;
  /** −1 for `maximize`: of two values, the one with the smaller `sign * f` is the better. */
  sign: 1 | -1;
  variables: VariableLayout[];
  /** How many true values of columns are solved for too. Neither `n` nor any x that the engine gives has them. */
  hidden?: number;
  /** It has a `fit`, or else reads a table and so may be a sum of squares over it. */
  fit?: true;
  /** f is ‖F‖², the sum of the squares of its equations' residuals. */
  equations?: true;
  /** It has bounds or constraints. */
  constrained?: true;
  /** Its evaluations are passes over its samples. */
  epochs?: true;
  /** It has a `penalty`. */
  penalized?: true;
  /** Another program computes it. */
  outside?: true;
  /** The names of its `report`s, and where each stands. */
  reports?: string[];
  reportSpans?: Span[];
  /** The versions of that program's packages and language, by name. */
  versions?: Record<string, string>;
  /** The objective's declaration. */
  span: Span;
}

/** A column of the table. */
export interface MethodInfo {
  /** The user's label, or else the call; distinct within an experiment. */
  label: string;
  call: string;
  /** The name in the method's declaration. */
  name: string;
  /** The numbers given in the call; those of its search as `search.c1`. */
  arguments: Record<string, number>;
  /** Methods that one call expands to share `id`. `values` holds the arguments in which they differ. */
  sweep?: { id: number; values: Record<string, number> };
  /** Of an outside method, as those of a problem. */
  versions?: Record<string, string>;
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
  /** Present only under a `seeds` clause: this many rows in turn differ only in their seed. */
  seeds?: number;
  /** The limits that the file sets, if any, and whether it has a stop test of its own beside them. */
  limited?: { by: string[]; hasStopTest: boolean };
}

/** A single timing below this is mostly noise, or the warming up of the compiler. */
export const TOO_SHORT_SECONDS = 0.01;

/** The solution is part of the summary up to this size. */
export const SUMMARY_SOLUTION_LIMIT = 100;

/** A result as it is stored and sent. Its problem and method follow from its index: see `locateRun`. */
export interface RunSummary extends RunResult {
  /** Present when `seconds` comes from repeating the run this many times. */
  repeats?: number;
  /** Describes the machine that measured `seconds`. Times compare only where this is equal. */
  machine: string;
  /** It came from the store. */
  cached: boolean;
  /** With a penalty: how many unknowns ended at exactly 0. */
  zeros?: number;
  x?: number[];
  /** Added for the views, by `withBudget`: it ended at its limit by design. */
  usedBudget?: true;
  /** Added for the views, by `pooled`: it holds the medians of these runs. */
  seeds?: RunSummary[];
}

/** A detail holds the whole solution up to this size, of a fit or of an outside objective, and else its first `SUMMARY_SOLUTION_LIMIT` elements. */
export const DETAIL_SOLUTION_LIMIT = 1000;

export interface RunDetail extends EndPointAnalysis {
  trace: Trace;
  /** The solution, perhaps cut short: see `DETAIL_SOLUTION_LIMIT`. It is empty for a run that reached none. */
  x: number[];
}

export interface ExperimentResults {
  plan: ExperimentPlan;
  /** By run index, with gaps for runs that have not finished. */
  runs: (RunSummary | undefined)[];
  /** By run index: the result of the same problem, size and method before the last edit that changed a run. */
  previous?: (RunSummary | undefined)[];
  /** Added for the views, by `withBudget`. */
  fixedBudget?: true;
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
  /** The largest violation of a bound or inequality, laid out like `values`. It is negative where feasible. */
  violation?: number[];
  /** Left side less right side of the first few equalities, each laid out like `values`. */
  equalities?: number[][];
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

/** The user's name for an element of the solver's vector: `a`, `x[2]`, `u[1, 3]`. */
export function variableName(variables: VariableLayout[], position: number): string {
  const { name, offset, axes } = variables.findLast((variable) => variable.offset <= position)!;
  return elementName(name, axes, position - offset);
}
