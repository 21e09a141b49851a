import type { Extent } from '../source';
import { explain } from './explain';
import type { Mistake } from './mistake';
import { type Token, unquote } from './tokens';
import type { Name } from './tree';

/** The tokens of one statement, read from left to right. */
export class TokenStream {
  private position = 0;
  /** How many operations are open around the next token. */
  depth = 0;

  constructor(private readonly tokens: Token[]) {}

  get next(): Token | undefined {
    return this.tokens[this.position];
  }

  /** Whether the next token, or one further on, is this symbol or keyword. */
  sees(text: string, ahead = 0): boolean {
    const token = this.tokens[this.position + ahead];
    return token?.text === text && (token.kind === 'symbol' || token.kind === 'keyword');
  }

  take(): Token {
    return this.tokens[this.position++];
  }

  accept(text: string): Token | undefined {
    return this.sees(text) ? this.take() : undefined;
  }

  expect(text: string): Token {
    if (!this.sees(text)) throw this.unexpected();
    return this.take();
  }

  expectEnd(): void {
    if (this.next) throw this.unexpected();
  }

  name(): Name {
    if (this.next?.kind !== 'name') throw this.unexpected();
    const { text, start, end } = this.take();
    return { text, start, end };
  }

  /** A text in quotes, without them. */
  quoted(): Name {
    if (this.next?.kind !== 'string') throw this.unexpected();
    const { text, start, end } = this.take();
    return { text: unquote(text), start, end };
  }

  /** The `name` of `name = ...` or `name in ...`, if that comes next. */
  nameBefore(sign: '=' | 'in'): Name | undefined {
    if (this.next?.kind !== 'name' || !this.sees(sign, 1)) return undefined;
    const name = this.name();
    this.take();
    return name;
  }

  /** One or more, with commas between. */
  list<Element>(read: (stream: TokenStream) => Element): Element[] {
    const elements = [read(this)];
    while (this.accept(',')) elements.push(read(this));
    return elements;
  }

  /** Any number, with commas between, and the bracket that ends them. */
  listUntil<Element>(closer: string, read: (stream: TokenStream) => Element): Element[] {
    const elements = this.sees(closer) ? [] : this.list(read);
    this.expect(closer);
    return elements;
  }

  /** From an offset to the end of the last token taken. */
  since(start: number): Extent {
    return { start, end: this.tokens[this.position - 1].end };
  }

  unexpected(): Mistake {
    return explain(this.tokens, this.position);
  }
}
