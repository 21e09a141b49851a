/** The entry of the thread behind `EngineClient`. */
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { LocalEngine } from './engine';
import type { EngineOptions, RunEvent } from './engine-api';
import type { EngineCall, EngineReply } from './engine-messages';

const port = parentPort as MessagePort;
const engine = new LocalEngine(workerData as EngineOptions, 'interactive');

function reply(message: EngineReply): void {
  port.postMessage(message);
}

port.on('message', async ({ id, method, parameters }: EngineCall) => {
  const listener = (event: RunEvent): void => reply({ id, event });
  try {
    reply({ id, value: await Reflect.apply(engine[method], engine, [...parameters, listener]) });
  } catch (error) {
    reply({ id, error: (error as Error).message });
  }
});
