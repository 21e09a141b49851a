/** Finds what a call names, and which parameters that has. */
import {
  describeDomain,
  type Domain,
  findMethod,
  findSearch,
  METHODS,
  type Parameter,
  SEARCHES,
  type SearchEntry,
} from '../../registry';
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
  else if (context.find(module, 'method', name) ?? findMethod(name.text))
    context.reporter.error(scope.span(name), `'${name.text}' is a method, not a problem.`);
  else context.reporter.unknown(scope.span(name), name.text, message, () => context.names(module, 'problem'));
  return declared;
}

/** A formula, or else a native method. */
export function findAnyMethod(name: Name, scope: Scope): Meaning | undefined {
  const { context, module, source } = scope;
  const declared = context.find(module, 'method', name);
  const entry = findMethod(name.text);
  const meaning: Meaning | undefined = declared ? meaningOf(declared) : entry && { role: 'method', entry };
  const known = (): string[] => [...context.names(module, 'method'), ...METHODS.map((method) => method.name)];
  if (meaning) context.note(source, name, meaning);
  else if (findSearch(name.text))
    context.reporter.error(scope.span(name), `'${name.text}' is a line search. Write: search ${name.text}`);
  else context.reporter.unknown(scope.span(name), name.text, `There is no method '${name.text}'.`, known);
  return meaning;
}

export function findLineSearch(name: Name, scope: Scope): SearchEntry | undefined {
  const entry = findSearch(name.text);
  const known = SEARCHES.map((search) => search.name);
  const message = `There is no line search '${name.text}'.`;
  if (entry) scope.context.note(scope.source, name, { role: 'search', entry });
  else
    scope.context.reporter.unknown(
      scope.span(name),
      name.text,
      message,
      known,
      `There are ${known.join(', ')}.`,
    );
  return entry;
}

export function parametersOf(declared: Declared): Map<string, Meaning> {
  const { parameters = [] } = declared.statement;
  return new Map(parameters.map((parameter) => [parameter.name.text, parameterMeaning(declared, parameter)]));
}

export function domainMeanings(domains: readonly (Domain | Parameter)[]): Map<string, Meaning> {
  return new Map(
    domains.map((domain): [string, Meaning] => {
      const signature = 'default' in domain ? `${domain.name} = ${domain.default}` : domain.name;
      const summary = `${domain.summary} It must be ${describeDomain(domain)}.`;
      return [domain.name, { role: 'parameter', signature, summary }];
    }),
  );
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
