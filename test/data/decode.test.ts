import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { decodeText } from '../../src/data/decode';

const text = '# Coût – 5 € “net”\r\nlet a = 2×3\n';

test.each(
  ['utf8', 'utf16le', 'utf16be'].flatMap((name) => [true, false].map((addBOM) => ({ name, addBOM }))),
)('reads $name, with a mark: $addBOM', ({ name, addBOM }) => {
  const wide = `${text}# β − x₁ 😀 温度`;
  expect(decodeText(iconv.encode(wide, name, { addBOM }))).toBe(wide);
});

test('falls back on Windows-1252, which is more than Latin-1', () => {
  expect(decodeText(iconv.encode(text, 'win1252'))).toBe(text);
});

test('keeps a UTF-8 file with one stray byte in UTF-8', () => {
  const bytes = Buffer.concat([Buffer.from('β − 1 # caf'), Buffer.from([0xe9, 0x0a])]);
  expect(decodeText(bytes)).toBe('β − 1 # caf\uFFFD\n');
});

test('reads an empty file and a bare mark as no text', () => {
  expect(decodeText(new Uint8Array())).toBe('');
  expect(decodeText(Uint8Array.of(0xff, 0xfe))).toBe('');
});
