/** The position, moved back if it falls between the two UTF-16 units of a character such as 𝛽. */
export function characterStart(text: string, position: number): number {
  return (text.codePointAt(position - 1) ?? 0) > 0xffff ? position - 1 : position;
}

/** The text up to `limit`, and an ellipsis for the rest. */
export function shorten(text: string, limit: number): string {
  return text.length > limit ? `${text.slice(0, characterStart(text, limit))}…` : text;
}
