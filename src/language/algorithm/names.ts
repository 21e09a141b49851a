/** Finds what a name stands for. */
import { type Context, type Meaning, meaningOf } from '../check/context';
import type { Declared, Module } from '../check/module';
import type { Name } from '../syntax/tree';
import type { Checker } from './checker';
import { Environment, type Local } from './environment';
import { CORE_NAMES, GIVEN_NAMES, type GivenNames, PROBLEM_NAMES } from './vocabulary';

/** The files of the library whose functions any algorithm may call. Those of its problems are their own. */
function sharedFiles({ library }: Context): Module[] {
  return library.filter((module) => module.names('problem').length === 0);
}

export function findShared(name: string, context: Context): Declared | undefined {
  const module = context.once(sharedFiles, () => sharedFiles(context)).find((one) => one.find('value', name));
  return module?.find('value', name);
}

export function sharedNames(context: Context): string[] {
  return sharedFiles(context).flatMap((module) => module.names('value'));
}

export function givenAt({ seesIteration }: Environment, { subject }: Checker): GivenNames {
  return seesIteration && subject ? GIVEN_NAMES[subject] : PROBLEM_NAMES;
}

/** The top-level definitions that a method, a search or a stop test has named. */
export function usedByAlgorithms(context: Context): Set<Declared> {
  return context.once(usedByAlgorithms, () => new Set());
}

export function topLevelLocal(declared: Declared, checker: Checker): Local {
  const { module, statement } = declared;
  const local = checker.topLevel.get(declared) ?? {
    name: statement.name,
    role: statement.keyword === 'data' ? 'data' : 'let',
    meaning: checker.context.once(statement.name, () => meaningOf(declared)),
    home: new Environment(module),
    definition: statement,
  };
  checker.topLevel.set(declared, local);
  return local;
}

/** The nearest declaration of a name, other than `except`; or 'given' for a name of the iteration. */
export function find(
  name: Name,
  env: Environment,
  checker: Checker,
  except?: Local,
): Local | 'given' | undefined {
  const { context, subject } = checker;
  const { text } = name;
  for (let level: Environment | undefined = env; level; level = level.parent) {
    const local = level.locals.get(text);
    if (local && local !== except) return local;
    if (level.gives && CORE_NAMES[subject!].has(text)) return 'given';
  }
  const given = givenAt(env, checker).has(text);
  let declared = context.find(env.module, 'value', name, except?.meaning.declared);
  // The helpers of the library's problems are no business of its methods.
  if (declared?.module.inLibrary && declared.module !== env.module) declared = undefined;
  if (!declared && given) return 'given';
  declared ??= findShared(text, context);
  if (declared && subject) usedByAlgorithms(context).add(declared);
  return declared && topLevelLocal(declared, checker);
}

/** Declares a name, unless `env` or `beside` has it already. */
export function declare(
  local: Omit<Local, 'meaning'>,
  meaning: Meaning,
  checker: Checker,
  beside?: Environment,
): Local {
  const { name, home } = local;
  const { context } = checker;
  // One meaning serves every pass, and every instance of a function.
  const declared = { ...local, meaning: context.once(name, () => meaning) };
  context.note(home.source, name, declared.meaning);
  if (declared.value) checker.show(declared.meaning, declared.value.type);
  const earlier = (home.locals.get(name.text) ?? beside?.locals.get(name.text))?.meaning.at;
  if (earlier) checker.refuse(home.span(name), `'${name.text}' is already declared on line ${earlier.line}.`);
  else {
    home.locals.set(name.text, declared);
    if (['let', 'var', 'parameter'].includes(local.role)) checker.declared.push(declared);
  }
  return declared;
}
