/** Compiles methods, line searches and stop tests. A module holds no arena, n or numeric argument, so runs share it. */
import type { Algorithm, AlgorithmCall } from '../../language/algorithm';
import type { Span } from '../../language/model';
import { ModuleBuilder } from '../wasm/module';
import { defineProgram, type Program } from './emit/function';
import { allocate, free } from './emit/heap';
import { ADDRESSES } from './emit/layout';
import { defineNewPoint } from './runtime/points';
import { MethodTranslator, type MethodVariant } from './translate/method';
import { SearchTranslator, type SearchVariant } from './translate/search';
import { ShortFormTranslator } from './translate/short-form';
import type { RecordedName } from './translate/statements';
import { StopTestTranslator } from './translate/stop-test';

export { featuresOf } from './translate/features';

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

interface Translator {
  sites: Span[];
  recordedNames: RecordedName[];
  translate(): Program;
}

const MAX_CACHED = 200;
const cache = new Map<string, CompiledAlgorithm>();
const texts = new WeakMap<Algorithm, string>();

function compile(algorithm: Algorithm, variant: object, translator: () => Translator): CompiledAlgorithm {
  if (!texts.has(algorithm))
    // JSON has no infinity and no −0.
    texts.set(
      algorithm,
      JSON.stringify(algorithm, (key, value) =>
        key === 'value' && typeof value === 'number' ? `${value} ${1 / value}` : value,
      ),
    );
  const key = JSON.stringify(variant) + texts.get(algorithm);
  const compiled = cache.get(key) ?? build(translator());
  cache.delete(key);
  cache.set(key, compiled);
  if (cache.size > MAX_CACHED) cache.delete(cache.keys().next().value!);
  return compiled;
}

function build(translator: Translator): CompiledAlgorithm {
  const module = new ModuleBuilder({ addresses: ADDRESSES });
  const facts = defineProgram(module, translator.translate());
  allocate(module);
  free(module);
  defineNewPoint(module);
  const { sites, recordedNames } = translator;
  return { module: module.compile(), ...facts, sites, recordedNames, callsValue: module.hasImport('value') };
}

function fixedOf({ algorithm, arguments: values }: AlgorithmCall): Record<string, number> {
  return Object.fromEntries(
    algorithm.parameters.filter(({ fixed }) => fixed).map(({ name }) => [name, values[name]]),
  );
}

export function compileMethod(call: AlgorithmCall, options: Omit<MethodVariant, 'fixed'>): CompiledAlgorithm {
  const { algorithm } = call;
  const variant = { ...options, fixed: fixedOf(call) };
  const Translator = algorithm.body.kind === 'iterate' ? MethodTranslator : ShortFormTranslator;
  return compile(algorithm, variant, () => new Translator(algorithm, variant));
}

export function compileSearch(call: AlgorithmCall, options: Omit<SearchVariant, 'fixed'>): CompiledAlgorithm {
  const variant = { ...options, fixed: fixedOf(call) };
  return compile(call.algorithm, variant, () => new SearchTranslator(call.algorithm, variant));
}

export function compileStop(algorithm: Algorithm, sign: 1 | -1): CompiledAlgorithm {
  return compile(algorithm, { sign }, () => new StopTestTranslator(algorithm, { sign, fixed: {} }));
}
