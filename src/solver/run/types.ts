import type { Algorithm, MethodCall } from '../../language/algorithm';
import type { Limits, Noise } from '../../language/program';
import type { ProgramCall } from '../../program/types';
import type { Vector } from '../../wasm/arena';
import type { Conflict, RunResult, Status, Trace } from '../result';
import type { Recorder } from '../result/replay';

/** What ends a run, and what it draws at random. */
export interface Criteria {
  /** Without a stop test, the run ends at ‖g‖∞ ≤ `tolerance`. */
  stop?: Algorithm;
  /** By default 1e-6·min(1, ‖g₀‖∞). */
  tolerance?: number;
  limits: Limits;
  /** By default 1. */
  seed?: number;
  /** Absent if there is none. */
  noise?: Noise;
}

export interface Settings extends Criteria {
  method: MethodCall;
  /** How to start an outside method. */
  program?: Omit<ProgramCall, 'parameters'>;
}

/** It is called between evaluations, and does not change the iterates. */
export interface Observer {
  isCancelled?(): boolean;
  /** The curve so far, about every `progressSeconds` (by default 0.1). Its time is not charged to the run. */
  onProgress?(trace: Trace): void;
  progressSeconds?: number;
  /** The run's clock starts or stops, at this many seconds. It is stopped while anything is compiled. */
  onClock?: (isRunning: boolean, seconds: number) => void;
  recorder?: Recorder;
  /** Nothing will read the trace, so the objective's reports are left out of it. */
  ignoresTrace?: boolean;
}

/** Why a run ends. */
export interface End {
  status: Status;
  /** What happened. `endMessage` adds the numbers of the point and the advice. */
  cause?: string;
  /** The cause is no guess, and so holds under noise too. */
  isCertain?: boolean;
  /** The run has stalled because its steps are lost in rounding. */
  isRoundingLimit?: boolean;
  /** A sentence on the kink that it is at, or '' for none, if a solver has looked. */
  kink?: string;
  /** The whole message, in place of the usual one for the status. */
  message?: string;
  /** The unknowns that grow without end. */
  runaway?: string[];
  conflict?: Conflict;
}

export const CONVERGED: End = { status: 'converged' };
export const STALLED: End = { status: 'stalled' };

const ACCURATE = 'The solution is as accurate as rounding allows';
/** The end of a run whose steps are lost in rounding; and what becomes of it if the run has no stop test. */
export const AT_ROUNDING_LIMIT: End = {
  status: 'stalled',
  cause: `${ACCURATE}: loosen the stop test.`,
  isRoundingLimit: true,
};
export const CONVERGED_TO_ROUNDING: End = {
  status: 'converged',
  message: `${ACCURATE}, though its gradient is above the default tolerance.`,
};

export interface Outcome extends RunResult {
  /** Where the stop test held, or else the best point. It lies in the arena; a refused run has none. */
  x?: Vector;
  trace: Trace;
}
