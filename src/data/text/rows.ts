/** Splits text into rows of cells. It forgives what titles and hand edits bring: stray quotes and spaces. */

/** In order of preference, where two fit a file equally well. */
export const SEPARATORS = ['\t', ';', ',', '|', 'spaces', 'wide spaces', 'all spaces'] as const;
export type Separator = (typeof SEPARATORS)[number];

export interface TextRow {
  /** Trimmed, without their quotes. */
  cells: string[];
  /** The first and last line of the row, from 1. They differ where a quoted cell holds a line break. */
  line: number;
  lastLine: number;
}

type Spaces = Extract<Separator, `${string}spaces`>;

export function isSpaces(separator: Separator): separator is Spaces {
  return separator.length > 1;
}

/** The rows after the first `skip` lines, without the blank ones. */
export function* rowsOf(text: string, separator: Separator, skip = 0): Generator<TextRow> {
  for (let start = 0, line = 1; start < text.length; line++) {
    let end = lineEnd(text, start);
    if (line > skip) {
      const source = text.slice(start, end);
      const first = line;
      let cells: string[];
      if (isSpaces(separator)) cells = splitAtSpaces(source, separator);
      else if (!source.includes('"')) cells = source.split(separator).map((cell) => cell.trim());
      else {
        ({ cells, end } = splitQuoted(text, start, separator));
        line += countLines(text.slice(start, end)) - 1;
      }
      // A lone "" is how a missing value is written in a file of one column.
      if (source === '""' || cells.some(Boolean)) yield { cells, line: first, lastLine: line };
    }
    start = end + 1;
  }
}

/** Spells the cells of the option `na` as NA, so that they count neither as values nor as text. */
export function withMissingAsNa(row: TextRow, isDeclaredMissing?: (cell: string) => boolean): TextRow {
  return isDeclaredMissing
    ? { ...row, cells: row.cells.map((cell) => (isDeclaredMissing(cell) ? 'NA' : cell)) }
    : row;
}

export function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

export function firstLines(text: string, count: number): string {
  if (count >= text.length) return text;
  let end = -1;
  for (let line = 0; line < count && end < text.length; line++) end = lineEnd(text, end + 1);
  return text.slice(0, Math.max(end, 0));
}

/** How many cells there are up to the last that is not empty. */
export function filledLength(cells: readonly string[]): number {
  return cells.findLastIndex(Boolean) + 1;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

// A unit in brackets stays with its name, and a time of day with its date.
const SPACED_CELL =
  /"([^"]*)"|\d+[-/.]\d+[-/.]\d+ \d+:\S+|\p{L}[^ \t]* [([][^()[\]]{1,20}[)\]](?!\S)|[^ \t]+/gu;

export function splitAtSpaces(source: string, separator: Spaces): string[] {
  if (separator === 'all spaces') return source.trim().split(/\s+/);
  if (separator === 'spaces') {
    return Array.from(source.matchAll(SPACED_CELL), ([cell, quoted]) => (quoted ?? cell).trim());
  }
  return source
    .trim()
    .split(/\s{2,}|\t/)
    .map((cell) => cell.replace(/^"(.*)"$/, '$1'));
}

function splitQuoted(text: string, start: number, separator: string): { cells: string[]; end: number } {
  const cells: string[] = [];
  const endsCell = (at: number): boolean => at >= text.length || text[at] === separator || text[at] === '\n';
  const skipSpaces = (at: number): number => {
    while (!endsCell(at) && /\s/.test(text[at])) at++;
    return at;
  };
  for (let at = start; ; at++) {
    const open = skipSpaces(at);
    const close = text[open] === '"' ? closingQuote(text, open) : -1;
    if (close >= 0 && endsCell(skipSpaces(close + 1))) {
      const inside = text.slice(open + 1, close);
      cells.push(inside.replaceAll('""', '"').trim());
      at = skipSpaces(close + 1);
    } else {
      while (!endsCell(at)) at++;
      cells.push(text.slice(open, at).trim());
    }
    if (text[at] !== separator) return { cells, end: at };
  }
}

function closingQuote(text: string, open: number): number {
  let at = text.indexOf('"', open + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
