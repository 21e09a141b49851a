import { MAX_FILE_BYTES } from '../limits';
import type { Diagnostic } from '../program';
import { changeTo, Reporter } from '../reporter';
import type { Source } from '../source';
import { checkBrackets } from './brackets';
import { convertStatement } from './convert';
import { explain } from './explain';
import type { ParseMemory } from './memory';
import { Mistake, type Report } from './mistake';
import { parseTokens } from './generated/parser';
import { cutIntoPieces, type Piece } from './pieces';
import { mendSlips } from './slips';
import { isSymbol, isWord, startsStatement, type Token, tokenize } from './tokens';
import type { Node, Statement } from './tree';

export interface Parsed {
  source: Source;
  statements: Statement[];
  diagnostics: Diagnostic[];
}

export const TOO_LARGE = `The file is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB. Numbers in bulk belong in a CSV file.`;

export function parse(source: Source, memory?: ParseMemory): Parsed {
  memory?.nextVersion();
  const reporter = new Reporter();
  const report: Report = (at, message, fix) => reporter.error(source.span(at), message, fix);
  const tooLarge = source.text.length > MAX_FILE_BYTES;
  if (tooLarge) report({ start: 0, end: 0 }, TOO_LARGE);

  const tokens = tooLarge ? [] : tokenize(source.text);
  for (const { kind, text, start } of tokens) {
    const marker = { start, end: start + 2 };
    if (kind === 'comment' && text[0] === '/')
      report(marker, `A comment starts with '#'.`, changeTo(marker, '#'));
  }
  const documentation = commentsAbove(tokens, source);

  function read(piece: Piece): Statement {
    const { keyword, tokens, body, closer } = piece;
    const statements = body?.map(read);
    const { start } = tokens[0];
    const { end } = closer ?? statements?.at(-1) ?? tokens.at(-1)!;
    const text = `${keyword} ${source.slice({ start, end: tokens.at(-1)!.end })}`;
    let fields = memory?.recall(text, start);
    if (!fields) {
      const errorsBefore = reporter.errors;
      fields = readFields(piece, source, report);
      if (reporter.errors === errorsBefore) memory?.keep(text, start, fields);
    }
    return { keyword, start, end, documentation: documentation.get(start), ...fields, body: statements };
  }

  const pieces = cutIntoPieces(
    tokens.filter(({ kind }) => kind !== 'comment'),
    report,
  );
  return { source, statements: pieces.map(read), diagnostics: reporter.diagnostics };
}

/** A call that stands alone, such as `valley(n = 4)` on the command line. */
export function parseProblemCall(source: Source, reporter: Reporter): Node | undefined {
  const report: Report = (at, message, fix) => reporter.error(source.span(at), message, fix);
  const keyword: Token = { kind: 'keyword', text: 'problems', start: 0, end: 0, opensLine: true };
  const tokens = tokenize(`(${source.text}`)
    .slice(1)
    .filter(({ kind }) => kind !== 'comment')
    .map((token) => ({ ...token, start: token.start - 1, end: token.end - 1 }));
  const alone =
    tokens.length > 0 && !tokens.some((token) => startsStatement(token) || isSymbol(token, '{', '}'));
  const { items, broken } = alone
    ? readFields({ keyword: 'problems', tokens: [keyword, ...tokens] }, source, report)
    : {};
  if (items?.length === 1 && !items[0].name && !items[0].label) return items[0].value;
  if (!broken)
    report({ start: 0, end: source.text.length }, 'One problem is needed here, such as tridia(n = 4).');
  return undefined;
}

function readFields({ tokens, body }: Piece, source: Source, report: Report): Partial<Statement> {
  try {
    const mended = mendSlips(tokens, source, report);
    checkBrackets(mended);
    const parsed = parseTokens(body ? [...mended, { ...tokens.at(-1)!, text: '}' }] : mended);
    if (typeof parsed === 'number') throw explain(mended, parsed);
    return convertStatement(parsed);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    report(error.at, error.message, error.fix);
    const [first, name] = tokens;
    const declares = isWord(first, 'objective', 'method', 'suite', 'experiment', 'let', 'var', 'data');
    return { broken: true, name: declares && name?.kind === 'name' ? name : undefined };
  }
}

/** The comment lines directly above each token, by its offset. */
function commentsAbove(tokens: Token[], source: Source): Map<number, string> {
  const comments = new Map<number, string>();
  let lines: string[] = [];
  tokens.forEach((token, i) => {
    if (lines.length > 0 && source.span(token).line > source.span(tokens[i - 1]).line + 1) lines = [];
    if (token.kind === 'comment' && token.opensLine) lines.push(token.text.replace(/^#+ ?/, '').trimEnd());
    else if (lines.length > 0) comments.set(token.start, lines.splice(0).join('\n'));
  });
  return comments;
}
