/** The hidden unknowns of `sigma(column)`. A true value is the measured one plus z sigmas, and z² is added to f. */
import { cached } from '../../data/cached';
import { ExpressionBuilder } from '../expression-builder';
import type { Writer } from '../index-form/writer';
import type { Expression, Range, Span } from '../model';
import { endsOf, freeNames, mapOperands, operandsOf } from '../operands';

/** If the expression is an element of a column or of a vector: its name, and the index. */
export function columnRead(expression: Expression): { name: string; row: Expression } | undefined {
  if (expression.kind === 'cell')
    return { name: `${expression.table}.${expression.column}`, row: expression.row };
  const isElement = expression.kind === 'element' && expression.indices.length === 1;
  return isElement ? { name: expression.name, row: expression.indices[0] } : undefined;
}

/** Fits that name the same column share its true values. */
export class TrueValues {
  /** For each column: its z, and the weight of z², which is that of the first fit that uses the row. */
  private readonly columns = new Map<
    string,
    { z: Expression; rows: Range; weights: [Expression, Expression][] }
  >();

  constructor(private readonly writer: Writer) {}

  /** The z of a column, in a fit that gives this weight to the rows that it uses. */
  deviation(column: string, rows: Range, isUsed: Expression, weight: Expression, span: Span): Expression {
    const { z, weights } = cached(this.columns, column, () => {
      const build = new ExpressionBuilder(span);
      const name = this.writer.freshName(`error of ${column}`);
      const start = { kind: 'formula', value: build.of(0) } as const;
      this.writer.define({ kind: 'variable', name, span, axes: [rows], start, isHidden: true });
      return { z: build.element(name, build.name(rows.index)), rows, weights: [] };
    });
    weights.push([isUsed, weight]);
    return z;
  }

  /** The z of a row that no fit uses is held at 0 by its square alone. */
  sums(): Expression[] {
    return [...this.columns.values()].map(({ z, rows, weights }) => {
      const build = new ExpressionBuilder(z.span);
      const weight = weights.reduceRight((rest, [isUsed, own]) => build.if(isUsed, own, rest), build.of(1));
      return build.sum([{ ...rows, samples: true }], build.chain('*', weight, build.square(z)));
    });
  }

  /**
   * A formula with `shift` added wherever it reads the column at an index that moves with the row, also through
   * functions and arrays. So `mean(d.x)` stays as measured. Undefined if there is no such place, or a recurrence has one.
   */
  shifted(formula: Expression, column: string, { index }: Range, shift: Expression): Expression | undefined {
    const { writer } = this;
    const { span } = shift;
    const build = new ExpressionBuilder(span);
    const copy = (name: string, parameters: string[], body: Expression): string =>
      writer.intern({ kind: 'function', name, span, parameters, body });
    const shiftOf = copy('shift(…)', [index], shift);
    const copies = new Map<string, string>();
    let isRecurrent = false;
    /** The name of a function or an array as it is once shifted, given which of its arguments move with the row. */
    const shiftedCopy = (name: string, moving: boolean[]): string => {
      // A recurrence finds itself unchanged.
      copies.set(`${name} ${moving}`, name);
      const definition = writer.definitions.find((each) => each.name === name);
      if (!definition || !('body' in definition)) return name;
      const parameters =
        'axes' in definition ? definition.axes.map((axis) => axis.index) : definition.parameters;
      const body = change(
        definition.body,
        parameters.filter((_, at) => moving[at]),
      );
      isRecurrent ||= body !== undefined && freeNames(definition.body).has(name);
      return body && !isRecurrent ? copy(`true ${name}`, parameters, body) : name;
    };
    const change = (part: Expression, rows: string[]): Expression | undefined => {
      const moves = (operand: Expression): boolean =>
        [...freeNames(operand)].some((name) => rows.includes(name));
      const read = columnRead(part);
      if (read?.name === column && moves(read.row))
        return build.chain('+', part, build.call(shiftOf, read.row));
      // A sum up to the row runs over rows too.
      const inside = 'range' in part && endsOf(part.range).some(moves) ? [...rows, part.range.index] : rows;
      let isChanged = false;
      const inner = mapOperands(part, (operand) => {
        const changed = change(operand, inside);
        isChanged ||= changed !== undefined;
        return changed ?? operand;
      });
      if (inner.kind === 'call' || inner.kind === 'element') {
        const operands = operandsOf(inner);
        const moving = operands.map(moves);
        const name = cached(copies, `${inner.name} ${moving}`, () => shiftedCopy(inner.name, moving));
        if (name !== inner.name) return new ExpressionBuilder(part.span).call(name, ...operands);
      }
      return isChanged ? inner : undefined;
    };
    const changed = change(formula, [index]);
    return isRecurrent ? undefined : changed;
  }
}
