/** What a run shows of itself when it is computed again. Values of f and its slopes have the user's sign. */
import type { RecordedName } from '../../compiler/algorithm/translate/statements';
import type { Span } from '../../language/model';
import type { Vector } from '../../wasm/arena';

export interface ReplayEvent {
  /** It happened on the way from this iterate to the next. */
  iteration: number;
  /** `loop`: the run ended inside a `while`. */
  kind: 'restart' | 'fallback' | 'not_finite' | 'loop';
  /** The statement that caused it, in a method written in the language. */
  span?: Span;
  /** The first variable of the step that was not finite. Without a name, it was a direction or a point. */
  name?: string;
}

export interface HistoryRequest {
  /** The two unknowns, from 0, whose path is wanted. */
  plane?: [number, number];
  /** The counts of a run that the clock or the user ended. */
  interrupted?: { iterations: number; evaluations: number };
}

/** Every iterate of a run. Index k of a column is iteration k. Costly values that the run did not need are NaN. */
export interface RunHistory {
  f: Float64Array;
  gradientNorm: Float64Array;
  evaluations: Float64Array;
  stepLength: Float64Array;
  path?: [Float64Array, Float64Array];
  /** Each number of the method, and each report, as it stood on the way from iterate k to the next; NaN if unset. */
  numbers: { name: string; span?: Span; own: boolean; values: Float64Array }[];
  /** The objective's. */
  reports?: Record<string, Float64Array>;
  events: ReplayEvent[];
  /** False if the replay was stopped before the run's end. */
  complete: boolean;
}

export interface StepRequest extends HistoryRequest {
  /** The step goes from this iterate to the next. */
  iteration: number;
}

/** A vector shows its first items, and a matrix the first items of its first rows. */
export type ShownValue =
  | { type: 'number'; value: number }
  | { type: 'condition'; value: boolean }
  | { type: 'vector'; length: number; norm: number; first: number[] }
  | { type: 'matrix'; rows: number; columns: number; first: number[][] }
  | { type: 'point'; f: number }
  | { type: 'decomposition'; factors: { name: string; value: ShownValue }[] };

export interface VariableValue {
  name: string;
  /** The `let`, `var`, assignment or `push` that last gave it this value. */
  span: Span;
  /** It belongs to the method itself, not to its search or to a function. */
  own: boolean;
  value: ShownValue;
}

/** Under noise: what the method was given in place of the true f, and of the true slope along the direction. */
export interface SeenValues {
  f: number;
  slope?: number;
}

export interface TrialPoint {
  /** How far along the direction it lies; by projection, if it is off the line. */
  alpha: number;
  f: number;
  /** Absent if its gradient was not computed. */
  slope?: number;
  seen?: SeenValues;
  isOnLine: boolean;
  accepted: boolean;
  inPlane?: [number, number];
}

export interface StepDetail {
  iteration: number;
  /** The iterate, whole. */
  x: Float64Array;
  f: number;
  gradientNorm: number;
  /** With the gradient's norm, if the method reads that gradient. */
  seen?: SeenValues & { gradientNorm?: number };
  /** Absent at the last iterate. The next iterate is x + alpha·d. */
  step?: {
    alpha: number;
    /** g·d at x. */
    slope: number;
    /** f along d, for a curve. These evaluations are not the run's. */
    line: { alpha: number[]; f: number[] };
    /** The constants of the search's conditions, where it has them. */
    conditions?: { search: string; c1: number; c2?: number; strong: boolean };
  };
  /** In the order of evaluation. */
  trials: TrialPoint[];
  inPlane?: { x: [number, number]; gradient: [number, number]; direction?: [number, number] };
  /**
   * The variables of the method and its search: the last value of each statement in this step, and the state before
   * it.
   */
  variables: VariableValue[];
}

/** An iterate as the solver has it: f and g are those of the function being minimized. */
export interface RecordedIterate {
  k: number;
  /** Valid only during the call. */
  x: Float64Array;
  g: Float64Array;
  f: number;
  gradientNorm: number;
  stepLength: number;
  evaluations: number;
  /** Under noise, what the method has in place of f and g. */
  seen?: { f: number; g: Float64Array; gradientNorm?: number };
}

/** `Observer.recorder`. It never changes the iterates. */
export interface Recorder {
  /** It is called at the start and after each move. Returning true ends the run, as cancelled. */
  iterate(iterate: RecordedIterate): boolean;
  /** Asked at an iterate that the run itself does not evaluate. If not, f is NaN there, and g means nothing. */
  needsValues(k: number): boolean;
  event(kind: ReplayEvent['kind'], span?: Span): void;
  /** Under noise, what an evaluation gave the method. */
  saw?(x: Vector, f: number, gradient?: Vector): void;
  /** A statement or a report has given a name a value, which `read` fetches during the call. */
  value(of: RecordedName, read: () => ShownValue): void;
}

/** About this many values of f draw the line of a step. */
export const LINE_SAMPLES = 80;
