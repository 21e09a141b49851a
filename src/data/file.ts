import { DataError } from './data-error';
import { decodeText } from './decode';
import type { Host } from './host';
import { MAX_CELLS, MAX_DATA_BYTES, megabytes } from './limits';

/** The first `count` bytes of a data file, or all. */
export function readBytes(path: string, host: Host, count?: number): Uint8Array {
  const { size } = host.status(path);
  if (size > MAX_DATA_BYTES)
    throw new DataError(`The file has ${megabytes(size)}; the limit is ${megabytes(MAX_DATA_BYTES)}.`, path);
  return host.bytes(path, count);
}

/** They come along when a program's output is saved from a terminal. */
const COLOUR_CODES = new RegExp(`${String.fromCharCode(27)}\\[[\\d;]*m`, 'g');

/** Decoded, with `\n` for every kind of line end. */
export function toText(bytes: Uint8Array, codePage?: string): string {
  return decodeText(bytes, codePage).replace(/\r\n?/g, '\n').replace(COLOUR_CODES, '');
}

const SIGNATURES = {
  zip: 'PK\x03\x04',
  xls: '\xd0\xcf\x11\xe0',
  png: '\x89PNG',
  jpeg: '\xff\xd8\xff',
  gzip: '\x1f\x8b',
  bzip2: 'BZh91AY',
};

export type BinaryFormat = keyof typeof SIGNATURES;

export function binaryFormat(bytes: Uint8Array): BinaryFormat | undefined {
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  return (Object.keys(SIGNATURES) as BinaryFormat[]).find((format) => start.startsWith(SIGNATURES[format]));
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
