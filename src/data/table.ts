import { readFileSync } from 'node:fs';
import { DataError } from './data-error';
import { decodeText } from './decode';

export { DataError };

export interface Table {
  rows: number;
  /** By the name that was asked for. */
  columns: Record<string, Float64Array>;
}

/** Reads the named columns as numbers. Throws a `DataError`. */
export function readTable(path: string, columns: readonly string[]): Table {
  const [header = [], ...rows] = readRows(path);
  const entries = columns.map((name) => {
    const position = header.indexOf(name);
    if (position < 0) throw new DataError(`There is no column "${name}".`, path);
    const values = Float64Array.from(rows, (cells, row) => {
      if (cells[position] && Number.isFinite(Number(cells[position]))) return Number(cells[position]);
      throw new DataError('The cell is not a number.', path, row + 2, name);
    });
    return [name, values];
  });
  return { rows: rows.length, columns: Object.fromEntries(entries) };
}

/** The names in the header. Throws a `DataError`. */
export function readColumnNames(path: string): string[] {
  return readRows(path)[0] ?? [];
}

function readRows(path: string): string[][] {
  try {
    const lines = decodeText(readFileSync(path))
      .trim()
      .split(/[\r\n]+/);
    return lines.map((line) => line.split(',').map((cell) => cell.trim()));
  } catch {
    throw new DataError('The file cannot be read.', path);
  }
}
