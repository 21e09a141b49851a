import { readFileSync } from 'node:fs';
import { DataError, MissingFile } from '../../src/data/data-error';
import { readData } from '../../src/data/read';
import { columnKey } from '../../src/data/types';

export const fixture = (name) => readFileSync(`test/fixtures/data-cases/${name}`);

export const NUMPY_ARRAYS = JSON.parse(readFileSync('test/fixtures/numpy-arrays.json', 'utf8'));

let versions = 0;

/** A host whose files are in memory, by absolute path. */
export function memoryHost(files, sifFolder = undefined) {
  const version = `memory ${versions++}`;
  const content = (file) => {
    if (!(file in files)) throw new MissingFile(file);
    return typeof files[file] === 'string' ? Buffer.from(files[file]) : files[file];
  };
  return {
    status: (file) => ({ size: content(file).length, realPath: () => file, version }),
    bytes: (file, count) => content(file).subarray(0, count),
    list: (folder) =>
      Object.keys(files).flatMap((file) =>
        file.startsWith(`${folder}/`) ? file.slice(folder.length + 1) : [],
      ),
    sifFolder,
  };
}

/** Columns are given by name or by number. */
export function table(content, columns, request = {}) {
  const keys = columns.map((column) => (typeof column === 'number' ? columnKey(column) : column));
  const { path = '/data' } = request;
  const read = readData({ path, columns: keys, ...request }, memoryHost({ [path]: content }));
  return {
    ...read,
    values: keys.map((key) => [...read.columns[key]]),
    labelled: keys.map((key) => read.labels?.[key]),
  };
}

export function grid(content, format, options = undefined) {
  const { rows, width, cells } = table(content, [], { format, options, allCells: true });
  return Array.from({ length: rows }, (_, row) => [...cells.subarray(row * width, (row + 1) * width)]);
}

export function faultOf(read) {
  try {
    read();
  } catch (error) {
    if (error instanceof DataError) return error;
    throw error;
  }
  throw new Error('The file was accepted.');
}
