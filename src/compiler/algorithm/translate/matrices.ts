/**
 * Matrices as formulas. One is formed only when it is stored, solved with or indexed, so `outer(u, v)*w` takes
 * O(n) and `hessian*v` one product. Every register in a formula keeps its value.
 */
import {
  add,
  div,
  eq,
  type IrExpression,
  leavesOf,
  lt,
  min,
  mul,
  mutable,
  neg,
  type Register,
  sub,
  toExpression,
} from '../ir/expression';
import type { InstructionWriter } from '../ir/writer';
import {
  checkSize,
  matrixTimes,
  multiplyInto,
  rowOf,
  tabulate,
  transposeTimes,
  uninitializedMatrix,
} from '../runtime/algebra';
import { type Derivative, DERIVATIVES, formDerivative, timesDerivative } from '../runtime/derivatives';
import { demand, load } from '../runtime/frame';
import * as items from '../runtime/items';
import { sparseColumn, sparseElement, type SparseOperand, sparseTimes, withZeros } from '../runtime/sparse';

export type MatrixFormula = { type: 'matrix' } & (
  | { form: 'stored'; columns: IrExpression; transposed: boolean }
  | { form: 'derivative'; of: Derivative; point: IrExpression; multipliers?: IrExpression }
  | ({ form: 'sparse' } & SparseOperand)
  // Without a size, it fits whatever it meets.
  | { form: 'identity'; size?: IrExpression }
  | { form: 'diagonal'; items: IrExpression }
  | { form: 'outer'; u: IrExpression; v: IrExpression }
  | { form: 'scaled'; matrix: MatrixFormula; by: Scaling }
  | { form: 'sum'; left: MatrixFormula; right: MatrixFormula; combine: typeof add }
  | { form: 'product'; left: MatrixFormula; right: MatrixFormula }
);

type Scaling = (value: IrExpression) => IrExpression;
type StoredMatrix = MatrixFormula & { form: 'stored' };

const type = 'matrix';
/** A product with a shorter side is quicker column by column than in blocks. */
const BLOCKED = 64;
const MAX_LEAVES = 32;

export const IDENTITY: MatrixFormula = { type, form: 'identity' };
export const stored = (columns: IrExpression): StoredMatrix => ({
  type,
  form: 'stored',
  columns,
  transposed: false,
});
const scaled = (matrix: MatrixFormula, by: Scaling): MatrixFormula => ({
  type,
  form: 'scaled',
  matrix,
  by,
});

function partsOf(matrix: MatrixFormula): MatrixFormula[] {
  if (matrix.form === 'scaled') return partsOf(matrix.matrix);
  return 'left' in matrix ? [...partsOf(matrix.left), ...partsOf(matrix.right)] : [matrix];
}

/** It is made of vectors and sparse matrices alone, so a product with it is quick. */
const isStructured = (matrix: MatrixFormula): boolean =>
  partsOf(matrix).every(({ form }) => form !== 'stored' && form !== 'derivative');

export function transpose(matrix: MatrixFormula): MatrixFormula {
  switch (matrix.form) {
    case 'stored':
      return { ...matrix, transposed: !matrix.transposed };
    case 'sparse':
      return { ...matrix, transposed: !matrix.transposed, rows: matrix.columns, columns: matrix.rows };
    case 'derivative':
      return { ...matrix, of: DERIVATIVES[matrix.of].transposed };
    case 'outer':
      return { ...matrix, u: matrix.v, v: matrix.u };
    case 'scaled':
      return scaled(transpose(matrix.matrix), matrix.by);
    case 'sum':
      return { ...matrix, left: transpose(matrix.left), right: transpose(matrix.right) };
    case 'product':
      return { ...matrix, left: transpose(matrix.right), right: transpose(matrix.left) };
    default:
      return matrix;
  }
}

export class Matrices {
  constructor(private readonly writer: InstructionWriter) {}

  outer(u: IrExpression, v: IrExpression): MatrixFormula {
    return { type, form: 'outer', u: this.writer.keep(u), v: this.writer.keep(v) };
  }

