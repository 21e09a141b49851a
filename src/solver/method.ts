import type { CompiledMethod } from '../compiler/formula/types';
import {
  CONJUGATE_GRADIENT_DEFAULTS,
  findMethod,
  type MethodDefaults,
  type SearchCall,
  type Values,
  withDefaults,
} from '../registry';
import { nativeDirection } from './directions';
import { formulaDirection } from './directions/formula';
import type { DirectionFactory, LineSearchMethod, RestartRule, TrialRule } from './types';

/** A method as an experiment calls it, already checked. Whatever is left out takes its default. */
export interface MethodCall {
  name: string;
  /** Of a formula, every parameter. */
  arguments?: Values;
  search?: { name: string; arguments: Values };
  /** `accelerate`, `restart` and `first_step`. */
  options?: Values;
}

/** With `formula`, the call is of that; without, of the registry's method of its name. */
export function configureMethod(call: MethodCall, formula?: CompiledMethod): LineSearchMethod {
  const { direction, defaults } = formula ? formulaMethod(call, formula) : nativeMethod(call);
  const search = call.search ? withOwnCurvature(call.search as SearchCall, defaults.search) : defaults.search;
  const options = call.options ?? {};
  // Backtracking never lengthens a step, so a trial taken from the last step could only ever shrink.
  const fixedRule =
    (options.first_step as TrialRule | undefined) ?? (search.name === 'armijo' ? 'unit' : undefined);
  return {
    direction,
    search,
    searchIsGiven: call.search !== undefined,
    isAuto: !formula && call.name === 'auto',
    trialRule: fixedRule ?? defaults.firstStep,
    trialRuleIsFixed: fixedRule !== undefined,
    restart: (options.restart as RestartRule | undefined) ?? (formula ? undefined : defaults.restart),
    accelerate: (options.accelerate as boolean | undefined) ?? defaults.accelerate,
  };
}

/** Conjugate gradients fail with the loose c2 that suits quasi-Newton methods, so no one default is fair to both. */
function withOwnCurvature(search: SearchCall, own: SearchCall): SearchCall {
  const { c1 = 0, c2 } = search.arguments;
  if (search.name !== 'strong_wolfe' || own.name !== search.name || c2 !== undefined) return search;
  return c1 < own.arguments.c2
    ? { ...search, arguments: { ...search.arguments, c2: own.arguments.c2 } }
    : search;
}

interface Basis {
  direction: DirectionFactory;
  defaults: MethodDefaults;
}

function formulaMethod(call: MethodCall, formula: CompiledMethod): Basis {
  const values = Object.entries(call.arguments ?? {}).map(([name, value]) => [name, Number(value)] as const);
  return {
    direction: formulaDirection(formula, Object.fromEntries(values)),
    defaults: CONJUGATE_GRADIENT_DEFAULTS,
  };
}

function nativeMethod(call: MethodCall): Basis {
  const entry = findMethod(call.name);
  if (!entry) throw new Error(`There is no method ${call.name}.`);
  const direction = nativeDirection(entry.name, withDefaults(entry, call.arguments ?? {}));
  return { direction, defaults: entry.defaults };
}
