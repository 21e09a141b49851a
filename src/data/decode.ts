const WESTERN = 'windows-1252';

/** What Windows saves as "ANSI", by region. A file does not say which one it is in. */
export const CODE_PAGES: readonly string[] = [
  WESTERN,
  ...[1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  'shift_jis',
  'gbk',
  'euc-kr',
  'big5',
];

/**
 * The text of a file in UTF-8 or UTF-16, with or without a byte-order mark, or else in `codePage`
 * (by default the Western one). The mark is dropped and line ends are kept.
 */
export function decodeText(bytes: Uint8Array, codePage?: string): string {
  const text = decodeUnicode(bytes) ?? decodeLegacy(bytes, codePage);
  return text.replace(/^\uFEFF+/, '');
}

function decodeUnicode(bytes: Uint8Array): string | undefined {
  const marked = markedEncoding(bytes) ?? unmarkedUtf16(bytes);
  try {
    return new TextDecoder(marked ?? 'utf-8', { fatal: !marked }).decode(bytes);
  } catch {
    return undefined;
  }
}

function decodeLegacy(bytes: Uint8Array, codePage?: string): string {
  // Streaming avoids a shortcut in some versions of Node that reads Windows-1252 as Latin-1.
  return new TextDecoder(codePage ?? likelyEncoding(bytes)).decode(bytes, { stream: true });
}

/** One stray byte does not make a UTF-8 file a Western one. */
function likelyEncoding(bytes: Uint8Array): string {
  const sample = new TextDecoder().decode(bytes.subarray(0, 1 << 20));
  const beyondAscii = sample.match(/[\u0080-\uFFFF]/g) ?? [];
  const broken = beyondAscii.filter((character) => character === '\uFFFD').length;
  return broken > 0 && 2 * broken <= beyondAscii.length ? 'utf-8' : WESTERN;
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return undefined;
}

/** In UTF-16 every digit, space and line end has a zero byte, always on the same side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, 4096);
  if (!sample.includes(0)) return undefined;
  const zeros = [0, 0];
  sample.forEach((byte, offset) => (zeros[offset % 2] += Number(byte === 0)));
  const [even, odd] = zeros;
  if (Math.abs(odd - even) <= sample.length / 16) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}
