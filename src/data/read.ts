import type { Host } from './host';
import { readTable } from './table';
import type { Table, TableRequest } from './types';

/** Reads a table, a matrix or an image. Throws a `DataError`. */
export function readData(request: TableRequest, host: Host): Table {
  return readTable(request.path, request.columns, host);
}
