import type { Algorithm } from '../../language/algorithm';
import type { Span } from '../../language/model';
import type { RecordedName } from './translate/statements';

/** It can be sent to another thread. It exports `run`, `allocate`, `free` and `newPoint`. */
export interface CompiledAlgorithm {
  module: WebAssembly.Module;
  /** The doubles that an instance needs for its arguments and variables. */
  stateLength: number;
  sites: Span[];
  recordedNames: RecordedName[];
  /** The names of the primitives that its own statements call. */
  primitives: Set<string>;
  /** It evaluates f without the gradient somewhere. */
  callsValue: boolean;
}

const MAX_CACHED = 200;
const cache = new Map<string, CompiledAlgorithm>();
const texts = new WeakMap<Algorithm, string>();

/** JSON has neither infinity nor −0. */
function exactly(_: string, value: unknown): unknown {
  return Object.is(value, -0) || value === Infinity || value === -Infinity
    ? `${value} ${Object.is(value, -0)}`
    : value;
}

/** Compiles only what was not compiled lately. */
export function cached(
  algorithm: Algorithm,
  variant: object,
  compile: () => CompiledAlgorithm,
): CompiledAlgorithm {
  if (!texts.has(algorithm)) texts.set(algorithm, JSON.stringify(algorithm, exactly));
  const key = JSON.stringify(variant) + texts.get(algorithm);
  const compiled = cache.get(key) ?? compile();
  cache.delete(key);
  cache.set(key, compiled);
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value!);
  return compiled;
}
