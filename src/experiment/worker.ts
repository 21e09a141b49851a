/** The entry of a worker thread. Everything that decides a number is in its bundle: see `engineVersion`. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { SourceError } from '../language/source-error';
import { execute, WatchedArena, type WorkerContext } from './pool/execute';
import { WARM_UP_RUN } from './pool/warm-up';
import {
  type Batch,
  CANCELLED,
  clock,
  DEADLINE,
  type TaskResult,
  POSITION,
  type WorkerMessage,
} from './pool/tasks';

/** A batch that lasts longer was not of tiny runs after all, so its rest goes back to be shared out. */
const BATCH_MS = 100;

const port = parentPort as MessagePort;
const cells = workerData as Float64Array;

function send(message: WorkerMessage): void {
  port.postMessage(message);
}

const context: WorkerContext = {
  arena: new WatchedArena(),
  observer: {
    isCancelled: () => cells[CANCELLED] !== 0,
    onProgress: (trace) => send({ kind: 'live', trace }),
  },
  // The margin lets a solver that watches the clock itself finish its evaluation and hand back its best point.
  allow: (seconds) => (cells[DEADLINE] = clock() + 1050 * seconds + 150),
};

function attempt({ kind, tasks }: Batch, position: number): TaskResult {
  try {
    return { kind: 'answer', answer: execute(kind, tasks[position], context) };
  } catch (error) {
    const { message } = error as Error;
    if (!(error instanceof SourceError)) return { kind: 'crash', message };
    return { kind: 'fault', fault: { severity: 'error', message, span: error.span } };
  } finally {
    cells[DEADLINE] = 0;
  }
}

function rest(): void {
  send({ kind: 'idle', memoryBytes: context.arena.memory.buffer.byteLength });
}

// A worker that is started ahead of need uses the wait.
const idling = setTimeout(() => {
  execute('run', WARM_UP_RUN, { arena: context.arena, observer: {}, allow: () => undefined });
}, 2);

port.on('message', (batch: Batch) => {
  clearTimeout(idling);
  const handBackAt = clock() + BATCH_MS;
  for (let position = 0; position < batch.tasks.length && !cells[CANCELLED]; position++) {
    cells[POSITION] = position;
    // Each result goes at once, since the next task may be long and the process may be killed during it.
    send(attempt(batch, position));
    if (clock() > handBackAt) break;
  }
  rest();
});
rest();
