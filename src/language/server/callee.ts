/** Which call the cursor is in, and what that call takes. */
import { type Domain, METHOD_OPTIONS } from '../../registry';
import { builtinMeaning } from '../check/calls';
import { type Meaning, meaningOf } from '../check/context';
import { domainMeanings, findAnyMethod, findLineSearch, findProblem, parametersOf } from '../check/lookup';
import { suiteMembers, suiteParameters } from '../check/problems';
import { STATEMENTS } from '../statements';
import { isSymbol } from '../syntax/tokens';
import { BUILTINS, LIMITS, RANDOM_STARTS, SPECIAL_CALLS } from '../vocabulary';
import type { Cursor, Frame } from './cursor';

/** What may be written at some place. */
export type Expected =
  'problem' | 'method' | 'search' | 'starts' | 'expression' | 'nothing' | Callee | Domain;

export interface Callee {
  kind: 'callee';
  name: string;
  meaning: Meaning;
  parameters: Map<string, Meaning>;
  /** Its arguments go by name, and these say what they may be. */
  domains?: readonly Domain[];
  frame: Frame;
}

const AT_TOP: Partial<Record<string, Expected>> = {
  problems: 'problem',
  suite: 'problem',
  objective: 'problem',
  methods: 'method',
  baseline: 'method',
  search: 'search',
  starts: 'starts',
  method: 'nothing',
  experiment: 'nothing',
  import: 'nothing',
};

/** Walks in through the open brackets. Returns what is expected at the cursor, and the innermost call. */
export function expectedAt(cursor: Cursor): { expected: Expected; callee?: Callee } {
  const { keyword = '', frames, before } = cursor;
  let callee: Callee | undefined;
  let expected: Expected = AT_TOP[keyword] ?? 'expression';
  const enter = (call: Callee): Expected => {
    callee = call;
    const { domains, frame } = call;
    if (!domains) return 'expression';
    if (frame.argument === undefined) return call;
    const domain = domains.find(({ name }) => name === frame.argument);
    return domain?.kind === 'search' ? 'search' : domain && domain.kind !== 'number' ? domain : 'expression';
  };

  const [top, ...inner] = frames;
  if (keyword === 'limit')
    expected = enter(withDomains('limit', { role: 'word', summary: STATEMENTS.limit.summary }, LIMITS, top));
  // The brackets after the name that is being declared hold no call.
  const declaring = inner[0]?.callee === before[1] && ['objective', 'method', 'let', 'var'].includes(keyword);
  if (declaring) expected = inner[0]?.opener === '[' || inner[0]?.argument ? 'expression' : 'nothing';
  else if (
    ['objective', 'suite', 'let', 'var', 'data'].includes(keyword) &&
    !before.some((token) => isSymbol(token, '='))
  )
    expected = 'nothing';
  for (const frame of inner.slice(Number(declaring))) {
    const call = frame.opener === '(' && frame.callee && calleeOf(frame, expected, cursor);
    if (call) expected = enter(call);
    else if (frame.callee) expected = expected === 'expression' ? expected : 'nothing';
  }
  return { expected, callee };
}

function withDomains(
  name: string,
  meaning: Meaning,
  domains: readonly Domain[],
  frame: Frame,
  own = new Map<string, Meaning>(),
): Callee {
  return {
    kind: 'callee',
    name,
    meaning,
    parameters: new Map([...own, ...domainMeanings(domains)]),
    domains,
    frame,
  };
}

function calleeOf(frame: Frame, expected: Expected, { scope }: Cursor): Callee | undefined {
  const token = frame.callee!;
  const name = token.text;
  if (expected === 'starts')
    return withDomains('random', { role: 'word', summary: STATEMENTS.starts.summary }, RANDOM_STARTS, frame);
  if (expected === 'search') {
    const entry = findLineSearch(token, scope);
    return entry && withDomains(name, { role: 'search', entry }, entry.parameters, frame);
  }
  if (expected === 'method') {
    const meaning = findAnyMethod(token, scope);
    const own = meaning?.declared && parametersOf(meaning.declared);
    return (
      meaning &&
      withDomains(name, meaning, [...(meaning.entry?.parameters ?? []), ...METHOD_OPTIONS], frame, own)
    );
  }
  if (expected === 'problem') {
    const declared = findProblem(token, scope);
    if (!declared) return undefined;
    const isSuite = declared.statement.keyword === 'suite';
    const own = isSuite
      ? suiteParameters(name, suiteMembers(scope.context, declared) ?? [])
      : parametersOf(declared);
    return withDomains(name, meaningOf(declared), [], frame, own);
  }
  const { meaning } = scope.lookup(token) ?? {};
  if (meaning?.role === 'function')
    return { kind: 'callee', name, meaning, parameters: parametersOf(meaning.declared!), frame };
  const builtin = BUILTINS.get(name) ?? SPECIAL_CALLS.get(name);
  if (!builtin) return undefined;
  const names = [...builtin.parameters, ...(builtin.variadic ? ['...'] : [])];
  const parameters = new Map(
    names.map((signature): [string, Meaning] => [signature, { role: 'parameter', signature }]),
  );
  return { kind: 'callee', name, meaning: builtinMeaning(name, builtin), parameters, frame };
}
