/** Linear algebra on stored vectors and matrices. The last operand of each procedure that can fail is a site. */
import { procedure } from '../emit/function';
import {
  add,
  and,
  div,
  eq,
  type IrExpression,
  floor,
  le,
  lt,
  max,
  min,
  mul,
  mutable,
  type Register,
  select,
  sub,
} from '../ir/expression';
import type { Primitive } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import { recallDot, rememberDot } from './dot-table';
import { demand, hostFunction } from './frame';
import * as items from './items';

/** A matrix with up to this many columns takes one pass. A wider one goes on with `GROUP` columns to a pass. */
const WIDEST = 6;
const GROUP = 4;
/** The host is asked before more than this many numbers are allocated at once. */
const LARGE = 1e6;

const reserve = hostFunction('reserve', ['number', 'number', 'number'], 'writes');

/** Refuses a size that is no whole number, or too large for memory. */
export function checkSize(writer: InstructionWriter, count: IrExpression, each: IrExpression): void {
  demand(writer, and(le(0, count), eq(count, floor(count))), 'size', count);
  writer.if(lt(LARGE, mul(count, max(each, 1))), () => writer.call(reserve, writer.site, count, each));
}

const newDot = procedure(
  { name: 'new dot', result: 'number', effect: 'none' },
  ['vector', 'vector', 'number'],
  (writer, u, v, site) => {
    writer.site = site;
    const value = writer.dot(u, v);
    writer.call(rememberDot, u, v, value);
    return value;
  },
);

/** (u, v, site): their dot product, from the table if it is there. */
export const knownDot: Primitive = {
  name: 'known dot',
  result: 'number',
  effect: 'none',
  emit: (target, u, v, site) => recallDot(target, u, v, newDot.emit(target, u, v, site)),
};

/** Calls `write` for groups of a matrix's columns, with the number of each. The first group may be empty. */
function inGroups(
  writer: InstructionWriter,
  matrix: Register,
  write: (columns: { index: IrExpression; vector: Register }[], isFirst: boolean) => unknown,
): void {
  const count = writer.call(items.length, matrix);
  const group = (before: IrExpression | number, width: number, isFirst: boolean): unknown =>
    write(
      Array.from({ length: width }, (_, j) => {
        const index = add(before, j + 1);
        return { index, vector: writer.call(items.column, matrix, index, writer.site) };
      }),
      isFirst,
    );
  const laterGroups = floor(div(add(count, GROUP - 1 - WIDEST), GROUP));
  const first = writer.keep(select(le(count, WIDEST), count, sub(count, mul(GROUP, laterGroups))));
  const choose = (width: number): unknown =>
    width === 0
      ? group(0, 0, true)
      : writer.if(
          eq(first, width),
          () => group(0, width, true),
          () => choose(width - 1),
        );
  choose(WIDEST);
  writer.for(first, sub(count, GROUP), (before) => group(before, GROUP, false), GROUP);
}

export const matrixTimes = procedure(
  { name: 'matrix times', result: 'vector', effect: 'none' },
  ['object', 'vector', 'number'],
  (writer, matrix, v, site) => {
    writer.site = site;
    const [columns, given] = [writer.call(items.length, matrix), writer.call(items.length, v)];
    demand(writer, eq(columns, given), 'lengths', columns, given);
    const total = mutable('vector');
    inGroups(writer, matrix, (group, isFirst) => {
      const terms = group.map(({ index, vector }) => mul(writer.call(items.element, v, index, site), vector));
      if (!isFirst) terms.unshift(total);
      if (terms.length === 0) terms.push(writer.call(items.filledVector, writer.call(items.rows, matrix), 0));
      writer.set(total, add(terms[0], ...terms.slice(1)));
    });
    return total;
  },
);

export const transposeTimes = procedure(
  { name: 'transpose times', result: 'vector', effect: 'none' },
  ['object', 'vector', 'number'],
  (writer, matrix, v, site) => {
    writer.site = site;
    const products = writer.variable(writer.call(items.newVector, writer.call(items.length, matrix)));
    inGroups(writer, matrix, (group) => {
      for (const { index, vector } of group)
        writer.set(products, writer.call(items.withElement, products, index, writer.dot(vector, v), site));
    });
    return products;
  },
);

