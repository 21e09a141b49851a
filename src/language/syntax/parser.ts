import {
  AstUtils,
  createLangiumParser,
  GrammarAST,
  type LangiumCoreServices,
  type LangiumParser,
  type Lexer,
  type LexerResult,
} from 'langium';
import { ExtentBuilder } from './extent-builder';
import { type File, NadirAstReflection, type Statement } from './generated/ast';
import { NadirGrammar } from './generated/grammar';
import { NadirLanguageMetaData, parserConfig } from './generated/module';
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

  constructor() {
    const keywords = AstUtils.streamAllContents(NadirGrammar())
      .filter(GrammarAST.isKeyword)
      .map(({ value }) => value);
    this.definition = Object.fromEntries(
      [...keywords, ...Object.values(TERMINALS)].map((name) => [name, { name }]),
    );
  }

  tokenize(): LexerResult {
    const tokens = this.tokens.map(({ kind, text, start, end }, position) => {
      const tokenType = this.definition[TERMINALS[kind] ?? text];
      return {
        image: text,
        startOffset: start,
        endOffset: end - 1,
        tokenType,
        tokenTypeIdx: tokenType.tokenTypeIdx!,
        payload: position,
      };
    });
    return { tokens, hidden: [], errors: [] };
  }
}

let built: { parser: LangiumParser; feed: TokenFeed } | undefined;

/** With just the services that parsing takes. Names are resolved by the checker, so there is no linker. */
function build(): NonNullable<typeof built> {
  const feed = new TokenFeed();
  const services = {
    Grammar: NadirGrammar(),
    LanguageMetaData: NadirLanguageMetaData,
    parser: {
      Lexer: feed,
      ParserConfig: parserConfig,
      ValueConverter: { convert: (text: string) => text },
      ParserErrorMessageProvider: SILENCE,
    },
    references: {},
    shared: { AstReflection: new NadirAstReflection(), profilers: {} },
  };
  const parser = createLangiumParser(services as unknown as LangiumCoreServices);
  Object.assign(parser, { nodeBuilder: new ExtentBuilder() });
  return { parser, feed };
}

/** explain.ts words the errors. */
const SILENCE = {
  buildMismatchTokenMessage: () => '',
  buildNotAllInputParsedMessage: () => '',
  buildNoViableAltMessage: () => '',
  buildEarlyExitMessage: () => '',
};

/** One statement, or else the position of the first token that does not fit (their count, if they end early). */
export function parseTokens(tokens: Token[]): Statement | number {
  const { parser, feed } = (built ??= build());
  feed.tokens = tokens;
  const { value, parserErrors } = parser.parse<File>('');
  if (parserErrors.length > 0) return parserErrors[0].token.payload ?? tokens.length;
  return value.statements[0];
}
