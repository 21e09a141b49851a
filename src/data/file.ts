import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { DataError } from './data-error';
import { decodeText } from './decode';

const MEGABYTE = 1 << 20;
export const MAX_DATA_BYTES = 256 * MEGABYTE;

const SPREADSHEET_SIGNATURES = ['504b0304', 'd0cf11e0'];

/** The first `count` bytes of a data file. */
export function readBytes(path: string, count = MAX_DATA_BYTES): Buffer {
  let descriptor: number | undefined;
  try {
    const bytes = Buffer.alloc(Math.min(checkedSize(path), count));
    descriptor = openSync(path, 'r');
    let filled = 0;
    for (let read = 1; read > 0 && filled < bytes.length; filled += read) {
      read = readSync(descriptor, bytes, filled, bytes.length - filled, filled);
    }
    if (SPREADSHEET_SIGNATURES.includes(bytes.toString('hex', 0, 4))) {
      throw new DataError('This is a workbook or an archive, not text. Save the sheet as CSV.', path);
    }
    return bytes.subarray(0, filled);
  } catch (error) {
    if (error instanceof DataError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    const missing = code === 'ENOENT' || code === 'ENOTDIR';
    throw new DataError(missing ? 'The file does not exist.' : `The file cannot be read (${code}).`, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Decoded, with `\n` for every kind of line end. */
export function toText(bytes: Uint8Array, codePage?: string): string {
  return decodeText(bytes, codePage).replace(/\r\n?/g, '\n');
}

function checkedSize(path: string): number {
  const stats = statSync(path);
  if (!stats.isFile()) throw new DataError('This is a folder or a device, not a file.', path);
  if (stats.size <= MAX_DATA_BYTES) return stats.size;
  const [size, limit] = [stats.size, MAX_DATA_BYTES].map((bytes) => Math.ceil(bytes / MEGABYTE));
  throw new DataError(`The file has ${size} MB; the limit is ${limit} MB.`, path);
}
