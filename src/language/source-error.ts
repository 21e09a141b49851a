import type { Span } from './model';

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
}
