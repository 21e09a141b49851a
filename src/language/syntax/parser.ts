import {
  createDefaultCoreModule,
  createDefaultSharedCoreModule,
  DefaultTokenBuilder,
  EmptyFileSystem,
  inject,
  type LangiumCoreServices,
  type LangiumParser,
  type Lexer,
  type LexerResult,
} from 'langium';
import type * as ast from './generated/ast';
import { NadirGeneratedModule, NadirGeneratedSharedModule } from './generated/module';
import type { Token } from './tokens';

const TERMINALS: Partial<Record<Token['kind'], string>> = {
  name: 'WORD',
  number: 'NUMERAL',
  string: 'QUOTED',
};

/** Hands Langium's parser the tokens that were already made. */
class TokenFeed implements Lexer {
  readonly definition: Lexer['definition'];
  tokens: Token[] = [];

  constructor({ Grammar }: LangiumCoreServices) {
    const types = Object.values(new DefaultTokenBuilder().buildTokens(Grammar));
    this.definition = Object.fromEntries(types.map((type) => [type.name, type]));
  }

  tokenize(): LexerResult {
    const tokens = this.tokens.map(({ kind, text, start, end }, position) => {
      const tokenType = this.definition[TERMINALS[kind] ?? text];
      const { tokenTypeIdx } = tokenType as { tokenTypeIdx: number };
      return {
        image: text,
        startOffset: start,
        endOffset: end - 1,
        tokenType,
        tokenTypeIdx,
        payload: position,
      };
    });
    return { tokens, hidden: [], errors: [] };
  }
}

let services: { parser: LangiumParser; feed: TokenFeed } | undefined;

function createServices(): NonNullable<typeof services> {
  const shared = inject(createDefaultSharedCoreModule(EmptyFileSystem), NadirGeneratedSharedModule);
  const { parser } = inject(createDefaultCoreModule({ shared }), NadirGeneratedModule, {
    parser: { Lexer: (all: LangiumCoreServices) => new TokenFeed(all) },
  });
  return { parser: parser.LangiumParser, feed: parser.Lexer };
}

/** One statement, or else the position of the first token that does not fit (their count, if they end early). */
export function parseTokens(tokens: Token[]): ast.Statement | number {
  const { parser, feed } = (services ??= createServices());
  feed.tokens = tokens;
  const { value, parserErrors } = parser.parse<ast.File>('');
  if (parserErrors.length > 0) return parserErrors[0].token.payload ?? tokens.length;
  return value.statements[0];
}
