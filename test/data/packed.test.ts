import { crc32, deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DataError } from '../../src/data/data-error';
import { MAX_COLUMNS } from '../../src/data/limits';
import { faultOf, fixture, grid, NUMPY_ARRAYS, table } from './support';
import { BOOK } from './workbooks';

const market = (kind, body) => `%%MatrixMarket matrix ${kind}\n% a comment\n${body}`;

describe('a matrix', () => {
  test.each([
    ['text', '1 0\n2 3\n'],
    ['text with a header', 'a,b\n1,0\n2,3\n'],
    ['coordinates', market('coordinate real general', '2 2 4\n1 1 1\n2 1 2.0e0\n2 2 1\n2 2 2\n')],
    ['an array, by columns', market('array integer general', '2 2\n1\n2\n0\n3')],
    ['LIBSVM', '1\n2 qid:7 1:3 # note\n'],
    ['LIBSVM from 0', '1 0:0\r\n2 0:3\r\n'],
  ])('as %s', (_, content) =>
    expect(grid(content, 'matrix')).toEqual([
      [1, 0],
      [2, 3],
    ]),
  );

  test.each([
    ['2024-01-05 12:30,3.4\n', [19727 + 12.5 / 24, 3.4]],
    ['2024-01-05 12:00\t3.4\n', [19727.5, 3.4]],
    ['7 12:00 3.4\n', [7, 0.5, 3.4]],
    ['7 06:00:00\n', [7, 0.25]],
    ['7 18:00', [7, 0.75]],
    ['7 2:30 3:1.5\n', [7, 0, 30, 1.5]],
    ['7 1:30\n', [7, 30]],
  ])('tells a time of day from a pair of LIBSVM in %j', (content, row) => {
    expect(grid(content, 'matrix')).toEqual([row]);
  });

  test.each([
    [
      market('coordinate real skew-symmetric', '900 900 5\n900 2 4\n3 2 1\n900 2 1\n5 4 1\n5 4 -1\n'),
      [-1, -5, 1, 5],
    ],
    [`0\n0 899:9 899:-5 2:-1\n0 1:1\n${'0 7:0\n'.repeat(896)}0 1:5`, [-1, -5, 1, 5]],
  ])('is held by its entries if it is large and mostly zeros, case %#', (content, values) => {
    const { cells, sparse, ...read } = table(content, [2], { format: 'matrix' });
    expect([read.rows, read.width, cells]).toEqual([900, 900, undefined]);
    expect([...sparse.starts.slice(0, 5), ...sparse.starts.slice(-2)]).toEqual([0, 0, 2, 3, 3, 3, 4]);
    expect([[...sparse.columns], [...sparse.values]]).toEqual([[2, 899, 1, 1], values]);
    expect(read.values[0].flatMap((value, row) => (value ? [row, value] : []))).toEqual([2, 1, 899, 5]);
  });

  test('is mirrored if it is symmetric', () => {
    expect(grid(market('coordinate pattern symmetric', '2 2 2\n1 1\n2 1\n'), 'matrix')).toEqual([
      [1, 1],
      [1, 0],
    ]);
    expect(grid(market('array real symmetric', '2 2\n1\n2\n3\n'), 'matrix')).toEqual([
      [1, 2],
      [2, 3],
    ]);
    expect(grid(market('array real skew-symmetric', '3 3\n1\n2\n3\n'), 'matrix')).toEqual([
      [0, -1, -2],
      [1, 0, -3],
      [2, 3, 0],
    ]);
  });

  test.each([
    [market('coordinate complex general', '1 1 1\n1 1 1 0\n'), 1, 'only real'],
    [market('coordinate real general', '2 2 1\n3 1 1\n'), 4, 'no entry (3, 1)'],
    [market('coordinate real general', '2 2 2\n1 1 1\n'), undefined, 'cut short'],
    [market('array real general', '100000 100000\n'), undefined, 'the limit is'],
    [market('coordinate real general', '100000 100000 60000000\n'), 3, '60000000 entries; the limit is'],
    [market('coordinate real general', '60000000 2 0\n'), 3, '60000000 rows; the limit is'],
    ['1 1:2\n1 999999999:1\n', 2, 'the limit is'],
    ['1 1:2\n1 2\n', 2, 'index:value'],
    ['1,2\n3\n4,5\n', 2, 'every entry'],
    ['1,'.repeat(MAX_COLUMNS) + '1', undefined, 'the limit is'],
  ])('is refused, case %#', (content, row, reason) => {
    expect(faultOf(() => grid(content, 'matrix'))).toMatchObject({
      row,
      reason: expect.stringContaining(reason),
    });
  });
});

