/** Gives the arguments of a declaration their values. It needs no parser, so a worker can load it. */
import { checkArguments, checkValue, type Entry, findMethod, findSearch } from '../registry';
import { Interpreter } from './interpreter';
import type { Arguments, Declaration, Expression, Method } from './model';
import type { Constant, MethodChoice, OfDimension, SearchChoice, Setting } from './program';
import { SourceError } from './source-error';

/** Enough for any constant that people write, and too few to hang on. */
export const CONSTANT_STEPS = 1_000_000;

/** A value for every parameter, in their order. `outer` holds the names that a default may also use. */
export function defaultArguments(
  declaration: Declaration,
  given: Arguments = {},
  outer: Arguments = {},
): Arguments {
  const entries: [string, number][] = [];
  for (const { name, default: fallback } of declaration.parameters) {
    if (Object.hasOwn(given, name)) entries.push([name, given[name]]);
    else if (fallback?.kind === 'number') entries.push([name, fallback.value]);
    else if (fallback)
      entries.push([
        name,
        interpreterFor(declaration, { ...outer, ...Object.fromEntries(entries) }).evaluate(fallback),
      ]);
    else throw new SourceError(`'${declaration.name}' needs a value for '${name}'.`, declaration.span);
  }
  return Object.fromEntries(entries);
}

function interpreterFor({ definitions }: Pick<Declaration, 'definitions'>, values: Arguments): Interpreter {
  return new Interpreter(definitions, { arguments: values, maxSteps: CONSTANT_STEPS });
}

/**
 * The method as it runs on a problem with `n` unknowns. Throws a `SourceError` for an argument that is then
 * out of range or fails a `require`, and `NotComputable` if it needs an `n` that is not given.
 */
export function methodAt(choice: MethodChoice, n: number | undefined): MethodChoice<Constant> {
  const dimension: Arguments = n === undefined ? {} : { n };
  const { formula, name } = choice;
  if (!formula && !findMethod(name)) throw new SourceError(`${name} cannot run yet.`, choice.span);

  function resolve(settings: MethodChoice['arguments'], entry?: Entry): Record<string, Constant> {
    const values = Object.fromEntries(
      Object.entries(settings).map(([key, setting]) => {
        if (!isOfDimension(setting)) return [key, setting];
        const value = interpreterFor(setting, dimension).evaluate(setting.expression);
        const parameter = entry?.parameters.find((candidate) => candidate.name === key);
        // So that `m = n/2` serves an odd n too.
        return [key, parameter?.kind === 'number' && parameter.range.whole ? Math.floor(value) : value];
      }),
    );
    const [fault] = entry ? checkArguments(entry, values) : notFinite(values);
    if (!fault) return values;
    const setting = settings[fault.argument];
    if (!isOfDimension(setting)) throw new SourceError(fault.message, choice.span);
    const when = n === undefined ? '' : ` The problem has n = ${n}.`;
    throw new SourceError(fault.message + when, setting.expression.span);
  }

  let values = resolve(choice.arguments, formula ? undefined : findMethod(name));
  let { search } = choice;
  if (formula) {
    const all = (values = defaultArguments(formula, values as Arguments, dimension));
    const interpreter = interpreterFor(formula, { ...dimension, ...all });
    const failed = formula.requirements.find(({ condition }) => interpreter.evaluate(condition) === 0);
    if (failed) throw new SourceError(`${choice.call}: ${failed.message}`, choice.span);
    search ??= ownSearch(formula, (expression) => interpreter.evaluate(expression));
  }
  return {
    ...choice,
    declaration: undefined as never,
    arguments: values,
    search:
      search &&
      ({ name: search.name, arguments: resolve(search.arguments, findSearch(search.name)) } as never),
    options: resolve(choice.options),
  };
}

export function isOfDimension(setting: Setting): setting is OfDimension {
  return typeof setting === 'object';
}

function notFinite(values: Record<string, Constant>): { argument: string; message: string }[] {
  return Object.entries(values).flatMap(([name, value]) => {
    const message =
      typeof value === 'number' && checkValue({ name, summary: '', kind: 'number', range: {} }, value);
    return message ? [{ argument: name, message }] : [];
  });
}

function ownSearch(
  { search }: Method,
  evaluate: (expression: Expression) => number,
): SearchChoice | undefined {
  if (!search) return undefined;
  const values = Object.fromEntries(
    Object.entries(search.arguments).map(([key, value]) => [key, evaluate(value)]),
  );
  const [fault] = checkArguments(findSearch(search.name)!, values);
  if (fault) throw new SourceError(fault.message, search.arguments[fault.argument].span);
  return { name: search.name, arguments: values } as never;
}
