/** Cuts a file's tokens into statements and actions, so that an error in one leaves the others readable. */
import { MAX_NESTING } from '../limits';
import { insert, replace } from '../reporter';
import { isKeyword, type StatementLevel, STATEMENTS } from '../statements';
import { constraintWords, guessKeyword, mendOpening } from './first-words';
import { foreignComment } from './foreign-forms';
import type { ErrorHandler } from './mistake';
import { endsOperand, isSymbol, isWord, type Token } from './tokens';

export interface Piece {
  place: StatementLevel | 'block';
  /** Up to its '{', if it has one. No comments. Outside of blocks, the first is a statement's keyword. */
  tokens: Token[];
  /** What its braces hold. */
  inner?: Piece[];
  closer?: Token;
}

const DECLARATIONS = ['objective', 'method', 'search', 'experiment'];

export function cutIntoPieces(tokens: Token[], report: ErrorHandler): Piece[] {
  const top: Piece[] = [];
  const open: Piece[] = [];
  let missingClosers = tokens.reduce(
    (sum, t) => sum + Number(isSymbol(t, '{')) - Number(isSymbol(t, '}')),
    0,
  );
  const leaveUnclosed = (before: number): void => {
    const opener = open.pop()!.tokens.at(-1)!;
    report(
      opener,
      `This '{' is never closed.`,
      insert(tokens[before - 1].end, `\n${' '.repeat(opener.indent)}}`),
    );
    missingClosers--;
  };

  for (let i = 0; i < tokens.length;) {
    const token = tokens[i];
    while (missingClosers > 0 && open.length > 1 && isOutdented(token, open.at(-1)!)) leaveUnclosed(i);
    if (isSymbol(token, '}')) {
      if (open.length > 0) open.pop()!.closer = token;
      else report(token, `This '}' closes nothing.`, replace(token, '', 'Remove it'));
      i++;
      continue;
    }
    if (token.kind === 'stray' && token.text === ';') {
      report(token, 'A statement needs no semicolon.', replace(token, '', 'Remove it'));
      i++;
      continue;
    }
    const siblings = open.at(-1)?.inner ?? top;
    const last = siblings.at(-1)?.tokens[0];
    if (isSymbol(token, ',') && declaresAt(tokens, i + 1) && isWord(last, 'var', 'let')) {
      const { text } = last!;
      report(
        token,
        `Each name needs a '${text}' of its own.`,
        replace(token, `  ${text}`, `Insert '${text}'`),
      );
      tokens[i] = { ...token, kind: 'keyword', text, starts: true };
    }
    let place = placeIn(open.at(-1));
    const end = pieceEnd(tokens, i, place);
    const run = tokens.slice(i, end);
    const opens = isSymbol(run.at(-1), '{');
    const isKnown = place === 'block' || mendOpening(run, place, siblings, report);
    if (isKnown && belongsAtTopLevel(run)) {
      while (open.length > 0) leaveUnclosed(i);
      place = 'file';
    }
    const piece: Piece = { place, tokens: run };
    if (isKnown) (open.at(-1)?.inner ?? top).push(piece);
    i = end;
    if (!opens) continue;
    if (open.length > MAX_NESTING)
      report(run.at(-1)!, `This is nested too deeply: the limit is ${MAX_NESTING} levels.`);
    piece.inner = isKnown && takesBraces(piece) ? [] : undefined;
    if (piece.inner && open.length <= MAX_NESTING) open.push(piece);
    else i = afterBraces(tokens, end);
  }
  while (open.length > 0) leaveUnclosed(tokens.length);
  return top;
}

function placeIn(parent?: Piece): Piece['place'] {
  if (!parent) return 'file';
  const [first] = parent.tokens;
  return parent.place === 'file' && isWord(first, ...DECLARATIONS) ? (first.text as StatementLevel) : 'block';
}

function belongsAtTopLevel(run: Token[]): boolean {
  const [{ kind, text }] = run;
  if (kind !== 'keyword' || !isKeyword(text)) return false;
  return STATEMENTS[text].places.join() === 'file' || (text === 'search' && isSymbol(run.at(-1), '{'));
}

function takesBraces({ place, tokens }: Piece): boolean {
  if (place === 'block') return isWord(tokens[0], 'if', 'else', 'for', 'while');
  return (
    isWord(tokens[0], 'iterate', 'project', 'prox', ...DECLARATIONS) ||
    (isWord(tokens[0], 'let') && isSymbol(tokens[2], '('))
  );
}

/** Where a '}' is missing, the indentation shows which block it is. */
function isOutdented(token: Token, { tokens: [head], inner }: Piece): boolean {
  if (!token.opensLine) return false;
  if (isSymbol(token, '}')) return token.indent < head.indent;
  const first = inner?.[0]?.tokens[0];
  return (
    token.indent <= head.indent && first !== undefined && (!first.opensLine || first.indent > head.indent)
  );
}

function pieceEnd(tokens: Token[], start: number, place: Piece['place']): number {
  const first = tokens[start];
  const inComment = foreignComment(tokens, start) !== undefined;
  let depth = 0;
  let hasValue = !isWord(first, 'let', 'var', 'data', 'suite', 'report', ...DECLARATIONS);
  for (let i = start; i < tokens.length; i++) {
    const token = tokens[i];
    if (isSymbol(token, '{')) return i + 1;
    if (i === start) continue;
    if (isSymbol(token, '}') || (token.starts && (token.opensLine || !inComment))) return i;
    if (inComment) continue;
    if (depth === 0 && foreignComment(tokens, i)) return i;
    depth += Number(isSymbol(token, '(', '[')) - Number(isSymbol(token, ')', ']'));
    hasValue ||= isSymbol(token, '=');
    if (
      depth === 0 &&
      isWord(first, 'var', 'let') &&
      isSymbol(token, ',') &&
      declaresAt(tokens, i + 1) &&
      hasValue
    )
      return i;
    if (place === 'block' || token.kind !== 'name' || !endsOperand(tokens[i - 1])) continue;
    // A name cannot follow an operand, so this is an error either way.
    const isAssigned = isSymbol(tokens[i + 1], '=');
    const continuesList =
      isWord(first, 'limit', 'noise') ||
      (isWord(first, 'fit') && isAssigned) ||
      (isWord(first, 'problems', 'methods') && tokens[i + 1]?.kind !== 'number');
    const looksNew = token.opensLine || (isAssigned && hasValue);
    if (depth === 0 && ((looksNew && !continuesList) || constraintWords(tokens, i) > 0)) return i;
    // A short word, such as the min of `2 min(a, b)`, is as likely to be a factor.
    const isFactor =
      token.text.length === 1 || (token.text.length < 5 && (depth > 0 || isSymbol(tokens[i + 1], '(', '[')));
    if (!isFactor && !(depth > 0 && isAssigned) && guessKeyword(token.text, place)) return i;
  }
  return tokens.length;
}

function declaresAt(tokens: Token[], i: number): boolean {
  return tokens[i]?.kind === 'name' && isSymbol(tokens[i + 1], '=', '[');
}

/** Skips the inside of braces that belong to nothing. */
function afterBraces(tokens: Token[], from: number): number {
  let i = from;
  for (let depth = 1; i < tokens.length && depth > 0; i++)
    depth += Number(isSymbol(tokens[i], '{')) - Number(isSymbol(tokens[i], '}'));
  return i;
}