  scale(matrix: MatrixFormula, operator: '*' | '/', number: IrExpression): MatrixFormula {
    const factor = this.writer.keep(number);
    return scaled(matrix, (value) => (operator === '*' ? mul(factor, value) : div(value, factor)));
  }

  sum(left: MatrixFormula, operator: '+' | '-', right: MatrixFormula): MatrixFormula {
    this.demandEqual(this.size(left, 'rows'), this.size(right, 'rows'));
    this.demandEqual(this.size(left, 'columns'), this.size(right, 'columns'));
    return { type, form: 'sum', left, right, combine: operator === '+' ? add : sub };
  }

  /** A structured factor is multiplied out, so that (I − ρsyᵀ) H (I − ρysᵀ) takes O(n²). */
  product(left: MatrixFormula, right: MatrixFormula): MatrixFormula {
    if (right.form === 'identity' && !right.size) return left;
    if (left.form === 'identity' && !left.size) return right;
    if (right.form === 'outer') return this.outer(this.times(left, right.u), right.v);
    if (right.form === 'scaled') return scaled(this.product(left, right.matrix), right.by);
    if (right.form === 'sum' && isStructured(right))
      return { ...right, left: this.product(left, right.left), right: this.product(left, right.right) };
    if (isStructured(left) && ['outer', 'scaled', 'sum'].includes(left.form))
      return transpose(this.product(transpose(right), transpose(left)));
    return { type, form: 'product', left, right };
  }

  times(matrix: MatrixFormula, v: IrExpression): IrExpression {
    const { writer } = this;
    switch (matrix.form) {
      case 'stored':
        return writer.call(matrix.transposed ? transposeTimes : matrixTimes, matrix.columns, v, writer.site);
      case 'sparse':
        return sparseTimes(writer, matrix, v);
      case 'derivative':
        return timesDerivative(writer, matrix, v);
      case 'identity':
        if (matrix.size) this.demandEqual(matrix.size, writer.call(items.length, v));
        return v;
      case 'diagonal':
        return mul(matrix.items, v);
      case 'outer':
        return mul(writer.dot(matrix.v, v), matrix.u);
      case 'scaled':
        return matrix.by(this.times(matrix.matrix, v));
      case 'sum': {
        const shared = writer.leaf(v);
        return this.shortened(
          matrix.combine(this.times(matrix.left, shared), this.times(matrix.right, shared)),
        );
      }
      case 'product':
        return this.times(matrix.left, this.times(matrix.right, v));
    }
  }

  count(matrix: MatrixFormula, axis: 'rows' | 'columns', otherwise?: IrExpression): IrExpression {
    return this.size(matrix, axis) ?? otherwise ?? load(this.writer, 'n');
  }

  columnOf(matrix: MatrixFormula, j: IrExpression): IrExpression {
    if (matrix.form === 'derivative' && matrix.of === 'hessian')
      return this.columnOf(stored(this.form(matrix)), j);
    return this.column(this.withStoredParts(matrix), j, this.count(matrix, 'rows'), new Map());
  }

  diagonalOf(matrix: MatrixFormula): IrExpression {
    const { writer } = this;
    const formed = matrix.form === 'sparse' ? matrix : stored(this.form(matrix));
    const count = writer.keep(min(this.count(formed, 'rows'), this.count(formed, 'columns')));
    return tabulate(writer, count, (j) => this.elementOf(formed, j, j));
  }

  elementOf(matrix: MatrixFormula, i: IrExpression, j: IrExpression): IrExpression {
    const { writer } = this;
    if (matrix.form === 'sparse') return sparseElement(writer, matrix, writer.leaf(i), j);
    return writer.call(items.element, this.columnOf(matrix, j), i, writer.site);
  }

