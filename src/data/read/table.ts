/** Turns the rows of a table into columns of numbers. Everything here throws a `DataError`. */
import { cached } from '../cached';
import { declaredMissing, isValue } from '../cells';
import { attempt, DataError } from '../data-error';
import { allocateCells, checkCells, checkColumns } from '../file';
import { groupName, withoutMissing } from '../groups';
import type { Host } from '../host';
import type { RowStream, DataRow, RawCell, TableLayout } from '../layout';
import { HEAD_LINES, MAX_GROUPS } from '../limits';
import { locate } from '../locate';
import { MarkUsage } from '../numbers';
import { isSummaryLabel } from '../text/doubtful-rows';
import {
  type ColumnLabel,
  columnName,
  columnKey,
  columnOf,
  type GroupName,
  isCoded,
  plainKey,
  type Table,
  type TableOptions,
  type TableRequest,
} from '../types';
import { ColumnBuilder, type ColumnRules } from './column';
import { openSource, type TableSource } from './source';

/** Opening a text file reads only its start. */
export class TableFile {
  private readonly source: TableSource;
  private readonly knownGroups = new Map<string, GroupName[]>();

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

  /** The distinct names in a column, in order of first appearance. */
  groups(key: string): GroupName[] {
    return cached(this.knownGroups, key, () => {
      const { layout, positions } = this.find([key]);
      const cells = new Set<RawCell>();
      for (const row of layout.body(positions, false).rows)
        if (cells.add(row.cells[positions[0]] ?? '').size > MAX_GROUPS)
          throw new DataError(
            `There are more than ${MAX_GROUPS} groups.`,
            this.path,
            row.line,
            columnName(key),
          );
      const isDeclaredMissing = declaredMissing(this.options.na);
      return withoutMissing([
        ...new Set([...cells].filter((cell) => !isDeclaredMissing?.(cell)).map(groupName)),
      ]);
    });
  }

  /** The name in each of the first rows, for a preview. */
  firstNames(key: string): GroupName[] {
    const { layout, positions } = this.find([key]);
    const names: GroupName[] = [];
    for (const { cells } of layout.body(positions, true).rows)
      if (names.push(groupName(cells[positions[0]] ?? '')) === HEAD_LINES) break;
    return names;
  }

  /** `rowLimit` is for a preview. */
  read(
    { columns: keys, allCells, keepMissing, filtered = [], codings = {}, format }: Omit<TableRequest, 'path'>,
    rowLimit = Infinity,
  ): Table {
    const { path, options } = this;
    const { layout, positions } = this.find(keys.map(plainKey));
    const { names } = layout;
    // A column of numbers is read once, and one of names once for each coding.
    const used = allCells ? [...names.keys()] : [...new Set(positions.filter((_, k) => !isCoded(keys[k])))];
    const slots = positions.map((position, k) =>
      isCoded(keys[k]) ? used.push(position) - 1 : allCells ? position : used.indexOf(position),
    );
    const body = layout.body([...new Set(used)], rowLimit < HEAD_LINES);
    const nameAt = (position: number): string => names[position] || columnName(columnKey(position + 1));
    const byKey = <Value>(valueOf: (slot: number) => Value): Record<string, Value> =>
      Object.fromEntries(keys.map((key, k) => [key, valueOf(slots[k])]));
    const plain = rowLimit === Infinity && !keys.some(isCoded) && body.plain?.();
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
    const columns = used.map((position, slot) => {
      const key: string | undefined = keys[slots.indexOf(slot)];
      const name = names[position]
        ? plainKey(key ?? '').replace(/^\t.*/, '') || nameAt(position)
        : `${position + 1}`;
      const isFiltered = !allCells && key !== undefined && filtered.includes(key);
      return new ColumnBuilder(name, rules, isFiltered, key && isCoded(key) ? codings[key] : undefined);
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
      ...(allCells && { cells: byRows(path, columns.slice(0, names.length), rows) }),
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
