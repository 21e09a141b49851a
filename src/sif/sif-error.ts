/** A SIF file that is damaged, too large, or in need of what Nadir lacks. */
export class SifError extends Error {
  constructor(
    message: string,
    /** From 1. */
    readonly line: number,
  ) {
    super(message);
  }
}

/** A name or a field in a message. */
export function shown(text: string): string {
  return `'${text.replace(/[^ -~]/g, '?')}'`;
}