  /** Matrices of one shape, in memory. A bare `identity` takes the size of the others. */
  formAlike(formulas: MatrixFormula[]): StoredMatrix[] {
    const rows = formulas.map((matrix) => this.size(matrix, 'rows')).find(Boolean);
    const formed = formulas.map((matrix) => stored(this.form(matrix, rows)));
    for (const other of formed.slice(1))
      for (const axis of ['rows', 'columns'] as const)
        this.demandEqual(this.size(formed[0], axis), this.size(other, axis));
    return formed;
  }

  /** Its columns, in memory. They take the place of a stored matrix that is a term of it and is no longer needed. */
  form(formula: MatrixFormula, size?: IrExpression): IrExpression {
    if (formula.form === 'sparse') {
      const columns = this.writer.call(withZeros, formula.constant, this.writer.site);
      return this.form({ ...stored(columns), transposed: formula.transposed });
    }
    return this.formByColumns(this.withStoredProducts(this.withStoredParts(formula)), size);
  }

  private formByColumns(matrix: MatrixFormula, size?: IrExpression): IrExpression {
    const { writer } = this;
    if (matrix.form === 'stored' && !matrix.transposed) return matrix.columns;
    const [rows, columns] = [this.count(matrix, 'rows', size), this.count(matrix, 'columns', size)];
    const base = storedTerm(matrix);
    if (!base) checkSize(writer, columns, rows);
    const result = writer.variable(
      base ? writer.call(items.unshared, base.columns) : writer.call(items.newMatrix, rows, columns, -1),
    );
    writer.for(1, columns, (j) => {
      const taken = new Map(base ? [[base, writer.call(items.takeColumn, result, j, writer.site)]] : []);
      writer.set(
        result,
        writer.call(items.withColumn, result, j, this.column(matrix, j, rows, taken), writer.site),
      );
    });
    return writer.keep(result);
  }

  /** A bare `identity` has none. */
  size(matrix: MatrixFormula, axis: 'rows' | 'columns'): IrExpression | undefined {
    const { writer } = this;
    const isRows = axis === 'rows';
    switch (matrix.form) {
      case 'stored':
        return writer.call(isRows === matrix.transposed ? items.length : items.rows, matrix.columns);
      case 'sparse':
        return toExpression(matrix[axis]);
      case 'derivative':
        return load(writer, DERIVATIVES[matrix.of][axis]);
      case 'identity':
        return matrix.size;
      case 'diagonal':
        return writer.call(items.length, matrix.items);
      case 'outer':
        return writer.call(items.length, isRows ? matrix.u : matrix.v);
      case 'scaled':
        return this.size(matrix.matrix, axis);
      default: {
        const [near, far] = isRows ? [matrix.left, matrix.right] : [matrix.right, matrix.left];
        return this.size(near, axis) ?? this.size(far, axis);
      }
    }
  }

  /** A sum may grow from `let` to `let`, and must not become one huge formula. */
  private shortened(v: IrExpression): IrExpression {
    return leavesOf(v) > MAX_LEAVES ? this.writer.keep(v) : v;
  }

  private demandEqual(a?: IrExpression, b?: IrExpression): void {
    if (a && b) demand(this.writer, eq(a, b), 'lengths', a, b);
  }

  private withStoredParts(matrix: MatrixFormula): MatrixFormula {
    if (matrix.form === 'scaled') return scaled(this.withStoredParts(matrix.matrix), matrix.by);
    if ('left' in matrix)
      return {
        ...matrix,
        left: this.withStoredParts(matrix.left),
        right: this.withStoredParts(matrix.right),
      };
    if (matrix.form !== 'derivative') return matrix;
    return { type, form: 'stored', ...formDerivative(this.writer, matrix) };
  }

  /** Multiplies from the right, as `times` does. A structured factor is left to `column`. */
  private withStoredProducts(matrix: MatrixFormula): MatrixFormula {
    if (matrix.form === 'scaled') return scaled(this.withStoredProducts(matrix.matrix), matrix.by);
    if (!('left' in matrix)) return matrix;
    const right = this.withStoredProducts(matrix.right);
    if (matrix.form === 'product') return this.timesMatrix(matrix.left, right);
    return { ...matrix, left: this.withStoredProducts(matrix.left), right };
  }

