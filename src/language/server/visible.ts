/** The names and the built-in functions that a formula at the cursor can use. */
import { parameterMeaning } from '../check/body';
import { findShared, sharedNames } from '../check/names';
import { GIVEN_NAMES, type GivenName, type GivenNames, PROBLEM_NAMES, type QUALIFIERS } from '../given-names';
import { type Meaning, meaningOf } from '../modules/context';
import { START_NAMES } from '../start-formula';
import { isSymbol, isWord, type Token } from '../syntax/tokens';
import { isNamed, type Name, type StatementNode } from '../syntax/tree';
import { allParts, blocksOf } from '../syntax/walk';
import { type Builtin, BUILTINS, type Subject } from '../vocabulary';
import type { Cursor } from './cursor';
import { followsProblem } from './problem-names';

/** What kind of algorithm the cursor is in. A function of the top level may serve any. */
export function subjectAt({ declaration, keyword, place }: Cursor): Subject | 'function' | undefined {
  if (keyword === 'stop') return 'stop';
  const top = declaration?.keyword;
  if (top === 'objective' && (place === 'block' || keyword === 'project' || keyword === 'prox')) return 'map';
  return top === 'method' || top === 'search' ? top : top === 'let' ? 'function' : undefined;
}

export function givenMeaning(name: string, { type, summary }: GivenName): Meaning {
  return { role: type === 'number' ? 'value' : 'vector', signature: `${name}: ${type}`, summary };
}

/** The nearest first. */
export function namesAt(cursor: Cursor): Map<string, Meaning> {
  const { snapshot, scope } = cursor;
  const { context, module } = scope;
  const names = new Map<string, Meaning>();
  const add = (text: string, meaning: Meaning): void => {
    if (!names.has(text)) names.set(text, meaning);
  };
  // What the checker has seen has a type too.
  const checked = snapshot.context.occurrences.get(module.source.file);
  const subject = subjectAt(cursor);
  for (const [name, meaning] of ownNames(cursor)) {
    const isUnknown = subject === 'map' && meaning.declared?.statement.keyword === 'var';
    if (!isUnknown) add(name.text, checked?.get(name.start)?.meaning ?? meaning);
  }
  for (const [text, name] of givenAt(cursor)) add(text, givenMeaning(text, name));
  for (const text of context.names(module, 'value'))
    add(text, meaningOf(context.find(module, 'value', { text, start: 0, end: 0 })!));
  if (subject) for (const text of sharedNames(context)) add(text, meaningOf(findShared(text, context)!));
  if (subject === 'stop')
    for (const [text, [{ meaning }]] of snapshot.problemNames.reports) add(text, meaning);
  return names;
}

function givenAt(cursor: Cursor): GivenNames {
  const { keyword = '', place, frames } = cursor;
  const subject = subjectAt(cursor);
  if (subject) return subject === 'function' ? PROBLEM_NAMES : GIVEN_NAMES[subject];
  if (place !== 'experiment' || frames[1]?.callee?.text === 'random') return new Map();
  if (keyword === 'starts') return new Map([...START_NAMES, ...GIVEN_NAMES.argument]);
  return ['methods', 'search', 'limit'].includes(keyword) ? GIVEN_NAMES.argument : new Map();
}

/** Whether `problem` or `smooth` is the language's own here. */
export function seesQualifier(word: keyof typeof QUALIFIERS, cursor: Cursor): boolean {
  const subjects = ['method', 'search', 'stop', ...(word === 'problem' ? ['function'] : [])];
  return subjects.includes(subjectAt(cursor) ?? '') && !namesAt(cursor).has(word);
}

/** What a name before the cursor stands for, be it one of `problem`. */
export function meaningAt(token: Token, cursor: Cursor): Meaning | undefined {
  const { before, snapshot } = cursor;
  return followsProblem(before, before.indexOf(token)) && seesQualifier('problem', cursor)
    ? snapshot.problemNames.constants.get(token.text)?.[0].meaning
    : namesAt(cursor).get(token.text);
}

function* ownNames(cursor: Cursor): Generator<[Name, Meaning]> {
  const { declaration, braces, word, scope } = cursor;
  yield* boundInStatement(cursor);
  if (!declaration) return;
  const { module } = scope;
  const parametersOf = ({ parameters = [] }: StatementNode): [Name, Meaning][] =>
    parameters.map((parameter) => [parameter.name, parameterMeaning(scope, parameter)]);

  const open = new Set(braces.map(({ start }) => start));
  for (const part of allParts([declaration]).reverse()) {
    const block = blocksOf(part).find(({ start }) => open.has(start));
    if (!block) continue;
    for (const action of block.actions
      .filter(({ end }) => end <= (cursor.before[0] ?? word).start || end === cursor.previous?.end)
      .reverse()) {
      if (action.kind !== 'let' && action.kind !== 'var' && action.kind !== 'broken') continue;
      const role = action.kind === 'var' ? 'variable' : 'value';
      const isTyped = action.start === cursor.before[0]?.start && action.kind === 'broken';
      if (action.name && !isTyped) yield [action.name, { role, signature: module.source.slice(action) }];
    }
    if ('keyword' in part) yield* parametersOf(part);
    else if (part.kind === 'for') yield [part.index, { role: 'index', signature: part.index.text }];
  }
  for (const statement of declaration.body?.filter(isNamed) ?? [])
    if (statement.keyword !== 'report') yield [statement.name, meaningOf({ module, statement })];
  yield* parametersOf(declaration);
}

/** The indices and parameters of the statement being typed, which may not parse yet. */
function* boundInStatement({ statement, keyword }: Cursor): Generator<[Name, Meaning]> {
  const opener = keyword === 'project' || keyword === 'prox' ? 1 : 2;
  const declares =
    ['let', 'objective', 'method', 'search', 'project', 'prox'].includes(keyword ?? '') &&
    isSymbol(statement[opener], '(');
  const closer = declares ? statement.findIndex((token) => isSymbol(token, ')')) : -1;
  for (const [i, token] of statement.entries()) {
    if (token.kind !== 'name') continue;
    const signature = token.text;
    if (isWord(statement[i + 1], 'in') && !isSymbol(statement[i - 1], '='))
      yield [token, { role: 'index', signature }];
    else if (i > opener && i < closer && isSymbol(statement[i - 1], '(', ','))
      yield [token, { role: 'parameter', signature }];
  }
}

export function builtinsAt(cursor: Cursor): Map<string, Builtin> {
  const subject = subjectAt(cursor);
  const isKnown = ({ only }: Builtin): boolean =>
    !only || subject === 'function' || only.includes(subject ?? 'objective');
  return new Map([...BUILTINS].filter(([, builtin]) => isKnown(builtin)));
}
