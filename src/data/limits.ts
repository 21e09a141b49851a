/** Past these a data file is refused. */

const MEGABYTE = 1 << 20;

/** The limit on the size of a file, and on what a workbook unpacks to. */
export const MAX_DATA_BYTES = 256 * MEGABYTE;

/** JSON is held as a tree, which takes several times its size. */
export const MAX_JSON_BYTES = 64 * MEGABYTE;
export const MAX_JSON_DEPTH = 50;

export const MAX_DATA_LINES = 20_000_000;

/** Numbers that are kept from one file: cells in use, or pixels. */
export const MAX_CELLS = 50_000_000;

/** The entries that a LIBSVM or Matrix Market file lists; also its rows, and its columns. */
export const MAX_ENTRIES = 50_000_000;

export const MAX_COLUMNS = 100_000;

/** Distinct values of a column that is read as names. */
export const MAX_GROUPS = 1_000_000;

/** Cells of one column that hold text, in rows that a `where` leaves out. */
export const MAX_UNREAD = 100_000;

/** A header is looked for within this many bytes and lines of the start. */
export const HEAD_BYTES = MEGABYTE;
export const HEAD_LINES = 1000;

export function megabytes(bytes: number): string {
  return `${Math.ceil(bytes / MEGABYTE)} MB`;
}
