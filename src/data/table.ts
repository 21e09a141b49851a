import { Column } from './column';
import { DataError } from './data-error';
import { DoubtfulRows, isComment } from './doubtful-rows';
import { readBytes, toText } from './file';
import { findHeader, HEAD_BYTES, locateColumns, type Header } from './header';
import type { Host } from './host';
import { readNumber, Usage } from './numbers';
import { countLines, filledLength, isSpaces, rowsOf, type Row } from './rows';

export { DataError };

export const MAX_DATA_LINES = 20_000_000;

export interface Table {
  rows: number;
  /** By the name that was asked for. */
  columns: Record<string, Float64Array>;
}

/** Reads the named columns as numbers. Throws a `DataError`. */
export function readTable(path: string, wanted: readonly string[], host?: Host): Table {
  const bytes = readBytes(path, undefined, host);
  const header = findHeader(path, bytes, wanted);
  const positions = locateColumns(path, header, wanted);
  const text = toText(bytes, header.codePage);
  const lines = countLines(text);
  if (lines > MAX_DATA_LINES) {
    throw new DataError(`The file has ${lines} lines; the limit is ${MAX_DATA_LINES}.`, path);
  }

  const usage = decimalMarks(header);
  const columns = wanted.map((name) => new Column(path, name, lines, usage));
  const doubts = new DoubtfulRows(path);
  let rows = 0;
  for (const row of rowsOf(text, header.separator, header.row.lastLine)) {
    if (isComment(row, header)) continue;
    checkWidth(path, row, header);
    columns.forEach((column, k) => column.add(row.cells[positions[k]] ?? '', row.line));
    doubts.note(row);
    rows++;
  }
  if (rows === 0) throw new DataError('There are no rows below the header.', path, header.row.line);
  doubts.check(rows);

  // Semicolons separate the cells where commas are taken by the numbers.
  const customary =
    header.separator === ';' && header.names.length > 1 ? (['.', ','] as const) : (['.'] as const);
  return {
    rows,
    columns: Object.fromEntries(columns.map((column) => [column.name, column.finish(customary)])),
  };
}

/** The names in the header. It reads only the start of the file. Throws a `DataError`. */
export function readColumnNames(path: string, host?: Host): string[] {
  return findHeader(path, readBytes(path, HEAD_BYTES, host), []).names.filter(Boolean);
}

/** Throws the `DataError` that `readTable` would for a missing file or column, at the cost of `readColumnNames`. */
export function checkColumns(path: string, wanted: readonly string[], host?: Host): void {
  locateColumns(path, findHeader(path, readBytes(path, HEAD_BYTES, host), wanted), wanted);
}

/** Unused columns count too: their decimal commas put a used 1.200 in doubt. */
function decimalMarks({ head, separator, row }: Header): Usage {
  const usage = new Usage();
  for (const { cells } of rowsOf(head, separator, row.lastLine)) {
    for (const cell of cells) {
      const decimal = readNumber(cell)?.decimal;
      if (decimal) usage.decimal.add(decimal);
    }
  }
  return usage;
}

function checkWidth(path: string, { cells, line }: Row, { names, separator }: Header): void {
  const width = filledLength(cells);
  if (isSpaces(separator) ? cells.length === names.length : width <= names.length) return;
  let advice = 'Put a cell that holds the separator in quotes.';
  if (separator === ',') advice += ' Decimal commas need quotes too, or semicolons between the cells.';
  if (isSpaces(separator) && width < names.length)
    advice = 'With spaces between cells, none can be left empty.';
  const count = width === 1 ? '1 cell' : `${width} cells`;
  throw new DataError(`The row has ${count}, but the header has ${names.length}. ${advice}`, path, line);
}
