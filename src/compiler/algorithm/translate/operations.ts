/** The built-in functions of vectors and matrices. */
import type { Factor, Operation, TermOf } from '../../../language/algorithm';
import {
  abs,
  add,
  div,
  type IrExpression,
  type RegisterFormula,
  isFinite,
  isNaN,
  max,
  mul,
  ne,
  neg,
  sqrt,
  toExpression,
} from '../ir/expression';
import type { ReductionInstruction } from '../ir/instruction';
import * as algebra from '../runtime/algebra';
import { draw } from '../runtime/batches';
import { decompose } from '../runtime/decompositions';
import { length } from '../runtime/items';
import { flatten, reshape } from '../runtime/parts';
import { itemOf } from '../runtime/points';
import type { TranslationContext } from './context';
import { featuresOf } from './features';
import { elements } from './indexing';
import { type MatrixFormula, stored, transpose } from './matrices';
import { batchPoint, projected, proximal } from './state';
import type { TermValue } from './value';

const ONE = toExpression(1);

export function operation(context: TranslationContext, term: TermOf<'operation'>): TermValue {
  const { name } = term;
  if (name === 'at' || name === 'trial' || name === 'restart_due') return context.driver.ofRun!(term);
  if (name === 'at_batch') return batchPoint(context, term);
  const [first, ...others] = term.arguments.map((operand) => context.value(operand));
  const value =
    first.type === 'matrix'
      ? ofMatrix(context, name, first, others[0])
      : term.arguments[0].type === 'vector'
        ? ofVector(context, name, first, others as IrExpression[])
        : ofNumberOrPoint(context, name, first);
  return term.type === 'condition' ? context.logic.predicate(value as IrExpression) : value;
}

/** Takes it from the driver or from the table of known dot products, where it can be there. */
export function reduce(
  context: TranslationContext,
  kind: ReductionInstruction['kind'],
  given: IrExpression[],
): IrExpression {
  const { writer, driver } = context;
  // Signs come out exactly, and what is left is more often known.
  const negated = given.findIndex((operand) => operand.kind === 'formula' && operand.operator === 'neg');
  if (negated >= 0) {
    const value = reduce(context, kind, given.with(negated, (given[negated] as RegisterFormula).operands[0]));
    return kind === 'dot' ? neg(value) : value;
  }
  const operands = given.toSorted((a, b) => ('id' in a ? a.id : 0) - ('id' in b ? b.id : 0));
  const known = driver.knownReduction(kind, operands);
  if (known) return known;
  if (kind !== 'dot' || !operands.every((operand) => operand.kind === 'register' && operand.isColumn))
    return writer.reduce(kind, operands);
  context.usesDotTable = true;
  return writer.call(algebra.knownDot, ...operands, writer.site);
}

function ofNumberOrPoint({ writer }: TranslationContext, name: Operation, value: IrExpression): TermValue {
  if (name === 'draw') return writer.call(draw, value, writer.site);
  if (name === 'finite') return isFinite(value.type === 'object' ? itemOf(writer, value, 'f') : value);
  const size = writer.keep(value);
  algebra.checkSize(writer, size, ONE);
  return { type: 'matrix', form: 'identity', size };
}

function ofVector(
  context: TranslationContext,
  name: Operation,
  v: IrExpression,
  [second, third]: IrExpression[],
): TermValue {
  const { writer, logic } = context;
  switch (name) {
    case 'dot':
      return reduce(context, 'dot', [v, second]);
    case 'norm':
      return sqrt(reduce(context, 'dot', [v, v]));
    case 'norm_1':
      return writer.dot(abs(v), ONE);
    case 'norm_inf':
      return reduce(context, 'maxAbs', [v]);
    case 'finite':
      return isFinite(reduce(context, 'maxAbs', [v]));
    case 'least':
    case 'greatest':
      return writer.call(algebra[name], v, writer.site);
    case 'total':
      return writer.dot(v, ONE);
    case 'mean':
      return div(writer.dot(v, ONE), writer.call(length, v));
    case 'median':
      return writer.call(algebra.median, v);
    case 'order':
      logic.unknownIf(() => writer.maxAbs(isNaN(v)));
      return writer.call(algebra.order, v);
    case 'gather':
      return elements(context, v, second);
    case 'reshape':
      logic.unknownIf(() => ne(mul(second, third), writer.call(length, v)));
      return stored(writer.call(reshape, v, second, third, writer.site));
    case 'outer':
      return context.matrices.outer(v, second);
    case 'diagonal':
      return { type: 'matrix', form: 'diagonal', items: writer.keep(v) };
    case 'project':
      return projected(context, v);
    case 'prox':
      return proximal(context, v, second);
    case 'lagrangian_hessian':
      return {
        type: 'matrix',
        form: 'derivative',
        of: 'lagrangianHessian',
        point: writer.keep(context.driver.here!),
        multipliers: writer.keep(v),
      };
    case 'len':
      return writer.call(length, v);
    default:
      throw new Error(`'${name}' does not take a vector.`);
  }
}

