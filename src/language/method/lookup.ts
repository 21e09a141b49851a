/** Finds the method or the search that a call names. */
import { readDocumentation } from '../algorithm/documentation';
import type { Scope } from '../check/scope';
import { describeDomain, type Domain } from '../domain';
import { METHOD_OPTIONS } from '../given-names';
import type { AlgorithmDeclaration } from '../method-declaration';
import { type Meaning, meaningOf } from '../modules/context';
import type { Declared } from '../modules/module';
import { changeTo } from '../reporter';
import type { Name } from '../syntax/tree';
import { documentedMeaning } from './parameters';

export type AlgorithmKind = 'method' | 'search';

/** So that `L-BFGS`, `LBFGS` and `l_bfgs` are all `lbfgs`. */
function foldName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** The declaration that has this name in another spelling, or after `Also called:`. */
export function byOtherName(name: string, candidates: Declared[]): Declared | undefined {
  const folded = foldName(name);
  return (
    candidates.find(({ statement }) => foldName(statement.name.text) === folded) ??
    candidates.find(({ statement }) =>
      readDocumentation(statement).aliases.some((alias) => foldName(alias) === folded),
    )
  );
}

export function findAlgorithm(
  kind: AlgorithmKind,
  name: Name,
  scope: Scope,
  except?: Declared,
): Declared | undefined {
  const { context, module, source } = scope;
  const { text } = name;
  const declared = context.find(module, kind, name, except);
  if (declared) {
    context.note(source, name, meaningOf(declared));
    return declared;
  }
  const span = scope.span(name);
  const refuse = (message: string, guess?: string): undefined =>
    void context.reporter.error(span, message, guess ? changeTo(name, guess) : undefined);
  if (text === except?.statement.name.text) return refuse(`'${text}' is defined in terms of itself.`);
  if (kind === 'method' && context.find(module, 'search', name))
    return refuse(`'${text}' is a line search. Write: search ${text}`);
  if (kind === 'search' && context.find(module, 'method', name))
    return refuse(`'${text}' is a method, not a line search.`);

  const known = context.names(module, kind);
  const message = `There is no ${kind === 'method' ? kind : 'line search'} '${text}'.`;
  const candidates = known.flatMap((other) => context.find(module, kind, { ...name, text: other }) ?? []);
  const guess = byOtherName(text, candidates)?.statement.name.text;
  if (guess) return refuse(`${message} Did you mean '${guess}'?`, guess);
  const hint = kind === 'search' ? `There are ${known.join(', ')}.` : `'nadir list methods' shows them all.`;
  return void context.reporter.unknown(span, text, message, known, hint);
}

export function domainMeanings(domains: readonly (Domain & { default?: number })[]): Map<string, Meaning> {
  return new Map(
    domains.map((domain): [string, Meaning] => {
      const signature = 'default' in domain ? `${domain.name} = ${domain.default}` : domain.name;
      const summary = `${domain.summary} It must be ${describeDomain(domain)}.`;
      return [domain.name, { role: 'parameter', signature, summary }];
    }),
  );
}

/** What the names of a call's arguments stand for. Without the checked declaration, their ranges are left out. */
export function parameterMeanings(
  { module, statement }: Declared,
  checked?: AlgorithmDeclaration,
): Map<string, Meaning> {
  return new Map(
    (statement.parameters ?? []).map((parameter, i) => [
      parameter.name.text,
      documentedMeaning(module, statement, parameter, checked?.parameters[i]),
    ]),
  );
}

/** What a call takes besides the method's own parameters. Another program has its own line search and restarts. */
export function methodOptionsOf(method?: AlgorithmDeclaration): readonly Domain[] {
  return method?.algorithm.body.kind === 'outside' ? [] : METHOD_OPTIONS;
}
