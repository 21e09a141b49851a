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
/** By the algorithm's text and then by variant. Each check of a file makes new objects for the same algorithms. */
const byText = new Map<string, Map<string, CompiledAlgorithm>>();
const byIdentity = new WeakMap<Algorithm, Map<string, CompiledAlgorithm>>();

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
  const variants = byIdentity.get(algorithm) ?? variantsOf(algorithm);
  const key = JSON.stringify(variant);
  const compiled = variants.get(key) ?? compile();
  variants.set(key, compiled);
  return compiled;
}

function variantsOf(algorithm: Algorithm): Map<string, CompiledAlgorithm> {
  const text = JSON.stringify(algorithm, exactly);
  const variants = byText.get(text) ?? new Map();
  byText.delete(text);
  byText.set(text, variants);
  if (byText.size > MAX_CACHED) byText.delete(byText.keys().next().value!);
  byIdentity.set(algorithm, variants);
  return variants;
}
