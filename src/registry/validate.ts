import type { Domain, Entry, Range, SearchEntry, Value, Values } from './types';

export interface ArgumentFault {
  /** The name of an argument that was given, so that the error can stand there. */
  argument: string;
  message: string;
}

function listed(words: readonly string[], conjunction: string): string {
  return words.length > 1
    ? `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`
    : words.join('');
}

function describeRange({ whole, above, atLeast, below, atMost }: Range): string {
  const noun = whole ? 'a whole number' : 'a number';
  if (atLeast !== undefined && atMost !== undefined) return `${noun} from ${atLeast} to ${atMost}`;
  const bounds = Object.entries({ above, 'no less than': atLeast, below, 'no more than': atMost })
    .filter(([, bound]) => bound !== undefined)
    .map(([relation, bound]) => `${relation} ${bound}`);
  return `${noun} ${bounds.join(' and ')}`.trim();
}

/** Completes "m must be ...". */
export function describeDomain(domain: Domain): string {
  switch (domain.kind) {
    case 'number':
      return describeRange(domain.range);
    case 'flag':
      return 'true or false';
    case 'choice':
      return listed(
        domain.choices.map((choice) => choice.name),
        'or',
      );
    case 'search':
      return 'a line search, such as wolfe(c2 = 0.9)';
  }
}

function inRange(value: number, range: Range): boolean {
  const { above = -Infinity, atLeast = -Infinity, below = Infinity, atMost = Infinity } = range;
  if (range.whole && !Number.isInteger(value)) return false;
  return value > above && value >= atLeast && value < below && value <= atMost;
}

function accepts(domain: Domain, value: Value): boolean {
  switch (domain.kind) {
    case 'number':
      return typeof value === 'number' && inRange(value, domain.range);
    case 'flag':
      return typeof value === 'boolean';
    case 'choice':
      return domain.choices.some((choice) => choice.name === value);
    case 'search':
      // A search is a call, never a plain value; its arguments are checked against its own entry.
      return false;
  }
}

/** The message for a value that a parameter or an option cannot take. */
export function checkValue(domain: Domain, value: Value): string | undefined {
  return accepts(domain, value)
    ? undefined
    : `${domain.name} must be ${describeDomain(domain)}, not ${value}.`;
}

/** A value for each of the entry's parameters, in their order, and for nothing else. */
export function withDefaults(entry: Entry, given: Values): Values {
  return Object.fromEntries(
    entry.parameters.map(({ name, default: value }) => [
      name,
      Object.hasOwn(given, name) ? given[name] : value,
    ]),
  );
}

function unknownArgument(entry: Entry, argument: string): string {
  const names = entry.parameters.map((parameter) => parameter.name);
  const known = names.length > 0 ? `It has ${listed(names, 'and')}.` : 'It has none of its own.';
  return `${entry.name} has no parameter ${argument}. ${known}`;
}

function misorderings(entry: SearchEntry, given: Values): ArgumentFault[] {
  const values = withDefaults(entry, given);
  return (entry.ordered ?? [])
    .filter(([low, high]) => !(values[low] < values[high]))
    .map(([low, high]) =>
      Object.hasOwn(given, low)
        ? {
            argument: low,
            message: `${low} must be less than ${high}, which is ${values[high]}, not ${values[low]}.`,
          }
        : {
            argument: high,
            message: `${high} must be more than ${low}, which is ${values[low]}, not ${values[high]}.`,
          },
    );
}

/** Checks one call's own arguments (one combination of a sweep). Check the common options with `checkValue`. */
export function checkArguments(entry: Entry | SearchEntry, given: Values): ArgumentFault[] {
  const faults = Object.entries(given).flatMap(([argument, value]) => {
    const parameter = entry.parameters.find(({ name }) => name === argument);
    const message = parameter ? checkValue(parameter, value) : unknownArgument(entry, argument);
    return message ? [{ argument, message }] : [];
  });
  return faults.length === 0 && 'ordered' in entry ? misorderings(entry, given) : faults;
}
