/** What the pool and its workers say to each other. */
import type { MessagePort } from 'node:worker_threads';
import type { Algorithm, MethodOptions } from '../../language/algorithm';
import type { Arguments, Objective, Tables } from '../../language/model';
import type { Limits, Noise } from '../../language/program';
import type { Launch, ProgramCall, ProgramError } from '../../program/types';
import type { HistoryRequest, RunHistory, StepDetail, StepRequest } from '../../solver/result/replay';
import type { InputFault } from '../api/engine';
import type { FitPlotData } from '../api/queries';
import type { ContourGrid, ContourWindow, EndPointAnalysis, RunSummary, Trace } from '../api/results';
import type { RandomStart } from './starts';

/** Names a model that the worker has been sent. Equal ids mean equal models, down to their spans. */
export type ModelId<Model> = string & { readonly model?: Model };

/** Sends a model to the worker that will do the task, unless it has the model already, and returns its id. */
export type ShareModel = <Model extends object>(model: Model) => ModelId<Model>;

/** A `StartChoice.formula`, with the data that it reads. */
export interface FormulaStart {
  formula: ModelId<Objective>;
  tables: Tables;
}

/** An outside program as it was when its runs were planned. */
export interface ProgramSpec extends Omit<ProgramCall, 'parameters'> {
  /** Those of its files whose text is not in `sources`, each with its `stampOf`. */
  stamps: [file: string, stamp: string][];
}

export interface DescribedProgram {
  /** Of its files and of the versions of its packages. */
  hash: string;
  packages: Record<string, string>;
  /** Its own files, and the texts of those that are Python. */
  files: string[];
  sources: Record<string, string>;
  /** By file: all of this holds while each has this stamp. */
  stamps: Record<string, string>;
  usesSeed?: boolean;
  /** Of an objective, with the hash of its start and bounds. */
  unknowns?: { n: number; hash: string; names?: string[]; isBounded: boolean; hasGradient: boolean };
}

/** A `ProgramError` as plain data. */
export type ProgramFault = Omit<ProgramError, 'name' | 'stack' | 'cause'> & { launch?: Launch };

export function faultOf(error: ProgramError): ProgramFault {
  return { ...error, message: error.message };
}

export interface ProblemSpec {
  objective: ModelId<Objective>;
  /** Of an outside objective, with the number of unknowns that was planned. */
  outside?: { program: ModelId<ProgramSpec>; n: number };
  arguments: Arguments;
  /** In shared memory, so that a task is cheap to send. */
  tables: Tables;
  start?: RandomStart | FormulaStart;
  /** Replaces these elements of the start, by position. */
  movedStart?: [number, number][];
}

interface AlgorithmSpec {
  algorithm: ModelId<Algorithm>;
  arguments: Arguments;
}

type OptionsSpec = Omit<MethodOptions, 'search'> & { search?: AlgorithmSpec };

/** A `MethodCall`, with ids in place of its algorithms. */
export interface CallSpec extends AlgorithmSpec {
  own: OptionsSpec;
  given: OptionsSpec;
}

export interface RunSpec {
  problem: ProblemSpec;
  method: CallSpec;
  /** Of an outside method. */
  program?: ModelId<ProgramSpec>;
  stop?: ModelId<Algorithm>;
  limits: Limits;
  seed?: number;
  noise?: Noise;
}

export interface ContourSpec {
  problem: ProblemSpec;
  window: ContourWindow;
  unknowns: [number, number];
  /** Where the other unknowns are held; by default, at the start. */
  point?: ArrayLike<number>;
}

interface Kinds {
  run: { task: RunSpec; answer: RunAnswer };
  /** A run whose time will be compared with others. */
  timedRun: Kinds['run'];
  /** The median time of several runs. */
  time: { task: RunSpec; answer: { seconds: number; repeats: number } };
  solution: { task: RunSpec; answer: Float64Array };
  history: { task: { run: RunSpec; request: HistoryRequest }; answer: RunHistory };
  step: { task: { run: RunSpec; request: StepRequest }; answer: StepDetail | undefined };
  describe: {
    task: { role: 'method' | 'objective'; call: ProgramCall; seconds: number };
    answer: DescribedProgram | ProgramFault;
  };
  /** The warning for an outside objective whose gradient is wrong. */
  gradientCheck: { task: { problem: ProblemSpec; seconds: number }; answer: string | undefined };
  start: { task: ProblemSpec; answer: Float64Array };
  analysis: {
    task: { problem: ProblemSpec; x: ArrayLike<number>; profileShare?: number };
    answer: EndPointAnalysis;
  };
  contour: { task: ContourSpec; answer: ContourGrid };
  /** Without `x`, the curve is that of the start, and has no confidence band. */
  fit: { task: { problem: ProblemSpec; x?: ArrayLike<number> }; answer: FitPlotData };
}

export interface RunAnswer {
  summary: RunSummary;
  /** The trace and solution, encoded as the store holds them. */
  detail: Uint8Array;
  /** It ended for a cause outside the input, such as a crash, and another try may do better. */
  transient: boolean;
  fault?: ProgramFault;
}

export type TaskKind = keyof Kinds;
export type TaskOf<Kind extends TaskKind> = Kinds[Kind]['task'];
export type AnswerOf<Kind extends TaskKind> = Kinds[Kind]['answer'];

export interface Batch<Kind extends TaskKind = TaskKind> {
  kind: Kind;
  tasks: TaskOf<Kind>[];
  /** The worker is to forget the models of earlier batches. */
  fresh: boolean;
  models: [string, object][];
}

export type TaskResult<Kind extends TaskKind = TaskKind> =
  | { kind: 'answer'; answer: AnswerOf<Kind> }
  | { kind: 'fault'; fault: InputFault }
  | { kind: 'crash'; message: string }
  // The pool ended a worker that missed its deadline. `wasTimed`: it was solving, rather than setting up.
  | { kind: 'overdue'; wasTimed: boolean }
  | { kind: 'cancelled' };

/** How long a run may spend on one step of setting up, such as compiling or computing its start. */
export function setupSeconds(limitSeconds: number): number {
  return Math.max(20, limitSeconds);
}

export interface WorkerData {
  cells: Float64Array;
  /** See `system/shared-code.ts`. */
  codePort: MessagePort;
}

export interface WorkerService {
  /** Calls `finished` for each task that it begins, in order, and then `idle`. */
  work(batch: Batch): void;
}

export interface PoolService {
  /** The trace so far of the current task. */
  live(trace: Trace): void;
  /** What a program has printed. */
  output(text: string): void;
  finished(result: TaskResult): void;
  idle(memoryBytes: number): void;
}

/** The cells of the memory that a worker shares with the pool, which either can read while the other is busy. */
export const CANCELLED = 0;
/** The `clock` time by which the current task must end; 0 for none. */
export const DEADLINE = 1;
/** The position of the current task in its batch. */
export const POSITION = 2;
/** 1 while the clock of a run is going. */
export const IS_TIMED = 3;
export const CELL_COUNT = 4;

/** Milliseconds, the same on every thread. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
