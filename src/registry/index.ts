/** What is known of the native methods and the line searches, as data. Formula methods are in the library. */
import { AUTO } from './auto';
import { CONJUGATE_GRADIENT_METHODS } from './conjugate-gradient';
import { DOUBLE_UPDATE_METHODS } from './double-update';
import { MULTI_STEP_METHODS } from './multi-step';
import { QUASI_NEWTON_METHODS } from './quasi-newton';
import { SEARCHES } from './searches';
import type { MethodEntry, SearchEntry } from './types';

export * from './types';
export * from './describe';
export * from './validate';
export { CONJUGATE_GRADIENT_DEFAULTS } from './defaults';
export { NOTATION } from './notation';
export { METHOD_OPTIONS } from './options';
export { SEARCHES };

const ENTRIES = [
  AUTO,
  ...QUASI_NEWTON_METHODS,
  ...DOUBLE_UPDATE_METHODS,
  ...CONJUGATE_GRADIENT_METHODS,
  ...MULTI_STEP_METHODS,
] as const;

export type MethodName = (typeof ENTRIES)[number]['name'];

export const METHODS: readonly MethodEntry<MethodName>[] = ENTRIES;

export function findMethod(name: string): MethodEntry<MethodName> | undefined {
  return METHODS.find((entry) => entry.name === name);
}

export function findSearch(name: string): SearchEntry | undefined {
  return SEARCHES.find((entry) => entry.name === name);
}
