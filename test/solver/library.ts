import { compileMethod } from '../../src/compiler/formula';
import { compileObjective } from '../../src/compiler/objective';
import type { Arena } from '../../src/compiler/wasm/arena';
import { libraryEntries } from '../../src/language/analyze';
import { defaultArguments, libraryMethod, problemFrom } from '../../src/language/from-text';
import { methodAt } from '../../src/language/method-at';
import type { Method, Objective } from '../../src/language/model';
import type { MethodChoice } from '../../src/language/program';
import { findMethod } from '../../src/registry';
import { configureMethod, type MethodCall } from '../../src/solver/method';
import type { LineSearchMethod } from '../../src/solver/types';

export const FORMULA_METHODS = libraryEntries()
  .filter(({ kind }) => kind === 'method')
  .map(({ name }) => name);

/** A formula with its own search, as an experiment would call it. */
export function formulaMethod(formula: Method, call: Partial<MethodCall> = {}): LineSearchMethod {
  const choice = { name: formula.name, formula, arguments: {}, options: {}, ...call } as MethodChoice;
  return configureMethod(methodAt(choice, undefined), compileMethod(formula));
}

/** From the registry or from the library. */
export function methodNamed(name: string, call: Partial<MethodCall> = {}): LineSearchMethod {
  return findMethod(name) ? configureMethod({ name, ...call }) : formulaMethod(libraryMethod(name), call);
}

export function compiled(objective: Objective, values = defaultArguments(objective)) {
  const executable = compileObjective(objective);
  return (arena: Arena) => executable.instantiate(arena, values, {});
}

/** A call such as `rosenbrock(n = 4)`. */
export function libraryProblem(call: string) {
  const choice = problemFrom(call);
  return compiled(choice.objective, choice.arguments);
}
