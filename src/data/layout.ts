/** What each kind of table gives to `TableFile`: its names, and then its rows. */
import type { NumberMark, MarkUsage } from './numbers';
import type { ColumnLabel, Grid } from './types';

/** Text that is yet to be read, or a number from a file that has types. NaN is missing. */
export type RawCell = string | number;

export interface DataRow {
  cells: readonly RawCell[];
  /** From 1: the line in an editor, or the row of a binary file. */
  line: number;
  /** The row's last line, if it has several. */
  lastLine?: number;
  /** The line of each cell, if they differ, as in JSON. */
  cellLines?: readonly number[];
}

export interface TableLayout {
  /** One for each column; empty for one with no name. */
  names: string[];
  /** For a text file, the line of the header, or 0 if there is none. */
  line?: number;
  /** A row need only have the cells at the `used` positions. */
  body(used: readonly number[], isPreview: boolean): RowStream;
}

export interface RowStream {
  rows: Iterable<DataRow>;
  /** The cells in use, all at once, if the rows hold only plain numbers that can be read in one way. */
  plain?(): Grid | undefined;
  /** There are at most so many rows. */
  capacity: number;
  /** What the file says of a column, once the rows are read. */
  label?(position: number): Omit<ColumnLabel, 'name'>;
  marks?(): DecimalMarks;
}

/** How a whole file uses points and commas, and which are decimal when nothing speaks for or against. */
export interface DecimalMarks {
  usage: MarkUsage;
  customary: readonly NumberMark[];
}
