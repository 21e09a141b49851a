/** What is asked of a data file, and what it yields. All of it is plain data. */
import type { DateOrder } from './dates';
import type { NumberMark } from './numbers';

/** The arguments of `csv(...)` and `table(...)` after the path. */
export interface TableOptions {
  /** Leave out each row in which a column in use has no value. */
  missing?: 'skip';
  /** The line that names the columns, or 0 if none does. */
  header?: number;
  /** The last line of the table. */
  last?: number;
  /** More words or numbers for a missing cell. */
  na?: (string | number)[];
  dates?: DateOrder;
  /** Settles whether 1,234 is about one or about a thousand. */
  decimal?: NumberMark;
  sheet?: string;
}

export interface TableRequest {
  /** Absolute. */
  path: string;
  /** A table unless given. */
  format?: 'matrix' | 'image';
  options?: TableOptions;
  /** The columns in use: a name as the objective spells it, or a `columnKey`. */
  columns: string[];
  /** Every cell is in use, as by `obs[i, j]`. */
  allCells?: true;
  /** A `fit` reads this table. A missing cell is then NaN, and no error. */
  keepMissing?: true;
  /** The columns that are read only in the rows that a fit's `where` keeps. */
  filtered?: string[];
  /** How the columns with a `codedKey` turn their cells into numbers. */
  codings?: Record<string, Coding>;
}

export type GroupName = string | number;

/** The distinct values of a column, in order of first appearance. */
export interface Groups {
  /** Such as `d.strain`. */
  title: string;
  names: readonly GroupName[];
}

/** A cell becomes the place of its name among the groups, from 1; or else 1 if it `equals` a name, and 0 if not. */
export type Coding = Groups | { equals: GroupName };

export interface Table {
  rows: number;
  /** By the keys that were asked for. */
  columns: Record<string, Float64Array>;
  /** How many columns the file has. Absent from a table that is made in memory. */
  width?: number;
  /** Every cell in row-major order, `rows` × `width`. Present only with `allCells`. */
  cells?: Float64Array;
  /** In place of `cells`, for a large matrix that is mostly zeros. */
  sparse?: SparseCells;
  /** By the same keys as `columns`. */
  labels?: Record<string, ColumnLabel>;
  /** How many rows `missing = skip` left out. */
  skipped?: number;
  /** By the same keys. These cells of `filtered` columns are NaN, and an error only if a fit keeps their row. */
  unread?: Record<string, UnreadCell[]>;
}

export interface UnreadCell {
  /** Its row in the table, from 0. */
  index: number;
  /** The parts of its `DataError`. */
  reason: string;
  line: number;
  column: string;
}

export interface ColumnLabel {
  /** As the header has it, or "column 2". */
  name: string;
  /** From a row of units. */
  unit?: string;
  /** A date is in days since 1970-01-01, a time of day is a fraction of a day, and 45% is 0.45. */
  kind?: 'date' | 'time' | 'percent';
}

/** The key of a column that is chosen by its number, from 1. No name starts with a tab. */
export function columnKey(number: number): string {
  return `\t${number}`;
}

/** The key of a column that is read by a `Coding`, which the `tag` stands for. No name holds a line break. */
export function codedKey(key: string, tag: string): string {
  return `${key}\n${tag}`;
}

export function isCoded(key: string): boolean {
  return key.includes('\n');
}

/** Without its coding. */
export function plainKey(key: string): string {
  return key.split('\n')[0];
}

export function columnNumber(key: string): number | undefined {
  return key.startsWith('\t') ? Number(plainKey(key)) : undefined;
}

/** A column's key as a message names it. */
export function columnName(key: string): string {
  return key.startsWith('\t') ? `column ${columnNumber(key)}` : plainKey(key);
}

/** A matrix or an image, row after row. */
export interface Grid {
  rows: number;
  width: number;
  cells: Float64Array;
}

export function columnOf({ rows, width, cells }: Grid, position: number): Float64Array {
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = cells[row * width + position];
  return values;
}

/** Compressed rows: row i has the entries from `starts[i]` up to `starts[i + 1]`, with rising columns. None is 0. */
export interface SparseCells {
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export interface SparseGrid extends Omit<Grid, 'cells'> {
  sparse: SparseCells;
}
