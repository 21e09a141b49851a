/** Where the cursor is, read from the tokens before it, as the statement there is seldom complete. */
import type { Position } from 'vscode-languageserver';
import { Scope } from '../check/scope';
import { Context } from '../check/context';
import { parameterMeaning } from '../check/block';
import type { Extent } from '../source';
import type { Keyword, Place } from '../statements';
import { isClosedText, isSymbol, isWord, type Token } from '../syntax/tokens';
import { METHOD_NAMES, STOP_NAMES } from '../vocabulary';
import type { Snapshot } from './snapshot';

/** A bracket that is open at the cursor; the statement itself is the outermost. */
export interface Frame {
  opener: string;
  /** The name before the bracket. */
  callee?: Token;
  /** How many commas come before the cursor. */
  position: number;
  /** The `name =` that the cursor follows. */
  argument?: string;
  /** The arguments that are named already. */
  named: string[];
}

export interface Cursor {
  offset: number;
  /** The word, text or comment that the cursor is in or just after. */
  token?: Token;
  /** What a completion replaces. */
  word: Extent;
  place: Place;
  /** Absent between statements. */
  keyword?: Keyword;
  /** The statement's tokens before the word. */
  before: Token[];
  frames: Frame[];
  scope: Scope;
}

export function cursorAt(snapshot: Snapshot, position: Position): Cursor {
  const offset = snapshot.offset(position);
  const token = snapshot.tokens.find(
    (t) =>
      t.kind !== 'symbol' && t.start < offset && offset <= t.end && !(offset === t.end && isClosedText(t)),
  );
  const word = token && token.kind !== 'stray' ? token : { start: offset, end: offset };
  const code = snapshot.tokens.filter(({ kind }) => kind !== 'comment');
  const count = code.findLastIndex(({ end }) => end <= word.start) + 1;
  const isBoundary = (t: Token): boolean => t.starts === true || isSymbol(t, '{', '}');
  const first = code.findLastIndex((t, i) => i < count && isBoundary(t));
  const last = code.findIndex((t, i) => i >= count && t !== token && isBoundary(t));
  const before = first >= 0 && code[first].starts === true ? code.slice(first, count) : [];

  const brace = code.findLast(
    (t, i) => i < count && (isSymbol(t, '{', '}') || isWord(t, 'objective', 'method', 'experiment', 'suite')),
  );
  const declaration = snapshot.declarationBefore(offset);
  const place = isSymbol(brace, '{') && declaration?.body ? (declaration.keyword as Place) : 'file';
  const keyword = before[0]?.text as Keyword | undefined;
  const scope = scopeAt(
    snapshot,
    offset,
    place,
    keyword,
    before.length > 0 ? code.slice(first, last < 0 ? undefined : last) : [],
  );
  return { offset, token, word, place, keyword, before, frames: framesOf(before), scope };
}

function framesOf(before: Token[]): Frame[] {
  const frames: Frame[] = [{ opener: '', position: 0, named: [] }];
  before.forEach((token, i) => {
    const frame = frames.at(-1)!;
    const name = before[i - 1]?.kind === 'name' ? before[i - 1] : undefined;
    if (isSymbol(token, '(', '[')) frames.push({ opener: token.text, callee: name, position: 0, named: [] });
    else if (isSymbol(token, ')', ']') && frames.length > 1) frames.pop();
    else if (isSymbol(token, ','))
      Object.assign(frame, { position: frame.position + 1, argument: undefined });
    else if (isSymbol(token, '=') && name) frame.named.push((frame.argument = name.text));
  });
  return frames;
}

/** In a context of its own, so that looking around leaves no trace in the document's diagnostics. */
function scopeAt(
  snapshot: Snapshot,
  offset: number,
  place: Place,
  keyword: Keyword | undefined,
  statement: Token[],
): Scope {
  const { module } = snapshot;
  let scope = new Scope(new Context(snapshot.context.library, {}), module);
  const declaration =
    place !== 'file' || keyword === 'objective' ? snapshot.declarationBefore(offset) : undefined;
  if (place === 'method') scope = scope.withGiven(METHOD_NAMES).child();
  for (const parameter of declaration?.parameters ?? [])
    scope.bind(parameter.name, parameterMeaning(scope, parameter));
  scope.bindDefinitions(declaration?.body ?? []);
  scope = keyword === 'stop' ? scope.withGiven(STOP_NAMES).child() : scope.child();

  const equals = statement.findIndex((token) => isSymbol(token, '='));
  const hasParameters = (keyword === 'let' || keyword === 'objective') && isSymbol(statement[2], '(');
  statement.forEach((token, i) => {
    if (token.kind !== 'name') return;
    const listed =
      keyword === 'let'
        ? i < equals
        : isSymbol(statement[i - 1], '(', ',') && !statement.slice(0, i).some((t) => t.text === ')');
    if (isWord(statement[i + 1], 'in')) scope.bindLocal(token, 'index');
    else if (hasParameters && i > 2 && listed) scope.bindLocal(token, 'parameter');
  });
  return scope;
}
