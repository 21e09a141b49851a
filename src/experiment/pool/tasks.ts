/** What the pool and its workers say to each other. A task holds all that it needs. */
import type { Arguments, Method, Objective, StopTest, Tables } from '../../language/model';
import type { Constant, Limits, MethodChoice } from '../../language/program';
import type { InputFault } from '../engine-api';
import type { ContourWindow, EndPointAnalysis, RunSummary, Trace } from '../results';
import type { RandomStart } from '../starts';

/** Equal ids mean equal models, down to their spans, so a worker compiles each once. */
export interface Identified<Model> {
  id: string;
  model: Model;
}

export interface ProblemSpec {
  objective: Identified<Objective>;
  arguments: Arguments;
  /** In shared memory, so that a task is cheap to send. */
  tables: Tables;
  start?: RandomStart;
}

export interface RunSpec {
  problem: ProblemSpec;
  method: Omit<MethodChoice<Constant>, 'formula' | 'declaration'>;
  formula?: Identified<Method>;
  stop?: Identified<StopTest>;
  limits: Limits;
}

interface Kinds {
  run: { task: RunSpec; answer: RunAnswer };
  /** The median time of several runs. */
  time: { task: RunSpec; answer: { seconds: number; repeats: number } };
  solution: { task: RunSpec; answer: Float64Array };
  analysis: { task: { problem: ProblemSpec; x: number[] }; answer: EndPointAnalysis };
  contour: { task: { problem: ProblemSpec; window: ContourWindow }; answer: number[] };
}

export interface RunAnswer {
  summary: RunSummary;
  /** As the store holds it. */
  detail: Uint8Array;
  /** It ended for a cause outside the input, such as a crash, and another try may do better. */
  accidental: boolean;
}

export type TaskKind = keyof Kinds;
export type TaskOf<Kind extends TaskKind> = Kinds[Kind]['task'];
export type AnswerOf<Kind extends TaskKind> = Kinds[Kind]['answer'];

export interface Batch<Kind extends TaskKind = TaskKind> {
  kind: Kind;
  tasks: TaskOf<Kind>[];
}

export type TaskResult<Kind extends TaskKind = TaskKind> =
  | { kind: 'answer'; answer: AnswerOf<Kind> }
  | { kind: 'fault'; fault: InputFault }
  | { kind: 'crash'; message: string }
  // The pool ended the worker, which was inside one long evaluation.
  | { kind: 'overdue' | 'cancelled' };

/** A worker sends one result for each task that it begins, in order, and then `idle`. */
export type WorkerMessage =
  TaskResult | { kind: 'live'; trace: Trace } | { kind: 'idle'; memoryBytes: number };

/** The cells of the memory that a worker shares with the pool, which either can read while the other is busy. */
export const CANCELLED = 0;
/** The `clock` by which the task in hand must end; 0 for none. */
export const DEADLINE = 1;
/** The position in its batch of the task in hand. */
export const POSITION = 2;
export const CELL_COUNT = 3;

/** Milliseconds, the same on every thread. */
export function clock(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
