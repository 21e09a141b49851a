/** Matrices in the sparse formats of Matrix Market and LIBSVM. */
import { quote } from '../cells';
import { DataError } from '../data-error';
import { checkCells } from '../file';
import { MAX_DATA_LINES, MAX_ENTRIES } from '../limits';
import { overflows, readNumber } from '../numbers';
import { EntryList } from '../sparse';
import type { Grid, SparseGrid } from '../types';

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

export function readSparseMatrix(path: string, text: string): Grid | SparseGrid {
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

function readMatrixMarket(path: string, text: string): Grid | SparseGrid {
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
  if (isDense) checkCells(path, rows, width);
  else if (stated > MAX_ENTRIES) fail(`It has ${stated} entries; the limit is ${MAX_ENTRIES}.`, sizes.line);
  checkSides(path, rows, width, sizes.line);

  // An array is stored by columns, and a symmetric one from the diagonal down.
  const top = (column: number): number => (mirror ? column + Number(mirror < 0) : 0);
  const expected = !isDense ? stated : mirror ? (rows * (rows + mirror)) / 2 : rows * width;
  const fieldCount = isDense ? 1 : field === 'pattern' ? 2 : 3;
  const entries = new EntryList(path, mirror ? 2 * expected : expected);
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
    entries.add(i, j, value);
    if (mirror && i !== j) entries.add(j, i, mirror * value);
  }
  if (count < expected)
    fail(`The file announces ${expected} entries and has ${count}. It may have been cut short.`);
  return entries.toMatrix(rows, width, (held, value) => held + value);
}

/** The label is column 1, and the features follow. They count from 0 if one has that number. */
function readLibsvm(path: string, text: string): Grid | SparseGrid {
  const LABEL = -1;
  const entries = new EntryList(path, Math.ceil(text.length / 2));
  let [rows, lowest, highest] = [0, 1, 0];
  for (const { fields, line } of linesOf(path, text, '#')) {
    entries.add(rows, LABEL, numberAt(path, fields[0], line));
    for (let k = 1; k < fields.length; k++) {
      const pair = fields[k];
      if (pair.startsWith('qid:')) continue;
      if (!/^\d+:/.test(pair))
        throw new DataError(`${quote(pair)} is not of the form index:value.`, path, line);
      const feature = parseInt(pair);
      lowest = Math.min(lowest, feature);
      highest = Math.max(highest, feature);
      checkSides(path, rows + 1, highest - lowest + 2, line);
      entries.add(rows, feature, numberAt(path, pair.slice(pair.indexOf(':') + 1), line));
    }
    rows++;
  }
  entries.renumberColumns((feature) => (feature === LABEL ? 0 : feature - lowest + 1));
  return entries.toMatrix(rows, highest - lowest + 2, (_, value) => value);
}

function checkSides(path: string, rows: number, width: number, line: number): void {
  if (Math.max(rows, width) <= MAX_ENTRIES) return;
  const side = rows > width ? `${rows} rows` : `${width} columns`;
  throw new DataError(`The matrix would have ${side}; the limit is ${MAX_ENTRIES}.`, path, line);
}
