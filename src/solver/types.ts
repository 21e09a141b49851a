import type { Structure } from '../compiler/structure/types';
import type { Vector } from '../compiler/wasm/arena';
import type { MethodCall } from '../language/algorithm';
import type { StopRule, StopState } from './compiled/stop-test';
import type { Recorder } from './compiled/replay-types';
import type { FirstStep, RestartRule, SearchCall } from '../registry';
import type { RunResult, Status, Trace } from './result';
import type { Search } from './searches/types';
import type { Space } from './space';

export type { RestartRule, Status, StopRule, StopState, Trace, Vector };
export type TrialRule = FirstStep;

/**
 * The state of a run at the moment a direction is chosen: one object for the whole run.
 * Values are those of the function being minimized. Vectors swap places, so never keep their addresses.
 */
export interface Iteration {
  readonly x: Vector;
  readonly g: Vector;
  readonly xPrev: Vector;
  readonly gPrev: Vector;
  /** The last direction, which `Direction.next` overwrites with the new one. Write to no other vector here. */
  readonly d: Vector;
  readonly f: number;
  readonly fPrev: number;
  /** The last step was `alpha * d`. */
  readonly alpha: number;
  /** Iterations done. */
  readonly k: number;
  /** Steps since the start, a restart or a fallback: at least 1. */
  readonly sinceRestart: number;
  /** This is the first call of `next` since the start or since `reset`. */
  readonly fresh: boolean;
  /** What the run's restart rule says. The direction decides what a restart means. */
  readonly restartDue: boolean;

  /** ‖g‖∞ */
  readonly gMax: number;
  /** g·g */
  readonly gg: number;
  /** g⁻·g⁻ */
  readonly gPrevGPrev: number;
  /** g·g⁻ */
  readonly gDotGPrev: number;
  /** Of the last direction, even once it is overwritten: d·g, d·g⁻ and d·d. */
  readonly dg: number;
  readonly dgPrev: number;
  readonly dd: number;

  /** x − x⁻ and g − g⁻, and their products: only for a direction with `usesPair`. */
  readonly s: Vector;
  readonly y: Vector;
  readonly ss: number;
  readonly sy: number;
  readonly yy: number;
  readonly sg: number;

  /** Gives g·d and d·d of the new direction, if the pass that wrote it found them. That saves the driver a pass. */
  report(slope: number, dd: number): void;
  /** Takes over the storage of s and y, at most once in an iteration, for two vectors to hold the next pair. */
  keepPair(spareS: Vector, spareY: Vector): void;
}

/** The objective, counted. At a limit these throw a signal that only the driver may catch. */
export interface Evaluator {
  evaluate(x: Vector, gradient: Vector): number;
  hessianProduct(x: Vector, v: Vector, product: Vector): void;
  /** Heeds the time limit and cancellation, for long work that evaluates nothing. */
  checkClock(): void;
}

export interface DirectionContext {
  readonly n: number;
  /** Allocates vectors, binds kernels, and has the common ones. */
  readonly space: Space;
  readonly objective: Evaluator;
  /** The objective's form. Its products are counted too. */
  readonly structure?: Structure;
  /** Undefined when the method is left to a test of its own; `restartDue` is then false. */
  readonly restartRule: RestartRule | undefined;
}

export interface Direction {
  /** Has the driver form s and y. */
  readonly usesPair?: boolean;
  /** Takes the place of the method's default search; not of one that the user gave. */
  readonly search?: Search;
  /**
   * Writes the first direction, when only x, f, g, gg and gMax are known; it gets a trial step of 1.
   * Without it the driver goes along −g, and tries a step of length 1.
   */
  first?(iteration: Iteration): void;
  /** Overwrites `iteration.d`, and returns whether this is a restart. The driver checks that it leads downhill. */
  next(iteration: Iteration): boolean;
  /** Forgets everything, after a fallback. The next call of `next` has `fresh` set. */
  reset?(): void;
  /** Overrides the method's default trial-step rule for the direction just written; not a user's `first_step`. */
  trialRule?(restarted: boolean): TrialRule;
}

/** Allocates all that the direction needs. It may throw a `Refusal`. */
export type DirectionFactory = (context: DirectionContext) => Direction;

/** The method cannot take this problem; the message becomes that of a run with the status `error`. */
export class Refusal extends Error {}

/** A method with nothing left to a default. */
export interface LineSearchMethod {
  direction: DirectionFactory;
  search: SearchCall;
  searchIsGiven?: boolean;
  trialRule: TrialRule;
  /** The rule holds for every step, whatever the direction prefers: the user wrote `first_step`. */
  trialRuleIsFixed: boolean;
  /** Undefined leaves the method to a test of its own. */
  restart: RestartRule | undefined;
  accelerate: boolean;
  /** It is `auto`, which has other ways for a fit, and its own finish. */
  isAuto?: boolean;
}

export interface Limits {
  iterations: number;
  evaluations: number;
  seconds: number;
}

export interface Settings {
  method: LineSearchMethod | MethodCall;
  /** Absent for `norm_inf(g) <= 1e-6 * min(1, norm_inf(g0))`. */
  stop?: StopRule;
  limits: Limits;
}

/** Both are asked between evaluations, and neither changes the iterates. */
export interface Observer {
  isCancelled?(): boolean;
  /** The curve so far, about every `progressSeconds` (by default 0.1). Its time is not charged to the run. */
  onProgress?(trace: Trace): void;
  progressSeconds?: number;
  recorder?: Recorder;
}

/** Why a run ends. */
export interface End {
  status: Status;
  /** What happened, as a sentence. `endMessage` adds the numbers of the point and the advice. */
  cause?: string;
  /** The unknowns that grow without end. */
  runaway?: string[];
}

export interface Outcome extends RunResult {
  /** Where the stop test held, or else the best point. It lies in the arena; a refused run has none. */
  x?: Vector;
  trace: Trace;
}
