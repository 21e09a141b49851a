import { DataError } from './data-error';
import { decodeText } from './decode';
import { diskHost } from './disk';
import type { Host } from './host';

const MEGABYTE = 1 << 20;
export const MAX_DATA_BYTES = 256 * MEGABYTE;

/** The first `count` bytes of a data file, or all. */
export function readBytes(path: string, count?: number, host: Host = diskHost()): Uint8Array {
  const { size } = host.status(path);
  if (size > MAX_DATA_BYTES)
    throw new DataError(
      `The file has ${Math.ceil(size / MEGABYTE)} MB; the limit is ${MAX_DATA_BYTES / MEGABYTE} MB.`,
      path,
    );
  const bytes = host.bytes(path, count);
  if (['504b0304', 'd0cf11e0'].includes(Buffer.from(bytes.subarray(0, 4)).toString('hex')))
    throw new DataError('This is a workbook or an archive, not text. Save the sheet as CSV.', path);
  return bytes;
}

/** Decoded, with `\n` for every kind of line end. */
export function toText(bytes: Uint8Array, codePage?: string): string {
  return decodeText(bytes, codePage).replace(/\r\n?/g, '\n');
}
