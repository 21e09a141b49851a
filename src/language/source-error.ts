import type { Span } from './model';

type PlainError = Pick<SourceError, 'message' | 'span' | 'related'>;

/** A fault in the user's text that shows only when it is evaluated. */
export class SourceError extends Error {
  constructor(
    message: string,
    readonly span: Span,
    /** The row of a data file that is at fault. */
    readonly related?: Span,
  ) {
    super(message);
  }

  static from({ message, span, related }: PlainError): SourceError {
    return new SourceError(message, span, related);
  }

  /** As plain data, which another thread or process receives whole. */
  toJSON(): PlainError & { severity: 'error' } {
    return { severity: 'error', message: this.message, span: this.span, related: this.related };
  }
}