function ofMatrix(
  context: TranslationContext,
  name: Operation,
  matrix: MatrixFormula,
  second: TermValue,
): TermValue {
  const { writer, matrices } = context;
  switch (name) {
    case 'rows':
      return matrices.count(matrix, 'rows');
    case 'len':
      return matrices.count(matrix, 'columns');
    case 'transpose':
      return transpose(matrix);
    case 'diagonal':
      return matrices.diagonalOf(matrix);
    case 'trace': {
      const formed = stored(matrices.form(matrix));
      algebra.demandSquare(writer, formed.columns);
      return writer.dot(matrices.diagonalOf(formed), ONE);
    }
    case 'flatten':
      return writer.call(flatten, matrices.form(matrix), writer.site);
    case 'dot':
      return overColumns(context, [matrix, second as MatrixFormula], add, (u, v) => writer.dot(u, v));
    case 'norm':
      return sqrt(overColumns(context, [matrix], add, (v) => writer.dot(v, v)));
    case 'norm_1':
      return overColumns(context, [matrix], add, (v) => writer.dot(abs(v), ONE));
    case 'norm_inf':
      return overColumns(context, [matrix], max, (v) => writer.maxAbs(v));
    case 'eigen':
    case 'svd':
    case 'qr': {
      const isRead = (factor: Factor): boolean => featuresOf(context.algorithm).has(`.${factor}`);
      return decompose(writer, name, matrices.form(matrix), isRead);
    }
    case 'solve':
      return second.type === 'matrix'
        ? solveColumns(context, matrix, second)
        : solve(context, matrix, second);
    case 'definite':
      return writer.call(algebra.isDefinite, matrices.form(matrix));
    default:
      throw new Error(`'${name}' does not take a matrix.`);
  }
}

function solve(
  { writer, matrices }: TranslationContext,
  matrix: MatrixFormula,
  b: IrExpression,
): IrExpression {
  if (matrix.form === 'diagonal') return div(b, matrix.items);
  const right = writer.leaf(b);
  return writer.call(algebra.solve, matrices.form(matrix, writer.call(length, right)), right, writer.site);
}

function solveColumns(context: TranslationContext, matrix: MatrixFormula, b: MatrixFormula): MatrixFormula {
  const { writer, matrices } = context;
  const sides = stored(matrices.form(b, matrices.size(matrix, 'rows')));
  const rows = matrices.count(sides, 'rows');
  if (matrix.form !== 'diagonal')
    return stored(writer.call(algebra.solveColumns, matrices.form(matrix, rows), sides.columns, writer.site));
  const columns = matrices.count(sides, 'columns');
  return stored(
    algebra.tabulateColumns(writer, rows, columns, (j) =>
      solve(context, matrix, matrices.columnOf(sides, j)),
    ),
  );
}

/** Starts from 0, and combines a number from each column of matrices of one shape. */
function overColumns(
  { writer, matrices }: TranslationContext,
  formulas: MatrixFormula[],
  combine: typeof add,
  number: (...columns: IrExpression[]) => IrExpression,
): IrExpression {
  const formed = matrices.formAlike(formulas);
  const total = writer.variable(0);
  writer.for(1, matrices.count(formed[0], 'columns'), (j) =>
    writer.set(total, combine(total, number(...formed.map((matrix) => matrices.columnOf(matrix, j))))),
  );
  return writer.keep(total);
}
