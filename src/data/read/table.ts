/** Turns the rows of a table into columns of numbers. Everything here throws a `DataError`. */
import { declaredMissing, isValue } from '../cells';
import { attempt, DataError } from '../data-error';
import { allocateCells, checkCells, checkColumns } from '../file';
import type { Host } from '../host';
import type { RowStream, DataRow, TableLayout } from '../layout';
import { HEAD_LINES } from '../limits';
import { locate } from '../locate';
import { MarkUsage } from '../numbers';
import { isSummaryLabel } from '../text/doubtful-rows';
import {
  type ColumnLabel,
  columnName,
  columnKey,
  columnOf,
  type Table,
  type TableOptions,
  type TableRequest,
} from '../types';
import { ColumnBuilder, type ColumnRules } from './column';
import { openSource, type TableSource } from './source';

/** Opening a text file reads only its start. */
export class TableFile {
  private readonly source: TableSource;

  constructor(
    private readonly path: string,
    private readonly options: TableOptions,
    host: Host,
  ) {
    this.source = openSource(path, options, host);
  }

  /** The name of each column; empty for one with no name. */
  names(): string[] {
    return this.find([], false).layout.names;
  }

  /** Throws what `read` would if the column is not there. */
  checkColumn(key: string): void {
    this.find([key]);
  }

  /** `rowLimit` is for a preview. */
  read(
    { columns: keys, allCells, keepMissing, filtered = [], format }: Omit<TableRequest, 'path'>,
    rowLimit = Infinity,
  ): Table {
    const { path, options } = this;
    const { layout, positions } = this.find(keys);
    const { names } = layout;
    const used = allCells ? [...names.keys()] : [...new Set(positions)];
    const body = layout.body(used, rowLimit < HEAD_LINES);
    const nameAt = (position: number): string => names[position] || columnName(columnKey(position + 1));
    const slots = positions.map((position) => (allCells ? position : used.indexOf(position)));
    const byKey = <Value>(valueOf: (slot: number) => Value): Record<string, Value> =>
      Object.fromEntries(keys.map((key, k) => [key, valueOf(slots[k])]));
    const plain = rowLimit === Infinity && body.plain?.();
    if (plain)
      return {
        rows: plain.rows,
        width: names.length,
        columns: byKey((slot) => columnOf(plain, slot)),
        labels: byKey((slot) => ({ name: nameAt(used[slot]) })),
        ...(allCells && { cells: plain.cells }),
      };

    const remedy = format
      ? 'A matrix needs every entry.'
      : "To leave out such rows, add missing = skip after the file's name.";
    const rules: ColumnRules = {
      path,
      ...(body.marks?.() ?? { usage: new MarkUsage(), customary: ['.'] }),
      decimal: options.decimal,
      dates: options.dates,
      isMatrix: format !== undefined,
      isDeclaredMissing: declaredMissing(options.na),
      ifMissing: keepMissing || options.missing ? undefined : remedy,
      capacity: body.capacity,
    };
    const keyAt = new Map(positions.map((position, k) => [position, keys[k]]));
    const columns = used.map((position) => {
      const key = keyAt.get(position);
      const name = names[position] ? key?.replace(/^\t.*/, '') || nameAt(position) : `${position + 1}`;
      return new ColumnBuilder(name, rules, !allCells && key !== undefined && filtered.includes(key));
    });
    const total = this.fill(columns, used, layout, body, rowLimit);
    if (total === 0)
      throw new DataError('There are no rows of numbers below the header.', path, layout.line || undefined);

    for (const column of columns) column.finish();
    const empty = columns.findIndex((column) => column.isEmpty());
    if (empty >= 0 && (options.missing || (keepMissing && !allCells)))
      throw new DataError('Every cell of this column is missing.', path, undefined, nameAt(used[empty]));
    const rows = options.missing ? keepCompleteRows(columns, total) : total;
    if (rows === 0) throw new DataError('Every row has a missing cell.', path);

    const label = (slot: number): ColumnLabel => {
      const { unit, kind = columns[slot].kind } = body.label?.(used[slot]) ?? {};
      return { name: nameAt(used[slot]), ...(unit && { unit }), ...(kind && { kind }) };
    };
    return {
      rows,
      width: names.length,
      columns: byKey((slot) => columns[slot].values),
      labels: byKey(label),
      ...(allCells && { cells: byRows(path, columns, rows) }),
      ...(rows < total && { skipped: total - rows }),
      ...(columns.some(({ unread }) => unread.length > 0) && {
        unread: byKey((slot) => columns[slot].unread),
      }),
    };
  }

  private find(keys: readonly string[], isForCells = true): { layout: TableLayout; positions: number[] } {
    const { path, source } = this;
    const found = attempt(() => {
      const layout = source.layout(keys, isForCells);
      if (isForCells) checkColumns(path, layout.names.length);
      return { layout, positions: locate(path, layout, keys) };
    });
    if (found instanceof DataError) throw found.withAdvice(source.elsewhere);
    return found;
  }

  /** Returns the number of rows. */
  private fill(
    columns: readonly ColumnBuilder[],
    used: readonly number[],
    layout: TableLayout,
    body: RowStream,
    rowLimit: number,
  ): number {
    let [count, end] = [0, 0];
    let current: DataRow | undefined;
    const fault = attempt(() => {
      for (current of body.rows) {
        const { cells, line, lastLine = line, cellLines } = current;
        let hasNumber = false;
        for (let k = 0; k < used.length; k++)
          if (!Number.isNaN(columns[k].add(cells[used[k]] ?? '', cellLines?.[used[k]] ?? line)))
            hasNumber = true;
        if (hasNumber) end = lastLine;
        checkCells(this.path, ++count, used.length);
        if (count === rowLimit) break;
      }
    });
    if (!fault) return count;
    // Notes below a table come after a gap, or in a line that is unlike its rows.
    const { row = 0 } = fault;
    const cells = current?.line === row ? current.cells.map(String) : [];
    const isLikeData = row === end + 1 && cells.some(isValue) && !cells.some(isSummaryLabel);
    const mayBeNote = layout.line !== undefined && end > 0 && row > end && !isLikeData;
    throw fault.withAdvice(mayBeNote ? `If the table ends above this row, add last = ${end}.` : undefined);
  }
}

/** Drops the rows with a missing cell, and returns how many rows are left. */
function keepCompleteRows(columns: readonly ColumnBuilder[], rows: number): number {
  const isComplete = new Uint8Array(rows).fill(1);
  for (const column of columns) column.markMissing(isComplete);
  for (const column of columns) column.keep(isComplete);
  return isComplete.reduce((sum, flag) => sum + flag, 0);
}

function byRows(path: string, columns: readonly ColumnBuilder[], rows: number): Float64Array {
  const cells = allocateCells(path, rows, columns.length);
  for (let row = 0; row < rows; row++)
    for (let k = 0; k < columns.length; k++) cells[row * columns.length + k] = columns[k].values[row];
  return cells;
}
