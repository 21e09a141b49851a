// The methods of the registry, until all are compiled from source.
import type { Problem } from '../compiler/problem';
import type { Arena } from '../compiler/wasm/arena';
import type { Algorithm, MethodCall } from '../language/algorithm';
import { Driver } from './driver';
import { Halt } from './halt';
import { Run } from './run';
import { Space } from './space';
import { TraceRecorder } from './trace';
import { type LineSearchMethod, type Observer, type Outcome, Refusal, type Settings } from './types';

export function asCall(method: Settings['method']): MethodCall | undefined {
  if ('algorithm' in method) return method;
  const given = { restart: method.restart, accelerate: method.accelerate };
  return method.isAuto
    ? { algorithm: { name: 'auto', body: { kind: 'native' } } as Algorithm, arguments: {}, own: {}, given }
    : undefined;
}

export function solveByDriver(
  problem: Problem,
  arena: Arena,
  settings: Settings,
  observer: Observer,
): Outcome {
  const run = new Run(problem, new Space(arena, problem.n), settings, observer);
  try {
    const driver = new Driver(run, settings.method as LineSearchMethod);
    run.start();
    return driver.iterate();
  } catch (signal) {
    if (signal instanceof Halt) return run.outcome(signal);
    if (!(signal instanceof Refusal)) throw signal;
    const counts = {
      iterations: 0,
      evaluations: 0,
      gradients: 0,
      rejected: 0,
      restarts: 0,
      fallbacks: 0,
      seconds: 0,
    };
    const trace = new TraceRecorder(false, () => 0).snapshot();
    return { status: 'error', message: signal.message, ...counts, f: NaN, f0: NaN, gradientNorm: NaN, trace };
  }
}
