import type { Entry, MethodDefaults, Source, Values } from './types';
import { withDefaults } from './validate';

/** `lbfgs(m = 5)`, or the bare name where there are no arguments. */
export function formatCall(name: string, values: Values): string {
  const parts = Object.entries(values).map(([key, value]) => `${key} = ${value}`);
  return parts.length > 0 ? `${name}(${parts.join(', ')})` : name;
}

/** The call with every parameter at its default. */
export function signature(entry: Entry): string {
  return formatCall(entry.name, withDefaults(entry, {}));
}

/** As the options of a call: `search = wolfe(c2 = 0.9), first_step = unit, ...`. */
export function formatDefaults({ search, firstStep, restart, accelerate }: MethodDefaults): string {
  const call = formatCall(search.name, search.arguments);
  return `search = ${call}, first_step = ${firstStep}, restart = ${restart}, accelerate = ${accelerate}`;
}

export function formatSource({ citation, consulted }: Source): string {
  return consulted ? citation : `${citation} (cited at second hand)`;
}
