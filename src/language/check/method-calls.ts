/** The methods that an experiment names. */
import { checkArguments, type Domain, type Entry, METHOD_OPTIONS, type Values } from '../../registry';
import { NotComputable } from '../interpreter';
import { isOfDimension, methodAt } from '../method-at';
import type { MethodChoice, SearchChoice, Setting } from '../program';
import { SourceError } from '../source-error';
import type { Item, Node } from '../syntax/tree';
import { readArguments, readCall } from './arguments';
import type { Context } from './context';
import { domainMeanings, findAnyMethod, findLineSearch, hasAllArguments, parametersOf } from './lookup';
import { checkMethod } from './method';
import type { Scope } from './scope';
import { combine, mapSeries, NONE, type Option, type Series, settingSweep, sweepOf } from './sweep';
import { LIBRARY_PREFIX } from '../source';

type Chosen<Value> = Option<Value> & { name: string; swept: boolean };

function named<Value>(name: string, series: Series<Option<Value>>): Series<Chosen<Value>> {
  return mapSeries(series, (option) => ({ ...option, name, swept: series.length > 1 }));
}

function withList(head: string, chosen: Chosen<unknown>[], gap = ''): string {
  return chosen.length > 0
    ? `${head}${gap}(${chosen.map(({ name, text }) => `${name} = ${text}`).join(', ')})`
    : head;
}

/** The values by name. Those that the entry refuses are reported at their argument. */
function settingsOf(
  chosen: Chosen<Setting>[],
  { reporter }: Context,
  entry?: Entry,
): Record<string, Setting> {
  const settings = Object.fromEntries(chosen.map(({ name, value }) => [name, value]));
  if (entry && !chosen.some(({ value }) => isOfDimension(value)))
    for (const { argument, message } of checkArguments(entry, settings as Values))
      reporter.error(chosen.find(({ name }) => name === argument)!.span, message);
  return settings;
}

export function searchSweep(node: Node, outer: Scope): Series<Option<SearchChoice>> {
  return sweepOf(node, outer, (item, scope) => {
    const call = readCall(item, scope, 'wolfe(c2 = 0.9)');
    const entry = call && findLineSearch(call.name, scope);
    if (!call || !entry) return NONE;
    const factors = readArguments(entry.name, call.items, domainMeanings(entry.parameters), scope).map(
      ({ name, value }) =>
        named(name.text, settingSweep(value, scope, domainOf(entry.parameters, name.text))),
    );
    return mapSeries(combine(factors), (chosen) => ({
      value: { name: entry.name, arguments: settingsOf(chosen, scope.context, entry) },
      text: withList(entry.name, chosen),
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
  searches?: Series<Option<SearchChoice>>,
): Series<MethodChoice> {
  const { context } = scope;
  const call = readCall(item.value, scope, 'hs or lbfgs(m = 5)');
  const meaning = call && findAnyMethod(call.name, scope);
  if (!call || !meaning || meaning.declared?.statement.broken) return NONE;
  const { declared, entry } = meaning;
  const name = call.name.text;
  const span = scope.span(item);
  const formula = declared && checkMethod(context, declared);

  const own = declared ? parametersOf(declared) : domainMeanings(entry!.parameters);
  const given = readArguments(name, call.items, new Map([...own, ...domainMeanings(METHOD_OPTIONS)]), scope);
  const domains = [...(entry?.parameters ?? []), ...METHOD_OPTIONS];
  const factors = given.map(({ name: { text }, value }) =>
    named<Setting | SearchChoice>(
      text,
      text === 'search' ? searchSweep(value, scope) : settingSweep(value, scope, domainOf(domains, text)),
    ),
  );
  const inherits = searches !== undefined && !given.some((argument) => argument.name.text === 'search');
  if (inherits) factors.push(named('search', searches));
  if (declared && (!formula || !hasAllArguments(declared, call, given, scope))) return NONE;

  return mapSeries(combine(factors), (chosen) => {
    const search = chosen.find((option) => option.name === 'search');
    const settings = chosen.filter((option) => option !== search) as Chosen<Setting>[];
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
      ...(formula && { formula }),
      arguments: settingsOf(
        settings.filter((option) => own.has(option.name)),
        context,
        entry,
      ),
      ...(search && { search: search.value as SearchChoice }),
      options: settingsOf(
        settings.filter((option) => !own.has(option.name)),
        context,
      ),
      span,
    };
  });
}

/** Reports what is wrong with a method on problems of these sizes. */
export function checkAtSizes({ reporter }: Context, choice: MethodChoice, sizes: Iterable<number>): void {
  const settings = [...Object.values(choice.arguments), ...Object.values(choice.search?.arguments ?? {})];
  if (!choice.formula && !settings.some(isOfDimension)) return;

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
