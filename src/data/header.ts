/** Finds a table's separator and header, below whatever title and comments the file starts with. */
import { DataError } from './data-error';
import { CODE_PAGES } from './decode';
import { toText } from './file';
import { INVISIBLE, readNumber } from './numbers';
import { filledLength, isSpaces, rowsOf, SEPARATORS, type Row, type Separator } from './rows';

/** The header must lie within both. */
export const HEAD_BYTES = 1 << 20;
const HEAD_LINES = 1000;

const LISTED_NAMES = 20;
const NO_HEADER = 'The file has no header. Add a first line that names the columns.';

export interface Header {
  names: string[];
  row: Row;
  separator: Separator;
  codePage?: string;
  /** The start of the file, as far as it was examined. */
  head: string;
}

/** The `wanted` names help to tell the header from a title, and one code page from another. */
export function findHeader(path: string, bytes: Uint8Array, wanted: readonly string[]): Header {
  const { head, codePage } = decodeHead(bytes.subarray(0, HEAD_BYTES), wanted);
  const keys = wanted.map(fold);
  if (isAllNumbers(head)) throw new DataError(NO_HEADER, path);
  let best: { header: Header; rank: number[] } | undefined;
  for (const separator of SEPARATORS) {
    for (const { names, row, rank } of candidates(head, separator, keys)) {
      if (!best || outranks(rank, best.rank))
        best = { header: { names, row, separator, codePage, head }, rank };
    }
  }
  if (best) return best.header;
  throw new DataError(head.trim() ? NO_HEADER : 'The file is empty.', path);
}

/** Split at the wrong separator, a row of numbers would pass for a name. */
function isAllNumbers(head: string): boolean {
  return /\d/.test(head) && !/[^\d\s.,;|"+-]/.test(head.replace(/(?<=[\d.])e(?=[+-]?\d)/gi, ''));
}

/** Where each wanted column lies. A name in the exact spelling beats one in another case. */
export function locateColumns(path: string, { names, row }: Header, wanted: readonly string[]): number[] {
  const owners = new Map<number, string>();
  return wanted.map((name) => {
    const fail = (reason: string): never => {
      throw new DataError(reason, path, row.line, name);
    };
    const where = (same: (other: string) => boolean): number[] =>
      names.flatMap((other, position) => (same(other) ? [position] : []));
    const exact = where((other) => other === name);
    const [position, twin] = exact.length > 0 ? exact : where((other) => fold(other) === fold(name));
    if (position === undefined) fail(`There is no such column. The header has ${listNames(names)}.`);
    if (twin !== undefined) fail(`Columns ${position + 1} and ${twin + 1} both have this name. Rename one.`);
    const owner = owners.get(position) ?? name;
    if (owner !== name)
      fail(`This and "${owner}" are the same column, as letter case and spaces are ignored.`);
    owners.set(position, name);
    return position;
  });
}

export function quote(cell: string): string {
  return JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);
}

function listNames(names: readonly string[]): string {
  const named = names.filter(Boolean);
  const more = named.length > LISTED_NAMES ? ` and ${named.length - LISTED_NAMES} more` : '';
  return named.slice(0, LISTED_NAMES).map(quote).join(', ') + more;
}

function fold(name: string): string {
  return name.normalize('NFKC').replace(INVISIBLE, '').replace(/\s+/g, ' ').trim().toLowerCase();
}

function decodeHead(bytes: Uint8Array, wanted: readonly string[]): { head: string; codePage?: string } {
  const decode = (codePage?: string): string => toText(bytes, codePage).split('\n', HEAD_LINES).join('\n');
  const head = decode();
  const foreign = wanted.filter((name) => /[\u0080-\uFFFF]/.test(name)).map(fold);
  const hasAll = (text: string): boolean => foreign.every((name) => fold(text).includes(name));
  const codePage = hasAll(head) ? undefined : CODE_PAGES.find((page) => hasAll(decode(page)));
  return codePage ? { head: decode(codePage), codePage } : { head };
}

interface Candidate {
  names: string[];
  row: Row;
  /** Compared from the left; higher is more like a header. */
  rank: number[];
}

/** Every row that could be the header, from the last to the first, so that of equals the lowest wins. */
function* candidates(head: string, separator: Separator, keys: readonly string[]): Generator<Candidate> {
  // The rows below the current one, by their width.
  const below = new Map<number, { numbers: number; textCells: number }>();
  for (const row of [...rowsOf(head, separator)].reverse()) {
    const width = filledLength(row.cells);
    const numbers = row.cells.filter(readNumber).length;
    for (const names of numbers < width ? spellings(row.cells) : []) {
      const folded = new Set(keys.length > 0 ? names.map(fold) : []);
      const found = keys.filter((key) => folded.has(key)).length;
      let [fit, text] = [0, 0];
      for (const [other, tally] of below) {
        // Only between real separators can a row leave out its last cells.
        const shorter = !isSpaces(separator) && other > 1 && other < names.length;
        if (other !== names.length && !shorter) continue;
        fit += tally.numbers;
        text += tally.textCells;
      }
      const hasAll = found > 0 && found === keys.length;
      const isSound = fit > 0 && (hasAll || numbers === 0);
      // With the names in hand text counts for nothing, lest a repeated header hide the rows above it.
      const support = hasAll ? fit : fit - text;
      // With no numbers below any row, the first is the likeliest.
      const rank = [isSound, hasAll, fit > 0, found, numbers === 0, fit > 0 ? support : -row.line].map(
        Number,
      );
      yield { names, row, rank };
    }
    const tally = below.get(width) ?? { numbers: 0, textCells: 0 };
    tally.numbers += numbers;
    if (numbers === 0) tally.textCells += width;
    below.set(width, tally);
  }
}

/** Some programs write the header as a comment, whose author may not have used the separator of the rows. */
function spellings(cells: string[]): string[][] {
  const bare = cells[0].replace(/^(#+|%+|\/\/)\s*/, '');
  if (bare === cells[0]) return [cells];
  const names = [...(bare ? [bare] : []), ...cells.slice(1)];
  const text = names.join(' ');
  return [
    names.map((name) => name.replace(/[,;]$/, '')),
    cells,
    text.split(/[,;]/.test(text) ? /\s*[,;]\s*/ : /\s+/),
  ];
}

function outranks(rank: readonly number[], other: readonly number[]): boolean {
  const first = rank.findIndex((value, place) => value !== other[place]);
  return first >= 0 && rank[first] > other[first];
}
