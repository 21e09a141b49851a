/** The methods that an experiment names. */
import { argumentFault, type ChosenMethod, isOfDimension, methodAt } from '../algorithm/method-at';
import { hasAllArguments, readArguments, readCall } from '../check/arguments';
import type { Scope } from '../check/scope';
import { checkValue, type Domain, type ParameterValue } from '../domain';
import { NotComputable } from '../interpreter';
import type { AlgorithmDeclaration } from '../method-declaration';
import { domainMeanings, findAlgorithm, methodOptionsOf, parameterMeanings } from '../method/lookup';
import { checkAlgorithm } from '../method/method';
import type { Span } from '../model';
import type { CheckContext } from '../modules/context';
import type { MethodChoice, SearchChoice, Setting } from '../program';
import { LIBRARY_PREFIX } from '../source';
import { SourceError } from '../source-error';
import type { Item, Node } from '../syntax/tree';
import { combine, mapSeries, NONE, type Option, type Sequence, settingSweep, sweepOf } from './sweep';

type NamedOption<Value> = Option<Value> & { name: string; swept: boolean };

function named<Value>(name: string, series: Sequence<Option<Value>>): Sequence<NamedOption<Value>> {
  return mapSeries(series, (option) => ({ ...option, name, swept: series.length > 1 }));
}

function withList(head: string, chosen: NamedOption<unknown>[], gap = ''): string {
  return chosen.length > 0
    ? `${head}${gap}(${chosen.map(({ name, text }) => `${name} = ${text}`).join(', ')})`
    : head;
}

function valuesOf(chosen: NamedOption<Setting>[]): Record<string, Setting> {
  return Object.fromEntries(chosen.map(({ name, value }) => [name, value]));
}

/** The values by name. Those that the declaration refuses are reported at their argument. */
function argumentsOf(
  chosen: NamedOption<Setting>[],
  declaration: AlgorithmDeclaration,
  { reporter }: CheckContext,
): Record<string, Setting> {
  const known = new Map<string, ParameterValue>();
  const errorsBefore = reporter.errors;
  for (const parameter of declaration.parameters) {
    const { value, span } = chosen.find(({ name }) => name === parameter.name) ?? {};
    const fallback = parameter.default?.expression;
    if (value === undefined && parameter.kind === 'number' && fallback?.kind === 'number')
      known.set(parameter.name, fallback.value);
    if (value === undefined || isOfDimension(value)) continue;
    known.set(parameter.name, value);
    const message = checkValue(parameter, value);
    if (message) reporter.error(span!, message);
  }
  const spanOf = (argument: string): Span | undefined => chosen.find(({ name }) => name === argument)?.span;
  const fault =
    reporter.errors === errorsBefore &&
    argumentFault(declaration, Object.fromEntries(known), (name) => !!spanOf(name));
  if (fault && spanOf(fault.argument)) reporter.error(spanOf(fault.argument)!, fault.message);
  return valuesOf(chosen);
}

export function searchSweep(node: Node, outer: Scope): Sequence<Option<SearchChoice>> {
  return sweepOf(node, outer, (item, scope) => {
    const call = readCall(item, scope, 'wolfe(c2 = 0.9)');
    const declared = call && findAlgorithm('search', call.name, scope);
    const declaration = declared && checkAlgorithm(scope.context, declared);
    if (!call || !declared || !declaration) return NONE;
    const { name, parameters } = declaration;
    const given = readArguments(name, call.items, parameterMeanings(declared, declaration), scope);
    const factors = given.map(({ name: { text }, value }) =>
      named(text, settingSweep(value, scope, domainOf(parameters, text))),
    );
    if (!hasAllArguments(declared, call, given, scope)) return NONE;
    return mapSeries(combine(factors), (chosen) => ({
      value: { name, declaration, arguments: argumentsOf(chosen, declaration, scope.context) },
      text: withList(name, chosen),
      span: scope.span(item),
    }));
  });
}

function domainOf(domains: readonly Domain[], name: string): Domain | undefined {
  return domains.find((domain) => domain.name === name);
}

/** One entry of a `methods` clause. `searches` are the experiment's. */
export function methodSweep(
  item: Item,
  scope: Scope,
  searches?: Sequence<Option<SearchChoice>>,
): Sequence<MethodChoice> {
  const { context } = scope;
  const call = readCall(item.value, scope, 'hs or lbfgs(m = 5)');
  const declared = call && findAlgorithm('method', call.name, scope);
  if (!call || !declared || declared.statement.broken) return NONE;
  const name = call.name.text;
  const span = scope.span(item);
  const declaration = checkAlgorithm(context, declared);

  const own = parameterMeanings(declared, declaration);
  const options = methodOptionsOf(declaration);
  const given = readArguments(name, call.items, new Map([...own, ...domainMeanings(options)]), scope);
  if (!declaration) return NONE;
  const domains = [...declaration.parameters, ...options];
  const factors = given.map(({ name: { text }, value }) =>
    named<Setting | SearchChoice>(
      text,
      text === 'search' ? searchSweep(value, scope) : settingSweep(value, scope, domainOf(domains, text)),
    ),
  );
  const inherits =
    searches !== undefined &&
    options.length > 0 &&
    !given.some((argument) => argument.name.text === 'search');
  if (inherits) factors.push(named('search', searches));
  if (!hasAllArguments(declared, call, given, scope)) return NONE;

  return mapSeries(combine(factors), (chosen) => {
    const search = chosen.find((option) => option.name === 'search');
    const settings = chosen.filter((option) => option !== search) as NamedOption<Setting>[];
    const shown = inherits && !search!.swept ? settings : chosen;
    const text = withList(name, shown);
    return {
      label: item.label
        ? withList(
            item.label.text,
            chosen.filter(({ swept }) => swept),
            ' ',
          )
        : text,
      call: text,
      name,
      declaration,
      arguments: argumentsOf(
        settings.filter((option) => own.has(option.name)),
        declaration,
        context,
      ),
      ...(search && { search: search.value as SearchChoice }),
      options: valuesOf(settings.filter((option) => !own.has(option.name))),
      span,
    };
  });
}

/** Reports what is wrong with a method on problems of these sizes. */
export function checkAtSizes(
  { reporter }: CheckContext,
  choice: ChosenMethod,
  sizes: Iterable<number>,
): void {
  const needsSize = (n?: number): boolean => {
    try {
      methodAt(choice, n);
    } catch (error) {
      if (error instanceof NotComputable && n === undefined) return true;
      if (error instanceof NotComputable)
        reporter.error(
          choice.span,
          `The arguments of ${choice.call} must be constants that need no data and are quick to work out.`,
        );
      else if (!(error instanceof SourceError)) throw error;
      else if (error.span.file.startsWith(LIBRARY_PREFIX))
        reporter.error(choice.span, `${choice.call}: ${error.message}`);
      else reporter.error(error.span, error.message);
    }
    return false;
  };
  if (needsSize()) for (const n of sizes) needsSize(n);
}
