import { cached } from '../../data/cached';
import { transposed } from '../../data/sparse';
import type { SparseCells } from '../../data/types';
import type { Arguments, Table, Tables } from '../../language/model';
import type { Arena } from '../../wasm/arena';

/** The names of a program's inputs. */
export const inputName = {
  dimension: 'dimension',
  parameter: (name: string): string => `parameter ${name}`,
  rows: (table: string): string => `rows ${table}`,
  width: (table: string): string => `width ${table}`,
  column: (table: string, column: string): string => `column ${table} ${column}`,
  cells: (table: string): string => `cells ${table}`,
  /** Of a sparse table: its number of entries, the name of its transpose, and the arrays of either. */
  entries: (table: string): string => `entries ${table}`,
  transposed: (table: string): string => `${table} transposed`,
  compressed: (name: string, part: string): string => `compressed ${part} ${name}`,
  /** The row or the column, from 0, that a method asks of a sparse matrix. */
  cell: (axis: number): string => `cell ${axis}`,
  computed: (name: string): string => `computed ${name}`,
  numbers: (nth: number): string => `numbers ${nth}`,
  /** Of the nth `subject to`: the length of one of its ranges, and the values of an index of ragged ones. */
  length: (nth: number, range: number): string => `length ${nth} ${range}`,
  indices: (nth: number, range: number): string => `indices ${nth} ${range}`,
  /** The address of a Lagrangian's weights. */
  weights: 'weights',
  batchSize: 'batch size',
  /** The number of samples over the batch's size. */
  batchScale: 'batch scale',
  /** How many samples come before those of the nth marked range. */
  samplesBefore: (nth: number): string => `samples before ${nth}`,
};

/** Copies the tables into the arena. */
export function inputsOf(
  arena: Arena,
  n: number,
  values: Arguments,
  tables: Tables,
  numbers: readonly Float64Array[],
): Map<string, number> {
  const inputs = new Map(Object.entries(values).map(([name, value]) => [inputName.parameter(name), value]));
  inputs.set(inputName.dimension, n);
  for (const [table, { rows, width = 0, columns, cells, sparse }] of Object.entries(tables)) {
    inputs.set(inputName.rows(table), rows).set(inputName.width(table), width);
    if (cells) inputs.set(inputName.cells(table), copyInto(arena, cells));
    if (sparse) {
      inputs.set(inputName.entries(table), sparse.values.length);
      copySparse(arena, inputs, table, sparse);
    }
    for (const [column, cells] of Object.entries(columns))
      inputs.set(inputName.column(table, column), copyInto(arena, cells));
  }
  numbers.forEach((table, nth) => inputs.set(inputName.numbers(nth), copyInto(arena, table)));
  return inputs;
}

const transposes = new WeakMap<SparseCells, SparseCells>();

/** Adds those transposes that a program reads and that are not there yet. */
export function addTransposes(
  arena: Arena,
  inputs: Map<string, number>,
  tables: Tables,
  matrices: ReadonlyMap<string, { byColumns?: object }>,
): void {
  for (const [table, { byColumns }] of matrices) {
    const [name, sparse] = [inputName.transposed(table), tables[table].sparse!];
    if (byColumns && !inputs.has(inputName.compressed(name, 'starts')))
      copySparse(
        arena,
        inputs,
        name,
        cached(transposes, sparse, () => transposed(sparse, tables[table].width!)),
      );
  }
}

function copySparse(arena: Arena, inputs: Map<string, number>, name: string, sparse: SparseCells): void {
  for (const [part, numbers] of Object.entries(sparse))
    inputs.set(inputName.compressed(name, part), copyInto(arena, numbers));
}

export function copyInto(arena: Arena, numbers: ArrayLike<number>): number {
  const copy = arena.allocate(numbers.length);
  arena.view(copy, numbers.length).set(numbers);
  return copy;
}

const gaps = new WeakMap<Table, boolean>();

export function hasMissingCells(table: Table): boolean {
  if (!gaps.has(table))
    gaps.set(
      table,
      [...Object.values(table.columns), table.cells].some((cells) => cells?.includes(NaN)),
    );
  return gaps.get(table)!;
}
