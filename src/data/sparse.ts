/** Matrices that are held by their entries. Rows and columns count from 0. */
import { DataError } from './data-error';
import { MAX_CELLS, MAX_ENTRIES } from './limits';
import type { Grid, SparseCells, SparseGrid } from './types';

/** A matrix of up to this many cells is stored with its zeros. */
const SMALL = 100_000;
/** So is one whose products and batches are then quicker: a sparse row, and an entry, cost as much as so many cells. */
const [ROW_COST, ENTRY_COST] = [100, 6];

/** The entries of a file, in its order. */
export class EntryList {
  private count = 0;
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly values: Float64Array;

  /** Memory that is never written costs nothing, so `capacity` may be generous. */
  constructor(
    private readonly path: string,
    capacity: number,
  ) {
    const length = Math.min(capacity, MAX_ENTRIES);
    [this.rows, this.columns] = [new Int32Array(length), new Int32Array(length)];
    this.values = new Float64Array(length);
  }

  add(row: number, column: number, value: number): void {
    if (this.count === MAX_ENTRIES) throw new DataError(`The limit is ${MAX_ENTRIES} entries.`, this.path);
    this.rows[this.count] = row;
    this.columns[this.count] = column;
    this.values[this.count++] = value;
  }

  renumberColumns(renumber: (column: number) => number): void {
    for (let k = 0; k < this.count; k++) this.columns[k] = renumber(this.columns[k]);
  }

  /** `merge` gives the value of a cell from what it held, at first 0, and a further entry. */
  toMatrix(rows: number, width: number, merge: (held: number, value: number) => number): Grid | SparseGrid {
    const { count, columns, values } = this;
    if (rows * width > Math.min(MAX_CELLS, Math.max(SMALL, ROW_COST * rows + ENTRY_COST * count))) {
      const byColumns = grouped(columns.subarray(0, count), width, this.rows, values);
      return { rows, width, sparse: merged(transposed(byColumns, rows), merge) };
    }
    const cells = new Float64Array(rows * width);
    for (let k = 0; k < count; k++) {
      const cell = this.rows[k] * width + columns[k];
      cells[cell] = merge(cells[cell], values[k]);
    }
    return { rows, width, cells };
  }
}

/** A stable counting sort of the entries into `count` rows. */
function grouped(rows: Int32Array, count: number, columns: Int32Array, values: Float64Array): SparseCells {
  const starts = new Int32Array(count + 1);
  const sorted = { starts, columns: new Int32Array(rows.length), values: new Float64Array(rows.length) };
  for (let k = 0; k < rows.length; k++) starts[rows[k]]++;
  for (let row = 0; row < count; row++) starts[row + 1] += starts[row];
  for (let k = rows.length - 1; k >= 0; k--) {
    const place = --starts[rows[k]];
    sorted.columns[place] = columns[k];
    sorted.values[place] = values[k];
  }
  return sorted;
}

export function transposed({ starts, columns, values }: SparseCells, width: number): SparseCells {
  const rows = new Int32Array(columns.length);
  for (let row = 0; row + 1 < starts.length; row++) rows.fill(row, starts[row], starts[row + 1]);
  return grouped(columns, width, rows, values);
}

/** Makes one entry of those in one cell, and drops the zeros, in place. */
function merged(
  { starts, columns, values }: SparseCells,
  merge: (held: number, value: number) => number,
): SparseCells {
  let kept = 0;
  for (let row = 1, k = 0; row < starts.length; row++) {
    while (k < starts[row]) {
      const column = columns[k];
      let value = 0;
      while (k < starts[row] && columns[k] === column) value = merge(value, values[k++]);
      if (value === 0) continue;
      columns[kept] = column;
      values[kept++] = value;
    }
    starts[row] = kept;
  }
  return { starts, columns: columns.subarray(0, kept), values: values.subarray(0, kept) };
}

/** The first place from `from` up to `to` whose item is at least `least`, or `to`. The items rise. */
export function firstFrom(items: ArrayLike<number>, least: number, from: number, to: number): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (items[middle] < least) from = middle + 1;
    else to = middle;
  }
  return from;
}

export function entryAt({ starts, columns, values }: SparseCells, row: number, column: number): number {
  const place = firstFrom(columns, column, starts[row], starts[row + 1]);
  return place < starts[row + 1] && columns[place] === column ? values[place] : 0;
}

/** Every cell, row after row. */
export function withZeros({ starts, columns, values }: SparseCells, width: number): Float64Array {
  const cells = new Float64Array((starts.length - 1) * width);
  for (let row = 0; row + 1 < starts.length; row++)
    for (let k = starts[row]; k < starts[row + 1]; k++) cells[row * width + columns[k]] = values[k];
  return cells;
}
