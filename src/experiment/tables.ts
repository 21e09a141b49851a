import { DataError, rowSpan } from '../data/data-error';
import { diskHost } from '../data/disk';
import { readBytes } from '../data/file';
import { readData } from '../data/read';
import type { TableRequest } from '../data/types';
import type { Objective, Table, Tables } from '../language/model';
import { SourceError } from '../language/source-error';
import { digest } from './digest';
import { LruCache } from './lru-cache';

export interface LoadedData {
  tables: Tables;
  /** Of the numbers in use, so that saving a file in another encoding, or with a new column, reruns nothing. */
  digest: string;
}

export type DataLoader = (objective: Objective) => LoadedData;

interface LoadedTable {
  table: Table;
  digest: string;
}

const CACHED_CELLS = 16_000_000;
const parsed = new LruCache<LoadedTable>(
  CACHED_CELLS,
  ({ table }) => 1000 + table.rows * Object.keys(table.columns).length + (table.cells?.length ?? 0),
);

/** Throws a `SourceError` at the `data` statement whose file cannot be read. */
export function loadData(objective: Objective): LoadedData {
  const tables: [string, Table][] = [];
  const digests: string[] = [];
  for (const definition of objective.definitions) {
    if (definition.kind !== 'table') continue;
    try {
      const loaded = loadTable(definition);
      tables.push([definition.name, loaded.table]);
      digests.push(`${definition.name}:${loaded.digest}`);
    } catch (error) {
      throw error instanceof DataError
        ? new SourceError(error.message, definition.span, rowSpan(error))
        : error;
    }
  }
  return { tables: Object.fromEntries(tables), digest: digests.sort().join() };
}

/** Hashing the bytes is far quicker than parsing them, and surer than a modification time. */
function loadTable({ path, format, options, columns, allCells, keepMissing }: TableRequest): LoadedTable {
  const host = diskHost();
  const keys = columns.toSorted();
  const request = { format, options, columns: keys, allCells, keepMissing };
  return parsed.obtain(digest(JSON.stringify(request), readBytes(path, host)), () => {
    const table = shareTable(readData({ path, ...request }, host));
    const { rows, width, cells, skipped } = table;
    // A table with no named column in use may be there for its size alone.
    const rest =
      cells || skipped || keys.length === 0
        ? [JSON.stringify([width, skipped]), ...(cells ? [cells] : [])]
        : [];
    return {
      table,
      digest: digest(JSON.stringify([rows, keys]), ...keys.map((key) => table.columns[key]), ...rest),
    };
  });
}

/** A copy in shared memory, which workers read in place. */
export function shareTable(table: Table): Table {
  const share = (values: Float64Array): Float64Array => {
    const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
    copy.set(values);
    return copy;
  };
  const columns = Object.entries(table.columns).map(([key, values]) => [key, share(values)]);
  return {
    ...table,
    columns: Object.fromEntries(columns),
    ...(table.cells && { cells: share(table.cells) }),
  };
}
