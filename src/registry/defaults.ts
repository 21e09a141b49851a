import type { MethodDefaults, MethodEntry, Parameter } from './types';

export const QUASI_NEWTON_DEFAULTS: MethodDefaults = {
  search: { name: 'strong_wolfe', arguments: { c2: 0.9 } },
  firstStep: 'unit',
  restart: 'never',
  accelerate: false,
};

export const CONJUGATE_GRADIENT_DEFAULTS: MethodDefaults = {
  search: { name: 'strong_wolfe', arguments: { c2: 0.1 } },
  firstStep: 'shanno_phua',
  restart: 'powell',
  accelerate: false,
};

export const INITIAL_MATRIX: Parameter = {
  name: 'initial',
  kind: 'choice',
  default: 'identity',
  summary: 'H before the first update.',
  choices: [
    { name: 'identity', summary: 'I' },
    { name: 'scaled', summary: '(s·y / y·y) I, which usually helps at large n, but not near DFP.' },
  ],
};

/** Keeps the name as a literal type, so that the solver's table of directions is checked against it. */
export function method<const Name extends string>(entry: MethodEntry<Name>): MethodEntry<Name> {
  return entry;
}
