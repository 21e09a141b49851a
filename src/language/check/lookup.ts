/** Finds what a call names, and which parameters that has. */
import { insert } from '../reporter';
import type { Name } from '../syntax/tree';
import { type Argument, type WrittenCall } from './arguments';
import { parameterMeaning } from './block';
import { type Meaning, meaningOf } from './context';
import type { Declared } from './module';
import type { Scope } from './scope';

export function findProblem(name: Name, scope: Scope, except?: Declared): Declared | undefined {
  const { context, module, source } = scope;
  const declared = context.find(module, 'problem', name, except);
  const message = `There is no objective or suite '${name.text}'.`;
  if (declared) context.note(source, name, meaningOf(declared));
  else if (name.text === except?.statement.name.text)
    context.reporter.error(scope.span(name), `'${name.text}' is defined in terms of itself.`);
  else if (context.find(module, 'method', name))
    context.reporter.error(scope.span(name), `'${name.text}' is a method, not a problem.`);
  else context.reporter.unknown(scope.span(name), name.text, message, () => context.names(module, 'problem'));
  return declared;
}

export function parametersOf(declared: Declared): Map<string, Meaning> {
  const { parameters = [] } = declared.statement;
  return new Map(parameters.map((parameter) => [parameter.name.text, parameterMeaning(declared, parameter)]));
}

/** Reports the first parameter that has neither a default nor an argument. */
export function hasAllArguments(
  { statement }: Declared,
  { name, items }: WrittenCall,
  given: Pick<Argument, 'name'>[],
  scope: Scope,
): boolean {
  const missing = statement.parameters?.find(
    (p) => !p.value && !given.some((g) => g.name.text === p.name.text),
  );
  if (!missing) return true;
  const argument = `${missing.name.text} = 1`;
  const bare = scope.source.text[name.end] !== '(';
  const fix =
    items.length > 0
      ? insert(items[0].start, `${argument}, `)
      : insert(name.end + Number(!bare), bare ? `(${argument})` : argument);
  scope.context.reporter.error(
    scope.span(name),
    `'${statement.name.text}' needs a value for '${missing.name.text}'.`,
    fix,
  );
  return false;
}
