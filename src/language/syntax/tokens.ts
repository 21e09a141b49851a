import type { Extent } from '../source';

export interface Token extends Extent {
  kind: 'name' | 'keyword' | 'number' | 'string' | 'symbol' | 'comment' | 'stray';
  /** A symbol in its plain spelling: `^` for `**`, `-` for `−`. */
  text: string;
  /** No token stands before it on its line. */
  opensLine: boolean;
  /** The width of the space at the start of its line. */
  indent: number;
  /** It is the first of a statement or an action. */
  starts?: true;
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

export function isClosedText({ kind, text }: Token): boolean {
  return (
    kind === 'string' && (text[0] === '"' ? /"$/ : /["“”]$/).test(text.slice(1).replace(/\\["\\]/g, ' '))
  );
}

/** What a string says. A backslash escapes only a quote or a backslash, so that paths and LaTeX need no care. */
export function unquote(text: string): string {
  return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
}

/** The tokens of a text from an offset on, with every word as a name. */
export function lex(text: string, from = 0): Token[] {
  const tokens: Token[] = [];
  let [opensLine, indent] = [true, 0];
  for (let start = from; start < text.length; start = LEXEME.lastIndex) {
    LEXEME.lastIndex = start;
    const match = LEXEME.exec(text)!;
    const [kind] = LEXEMES[match.indexOf(match[0], 1) - 1];
    if (kind === 'space') {
      const lineStart = Math.max(match[0].lastIndexOf('\n'), match[0].lastIndexOf('\r')) + 1;
      opensLine ||= lineStart > 0;
      if (opensLine) indent = match[0].length - lineStart;
      continue;
    }
    const spelling = (kind === 'symbol' && SPELLINGS.get(match[0])) || match[0];
    tokens.push({ kind, text: spelling, start, end: LEXEME.lastIndex, opensLine, indent });
    opensLine = false;
  }
  return tokens;
}

/** The first and last tokens of the name, call or bracket that starts (1) or ends (-1) at a token. */
export function operandFrom(tokens: Token[], from: number, heading: 1 | -1): [Token, Token] | undefined {
  let i = from;
  if (heading === 1 && tokens[i]?.kind === 'name' && isSymbol(tokens[i + 1], '(')) i++;
  if (isSymbol(tokens[i], heading === 1 ? '(' : ')')) {
    for (let depth = 0; tokens[i]; i += heading) {
      depth += Number(isSymbol(tokens[i], '(')) - Number(isSymbol(tokens[i], ')'));
      if (depth === 0) break;
    }
    if (heading === -1 && tokens[i - 1]?.kind === 'name') i--;
  } else if (tokens[i]?.kind !== 'name') return undefined;
  return tokens[i] && (heading === 1 ? [tokens[from], tokens[i]] : [tokens[i], tokens[from]]);
}
