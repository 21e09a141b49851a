/** What decides the results of a method. Comments, messages and the names of declarations do not. */
import type { Algorithm, Term } from '../algorithm';
import type { AlgorithmDeclaration, Argument, Constants } from './declaration';
import type { Chosen, ChosenMethod } from './method-at';
import { calledBy, type Part, reach } from './walk';

type Digest = (data: object) => string;

const digests = new WeakMap<Algorithm, string>();

/** Plain data, in which `digest` stands in for each algorithm, so that a long sweep hashes its code only once. */
export function whatDecides(choice: ChosenMethod, digest: Digest): object {
  const chosen = ({ declaration, arguments: given }: Chosen): object => ({
    ...describe(declaration, given, digest),
    given,
  });
  return {
    ...chosen(choice),
    chosenSearch: choice.search && chosen(choice.search),
    chosenOptions: choice.options,
  };
}

function describe(declaration: AlgorithmDeclaration, given: object, digest: Digest): object {
  const { algorithm, parameters, base, search, defaultSearch, options, constants } = declaration;
  if (!digests.has(algorithm))
    digests.set(
      algorithm,
      digest({ ...algorithm, name: algorithm.body.kind === 'native' ? algorithm.name : '' }),
    );
  const defaults = parameters.map((one) => (Object.hasOwn(given, one.name) ? undefined : one.default));
  const calls = [base, search].map(
    (call) => call && [describe(call.declaration, call.arguments, digest), call.arguments],
  );
  const written: (Argument | undefined)[] = [
    ...defaults,
    ...[options, base?.arguments, search?.arguments].flatMap((some = {}) => Object.values(some)),
  ];
  return {
    code: digests.get(algorithm),
    parameters: Object.fromEntries(
      parameters.map((one, i) => {
        const words = one.kind === 'choice' ? one.choices.map(({ name }) => name) : undefined;
        return [one.name, { counts: one.counts, words, default: defaults[i] }];
      }),
    ),
    calls: calls.map((call) => call ?? 0),
    defaultSearch: defaultSearch && describe(defaultSearch, {}, digest),
    inherits: [declaration.inherits, declaration.inherits.length > 0 ? declaration.ordered : []],
    options,
    constants: constantsOf(
      written.flatMap((argument) => argument?.term ?? []),
      constants,
    ),
  };
}

/** The `let`s and functions that the terms need. */
function constantsOf(terms: Term[], { functions, definitions }: Constants): object {
  const roots = new Set<Part>(terms);
  const needed = new Map<string, Term>();
  // The loop also visits what it adds.
  for (const root of roots)
    for (const part of reach([root], functions)) {
      const formula = part.kind === 'variable' && definitions.get(part.name);
      if (formula) roots.add(needed.set(part.name, formula).get(part.name)!);
    }
  return { lets: Object.fromEntries(needed), functions: calledBy([...roots], functions) };
}
