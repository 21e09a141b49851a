import { LRUCache } from 'lru-cache';
import { cached } from '../../data/cached';
import { DataError, rowSpan } from '../../data/data-error';
import { diskHost } from '../../data/disk';
import { readBytes } from '../../data/file';
import { readData } from '../../data/read';
import type { TableRequest } from '../../data/types';
import type { Expression, Objective, Table, Tables } from '../../language/model';
import { operandsOf, partsOf, rootsOf } from '../../language/operands';
import { SourceError } from '../../language/source-error';
import { canonical, digest } from './digest';

export interface LoadedData {
  tables: Tables;
  /** A hash of `tables`. They hold only what the objective reads, so a change to an unused column reruns nothing. */
  digest: string;
}

export type DataLoader = (objective: Objective) => LoadedData;

interface LoadedTable {
  table: Table;
  digest: string;
}

const CACHED_CELLS = 16_000_000;
const parsed = new LRUCache<string, LoadedTable>({
  maxSize: CACHED_CELLS,
  // A table that is larger than the bound is kept too, alone.
  sizeCalculation: ({ table: { rows, columns, cells, sparse } }) =>
    Math.min(
      CACHED_CELLS,
      1000 + rows * Object.keys(columns).length + (cells?.length ?? 2 * (sparse?.values.length ?? 0)),
    ),
});

/** Throws a `SourceError` at the `data` statement whose file cannot be read. */
export function loadData(objective: Objective): LoadedData {
  const tables: [string, Table][] = [];
  const digests: string[] = [];
  for (const definition of objective.definitions) {
    if (definition.kind !== 'table') continue;
    try {
      const loaded = loadTable(definition, readsWidth(objective, definition));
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

function readsWidth(objective: Objective, { name, allCells }: TableRequest & { name: string }): boolean {
  const { definitions, requirements, optimum } = objective;
  const reads = (part: Expression): boolean =>
    part.kind === 'rows' ? part.table === name && part.across === true : operandsOf(part).some(reads);
  const conditions = requirements.map(({ condition }) => condition);
  return (
    allCells ??
    [rootsOf(objective), definitions.flatMap(partsOf), conditions, optimum ?? []].flat().some(reads)
  );
}

/** Hashing the bytes is far quicker than parsing them, and surer than a modification time. */
function loadTable(
  { path, format, options, columns, allCells, keepMissing, filtered, codings }: TableRequest,
  hasWidth: boolean,
): LoadedTable {
  const host = diskHost();
  const request = { format, options, columns: columns.toSorted(), allCells, keepMissing, filtered, codings };
  return cached(parsed, digest(JSON.stringify([request, hasWidth]), readBytes(path, host)), () => {
    const table = shareTable(readData({ path, ...request }, host));
    if (!hasWidth) delete table.width;
    return { table, digest: digest(canonical(table)) };
  });
}

/** A copy in shared memory, which workers read in place. */
export function shareTable(table: Table): Table {
  const share = (values: Float64Array): Float64Array => {
    const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
    copy.set(values);
    return copy;
  };
  const shareWhole = (values: Int32Array): Int32Array => {
    const copy = new Int32Array(new SharedArrayBuffer(values.byteLength));
    copy.set(values);
    return copy;
  };
  const { sparse } = table;
  const columns = Object.entries(table.columns).map(([key, values]) => [key, share(values)]);
  return {
    ...table,
    columns: Object.fromEntries(columns),
    ...(table.cells && { cells: share(table.cells) }),
    ...(sparse && {
      sparse: {
        starts: shareWhole(sparse.starts),
        columns: shareWhole(sparse.columns),
        values: share(sparse.values),
      },
    }),
  };
}
