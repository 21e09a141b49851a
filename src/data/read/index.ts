/** The way in to all the readers. Everything here throws a `DataError`. */
import { LRUCache } from 'lru-cache';
import { cached } from '../cached';
import { DataError } from '../data-error';
import { readBytes, toText } from '../file';
import { readImage } from '../formats/image';
import { isSparseMatrix, readSparseMatrix } from '../formats/matrix';
import type { Host } from '../host';
import { HEAD_BYTES } from '../limits';
import { formatOf } from '../signatures';
import { entryAt } from '../sparse';
import {
  columnName,
  columnNumber,
  columnOf,
  type Grid,
  type SparseGrid,
  type Table,
  type TableOptions,
  type TableRequest,
} from '../types';
import { TableFile } from './table';

/** Reads a table, a matrix or an image. */
export function readData(request: TableRequest, host: Host): Table {
  const { path, format, options = {} } = request;
  const grid = format && readGrid(path, format, host);
  if (grid) return withColumns(grid, request);
  return new TableFile(path, options, host).read(format ? { ...request, allCells: true } : request);
}

/** Undefined for a matrix that is written as a table. */
function readGrid(path: string, format: 'matrix' | 'image', host: Host): Grid | SparseGrid | undefined {
  if (format === 'image') return readImage(path, readBytes(path, host));
  const start = readBytes(path, host, HEAD_BYTES);
  const isSparse = formatOf(path, start) === 'text' && isSparseMatrix(toText(start));
  return isSparse ? readSparseMatrix(path, toText(readBytes(path, host))) : undefined;
}

function withColumns(grid: Grid | SparseGrid, { path, columns: keys }: TableRequest): Table {
  const { width } = grid;
  const column = (key: string): Float64Array => {
    const number = columnNumber(key) ?? NaN;
    if (!(Number.isInteger(number) && number >= 1 && number <= width))
      throw new DataError(
        `There is no ${number ? columnName(key) : `column named "${key}"`}: the columns are numbered 1 to ${width}.`,
        path,
      );
    if ('cells' in grid) return columnOf(grid, number - 1);
    return Float64Array.from({ length: grid.rows }, (_, row) => entryAt(grid.sparse, row, number - 1));
  };
  return { ...grid, columns: Object.fromEntries(keys.map((key) => [key, column(key)])) };
}

const opened = new LRUCache<string, TableFile>({ max: 8 });

/** Opens a table for the names of its columns. The last few are cached, as an editor asks at each keystroke. */
export function openTable(path: string, options: TableOptions, host: Host): TableFile {
  const key = JSON.stringify([path, options, host.status(path).version]);
  return cached(opened, key, () => new TableFile(path, options, host));
}
