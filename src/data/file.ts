import { DataError } from './data-error';
import { decodeText } from './decode';
import type { Host } from './host';
import { MAX_CELLS, MAX_COLUMNS, MAX_DATA_BYTES, megabytes } from './limits';

/** The first `count` bytes of a data file, or all. */
export function readBytes(path: string, host: Host, count?: number): Uint8Array {
  const { size } = host.status(path);
  if (size > MAX_DATA_BYTES)
    throw new DataError(`The file has ${megabytes(size)}; the limit is ${megabytes(MAX_DATA_BYTES)}.`, path);
  return host.bytes(path, count);
}

const ESCAPE = '\x1b';
/** ANSI colour codes, which come along when a program's output is saved from a terminal. */
const COLOUR_CODES = new RegExp(`${ESCAPE}\\[[\\d;]*m`, 'g');

/** Decodes a file, with `\n` for every kind of line end. */
export function toText(bytes: Uint8Array, codePage?: string): string {
  const text = codePage ? new TextDecoder(codePage).decode(bytes) : decodeText(bytes);
  // Looking for one character is many times quicker than a regular expression.
  const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  return lines.includes(ESCAPE) ? lines.replace(COLOUR_CODES, '') : lines;
}

/** Zeros for `rows` × `width` numbers, if that is within the limit. */
export function allocateCells(path: string, rows: number, width: number): Float64Array {
  checkCells(path, rows, width);
  return new Float64Array(rows * width);
}

export function checkCells(path: string, rows: number, width: number): void {
  if (rows * width > MAX_CELLS)
    throw new DataError(`It has ${rows} × ${width} numbers; the limit is ${MAX_CELLS}.`, path);
}

export function checkColumns(path: string, width: number): void {
  if (width > MAX_COLUMNS)
    throw new DataError(`The file has too many columns; the limit is ${MAX_COLUMNS}.`, path);
}
