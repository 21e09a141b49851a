/** Compiles methods, line searches and stop tests. A module holds no arena, n or numeric argument, so runs share it. */
import type { Algorithm, AlgorithmCall } from '../../language/algorithm';
import { ModuleBuilder } from '../../wasm/module';
import { type CompiledAlgorithm, compileVariant, type TranslatedAlgorithm } from './cache';
import { defineProgram, type AlgorithmCode } from './emit/function';
import { ADDRESSES } from './emit/layout';
import type { AlgorithmVariant } from './translate/context';
import { MapDriver } from './translate/map';
import { MethodDriver, type MethodVariant } from './translate/method';
import { SearchDriver, type SearchVariant } from './translate/search';
import { ShortFormDriver } from './translate/short-form';
import { StopTestDriver, type StopVariant } from './translate/stop-test';

export type { CompiledAlgorithm };
export type { AlgorithmVariant };
export {
  featuresOf,
  GRADIENTS,
  readsAtIterate,
  reportsValues,
  stallsOf,
  startsFreely,
} from './translate/features';
export { readsPoint } from './translate/stop-test';

function build(driver: MethodDriver | SearchDriver | StopTestDriver | MapDriver): TranslatedAlgorithm {
  const module = new ModuleBuilder({ addresses: ADDRESSES, exports: ['run'] });
  const facts = defineProgram(module, driver.translate());
  const { sites, constants } = driver.translator;
  const { recordedNames } = driver.translator.statements;
  return {
    module,
    ...facts,
    sites,
    constants,
    recordedNames,
    callsValue: module.hasImport('value'),
  };
}

function fixedOf({ algorithm, arguments: values }: AlgorithmCall): Record<string, number> {
  return Object.fromEntries(
    algorithm.parameters.filter(({ fixed }) => fixed).map(({ name }) => [name, values[name]]),
  );
}

function driverOf(algorithm: Algorithm, variant: MethodVariant): MethodDriver {
  const Driver = algorithm.body.kind === 'iterate' ? MethodDriver : ShortFormDriver;
  return new Driver(algorithm, variant);
}

/** The instructions of a method on a problem without bounds, before they are optimized. */
export function translateMethod(call: AlgorithmCall): AlgorithmCode {
  return driverOf(call.algorithm, { fixed: fixedOf(call) }).translate();
}

export function compileMethod(call: AlgorithmCall, options: Omit<MethodVariant, 'fixed'>): CompiledAlgorithm {
  const variant = { ...options, fixed: fixedOf(call) };
  return compileVariant(call.algorithm, variant, () => build(driverOf(call.algorithm, variant)));
}

export function compileSearch(call: AlgorithmCall, options: Omit<SearchVariant, 'fixed'>): CompiledAlgorithm {
  const variant = { ...options, fixed: fixedOf(call) };
  return compileVariant(call.algorithm, variant, () => build(new SearchDriver(call.algorithm, variant)));
}

export function compileStop(algorithm: Algorithm, options: Omit<StopVariant, 'fixed'>): CompiledAlgorithm {
  return compileVariant(algorithm, options, () =>
    build(new StopTestDriver(algorithm, { ...options, fixed: {} })),
  );
}

export function compileMap(
  algorithm: Algorithm,
  options: Omit<AlgorithmVariant, 'fixed'>,
): CompiledAlgorithm {
  return compileVariant(algorithm, options, () => build(new MapDriver(algorithm, { ...options, fixed: {} })));
}
