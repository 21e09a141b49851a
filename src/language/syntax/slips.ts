/** Habits from papers and other languages. Each is reported with its fix, and read as if it were fixed. */
import { changeTo, insert, replace } from '../reporter';
import type { Source } from '../source';
import type { StatementLevel } from '../statements';
import { foreignForm } from './foreign-forms';
import { Mistake, type ErrorHandler } from './mistake';
import { endsOperand, isClosedText, isSymbol, isWord, type Token } from './tokens';
import { vectorNotation } from './vector-notation';

const RESPELLINGS = new Map<string, [Token['kind'], string]>([
  ['&&', ['keyword', 'and']],
  ['&', ['keyword', 'and']],
  ['||', ['keyword', 'or']],
  ['!', ['keyword', 'not']],
  ['~', ['keyword', 'not']],
  ['~=', ['symbol', '!=']],
  ['∈', ['keyword', 'in']],
]);
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';

export function mendSlips(
  tokens: Token[],
  place: StatementLevel | 'block',
  source: Source,
  report: ErrorHandler,
): Token[] {
  const hasVectors = place !== 'objective' && !isWord(tokens[0], 'objective');
  const [first, ...others] = vectorNotation(tokens, source, hasVectors);
  for (const { at, message, fix } of others) report(at, message, fix);
  if (first) throw first;

  const mended: Token[] = [];
  let depth = 0;
  tokens.forEach((token, i) => {
    const previous = mended.at(-1);
    const foreign = i > 0 && foreignForm(tokens, i, depth);
    if (foreign) throw foreign;
    if (token.kind === 'stray') return mended.push(...mendStray(tokens, i, source, report));
    if (token.kind === 'string' && !isClosedText(token))
      throw new Mistake(token, 'This text has no closing quote.', insert(token.end, '"'));
    if (isSymbol(token, ',') && isSymbol(tokens[i + 1], ')', ']') && previous && endsOperand(previous))
      return;
    if (previous && i > 1 && endsOperand(previous) && startsOperand(token, previous))
      mended.push(joiner(tokens, i, depth, report));
    depth += Number(isSymbol(token, '(', '[')) - Number(isSymbol(token, ')', ']'));
    mended.push(token);
  });
  return mended;
}

function startsOperand(token: Token, previous: Token): boolean {
  if (isSymbol(token, '(')) return previous.kind !== 'name';
  return token.kind === 'name' || token.kind === 'number' || token.kind === 'string';
}

/** The symbol that is missing between two operands. */
function joiner(tokens: Token[], i: number, depth: number, report: ErrorHandler): Token {
  const [previous, token, next] = tokens.slice(i - 1, i + 2);
  const between = { start: previous.start, end: token.end };
  const [first] = tokens;
  const made = (text: string): Token => ({ ...token, kind: 'symbol', text });

  if (depth === 0 && isWord(first, 'var', 'let', 'data', 'suite', 'report') && !isAfterEquals(tokens, i))
    throw new Mistake(token, `An '=' is missing before this.`, insert(previous.end, ' ='));
  if (depth === 0 && isWord(first, 'objective', 'method', 'experiment'))
    throw new Mistake(between, `A name is one word, and a '{' follows it and its parameters.`);
  if (depth === 0 && isWord(first, 'fit', 'push') && !tokens.some((other) => isWord(other, 'to')))
    throw new Mistake(between, `The word 'to' is missing here.`, insert(previous.end, ' to'));
  if (isWord(first, 'push') && isWord(tokens[i - 2], 'to'))
    throw new Mistake(token, `A history's name is one word.`);
  const listing = depth === 0 && isWord(first, 'problems', 'methods', 'limit', 'noise', 'inherit');
  if (listing && previous.kind === 'name' && token.kind === 'number' && isWord(first, 'limit', 'noise'))
    throw new Mistake(token, `An '=' is missing before this.`, insert(previous.end, ' ='));
  if (listing && token.kind === 'string')
    throw new Mistake(token, `A label follows the word 'as'.`, insert(token.start, 'as '));
  const numbers = depth > 0 && previous.kind === 'number' && token.kind === 'number';
  if (listing || numbers || isWord(first, 'suite') || token.kind === 'string' || isEquals(next)) {
    report(between, 'A comma is missing here.', insert(previous.end, ','));
    return made(',');
  }
  const gap = { start: previous.end, end: token.opensLine ? previous.end : token.start };
  report(between, `An operator is missing here. To multiply, write '*'.`, replace(gap, '*', `Insert '*'`));
  return made('*');
}

function isAfterEquals(tokens: Token[], i: number): boolean {
  const equals = tokens.findIndex(isEquals);
  return equals >= 0 && equals < i;
}

function isEquals(token?: Token): boolean {
  return isSymbol(token, '=');
}

function mendStray(tokens: Token[], i: number, source: Source, report: ErrorHandler): Token[] {
  const token = tokens[i];
  const { text } = token;
  const respelling = RESPELLINGS.get(text);
  if (text === '~' && isWord(tokens[0], 'fit'))
    throw new Mistake(token, `Write 'to' for '~'.`, changeTo(token, 'to'));
  if (respelling) {
    const [kind, right] = respelling;
    const pad = (offset: number): string =>
      kind === 'keyword' && /[^\s(]/.test(source.text[offset] ?? '') ? ' ' : '';
    const padded = pad(token.start - 1) + right + pad(token.end);
    report(token, `Write '${right}' for '${text}'.`, replace(token, padded, `Change to '${right}'`));
    return [{ ...token, kind, text: right }];
  }
  if (text === ';') {
    report(token, 'A statement needs no semicolon.', replace(token, '', 'Remove it'));
    return [];
  }
  if (text === ':' && tokens.slice(0, i).some((earlier) => isWord(earlier, 'in') || isEquals(earlier)))
    throw new Mistake(token, `A range is written with two dots: 1..n.`, changeTo(token, '..'));
  if (text === "'") throw singleQuotes(token, source);
  if (text === '|') throw new Mistake(token, 'Write abs(x) for |x|.');
  if (/^[⁻⁰¹²³⁴-⁹]/.test(text)) {
    const power = `^${[...text].map((digit) => (digit === '⁻' ? '-' : SUPERSCRIPTS.indexOf(digit))).join('')}`;
    throw new Mistake(token, `Write a power as ${power}.`, changeTo(token, power));
  }
  const code = text.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
  const shown = /\p{C}/u.test(text) ? `U+${code}` : `'${text}'`;
  const garbled = /[\u0080-\u00FF\uFFFD]/.test(text) ? ' If it looks garbled, save the file as UTF-8.' : '';
  throw new Mistake(
    token,
    `The character ${shown} has no meaning here.${garbled}`,
    replace(token, '', 'Remove it'),
  );
}

function singleQuotes(token: Token, source: Source): Mistake {
  const [quoted, inner] = /^'([^'\r\n]*)'/.exec(source.text.slice(token.start)) ?? [];
  const at = { start: token.start, end: token.start + (quoted?.length ?? 1) };
  return new Mistake(at, 'A text stands in double quotes.', quoted ? changeTo(at, `"${inner}"`) : undefined);
}
