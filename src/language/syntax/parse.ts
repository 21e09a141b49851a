/**
 * From text to tree. The tokens are cut into statements (pieces.ts), the slips in each are reported and mended
 * (slips.ts), and recursive descent reads it (grammar.ts). An error ends only the statement that it is in.
 */
import { MAX_FILE_BYTES } from '../limits';
import type { Diagnostic } from '../program';
import { changeTo, Reporter } from '../reporter';
import type { Extent, Source } from '../source';
import type { Keyword } from '../statements';
import { checkBrackets } from './brackets';
import { foreignAction } from './foreign-actions';
import * as grammar from './grammar';
import { tokenize } from './keywords';
import { Mistake, type ErrorHandler } from './mistake';
import { cutIntoPieces, type Piece } from './pieces';
import { mendSlips } from './slips';
import { TokenStream } from './token-stream';
import { isSymbol, isWord, type Token } from './tokens';
import type { Action, BlockNode, Name, Node, StatementNode } from './tree';

export interface Parsed {
  source: Source;
  statements: StatementNode[];
  diagnostics: Diagnostic[];
}

export const TOO_LARGE = `The file is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB. Numbers in bulk belong in a CSV file.`;

export function parse(source: Source, { start = 0, end }: Partial<Extent> = {}): Parsed {
  const reporter = new Reporter();
  const tooLarge = source.text.length > MAX_FILE_BYTES;
  const tokens = tooLarge ? [] : tokenize(source.text.slice(0, end), start);
  const parser = new Parser(source, reporter, commentsAbove(tokens, source));
  if (tooLarge) parser.report({ start: 0, end: 0 }, TOO_LARGE);
  for (const { kind, text, start } of tokens) {
    if (kind !== 'comment' || text[0] !== '/') continue;
    const marker = { start, end: start + 2 };
    parser.report(marker, `A comment starts with '#'.`, changeTo(marker, '#'));
  }
  const pieces = cutIntoPieces(
    tokens.filter(({ kind }) => kind !== 'comment'),
    parser.report,
  );
  return {
    source,
    statements: pieces.map((piece) => parser.statement(piece)),
    diagnostics: reporter.diagnostics,
  };
}

/** A call that stands alone, such as `valley(n = 4)` on the command line. */
export function parseProblemCall(source: Source, reporter: Reporter): Node | undefined {
  const parser = new Parser(source, reporter, new Map());
  const keyword: Token = { kind: 'keyword', text: 'problems', start: 0, end: 0, opensLine: true, indent: 0 };
  const tokens = tokenize(`(${source.text}`)
    .slice(1)
    .filter(({ kind }) => kind !== 'comment')
    .map((token) => ({ ...token, start: token.start - 1, end: token.end - 1 }));
  const alone = tokens.length > 0 && !tokens.some((token) => token.starts || isSymbol(token, '{', '}'));
  const { items, broken }: grammar.StatementFields = alone
    ? parser.statement({ place: 'experiment', tokens: [keyword, ...tokens] })
    : {};
  if (items?.length === 1 && !items[0].name && !items[0].label) return items[0].value;
  if (!broken)
    parser.report(
      { start: 0, end: source.text.length },
      'One problem is needed here, such as tridia(n = 4).',
    );
  return undefined;
}

class Parser {
  readonly report: ErrorHandler;

  constructor(
    private readonly source: Source,
    reporter: Reporter,
    private readonly comments: Map<number, string>,
  ) {
    this.report = (at, message, fix) => reporter.error(source.span(at), message, fix);
  }

  statement(piece: Piece): StatementNode {
    const [first] = piece.tokens;
    const holdsActions = isWord(first, 'iterate', 'let', 'project', 'prox');
    const body = holdsActions ? undefined : piece.inner?.map((inner) => this.statement(inner));
    const block = holdsActions ? this.block(piece) : undefined;
    const fields = this.read(piece, (stream) => grammar.statement(stream, piece.place === 'file'));
    return {
      keyword: first.text as Keyword,
      ...extentOf(piece),
      documentation: this.comments.get(first.start),
      ...(fields ? { ...fields, block } : { broken: true, name: declaredName(piece) }),
      body,
    };
  }

  private block(piece: Piece): BlockNode | undefined {
    if (!piece.inner) return undefined;
    const actions: Action[] = [];
    // After a head without braces, its `else` and `end` are the same mistake.
    let lacksBraces = false;
    for (const inner of piece.inner) {
      const [first] = inner.tokens;
      if (lacksBraces && !inner.inner && /^(end|endif|endfor|endwhile|else|elif|elseif)$/.test(first.text))
        continue;
      lacksBraces ||= !inner.inner && isWord(first, 'if', 'for', 'while');
      const action = this.action(inner);
      const last = actions.at(-1);
      if (!isWord(first, 'else') || action.kind !== 'if') actions.push(action);
      else if (last?.kind === 'if' && !last.otherwise) {
        last.branches.push(...action.branches);
        Object.assign(last, { otherwise: action.otherwise, end: action.end });
      } else if (last?.kind !== 'broken') {
        this.report(first, `This 'else' follows no 'if'.`);
        actions.push({ kind: 'broken', ...extentOf(inner) });
      }
    }
    return { start: piece.tokens.at(-1)!.start, end: extentOf(piece).end, actions };
  }

  private action(piece: Piece): Action {
    const extent = extentOf(piece);
    const block = this.block(piece);
    const action = this.read(piece, (stream) => grammar.action(stream, extent, block));
    if (!action) return { kind: 'broken', name: declaredName(piece), ...extent };
    const documentation = this.comments.get(extent.start);
    return documentation && (action.kind === 'let' || action.kind === 'var')
      ? { ...action, documentation }
      : action;
  }

  /** Nothing, after a mistake. */
  private read<Tree>({ tokens, place }: Piece, rule: (stream: TokenStream) => Tree): Tree | undefined {
    try {
      const foreign = place === 'block' && foreignAction(tokens, this.source);
      if (foreign) throw foreign;
      const mended = mendSlips(tokens, place, this.source, this.report);
      checkBrackets(mended);
      const stream = new TokenStream(mended);
      const tree = rule(stream);
      stream.expectEnd();
      return tree;
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      this.report(error.at, error.message, error.fix);
      return undefined;
    }
  }
}

function extentOf({ tokens, inner, closer }: Piece): Extent {
  const last = inner?.at(-1);
  return { start: tokens[0].start, end: (closer ?? (last ? extentOf(last) : tokens.at(-1)!)).end };
}

function declaredName({ tokens: [first, name], place }: Piece): Name | undefined {
  const declares =
    isWord(first, 'objective', 'method', 'suite', 'experiment', 'let', 'var', 'data') ||
    (isWord(first, 'search') && place === 'file');
  return declares && name?.kind === 'name'
    ? { text: name.text, start: name.start, end: name.end }
    : undefined;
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
