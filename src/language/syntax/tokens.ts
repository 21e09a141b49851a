import type { Extent } from '../source';
import { isKeyword } from '../statements';

export interface Token extends Extent {
  kind: 'name' | 'keyword' | 'number' | 'string' | 'symbol' | 'comment' | 'stray';
  /** A symbol in its plain spelling: `^` for `**`, `-` for `−`. */
  text: string;
  /** No token stands before it on its line. */
  opensLine: boolean;
}

const WORD = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}_₀-₉]*`;
const LEXEMES: [Token['kind'] | 'space', string][] = [
  ['space', String.raw`[\s\u200B-\u200D\u2060]+`],
  ['comment', String.raw`(?:#|\/\/)[^\r\n]*`],
  // The dot of `2..n` belongs to the range.
  ['number', String.raw`(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+−–]?\d+)?`],
  ['name', WORD],
  ['string', String.raw`"(?:\\["\\]|[^"\r\n])*"?|[“”][^“”"\r\n]*[“”"]?`],
  ['symbol', String.raw`\*\*|\.\.|[=!<>]=|[-+*/%^=<>()[\]{},.−–×·⋅∗÷≤≥≠]`],
  ['stray', String.raw`&&|\|\||~=|[⁻⁰¹²³⁴-⁹]+|[^]`],
];
const LEXEME = new RegExp(LEXEMES.map(([, pattern]) => `(${pattern})`).join('|'), 'uy');
const WHOLE_WORD = new RegExp(`^${WORD}$`, 'u');

const SPELLINGS = new Map(
  Object.entries({ '^': ['**'], '-': '−–', '*': '×·⋅∗', '/': '÷', '<=': '≤', '>=': '≥', '!=': '≠' }).flatMap(
    ([plain, others]) => [...others].map((other) => [other, plain] as const),
  ),
);

/** The only words that cannot be names. */
export const RESERVED = new Set(['if', 'then', 'else', 'and', 'or', 'not', 'for', 'in']);

export function isName(text: string): boolean {
  return WHOLE_WORD.test(text) && !RESERVED.has(text);
}

export function isSymbol(token: Token | undefined, ...texts: string[]): boolean {
  return token?.kind === 'symbol' && texts.includes(token.text);
}

export function isWord(token: Token | undefined, ...texts: string[]): boolean {
  return token?.kind === 'keyword' && texts.includes(token.text);
}

export function endsOperand(token: Token): boolean {
  const { kind, text } = token;
  return kind === 'name' || kind === 'number' || kind === 'string' || text === ')' || text === ']';
}

export function startsStatement(token: Token): boolean {
  return token.kind === 'keyword' && isKeyword(token.text);
}

export function isClosedText({ kind, text }: Token): boolean {
  return (
    kind === 'string' && (text[0] === '"' ? /"$/ : /["“”]$/).test(text.slice(1).replace(/\\["\\]/g, ' '))
  );
}

/** What a string says. A backslash escapes only a quote or a backslash, so that paths and LaTeX need no care. */
export function unquote(text: string): string {
  return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
}

/** Every token of a text, comments included. */
export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  let opensLine = true;
  for (let start = 0; start < text.length; start = LEXEME.lastIndex) {
    LEXEME.lastIndex = start;
    const match = LEXEME.exec(text)!;
    const [kind] = LEXEMES[match.indexOf(match[0], 1) - 1];
    if (kind === 'space') {
      opensLine ||= /[\r\n]/.test(match[0]);
      continue;
    }
    const spelling = (kind === 'symbol' && SPELLINGS.get(match[0])) || match[0];
    tokens.push({ kind, text: spelling, start, end: LEXEME.lastIndex, opensLine });
    opensLine = false;
  }
  markKeywords(tokens.filter(({ kind }) => kind !== 'comment'));
  return tokens;
}

/** Two operands never stand side by side, so a word that follows one is a keyword, and elsewhere a name. */
function markKeywords(tokens: Token[]): void {
  tokens.forEach((token, i) => {
    if (token.kind !== 'name' || !actsAsKeyword(token, tokens[i - 1], tokens[i + 1])) return;
    token.kind = 'keyword';
    if (token.text === 'β') token.text = 'beta';
  });
}

function actsAsKeyword(token: Token, previous?: Token, next?: Token): boolean {
  const { text } = token;
  if (RESERVED.has(text)) return true;
  if (text === 'when') return isWord(previous, 'stop', 'restart');
  if (text === 'step' || text === 'as') return previous !== undefined && endsOperand(previous);
  if (!isKeyword(text) && text !== 'β') return false;

  const assigned = isSymbol(next, '=');
  const follows = !previous || endsOperand(previous) || ['{', '}', ';', "'"].includes(previous.text);
  if (text === 'beta' || text === 'β' || text === 'direction')
    return assigned && (follows || isSymbol(previous, '=', '+', '-', '*', '/', '^'));
  if (follows) return !assigned;
  // As a name it would be an error too. The likelier one is that the line above is unfinished.
  return token.opensLine && next !== undefined && !next.opensLine && isPlainOperand(next);
}

function isPlainOperand({ kind, text }: Token): boolean {
  if (kind !== 'name') return kind === 'number' || kind === 'string';
  return !RESERVED.has(text) && !isKeyword(text) && text !== 'step' && text !== 'as';
}
