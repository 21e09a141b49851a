/** What each kind of table gives to `TableFile`: its names, and then its rows. */
import type { Mark, Usage } from './numbers';
import type { ColumnLabel } from './types';

/** Text that is yet to be read, or a number from a file that has types. NaN is missing. */
export type Cell = string | number;

export interface DataRow {
  cells: readonly Cell[];
  /** From 1: the line in an editor, or the row of a binary file. */
  line: number;
  /** If the row goes on over several lines. */
  lastLine?: number;
  /** If its cells lie on lines of their own. */
  cellLines?: readonly number[];
}

export interface Layout {
  /** One for each column; empty for one with no name. */
  names: string[];
  /** In lines of text, that of the names, or 0 if there is none. */
  line?: number;
  /** A row need only have the cells at the `used` positions. */
  body(used: readonly number[], isPreview: boolean): Body;
}

export interface Body {
  rows: Iterable<DataRow>;
  /** There are at most so many rows. */
  capacity: number;
  /** What the file says of a column, once the rows are read. */
  label?(position: number): Omit<ColumnLabel, 'name'>;
  /** How the whole file uses points and commas, and which are decimal when nothing speaks for or against. */
  marks?: { usage: Usage; customary: readonly Mark[] };
}
