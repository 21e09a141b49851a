/** Matrices in the sparse formats of Matrix Market and LIBSVM. Each is filled out with its zeros. */
import { quote } from '../cells';
import { DataError } from '../data-error';
import { allocateCells } from '../file';
import { MAX_DATA_LINES } from '../limits';
import { overflows, readNumber } from '../numbers';
import type { Grid } from '../types';

interface SplitLine {
  fields: string[];
  line: number;
}

const CLOCK = String.raw`(?:[2-9]|\d\d):[0-5]\d`;
/** A label, and then a pair index:value that cannot be a time of day such as 12:30. */
const LIBSVM_LINE = new RegExp(
  String.raw`^[ \t]*[+-]?[\d.]+(?:e[+-]?\d+)?[ \t]+(?:${CLOCK}[ \t]+)*(?!${CLOCK}\s)(?:qid|\d+):[^\s:,;]+[ \t]*(?:$|#|[ \t]\d+:)`,
  'im',
);

export function isMatrixMarket(text: string): boolean {
  return /^\s*%%?MatrixMarket/i.test(text);
}

/** Whether a file that starts with this text is in one of the two formats. */
export function isSparseMatrix(start: string): boolean {
  return isMatrixMarket(start) || LIBSVM_LINE.test(`${start.slice(0, 1 << 16)}\n`);
}

export function readSparseMatrix(path: string, text: string): Grid {
  return isMatrixMarket(text) ? readMatrixMarket(path, text) : readLibsvm(path, text);
}

function* linesOf(path: string, text: string, comment: string): Generator<SplitLine, undefined> {
  for (let start = 0, line = 1; start < text.length; line++) {
    if (line > MAX_DATA_LINES) throw new DataError(`The limit is ${MAX_DATA_LINES} lines.`, path);
    const end = text.indexOf('\n', start) + 1 || text.length;
    const content = text.slice(start, end).split(comment, 1)[0].trim();
    if (content && content !== '\x1a') yield { fields: content.split(/\s+/), line };
    start = end;
  }
}

function numberAt(path: string, field: string, line: number): number {
  const value = field.includes(',') ? undefined : readNumber(field)?.value;
  if (value === undefined || overflows(field, value))
    throw new DataError(`${quote(field)} is not a number.`, path, line);
  return value;
}

function readMatrixMarket(path: string, text: string): Grid {
  const fail = (reason: string, line?: number): never => {
    throw new DataError(reason, path, line);
  };
  const banner = text.trimStart().slice(0, 200).split('\n')[0].toLowerCase();
  const [, layout, field, symmetry] =
    /market\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern)\s+(general|symmetric|skew-symmetric)/.exec(
      banner,
    ) ??
    fail(
      'Of Matrix Market files, only real, integer and pattern matrices can be read: general, symmetric or skew-symmetric.',
      1,
    );
  const lines = linesOf(path, text, '%');
  const sizes = lines.next().value ?? fail('The line with the size of the matrix is missing.');
  const [rows, width, stated] = sizes.fields.map(Number);
  const isDense = layout === 'array';
  if (
    sizes.fields.length !== (isDense ? 2 : 3) ||
    !sizes.fields.every((size) => /^\d+$/.test(size)) ||
    rows * width === 0
  )
    fail(
      `This line must give the numbers of rows${isDense ? ' and columns' : ', columns and entries'}.`,
      sizes.line,
    );
  const mirror = symmetry === 'general' ? 0 : symmetry === 'symmetric' ? 1 : -1;
  if (mirror && rows !== width) fail('A symmetric matrix must be square.', sizes.line);
  const cells = allocateCells(path, rows, width);

  // An array is stored by columns, and a symmetric one from the diagonal down.
  const top = (column: number): number => (mirror ? column + Number(mirror < 0) : 0);
  const expected = !isDense ? stated : mirror ? (rows * (rows + mirror)) / 2 : rows * width;
  const fieldCount = isDense ? 1 : field === 'pattern' ? 2 : 3;
  let [count, i, j] = [0, top(0) - 1, 0];
  for (const { fields, line } of lines) {
    if (++count > expected) fail(`The file has more than the ${expected} entries that it announces.`, line);
    if (fields.length !== fieldCount)
      fail(`An entry must have ${fieldCount} ${isDense ? 'number' : 'numbers'}.`, line);
    if (!isDense) [i, j] = [Number(fields[0]) - 1, Number(fields[1]) - 1];
    else if (++i === rows) i = top(++j);
    if (!(Number.isInteger(i) && Number.isInteger(j) && i >= 0 && j >= 0 && i < rows && j < width))
      fail(`The matrix has no entry (${fields[0]}, ${fields[1]}): it is ${rows} × ${width}.`, line);
    const value = fieldCount === 2 ? 1 : numberAt(path, fields[fieldCount - 1], line);
    cells[i * width + j] += value;
    if (mirror && i !== j) cells[j * width + i] += mirror * value;
  }
  if (count < expected)
    fail(`The file announces ${expected} entries and has ${count}. It may have been cut short.`);
  return { rows, width, cells };
}

/** The label is column 1, and the features follow. They count from 0 if one has that number. */
function readLibsvm(path: string, text: string): Grid {
  const visit = (
    take: (row: number, feature: number | undefined, value: string, line: number) => void,
  ): number => {
    let row = 0;
    for (const { fields, line } of linesOf(path, text, '#')) {
      take(row, undefined, fields[0], line);
      for (const pair of fields.slice(1)) {
        const [, feature, value] = /^(\d+|qid):(.*)$/.exec(pair) ?? [];
        if (!feature) throw new DataError(`${quote(pair)} is not of the form index:value.`, path, line);
        if (feature !== 'qid') take(row, Number(feature), value, line);
      }
      row++;
    }
    return row;
  };
  let [lowest, highest] = [1, 0];
  const rows = visit((_, feature) => {
    if (feature !== undefined) [lowest, highest] = [Math.min(lowest, feature), Math.max(highest, feature)];
  });
  const width = highest - lowest + 2;
  const cells = allocateCells(path, rows, width);
  visit((row, feature, value, line) => {
    cells[row * width + (feature === undefined ? 0 : feature - lowest + 1)] = numberAt(path, value, line);
  });
  return { rows, width, cells };
}
