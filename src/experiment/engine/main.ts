/** The process behind `EngineClient`. */
import { availableParallelism } from 'node:os';
import type { EngineOptions, EngineService, ListenerService } from '../api/engine';
import { SPARE_WORKERS } from '../pool/pool';
import { connect } from '../system/rpc';
import { shareAddressSpace } from '../system/runtime';
import { LocalEngine } from './engine';

const options = JSON.parse(process.argv[2]) as EngineOptions;
shareAddressSpace((options.jobs ?? availableParallelism()) + SPARE_WORKERS);

const service: EngineService = {
  call: (method, parameters) => Reflect.apply(engine[method], engine, parameters),
  callWithListener: (method, parameters, id) =>
    Reflect.apply(engine[method], engine, [
      ...parameters,
      (value: unknown) => client.notify.asEvent(id, value),
    ]),
};

const client = connect<ListenerService, EngineService>(service, {
  // A message that cannot be sent has nobody left to read it.
  post: (message) => process.send?.(message, () => undefined),
  on: (listener) => process.on('message', listener),
});

const engine = new LocalEngine({ ...options, keepsHistory: true }, client);

process.on('disconnect', () => void engine.dispose().finally(() => process.exit()));
