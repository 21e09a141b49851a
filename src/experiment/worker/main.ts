/** What a worker thread does. Everything that decides a number is in its bundle: see `engineVersion`. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { SourceError } from '../../language/source-error';
import { listenToPrograms } from '../../program';
import { connect } from '../system/rpc';
import { shareCompiledCode } from '../system/shared-code';
import { WatchedArena, type WorkerContext } from './context';
import { execute } from './execute';
import { unpackPrecompiled } from './precompiled';
import {
  type Batch,
  CANCELLED,
  clock,
  DEADLINE,
  faultOf,
  IS_TIMED,
  type PoolService,
  POSITION,
  type TaskResult,
  type WorkerData,
  type WorkerService,
} from './tasks';

/** A batch that lasts longer was not of tiny runs after all, so its rest goes back to be shared out. */
const BATCH_MS = 100;

const port = parentPort as MessagePort;
const { cells, codePort } = workerData as WorkerData;
const models = new Map<string, object>();
let afterRuns: () => void;

const context: WorkerContext = {
  arena: new WatchedArena(),
  model: <Model>(id: string) => models.get(id) as Model,
  observer: {
    isCancelled: () => cells[CANCELLED] !== 0,
    onProgress: (trace) => void pool.live.asEvent(trace),
  },
  // The margin lets a solver that watches the clock itself finish its evaluation and hand back its best point.
  allow(seconds, isTimed = false) {
    cells[DEADLINE] = clock() + 1050 * seconds + 150;
    cells[IS_TIMED] = Number(isTimed);
  },
};

listenToPrograms({
  output: (text) => void pool.output.asEvent(text),
  fault: (error, launch) => void (context.fault ??= { ...faultOf(error), launch }),
});

function resultOf({ kind, tasks }: Batch, position: number): TaskResult {
  try {
    return { kind: 'answer', answer: execute(kind, tasks[position], context) };
  } catch (error) {
    if (error instanceof SourceError) return { kind: 'fault', fault: error.toJSON() };
    return { kind: 'crash', message: (error as Error).message };
  } finally {
    cells[DEADLINE] = 0;
  }
}

function work(batch: Batch): void {
  if (batch.fresh) models.clear();
  for (const [id, model] of batch.models) models.set(id, model);
  const handBackAt = clock() + BATCH_MS;
  for (let position = 0; position < batch.tasks.length && !cells[CANCELLED]; position++) {
    cells[POSITION] = position;
    // Each result goes at once, since the next task may be long and the process may be killed during it.
    void pool.finished.asEvent(resultOf(batch, position));
    if (clock() > handBackAt) break;
  }
  if (batch.kind === 'timedRun') afterRuns();
  reportIdle();
}

function reportIdle(): void {
  void pool.idle.asEvent(context.arena.memory.buffer.byteLength);
}

const pool = connect<PoolService, WorkerService>(
  { work },
  { post: (message) => port.postMessage(message), on: (listener) => port.on('message', listener) },
);

/** `ran` is called after each batch of runs. */
export function serve(precompiled: string, ran: () => void): void {
  shareCompiledCode(codePort, unpackPrecompiled(precompiled));
  afterRuns = ran;
  reportIdle();
}
