/** A table in a text file or a workbook. Everything here throws a `DataError`. */
import { TableBody } from './body';
import { Column, type ColumnRules } from './column';
import { DataError } from './data-error';
import { allocateCells, type BinaryFormat, binaryFormat, checkCells, readBytes, toText } from './file';
import { type Header, HeaderFinder } from './header';
import type { Host } from './host';
import { HEAD_BYTES, HEAD_LINES, MAX_COLUMNS, MAX_DATA_LINES } from './limits';
import { type Mark, readNumber, Usage } from './numbers';
import { countLines, rowsOf } from './rows';
import {
  type ColumnLabel,
  columnName,
  columnKey,
  type Table,
  type TableOptions,
  type TableRequest,
} from './types';
import { sheetAsText } from './workbook';

const PACKED = 'The file is compressed. Unpack it first.';
const PICTURE = 'This is a picture, not a table. image(...) reads PNG and PGM.';
const NOT_TABLES: Record<Exclude<BinaryFormat, 'zip'>, string> = {
  xls: 'This is an old or a locked workbook. Save the sheet as CSV, or as .xlsx with no password.',
  png: PICTURE,
  jpeg: PICTURE,
  gzip: PACKED,
  bzip2: PACKED,
};

/** Opening a text file reads only its start. */
export class TableFile {
  private readonly finder: HeaderFinder;
  private readonly text: (codePage?: string) => string;

  constructor(
    private readonly path: string,
    private readonly options: TableOptions,
    host: Host,
  ) {
    const { header, sheet } = options;
    const start = readBytes(path, host, (header ?? 0) > HEAD_LINES ? undefined : HEAD_BYTES);
    const format = binaryFormat(start);
    if (format && format !== 'zip') throw new DataError(NOT_TABLES[format], path);
    if (!format && sheet !== undefined)
      throw new DataError('Only a workbook (.xlsx) has sheets, and this is a text file.', path);
    const cells = format && sheetAsText(path, readBytes(path, host), sheet);
    this.text = (codePage) => cells ?? toText(readBytes(path, host), codePage);
    const head = (codePage?: string): string => {
      const lines = (cells?.slice(0, HEAD_BYTES) ?? toText(start, codePage)).split(
        '\n',
        HEAD_LINES + (header ?? 0),
      );
      const isCut = (cells ?? start).length >= HEAD_BYTES && lines.length > 2;
      return (isCut ? lines.slice(0, -1) : lines).join('\n');
    };
    this.finder = new HeaderFinder(path, head, header, format && ['\t']);
  }

  /** One for each column; empty for one with no name. */
  names(): string[] {
    return this.finder.find([], false).names;
  }

  /** Throws what `read` would if the column is not there. */
  checkColumn(key: string): void {
    this.finder.locate(this.header([key]), [key]);
  }

  /** `rowLimit` is for a preview. */
  read(
    { columns: keys, allCells, keepMissing, format }: Omit<TableRequest, 'path'>,
    rowLimit = Infinity,
  ): Table {
    const { path, options } = this;
    const header = this.header(keys);
    const width = header.names.length;
    const positions = this.finder.locate(header, keys);
    const text = rowLimit < HEAD_LINES ? header.head : this.text(header.codePage);
    const lines = countLines(text);
    if (lines > MAX_DATA_LINES)
      throw new DataError(`The file has ${lines} lines; the limit is ${MAX_DATA_LINES}.`, path);

    const used = allCells ? [...header.names.keys()] : [...new Set(positions)];
    const nameAt = (position: number): string =>
      header.names[position] || columnName(columnKey(position + 1));
    const remedy = format
      ? 'A matrix needs every entry.'
      : "To leave out such rows, add missing = skip after the file's name.";
    const rules: ColumnRules = {
      path,
      ...decimalMarks(header, options.decimal),
      dates: options.dates,
      ifMissing: keepMissing || options.missing ? undefined : remedy,
      capacity: Math.min(lines, Math.ceil(text.length / Math.max(used.length, 1))),
    };
    const spelled = new Map(positions.map((position, k) => [position, keys[k]]));
    const columns = used.map(
      (position) =>
        new Column(
          header.names[position]
            ? spelled.get(position)?.replace(/^\t.*/, '') || nameAt(position)
            : `${position + 1}`,
          rules,
        ),
    );
    const body = new TableBody(path, header);
    let rows = 0;
    for (const { cells, line } of body.rows(text)) {
      for (let k = 0; k < used.length; k++) columns[k].add(cells[used[k]] ?? '', line);
      checkCells(path, ++rows, used.length);
      if (rows === rowLimit) break;
    }
    if (rows === 0)
      throw new DataError('There are no rows of numbers below the header.', path, header.line || undefined);

    let values = columns.map((column) => column.finish());
    const total = rows;
    if (options.missing || keepMissing) {
      const empty = values.findIndex((column) => column.every(Number.isNaN));
      if (empty >= 0 && (options.missing || !allCells))
        throw new DataError('Every cell of this column is missing.', path, undefined, nameAt(used[empty]));
      if (options.missing) {
        const complete = Array.from({ length: rows }, (_, row) =>
          values.every((column) => !Number.isNaN(column[row])),
        );
        values = values.map((column) => column.filter((_, row) => complete[row]));
        rows = complete.filter(Boolean).length;
        if (rows === 0) throw new DataError('Every row has a missing cell.', path);
      }
    }

    const places = new Map(used.map((position, k) => [position, k]));
    const label = (position: number): ColumnLabel => {
      const [unit, { kind }] = [body.units[position], columns[places.get(position)!]];
      return { name: nameAt(position), ...(unit && { unit }), ...(kind && { kind }) };
    };
    const byKey = <Value>(valueAt: (position: number) => Value): Record<string, Value> =>
      Object.fromEntries(keys.map((key, k) => [key, valueAt(positions[k])]));
    return {
      rows,
      width,
      columns: byKey((position) => values[places.get(position)!]),
      labels: byKey(label),
      ...(allCells && { cells: byRows(path, values, rows) }),
      ...(rows < total && { skipped: total - rows }),
    };
  }

  private header(keys: readonly string[]): Header {
    const header = this.finder.find(keys);
    if (header.names.length > MAX_COLUMNS)
      throw new DataError(
        `The file has ${header.names.length} columns; the limit is ${MAX_COLUMNS}.`,
        this.path,
      );
    return header;
  }
}

function byRows(path: string, columns: readonly Float64Array[], rows: number): Float64Array {
  const cells = allocateCells(path, rows, columns.length);
  columns.forEach((column, k) => column.forEach((value, row) => (cells[row * columns.length + k] = value)));
  return cells;
}

function decimalMarks(
  { head, separator, lastLine, names }: Header,
  given?: Mark,
): Pick<ColumnRules, 'usage' | 'customary' | 'decimal'> {
  const usage = new Usage();
  // Unused columns count too: their decimal commas put a used 1.200 in doubt.
  for (const { cells } of rowsOf(head, separator, lastLine))
    for (const cell of cells) {
      const decimal = readNumber(cell)?.decimal;
      if (decimal) usage.decimal.add(decimal);
    }
  // Semicolons separate the cells where commas are taken by the numbers.
  return { usage, customary: separator === ';' && names.length > 1 ? ['.', ','] : ['.'], decimal: given };
}
