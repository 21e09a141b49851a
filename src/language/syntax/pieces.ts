/** Cuts a file's tokens into statements, so that an error in one leaves the others readable. */
import { changeTo, insert, nearest, replace } from '../reporter';
import { describePlace, isKeyword, type Keyword, keywordsOf, type Place, STATEMENTS } from '../statements';
import { NO_CONSTRAINTS } from '../vocabulary';
import { foreignComment } from './foreign-forms';
import type { Report } from './mistake';
import { endsOperand, isSymbol, isWord, startsStatement, type Token } from './tokens';

export interface Piece {
  keyword: Keyword;
  /** From the keyword on; of a block, up to its '{'. No comments. */
  tokens: Token[];
  body?: Piece[];
  /** The '}' of a block. */
  closer?: Token;
}

const SYNONYMS = new Map<string, Keyword>([
  ['min', 'minimize'],
  ['max', 'maximize'],
  ['variable', 'var'],
  ['const', 'let'],
  ['function', 'let'],
  ['def', 'let'],
  ['problem', 'objective'],
  ['include', 'import'],
  ['param', 'let'],
  ['d', 'direction'],
]);

export function cutIntoPieces(tokens: Token[], report: Report): Piece[] {
  const pieces: Piece[] = [];
  let block: Piece | undefined;
  const place = (): Place => (block?.keyword as Place | undefined) ?? 'file';
  const leaveUnclosed = (before: number): void => {
    if (block)
      report(block.tokens.at(-1)!, `This '{' is never closed.`, insert(tokens[before - 1].end, '\n}'));
    block = undefined;
  };

  for (let i = 0; i < tokens.length;) {
    const token = tokens[i];
    if (isSymbol(token, '}')) {
      if (block) block.closer = token;
      else report(token, `This '}' closes nothing.`, replace(token, '', 'Remove it'));
      block = undefined;
      i++;
      continue;
    }
    const last = (block?.body ?? pieces).at(-1)?.keyword;
    if (isSymbol(token, ',') && declaresAt(tokens, i + 1) && (last === 'var' || last === 'let')) {
      report(
        token,
        `Each name needs a '${last}' of its own.`,
        replace(token, `  ${last}`, `Insert '${last}'`),
      );
      tokens[i] = { ...token, kind: 'keyword', text: last };
    }
    const end = pieceEnd(tokens, i, place());
    const run = tokens.slice(i, end);
    const opens = isSymbol(run.at(-1), '{');
    const keyword = readKeyword(run, opens ? 'file' : place(), report);
    if (keyword && STATEMENTS[keyword].places.join() === 'file') leaveUnclosed(i);
    if (keyword) {
      const piece: Piece = { keyword, tokens: run };
      (block?.body ?? pieces).push(piece);
      if (opens && isWord(run[0], 'objective', 'method', 'experiment'))
        block = Object.assign(piece, { body: [] });
    }
    i = opens && block?.tokens !== run ? afterBraces(tokens, end) : end;
  }
  leaveUnclosed(tokens.length);
  return pieces;
}

function pieceEnd(tokens: Token[], start: number, place: Place): number {
  const inComment = foreignComment(tokens, start) !== undefined;
  let depth = 0;
  for (let i = start; i < tokens.length; i++) {
    const token = tokens[i];
    if (isSymbol(token, '{')) return i + 1;
    if (i === start) continue;
    if (isSymbol(token, '}') || startsStatement(token)) return i;
    if (inComment) continue;
    if (depth === 0 && foreignComment(tokens, i)) return i;
    depth += Number(isSymbol(token, '(', '[')) - Number(isSymbol(token, ')', ']'));
    if (
      depth === 0 &&
      isWord(tokens[start], 'var', 'let') &&
      isSymbol(token, ',') &&
      declaresAt(tokens, i + 1)
    )
      return i;
    if (token.kind !== 'name' || !endsOperand(tokens[i - 1])) continue;
    // A name cannot follow an operand, so this is an error either way.
    const continuesList =
      isWord(tokens[start], 'limit') ||
      (isWord(tokens[start], 'problems', 'methods') && tokens[i + 1]?.kind !== 'number');
    if (depth === 0 && ((token.opensLine && !continuesList) || startsConstraint(tokens, i))) return i;
    // A short word, such as the min of `2 min(a, b)`, is as likely to be a factor.
    const isFactor =
      token.text.length === 1 || (token.text.length < 5 && (depth > 0 || isSymbol(tokens[i + 1], '(', '[')));
    const isArgument = depth > 0 && isSymbol(tokens[i + 1], '=');
    if (!isFactor && !isArgument && guessKeyword(token.text, place)) return i;
  }
  return tokens.length;
}

function startsConstraint(tokens: Token[], i: number): boolean {
  const words = tokens.slice(i, i + 3).map(({ text }) => text);
  return /^(subject to|such that|s \. t|subject_to|constraints?)( |$)/.test(words.join(' '));
}

function declaresAt(tokens: Token[], i: number): boolean {
  return tokens[i]?.kind === 'name' && isSymbol(tokens[i + 1], '=', '[');
}

/** Skips the inside of braces that belong to no declaration. */
function afterBraces(tokens: Token[], from: number): number {
  let i = from;
  while (i < tokens.length && !isSymbol(tokens[i], '}')) i++;
  return Math.min(i + 1, tokens.length);
}

function guessKeyword(word: string, place: Place): Keyword | undefined {
  const known = keywordsOf(place);
  return (
    known.find((keyword) => keyword === SYNONYMS.get(word)) ?? (nearest(word, known) as Keyword | undefined)
  );
}

/** The keyword that a run starts with, or that it meant to. The run is mended to match. */
function readKeyword(run: Token[], place: Place, report: Report): Keyword | undefined {
  const [first, second] = run;
  if (startsStatement(first) && !(place === 'experiment' && first.text === 'method'))
    return first.text as Keyword;
  const comment = foreignComment(run, 0);
  if (comment) return void report(comment.at, comment.message, comment.fix);
  const assigns = first.kind === 'name' && isSymbol(second, '=');
  if (isKeyword(first.text) && first.kind === 'name') {
    const { example } = STATEMENTS[first.text];
    report(
      first,
      `Write it like this: ${example}`,
      assigns ? replace({ start: first.end, end: second.end }, '', `Remove the '='`) : undefined,
    );
    if (assigns) run.splice(1, 1);
    run[0] = { ...first, kind: 'keyword' };
    return assigns ? first.text : undefined;
  }
  if (place === 'objective' && !assigns && startsConstraint(run, 0))
    return void report(first, NO_CONSTRAINTS);
  const guess = guessKeyword(first.text, place);
  if (guess && assigns === (guess === 'beta' || guess === 'direction')) {
    report(
      first,
      `'${first.text}' does not start a statement. Did you mean '${guess}'?`,
      changeTo(first, guess),
    );
    run[0] = { ...first, kind: 'keyword', text: guess };
    return guess;
  }
  if (first.kind === 'name' && run.some((token) => isSymbol(token, '='))) {
    report(first, `To define '${first.text}', start with 'let'.`, insert(first.start, 'let '));
    run.unshift({ ...first, kind: 'keyword', text: 'let', end: first.start });
    return 'let';
  }
  const words = keywordsOf(place).join(', ');
  report(first, `This does not start a statement. Those of ${describePlace(place)} start with: ${words}.`);
  return undefined;
}
