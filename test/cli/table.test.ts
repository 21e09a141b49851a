import { expect, it } from 'vitest';
import { unpainted } from '../../src/cli/output';
import { tableLines } from '../../src/cli/table';

const cells = (...texts) => texts.map((text) => [{ text }]);
const table = {
  caption: 'Counts',
  columns: ['Problem', '方法', 'second'].map((title, at) => ({ title, align: at === 0 ? 'left' : 'right' })),
  keyColumns: 1,
  rows: [cells('β', '1', '\x1b[2J')],
  footer: [cells('Total', '12345', '7')],
  caveats: [],
  conclusions: [],
  notes: [],
};
const set = (width) => [...tableLines(table, { paint: unpainted, width })].join('').trim().split('\n');

it('aligns wide characters, and lets no control character through', () => {
  expect(set(Infinity)).toEqual([
    'Counts',
    'Problem   方法  second',
    '───────  ─────  ──────',
    'β            1    \ufffd[2J',
    '───────  ─────  ──────',
    'Total    12345       7',
  ]);
});

it('splits a wide table, and names the rows in each part', () => {
  expect(set(20).filter((line) => line.startsWith('Total'))).toEqual(['Total    12345', 'Total         7']);
});
