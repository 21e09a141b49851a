import { type ChildProcess, fork } from 'node:child_process';
import { totalmem } from 'node:os';
import { join } from 'node:path';
import type { BirpcReturn } from 'birpc';
import type {
  Engine,
  EngineOptions,
  EngineService,
  ListenerService,
  ProgramHost,
  RunListener,
  RunOutcome,
} from '../api/engine';
import { connect } from '../system/rpc';
import { acceptedFlags, addressSpaceFlags, tieringFlags } from '../system/runtime';

const MAX_HEAP_MEGABYTES = 4096;
const ERROR_OUTPUT_KEPT = 8000;

const NO_PROGRAMS: ProgramHost = { allows: async () => false, python: async () => undefined, output() {} };

interface Connection {
  service: BirpcReturn<EngineService, ListenerService>;
  end(): Promise<void>;
}

/**
 * The engine in a process of its own, so that neither its memory nor its V8 flags touch the editor's other
 * extensions. The process starts at the first call, and again if it dies.
 */
export class EngineClient implements Engine {
  private connection?: Connection;
  private readonly listeners = new Map<number, (value: never) => void>();
  private nextListener = 0;

  constructor(
    private readonly options: EngineOptions,
    private readonly host = NO_PROGRAMS,
  ) {}

  readonly warmUp = this.remote('warmUp');
  readonly detail = this.remote('detail');
  readonly details = this.remote('details');
  readonly solution = this.remote('solution');
  readonly matrices = this.remote('matrices');
  readonly contour = this.remote('contour');
  readonly sliders = this.remote('sliders');
  readonly preview = this.remote('preview');
  readonly edits = this.remote('edits');
  readonly fit = this.remote('fit');
  readonly step = this.remote('step');
  readonly stopReplay = this.remote('stopReplay');
  readonly clearStore = this.remote('clearStore');

  readonly run: Engine['run'] = (request, listener) => this.stream('run', request, listener);
  readonly retime: Engine['retime'] = (experiment, listener) => this.stream('retime', experiment, listener);
  readonly replay: Engine['replay'] = (experiment, index, request, onProgress = () => undefined) =>
    this.listening('replay', [experiment, index, request], onProgress);

  async stop(file?: string): Promise<void> {
    await this.connection?.service.call('stop', [file]);
  }

  async dispose(): Promise<void> {
    await this.connection?.end();
  }

  private remote<Method extends keyof Engine>(method: Method): Engine[Method] {
    const call = (...parameters: unknown[]): Promise<unknown> => this.service().call(method, parameters);
    return call as Engine[Method];
  }

  private async stream(
    method: 'run' | 'retime',
    subject: unknown,
    listener: RunListener,
  ): Promise<RunOutcome> {
    try {
      return await this.listening(method, [subject], listener);
    } catch (error) {
      const outcome: RunOutcome = { outcome: 'failed', message: (error as Error).message, seconds: 0 };
      listener({ kind: 'done', ...outcome });
      return outcome;
    }
  }

  /** Calls a method whose last parameter is a listener. */
  private async listening<T>(
    method: keyof Engine,
    parameters: unknown[],
    listener: (value: never) => void,
  ): Promise<T> {
    const id = this.nextListener++;
    this.listeners.set(id, listener);
    try {
      return (await this.service().callWithListener(method, parameters, id)) as T;
    } finally {
      this.listeners.delete(id);
    }
  }

  private service(): Connection['service'] {
    return (this.connection ??= this.start()).service;
  }

  private start(): Connection {
    const { bundles, heapMegabytes = Math.min(MAX_HEAP_MEGABYTES, Math.round(totalmem() / 2 ** 21)) } =
      this.options;
    const started = acceptedFlags(tieringFlags()).then((flags) =>
      fork(join(bundles, 'engine.js'), [JSON.stringify(this.options)], {
        execArgv: [`--max-old-space-size=${heapMegabytes}`, ...flags, ...addressSpaceFlags()],
        serialization: 'advanced',
        stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      }),
    );
    const service = connect<EngineService, ListenerService>(
      {
        notify: (id, value) => this.listeners.get(id)?.(value as never),
        allows: (...parameters) => this.host.allows(...parameters),
        python: (file) => this.host.python(file),
        output: (text) => this.host.output(text),
      },
      {
        // If the process is gone, its exit rejects the call.
        post: async (message) => (await started).send(message as object, () => undefined),
        on: (listener) =>
          started.then(
            (child) => child.on('message', listener),
            () => undefined,
          ),
      },
    );
    const ended = started.then(errorOutputOf, String).then((errorOutput) => {
      this.connection = undefined;
      service.$close(new Error(explainExit(errorOutput, heapMegabytes)));
    });
    async function end(): Promise<void> {
      await service.call('dispose', []).catch(() => undefined);
      await started.then(
        (child) => child.kill(),
        () => undefined,
      );
      await ended;
    }
    return { service, end };
  }
}

/** Resolves with the end of the process's stderr, once it has ended. */
function errorOutputOf(child: ChildProcess): Promise<string> {
  let output = '';
  child.stderr?.on('data', (chunk) => (output = (output + chunk).slice(-ERROR_OUTPUT_KEPT)));
  return new Promise((resolve) => {
    child.on('error', ({ message }) => resolve(`Error: ${message}`));
    child.on('close', () => resolve(output));
  });
}

function explainExit(errorOutput: string, heapMegabytes: number): string {
  if (/out of memory|\bOOM\b/.test(errorOutput)) {
    return (
      `The engine ran out of its ${heapMegabytes} MB of memory. Finished runs are stored. ` +
      'Let fewer runs go at once with the setting nadir.jobs, make the experiment smaller, ' +
      'or divide it with --shard on the command line.'
    );
  }
  return `The engine stopped: ${/^\w*Error: (.*?)\.?$/m.exec(errorOutput)?.[1] ?? 'it was shut down'}.`;
}
