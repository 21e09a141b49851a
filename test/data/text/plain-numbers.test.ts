import fc from 'fast-check';
import { expect, test } from 'vitest';
import { attempt, DataError } from '../../../src/data/data-error';
import { PlainNumbers } from '../../../src/data/text/plain-numbers';
import { table } from '../support';

function read(text) {
  const cells = new Float64Array(1);
  return new PlainNumbers(text, ',').readRows(1, [0], cells) === 1 ? cells[0] : undefined;
}

const written = fc.oneof(
  fc.stringMatching(/^[+-]?(\d{1,10}\.?\d{0,10}|\.\d{1,20})([eE][+-]?\d{1,2})?$/),
  fc.double({ noNaN: true, noDefaultInfinity: true }).map(String),
);

test('a number has the bits that JavaScript gives it', () => {
  const examples = [['-0'], ['9007199254740993'], ['9007199254740991e22'], ['1e23'], ['4.9e-324'], ['0e999']];
  fc.assert(
    fc.property(written, (text) => void expect(read(text)).toBe(Number(text))),
    { seed: 1, numRuns: 3000, examples },
  );
});

test.each([
  '-',
  '.',
  '+.',
  '1e',
  '1e+',
  'e5',
  '1.2.3',
  '--1',
  '0x10',
  '1_000',
  '1e999',
  'Infinity',
  '1İ',
  '1 2',
])('%j is not plain', (text) => expect(read(text)).toBeUndefined());

test('a file gives the same table or the same error as when its cells are read one by one', () => {
  const cell = fc.oneof(
    { arbitrary: written, weight: 30 },
    { arbitrary: fc.constantFrom('1.250', '950', ' 7', '7\t'), weight: 10 },
    fc.constantFrom(
      '',
      'NA',
      '1,5',
      '1.234.567',
      '5%',
      'Inf',
      '1d3',
      '12:30',
      '"4"',
      'total',
      '# 1',
      '1 234',
    ),
  );
  const files = fc
    .tuple(
      fc.array(fc.array(cell, { minLength: 3, maxLength: 3 }), { minLength: 1, maxLength: 5 }),
      fc.constantFrom(',', ', ', '\t', ' ', '   ', '|', ';'),
      fc.constantFrom([], [['Température']], [['a', 'b', 'c']]),
      fc.constantFrom('\n', '\r\n', '\n\n'),
    )
    .map(([rows, separator, head, end]) => [...head, ...rows].map((row) => row.join(separator)).join(end));
  const outcome = (content, options) => {
    const result = attempt(() => table(content, [3, 1], { options }));
    return result instanceof DataError ? result.message : result;
  };
  // With `na`, no file is taken as plain.
  fc.assert(
    fc.property(
      files,
      (content) => void expect(outcome(content, {})).toEqual(outcome(content, { na: ['?'] })),
    ),
    { seed: 2, numRuns: 400 },
  );
});
