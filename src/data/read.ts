/** The way in to all the readers. Everything here throws a `DataError`. */
import { DataError } from './data-error';
import { binaryFormat, readBytes, toText } from './file';
import type { Host } from './host';
import { readImage } from './image';
import { readSparseMatrix } from './matrix';
import { TableFile } from './table';
import {
  columnName,
  columnNumber,
  type Grid,
  type Table,
  type TableOptions,
  type TableRequest,
} from './types';

/** Reads a table, a matrix or an image. */
export function readData(request: TableRequest, host: Host): Table {
  const { path, format, options = {} } = request;
  if (format) {
    const bytes = readBytes(path, host);
    const grid =
      format === 'image'
        ? readImage(path, bytes)
        : binaryFormat(bytes)
          ? undefined
          : readSparseMatrix(path, toText(bytes));
    if (grid) return withColumns(grid, request);
  }
  return new TableFile(path, options, host).read(format ? { ...request, allCells: true } : request);
}

function withColumns(grid: Grid, { path, columns: keys }: TableRequest): Table {
  const { rows, width, cells } = grid;
  const column = (key: string): Float64Array => {
    const number = columnNumber(key) ?? NaN;
    if (!(Number.isInteger(number) && number >= 1 && number <= width))
      throw new DataError(
        `There is no ${number ? columnName(key) : `column named "${key}"`}: the columns are numbered 1 to ${width}.`,
        path,
      );
    return Float64Array.from({ length: rows }, (_, row) => cells[row * width + number - 1]);
  };
  return { ...grid, columns: Object.fromEntries(keys.map((key) => [key, column(key)])) };
}

const KEPT_TABLES = 8;
const opened = new Map<string, TableFile>();

/** For the names of its columns. The last few are kept, as an editor asks at each keystroke. */
export function openTable(path: string, options: TableOptions, host: Host): TableFile {
  const key = JSON.stringify([path, options, host.status(path).version]);
  const table = opened.get(key) ?? new TableFile(path, options, host);
  opened.delete(key);
  if (opened.set(key, table).size > KEPT_TABLES) opened.delete(opened.keys().next().value!);
  return table;
}
