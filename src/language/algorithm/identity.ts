/** What decides the results of a method. Comments, messages and the names of declarations do not. */
import type { Algorithm } from '../algorithm';
import type { AlgorithmDeclaration } from '../method-declaration';
import type { Invocation, ChosenMethod } from './method-at';

type Digest = (data: object) => string;

const digests = new WeakMap<Algorithm, string>();

/** Plain data, in which `digest` stands in for each algorithm, so that a long sweep hashes its code only once. */
export function whatDecides(choice: ChosenMethod, digest: Digest): object {
  const chosen = ({ declaration, arguments: given }: Invocation): object => ({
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
  const { algorithm, parameters, base, search, defaultSearch, options } = declaration;
  if (!digests.has(algorithm)) {
    const { body, name } = algorithm;
    // The planner hashes an outside program by its contents, not its path.
    const code = body.kind === 'outside' ? { ...body, program: undefined } : body;
    digests.set(algorithm, digest({ ...algorithm, body: code, name: body.kind === 'native' ? name : '' }));
  }
  const defaults = parameters.map((one) => (Object.hasOwn(given, one.name) ? undefined : one.default));
  const calls = [base, search].map(
    (call) => call && [describe(call.declaration, call.arguments, digest), call.arguments],
  );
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
  };
}