/** Written from the specification, with no filter on any row. */
function png(width, height, depth, colour, rows, extra = {}) {
  const chunk = (type, data) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    const [length, check] = [data.length, crc32(body)].map((value) =>
      Buffer.from(value.toString(16).padStart(8, '0'), 'hex'),
    );
    return Buffer.concat([length, body, check]);
  };
  const header = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, depth, colour, 0, 0, 0]);
  header.writeUInt32BE(width, 0);
  header.writeUInt32BE(height, 4);
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    ...Object.entries(extra).map(([type, data]) => chunk(type, Buffer.from(data as number[]))),
    chunk('IDAT', deflateSync(Buffer.concat(rows.flatMap((row) => [Buffer.of(0), Buffer.from(row)])))),
    chunk('IEND', Buffer.of()),
  ]);
}

describe('an image', () => {
  test.each([
    [
      'PNG, 8 bits',
      png(2, 2, 8, 0, [
        [0, 85],
        [170, 255],
      ]),
    ],
    ['PNG, 2 bits', png(2, 2, 2, 0, [[0b00010000], [0b10110000]])],
    [
      'PNG, 16 bits',
      png(2, 2, 16, 0, [
        [0, 0, 85, 85],
        [170, 170, 255, 255],
      ]),
    ],
    [
      'PNG with alpha',
      png(2, 2, 8, 4, [
        [0, 9, 85, 9],
        [170, 9, 255, 9],
      ]),
    ],
    [
      'PNG in colour',
      png(2, 2, 8, 2, [
        [0, 0, 0, 85, 85, 85],
        [170, 170, 170, 255, 255, 255],
      ]),
    ],
    [
      'PNG with a palette',
      png(2, 2, 4, 3, [[0x32], [0x10]], { PLTE: [255, 170, 85, 0].flatMap((v) => [v, v, v]) }),
    ],
    ['PGM in digits', 'P2\r\n# a note\r\n2 2 3\r\n0 1\r\n2 3'],
    ['PGM in bytes', Buffer.from('P5 2 2 255\n\x00\x55\xaa\xff', 'latin1')],
    ['PGM in pairs of bytes', Buffer.from('P5 2 2 768\n\x00\x00\x01\x00\x02\x00\x03\x00', 'latin1')],
  ])('as %s', (_, content) =>
    expect(grid(content, 'image')).toEqual([
      [0, 1 / 3],
      [2 / 3, 1],
    ]),
  );

  test('in colour gives its luma', () =>
    expect(grid(png(1, 1, 8, 2, [[255, 0, 0]]), 'image')).toEqual([[0.299]]));

  test.each([
    ['too many pixels', png(60_000, 60_000, 8, 0, [[0]]), 'the limit is'],
    ['too many pixels in a PGM', 'P5 60000 60000 255\n', 'the limit is'],
    ['more data than pixels', png(1, 1, 8, 0, [Buffer.alloc(1 << 24)]), 'damaged'],
    ['a missing end', png(1, 1, 8, 0, [[0]]).subarray(0, -14), 'damaged'],
    ['too few pixels', 'P2 2 2 255 0 0 0', 'cut short'],
    ['4 bits and interlacing', fixture('interlaced4.png'), 'interlaced with fewer than 8 bits'],
    ['another format', Buffer.from('ffd8ffe0', 'hex'), 'Save it as PNG'],
  ])('with %s is refused', (_, content, reason) =>
    expect(faultOf(() => grid(content, 'image')).reason).toContain(reason),
  );
});

test.each([
  ['a workbook', undefined, BOOK],
  ['a NumPy matrix', undefined, Buffer.from(NUMPY_ARRAYS['>i4 F'].file, 'base64')],
  ['NumPy records', undefined, Buffer.from(NUMPY_ARRAYS['aligned records, version 3'].file, 'base64')],
  ['JSON', undefined, Buffer.from('{"a": [{"t": 1, "y": [2, 3]}, {"t": 4, "y": [5, 6]}]}')],
  ['a PNG', 'image', png(2, 2, 4, 3, [[0x32], [0x10]], { PLTE: Array(12).fill(9) })],
  ['a PGM', 'image', Buffer.from('P2 2 2 3 0 1 2 3')],
  [
    'a Matrix Market file',
    'matrix',
    Buffer.from(market('coordinate real symmetric', '2 2 2\n1 1 1.5\n2 1 2\n')),
  ],
  ['a LIBSVM file', 'matrix', Buffer.from('1 1:2 3:4\n-1 2:0.5\n')],
])('%s with damaged bytes gives finite numbers or a DataError', (_, format, bytes) => {
  const changes = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.property(changes, (pairs) => {
    const damaged = Buffer.from(bytes);
    for (const [at, byte] of pairs) damaged[at] = byte;
    try {
      return table(damaged, [2], { format }).values.flat().every(Number.isFinite);
    } catch (error) {
      if (error instanceof DataError) return true;
      throw error;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
