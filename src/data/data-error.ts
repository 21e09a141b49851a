/** A data file that cannot be read as asked. The message names the file, and the row and column where it has them. */
export class DataError extends Error {
  constructor(
    /** The message without its place. */
    readonly reason: string,
    readonly file: string,
    /** The line in the file, from 1. */
    readonly row?: number,
    /** The column's name. */
    readonly column?: string,
  ) {
    const place = [file];
    if (row !== undefined) place.push(`row ${row}`);
    if (column !== undefined) place.push(`column "${column}"`);
    super(`${place.join(', ')}: ${reason}`);
  }

  withAdvice(advice?: string): DataError {
    return advice ? new DataError(`${this.reason} ${advice}`, this.file, this.row, this.column) : this;
  }
}

export class MissingFile extends DataError {
  constructor(file: string) {
    super('The file does not exist.', file);
  }
}

/** The result, or the `DataError` in its place. */
export function attempt<Result>(read: () => Result): Result | DataError {
  try {
    return read();
  } catch (error) {
    if (error instanceof DataError) return error;
    throw error;
  }
}

/** The row of a fault, as a place that an editor can open. */
export function rowSpan({
  file,
  row,
}: DataError): { file: string; start: 0; end: 0; line: number; column: 1 } | undefined {
  return row === undefined || /\.(xls[xm]|npy)$/i.test(file)
    ? undefined
    : { file, start: 0, end: 0, line: row, column: 1 };
}
