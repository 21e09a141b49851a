import type { Span } from './model';

/** A fault in the user's text that shows only when it is evaluated. */
export class SourceError extends Error {
  constructor(
    message: string,
    readonly span: Span,
  ) {
    super(message);
  }
}
