import { readBytes } from '../data/file';
import { DataError, readTable } from '../data/table';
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

const CACHED_CELLS = 16_000_000;
const parsed = new LruCache<{ table: Table; digest: string }>(
  CACHED_CELLS,
  ({ table }) => 1000 + table.rows * Object.keys(table.columns).length,
);

/** Throws a `SourceError` at the `data` statement whose file cannot be read. */
export function loadData(objective: Objective): LoadedData {
  const tables: [string, Table][] = [];
  const digests: string[] = [];
  for (const definition of objective.definitions) {
    if (definition.kind !== 'table') continue;
    try {
      const loaded = loadTable(definition.path, definition.columns.toSorted());
      tables.push([definition.name, loaded.table]);
      digests.push(`${definition.name}:${loaded.digest}`);
    } catch (error) {
      throw error instanceof DataError ? new SourceError(error.message, definition.span) : error;
    }
  }
  return { tables: Object.fromEntries(tables), digest: digests.sort().join() };
}

/** Hashing the bytes is far quicker than parsing them, and surer than a modification time. */
function loadTable(path: string, names: string[]): { table: Table; digest: string } {
  return parsed.obtain(digest(JSON.stringify(names), readBytes(path)), () => {
    const table = shareTable(readTable(path, names));
    const columns = names.map((name) => table.columns[name]);
    return { table, digest: digest(JSON.stringify([table.rows, names]), ...columns) };
  });
}

/** A copy in shared memory, which workers read in place. */
export function shareTable({ rows, columns }: Table): Table {
  const shared = Object.entries(columns).map(([name, values]) => {
    const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
    copy.set(values);
    return [name, copy];
  });
  return { rows, columns: Object.fromEntries(shared) };
}