/** A vector with one number for each index. */
export function tabulate(
  writer: InstructionWriter,
  count: IrExpression,
  value: (index: Register) => IrExpression,
): Register {
  const vector = writer.variable(writer.call(items.newVector, count));
  writer.for(1, count, (i) =>
    writer.set(vector, writer.call(items.withElement, vector, i, value(i), writer.site)),
  );
  return vector;
}

/** A matrix with one vector for each index. */
export function tabulateColumns(
  writer: InstructionWriter,
  rows: IrExpression,
  columns: IrExpression,
  column: (index: Register) => IrExpression,
): IrExpression {
  const matrix = writer.variable(writer.call(items.newMatrix, rows, columns, -1));
  writer.for(1, columns, (j) =>
    writer.set(matrix, writer.call(items.withColumn, matrix, j, column(j), writer.site)),
  );
  return writer.keep(matrix);
}

/** For the host to fill. */
export function uninitializedMatrix(
  writer: InstructionWriter,
  rows: IrExpression,
  columns: IrExpression,
): IrExpression {
  checkSize(writer, columns, rows);
  return tabulateColumns(writer, rows, columns, () => writer.call(items.newVector, rows));
}

export function demandSquare(writer: InstructionWriter, matrix: IrExpression): void {
  const [rows, columns] = [writer.call(items.rows, matrix), writer.call(items.length, matrix)];
  demand(writer, eq(rows, columns), 'square', rows, columns);
}

export const rowOf = procedure(
  { name: 'row', result: 'vector', effect: 'none' },
  ['object', 'number', 'number'],
  (writer, matrix, i, site) =>
    tabulate(writer, writer.call(items.length, matrix), (j) =>
      writer.call(items.element, writer.call(items.column, matrix, j, site), i, site),
    ),
);

const extreme = (name: string, combine: typeof min): Primitive =>
  procedure({ name, result: 'number', effect: 'none' }, ['vector', 'number'], (writer, v, site) => {
    writer.site = site;
    const count = writer.call(items.length, v);
    demand(writer, lt(0, count), 'empty', 0);
    const found = writer.variable(writer.call(items.element, v, 1, site));
    writer.for(2, count, (i) => writer.set(found, combine(found, writer.call(items.element, v, i, site))));
    return found;
  });
export const least = extreme('least', min);
export const greatest = extreme('greatest', max);

export const median = hostFunction('median', ['vector'], 'none', 'number');

const orderInto = hostFunction('order', ['vector', 'vector'], 'writes');

export const order = procedure(
  { name: 'order', result: 'vector', effect: 'none' },
  ['vector'],
  (writer, v) => {
    const indices = writer.call(items.newVector, writer.call(items.length, v));
    writer.call(orderInto, v, indices);
    return indices;
  },
);

/** (A, whether it is transposed, B, the same, room for their product) */
export const multiplyInto = hostFunction(
  'multiply',
  ['object', 'number', 'object', 'number', 'object'],
  'halts',
);

/** (matrix, right-hand side, room for the solution): two vectors, or two matrices. */
const solveInto = hostFunction('solve', ['object', 'vector', 'vector'], 'halts');

export const solve = procedure(
  { name: 'solution', result: 'vector', effect: 'halts' },
  ['object', 'vector', 'number'],
  (writer, matrix, b, site) => {
    writer.site = site;
    const [columns, rows] = [writer.call(items.length, matrix), writer.call(items.rows, matrix)];
    const solution = writer.call(items.newVector, columns);
    writer.if(lt(0, columns), () => {
      const given = writer.call(items.length, b);
      demand(writer, eq(rows, given), 'lengths', rows, given);
      writer.call(solveInto, matrix, b, solution);
    });
    return solution;
  },
);

/** One factorization serves all columns of the right-hand side. */
export const solveColumns = procedure(
  { name: 'solutions', result: 'object', effect: 'halts' },
  ['object', 'object', 'number'],
  (writer, matrix, sides, site) => {
    writer.site = site;
    const [rows, given] = [writer.call(items.rows, matrix), writer.call(items.rows, sides)];
    demand(writer, eq(rows, given), 'lengths', rows, given);
    const solutions = uninitializedMatrix(
      writer,
      writer.call(items.length, matrix),
      writer.call(items.length, sides),
    );
    writer.call(solveInto, matrix, sides, solutions);
    return solutions;
  },
);

export const isDefinite = hostFunction('isDefinite', ['object'], 'halts', 'number');
