import { isUtf8 } from 'node:buffer';
import { legacyHookDecode as decode } from '@exodus/bytes/encoding-lite.js';

/** What Windows saves as "ANSI", by region. A file does not say which one it is in. */
export const CODE_PAGES: readonly string[] = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  'shift_jis',
  'gbk',
  'euc-kr',
  'big5',
];

/** The text of a file, by the WHATWG Encoding Standard. A byte-order mark is dropped and line ends are kept. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes, unmarkedEncoding(bytes)).replace(/^\uFEFF+/, '');
}

/** Statistical detectors need prose: they take the few letters of a Western table for Big5 or Thai. */
function unmarkedEncoding(bytes: Uint8Array): string {
  // In UTF-16 every digit, space and line end has a zero byte, always on the same side.
  const start = bytes.subarray(0, 4096);
  let skew = 0;
  for (let at = start.indexOf(0); at >= 0; at = start.indexOf(0, at + 1)) skew += at % 2 ? 1 : -1;
  if (Math.abs(skew) > start.length / 16) return skew > 0 ? 'utf-16le' : 'utf-16be';
  if (isUtf8(bytes)) return 'utf-8';
  // A stray byte does not make a UTF-8 file a Western one.
  const letters = decode(bytes.subarray(0, 1 << 20)).match(/[\u0080-\uFFFF]/g) ?? [];
  const broken = letters.filter((letter) => letter === '\uFFFD').length;
  return broken > 0 && 2 * broken <= letters.length ? 'utf-8' : CODE_PAGES[0];
}
