/** Where the cursor is, read from the tokens before it, as the statement there is seldom complete. */
import type { Position } from 'vscode-languageserver';
import { Scope } from '../check/scope';
import type { Extent } from '../source';
import type { StatementLevel } from '../statements';
import { isClosedText, isSymbol, isWord, type Token } from '../syntax/tokens';
import type { StatementNode } from '../syntax/tree';
import type { Snapshot } from './snapshot';

/** A bracket that is open at the cursor; the statement itself is the outermost. */
export interface OpenBracket {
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

/** A brace that is open at the cursor, and the first token of what it belongs to. */
export interface Brace {
  start: number;
  head?: Token;
}

export interface Cursor {
  snapshot: Snapshot;
  offset: number;
  /** The word, text or comment that the cursor is in or just after. */
  token?: Token;
  /** What a completion replaces. */
  word: Extent;
  place: StatementLevel | 'block';
  /** The outermost first. */
  braces: Brace[];
  /** The statement of the top level that the cursor is in. */
  declaration?: StatementNode;
  /** The word that starts the statement or action. Absent between statements, and in an assignment. */
  keyword?: string;
  /** The statement's tokens: those before the word, and all. */
  before: Token[];
  statement: Token[];
  /** The last token before the word, whichever statement it belongs to. */
  previous?: Token;
  frames: OpenBracket[];
  /** The top level, in a scratch context. */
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
  const isBoundary = (t: Token): boolean => t.starts ?? isSymbol(t, '{', '}');
  const first = code.findLastIndex((t, i) => i < count && isBoundary(t));
  const last = code.findIndex((t, i) => i >= count && t !== token && isBoundary(t));
  const statement = code[first]?.starts ? code.slice(first, last < 0 ? undefined : last) : [];
  const before = statement.slice(0, count - first);
  const braces = openBraces(code.slice(0, count));
  return {
    snapshot,
    offset,
    token,
    word,
    place: placeIn(braces),
    braces,
    declaration: braces.length > 0 || before.length > 0 ? snapshot.declarationBefore(offset) : undefined,
    keyword: before[0]?.kind === 'keyword' ? before[0].text : undefined,
    before,
    statement,
    previous: code[count - 1],
    frames: framesOf(before),
    scope: new Scope(snapshot.scratchContext(), snapshot.module),
  };
}

function openBraces(tokens: Token[]): Brace[] {
  let braces: Brace[] = [];
  let head: Token | undefined;
  for (const token of tokens) {
    if (token.starts) head = token;
    if (isSymbol(token, '}')) braces.pop();
    // A declaration shows that the braces before it were left open.
    else if (isWord(token, 'objective', 'method', 'experiment', 'suite')) braces = [];
    else if (isSymbol(token, '{')) braces.push({ start: token.start, head });
  }
  return braces;
}

function placeIn(braces: Brace[]): Cursor['place'] {
  const innermost = braces.at(-1);
  if (!innermost) return 'file';
  const { head } = innermost;
  return isWord(head, 'objective', 'method', 'search', 'experiment')
    ? (head!.text as StatementLevel)
    : 'block';
}

function framesOf(before: Token[]): OpenBracket[] {
  const frames: OpenBracket[] = [{ opener: '', position: 0, named: [] }];
  before.forEach((token, i) => {
    const frame = frames.at(-1)!;
    const name = before[i - 1]?.kind === 'name' ? before[i - 1] : undefined;
    if (isSymbol(token, '(', '[')) frames.push({ opener: token.text, callee: name, position: 0, named: [] });
    else if (isSymbol(token, ')', ']') && frames.length > 1) frames.pop();
    else if (isSymbol(token, ','))
      Object.assign(frame, { position: frame.position + 1, argument: undefined });
    else if (isSymbol(token, '=') && name) frame.named.push((frame.argument = name.text));
    // As after `sigma(obs.x) =`, a value follows.
    else if (isSymbol(token, '=') && isWord(before[0], 'fit')) frame.argument = '';
  });
  return frames;
}
