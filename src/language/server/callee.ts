/** Which call the cursor is in, and what that call takes. */
import type { Domain } from '../domain';
import { suiteMembers, suiteParameters } from '../experiment/problems';
import { RANDOM_CALL } from '../experiment/starts';
import { METHOD_OPTIONS } from '../given-names';
import { domainMeanings, findAlgorithm, methodOptionsOf, parameterMeanings } from '../method/lookup';
import { checkAlgorithm } from '../method/method';
import { builtinMeaning, type Meaning, meaningOf } from '../modules/context';
import { findProblem, parametersOf } from '../objective/lookup';
import { STATEMENTS } from '../statements';
import { isSymbol, isWord } from '../syntax/tokens';
import { type Builtin, LIMITS, NOISE, RANDOM_STARTS } from '../vocabulary';
import type { Cursor, OpenBracket } from './cursor';
import { optionsOf, specialCallsAt } from './special-calls';
import { builtinsAt, meaningAt } from './visible';

/** What may be written at some place. */
export type Expected = 'problem' | 'method' | 'search' | 'expression' | 'nothing' | Callee | Domain;

export interface Callee {
  kind: 'callee';
  name: string;
  meaning: Meaning;
  parameters: Map<string, Meaning>;
  /** How many arguments go by position. The rest go by name. */
  positional: number;
  /** What the named arguments may be, as far as that is more than any number. */
  domains: readonly Domain[];
  frame: OpenBracket;
}

const AT_TOP: Partial<Record<string, Expected>> = {
  problems: 'problem',
  suite: 'problem',
  objective: 'problem',
  method: 'method',
  methods: 'method',
  baseline: 'method',
  search: 'search',
  handles: 'nothing',
  experiment: 'nothing',
  import: 'nothing',
};
const DECLARING = ['objective', 'method', 'suite', 'let', 'var', 'data', 'report'];

/** Walks in through the open brackets. Returns what is expected at the cursor, and the innermost call. */
export function expectedAt(cursor: Cursor): { expected: Expected; callee?: Callee } {
  const { keyword = '', frames, before, place } = cursor;
  let callee: Callee | undefined;
  let expected: Expected = AT_TOP[keyword] ?? 'expression';
  const enter = (call: Callee): Expected => {
    callee = call;
    const { domains, frame, positional } = call;
    // The folder of `sif` may be left out.
    if (frame.argument === undefined)
      return frame.position < positional && call.name !== 'sif' ? 'expression' : call;
    return valueOf(domains.find(({ name }) => name === frame.argument));
  };

  const [top, ...inner] = frames;
  if (keyword === 'limit' || keyword === 'noise')
    expected = enter(byName(keyword, { role: 'word' }, keyword === 'limit' ? LIMITS : NOISE, top));
  if (before.findLast((token) => isWord(token, 'with', 'where'))?.text === 'with')
    expected = enter(builtinCallee(keyword, { parameters: [], summary: STATEMENTS.fit.summary }, top));
  const option =
    keyword !== 'search' && isSymbol(before[1], '=') && METHOD_OPTIONS.find(({ name }) => name === keyword);
  if (option) expected = valueOf(option);

  const declares = DECLARING.includes(keyword) || (keyword === 'search' && place === 'file');
  // The brackets after the name that is being declared hold no call.
  const inHead = declares && inner.length > 0 && inner[0].callee === before[1];
  if (inHead) expected = inner[0].opener === '[' || inner[0].argument ? 'expression' : 'nothing';
  else if (declares && top.argument === undefined && !isAfterEquals(cursor)) expected = 'nothing';
  for (const frame of inner.slice(Number(inHead))) {
    const call = frame.opener === '(' && frame.callee && calleeOf(frame, expected, cursor);
    if (call) expected = enter(call);
    else if (keyword === 'fit' && frame.callee?.text === 'sigma') expected = 'expression';
    else if (frame.callee) expected = expected === 'expression' ? expected : 'nothing';
  }
  if ((keyword === 'project' || keyword === 'prox') && !isAfterEquals(cursor)) expected = 'nothing';
  return { expected, callee };
}

function isAfterEquals({ before }: Cursor): boolean {
  return before.some((token, i) => isSymbol(token, '=') && isSymbol(before[i - 1], ')', ']'));
}

function valueOf(domain?: Domain): Expected {
  return domain?.kind === 'search' ? 'search' : domain && domain.kind !== 'number' ? domain : 'expression';
}

function byName(
  name: string,
  meaning: Meaning,
  domains: readonly Domain[],
  frame: OpenBracket,
  parameters = domainMeanings(domains),
): Callee {
  return { kind: 'callee', name, meaning, parameters, positional: 0, domains, frame };
}

function calleeOf(frame: OpenBracket, expected: Expected, cursor: Cursor): Callee | undefined {
  const { scope } = cursor;
  const token = frame.callee!;
  const name = token.text;
  if (cursor.keyword === 'starts' && name === 'random')
    return byName(name, RANDOM_CALL, RANDOM_STARTS, frame);
  const special = specialCallsAt(cursor).get(name);
  if (expected === 'method' || expected === 'search') {
    const declared = findAlgorithm(expected, token, scope);
    if (!declared) return special && builtinCallee(name, special, frame);
    const checked = checkAlgorithm(scope.context, declared);
    const options = expected === 'method' ? methodOptionsOf(checked) : [];
    const parameters = new Map([...parameterMeanings(declared, checked), ...domainMeanings(options)]);
    return byName(name, meaningOf(declared), [...(checked?.parameters ?? []), ...options], frame, parameters);
  }
  if (expected === 'problem') {
    const declared = findProblem(token, scope);
    if (!declared) return special && builtinCallee(name, special, frame);
    const isSuite = declared.statement.keyword === 'suite';
    const own = isSuite
      ? suiteParameters(name, suiteMembers(scope.context, declared) ?? [])
      : parametersOf(declared);
    return byName(name, meaningOf(declared), [], frame, own);
  }
  const meaning = meaningAt(token, cursor);
  if (meaning?.role === 'function' && meaning.declared)
    return { ...byName(name, meaning, [], frame, parameterMeanings(meaning.declared)), positional: Infinity };
  const builtin = special ?? builtinsAt(cursor).get(name);
  return builtin && builtinCallee(name, builtin, frame);
}

function builtinCallee(name: string, builtin: Builtin, frame: OpenBracket): Callee {
  const names = [...builtin.parameters, ...(builtin.variadic ? ['...'] : [])];
  const options = optionsOf(name);
  const parameters = new Map(
    [...names.map((name) => ({ name, summary: undefined })), ...options].map(
      ({ name, summary }): [string, Meaning] => [name, { role: 'parameter', signature: name, summary }],
    ),
  );
  return {
    ...byName(name, builtinMeaning(name, builtin), options, frame, parameters),
    positional: options.length > 0 ? names.length : Infinity,
  };
}
