/** A sparse matrix of the problem, whose products, columns and elements the host gives. */
import { and, eq, floor, type IrExpression, le, toExpression } from '../ir/expression';
import type { Primitive } from '../ir/instruction';
import type { InstructionWriter } from '../ir/writer';
import { demand, hostFunction } from './frame';
import * as items from './items';

export interface SparseOperand {
  /** Its place among the constants that the algorithm reads. */
  constant: number;
  transposed: boolean;
  /** As it is used, so after any transposing. */
  rows: number;
  columns: number;
}

const productInto = hostFunction('sparseProduct', ['number', 'number', 'vector', 'vector'], 'writes');
const rowInto = hostFunction('sparseRow', ['number', 'number', 'number', 'vector'], 'writes');
const elementAt = hostFunction('sparseElement', ['number', 'number', 'number'], 'reads', 'number');

/** (constant, site): the matrix with its zeros, which the host makes once. */
export const withZeros: Primitive = {
  name: 'with zeros',
  result: 'object',
  effect: 'reads',
  emit: ({ module }, ...operands) =>
    module.import('sparseWithZeros', { parameters: ['f64', 'f64'], results: ['i32'] })(...operands),
};

function checkIndex(writer: InstructionWriter, index: IrExpression, size: number): void {
  demand(writer, and(eq(index, floor(index)), le(1, index), le(index, size)), 'index', index, size);
}

export function sparseTimes(writer: InstructionWriter, matrix: SparseOperand, v: IrExpression): IrExpression {
  const vector = writer.leaf(v);
  const given = writer.call(items.length, vector);
  demand(writer, eq(toExpression(matrix.columns), given), 'lengths', matrix.columns, given);
  const result = writer.call(items.newVector, matrix.rows);
  writer.call(productInto, matrix.constant, Number(matrix.transposed), vector, result);
  return result;
}

export function sparseColumn(
  writer: InstructionWriter,
  matrix: SparseOperand,
  j: IrExpression,
): IrExpression {
  checkIndex(writer, j, matrix.columns);
  const result = writer.call(items.newVector, matrix.rows);
  writer.call(rowInto, matrix.constant, Number(!matrix.transposed), j, result);
  return result;
}

export function sparseElement(
  writer: InstructionWriter,
  { constant, transposed, rows, columns }: SparseOperand,
  i: IrExpression,
  j: IrExpression,
): IrExpression {
  checkIndex(writer, j, columns);
  checkIndex(writer, i, rows);
  return writer.call(elementAt, constant, ...(transposed ? [j, i] : [i, j]));
}