  private timesMatrix(left: MatrixFormula, factor: MatrixFormula): MatrixFormula {
    if (left.form === 'product') return this.timesMatrix(left.left, this.timesMatrix(left.right, factor));
    if (isStructured(left) || isStructured(factor))
      return { type, form: 'product', left: this.withStoredProducts(left), right: factor };
    if (left.form === 'scaled') return scaled(this.timesMatrix(left.matrix, factor), left.by);
    const right = factor.form === 'stored' ? factor : stored(this.formByColumns(factor));
    if (left.form === 'sum' && (isStructured(left.left) || isStructured(left.right)))
      return {
        ...left,
        left: this.timesMatrix(left.left, right),
        right: this.timesMatrix(left.right, right),
      };
    return stored(this.multiply(left.form === 'stored' ? left : stored(this.form(left)), right));
  }

  private multiply(left: StoredMatrix, right: StoredMatrix): IrExpression {
    const { writer } = this;
    const [rows, columns] = [this.count(left, 'rows'), this.count(right, 'columns')];
    const depth = this.count(left, 'columns');
    const result = mutable('object');
    writer.if(
      lt(min(min(rows, columns), depth), BLOCKED),
      () => writer.set(result, this.formByColumns({ type, form: 'product', left, right })),
      () => {
        this.demandEqual(depth, this.size(right, 'rows'));
        const room = uninitializedMatrix(writer, rows, columns);
        writer.call(
          multiplyInto,
          left.columns,
          Number(left.transposed),
          right.columns,
          Number(right.transposed),
          room,
        );
        writer.set(result, room);
      },
    );
    return writer.keep(result);
  }

  private column(
    matrix: MatrixFormula,
    j: IrExpression,
    rows: IrExpression,
    taken: Map<MatrixFormula, Register>,
  ): IrExpression {
    const { writer } = this;
    const onAxis = (value: IrExpression): IrExpression =>
      writer.call(items.withElement, writer.call(items.filledVector, rows, 0), j, value, writer.site);
    switch (matrix.form) {
      case 'stored': {
        if (matrix.transposed) return writer.call(rowOf, matrix.columns, j, writer.site);
        const column = taken.get(matrix) ?? writer.call(items.column, matrix.columns, j, writer.site);
        return Object.assign(column, { isColumn: true });
      }
      case 'sparse':
        return sparseColumn(writer, matrix, j);
      case 'diagonal':
        return onAxis(writer.call(items.element, matrix.items, j, writer.site));
      case 'outer':
        return mul(writer.call(items.element, matrix.v, j, writer.site), matrix.u);
      case 'scaled':
        return matrix.by(this.column(matrix.matrix, j, rows, taken));
      case 'sum':
        return this.shortened(
          matrix.combine(this.column(matrix.left, j, rows, taken), this.column(matrix.right, j, rows, taken)),
        );
      case 'product': {
        const { left, right } = matrix;
        if (right.form === 'diagonal' || right.form === 'identity') {
          // A product with a vector that has one element would take O(n²).
          this.demandEqual(this.size(left, 'columns'), this.size(right, 'rows'));
          const factor = 'items' in right ? writer.call(items.element, right.items, j, writer.site) : 1;
          return mul(factor, this.column(left, j, rows, taken));
        }
        const inner = this.size(right, 'rows') ?? this.count(left, 'columns', rows);
        return this.times(left, this.column(right, j, inner, taken));
      }
      default:
        return onAxis(toExpression(1));
    }
  }
}

export const negated = (matrix: MatrixFormula): MatrixFormula => scaled(matrix, neg);

/** A stored matrix whose column j goes only into column j of the whole. */
function storedTerm(matrix: MatrixFormula): StoredMatrix | undefined {
  if (matrix.form === 'scaled') return storedTerm(matrix.matrix);
  if (matrix.form === 'sum') return storedTerm(matrix.left) ?? storedTerm(matrix.right);
  return matrix.form === 'stored' && !matrix.transposed ? matrix : undefined;
}
