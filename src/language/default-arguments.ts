/** Gives the parameters of an objective their defaults. It needs no parser, so a worker can load it. */
import { Interpreter, NotComputable } from './interpreter';
import type { Arguments, Declaration, Objective, Tables } from './model';
import { SourceError } from './source-error';

/** Enough for any constant that people write, and too few to hang on. */
export const CONSTANT_STEPS = 1_000_000;

/** A size of an objective that takes longer is left for the run to find. */
export const SIZE_STEPS = 10_000;

/** A value for every parameter, in their order. */
export function defaultArguments(declaration: Declaration, given: Arguments = {}): Arguments {
  const entries: [string, number][] = [];
  for (const { name, default: fallback } of declaration.parameters) {
    if (Object.hasOwn(given, name)) entries.push([name, given[name]]);
    else if (fallback?.kind === 'number') entries.push([name, fallback.value]);
    else if (fallback) {
      const inputs = { arguments: Object.fromEntries(entries), maxSteps: CONSTANT_STEPS };
      entries.push([name, new Interpreter(declaration.definitions, inputs).evaluate(fallback)]);
    } else throw new SourceError(`'${declaration.name}' needs a value for '${name}'.`, declaration.span);
  }
  return Object.fromEntries(entries);
}

/** What the program of an outside objective is called with, at these values of the objective's parameters. */
export function outsideArguments(
  { definitions, outside, span }: Objective,
  values: Arguments,
  tables?: Tables,
): Arguments {
  const interpreter = new Interpreter(definitions, { arguments: values, tables, maxSteps: CONSTANT_STEPS });
  return Object.fromEntries(
    Object.entries(outside!.arguments).map(([name, value]) => {
      try {
        return [name, interpreter.evaluate(value)];
      } catch (error) {
        if (!(error instanceof NotComputable)) throw error;
        throw new SourceError(`The argument '${name}' takes too long to work out.`, span);
      }
    }),
  );
}
