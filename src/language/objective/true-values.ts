/** The hidden unknowns of `sigma(column)`. A true value is the measured one plus z sigmas, and z² is added to f. */
import { cached } from '../../data/cached';
import { ExpressionBuilder } from '../expression-builder';
import type { Writer } from '../index-form/writer';
import type { Expression, Range, Span } from '../model';
import { freeNames, mapOperands } from '../operands';

/** The column or array that an expression reads in a row, if it does no more than that. */
export function columnRead(expression: Expression, row: string): string | undefined {
  const [index, other] =
    expression.kind === 'cell' ? [expression.row] : expression.kind === 'element' ? expression.indices : [];
  if (other || index?.kind !== 'name' || index.name !== row) return undefined;
  return expression.kind === 'cell'
    ? `${expression.table}.${expression.column}`
    : (expression as { name: string }).name;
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
   * A formula with `shift` added wherever it reads the column in the row, also through functions and arrays. What it
   * reads of other rows, as in `mean(d.x)`, stays as measured. Undefined if there is no such place.
   */
  shifted(formula: Expression, column: string, { index }: Range, shift: Expression): Expression | undefined {
    const { writer } = this;
    const { span } = shift;
    const build = new ExpressionBuilder(span);
    const copy = (name: string, parameters: string[], body: Expression): string =>
      writer.intern({ kind: 'function', name, span, parameters, body });
    const shiftOf = copy('shift(…)', [index], shift);
    const copies = new Map<string, string>();
    /** Of a function or an array, whose argument at `place` is the row. */
    const shiftedCopy = (name: string, place: number): string | undefined => {
      const definition = writer.definitions.find((each) => each.name === name);
      if (!definition || !('body' in definition) || freeNames(definition.body).has(name)) return undefined;
      const parameters =
        'axes' in definition ? definition.axes.map((axis) => axis.index) : definition.parameters;
      const body = change(definition.body, parameters[place]);
      return body && copy(`true ${name}`, parameters, body);
    };
    const change = (part: Expression, row: string): Expression | undefined => {
      if (columnRead(part, row) === column)
        return build.chain('+', part, build.call(shiftOf, build.name(row)));
      let isChanged = false;
      const inner = mapOperands(part, (operand) => {
        const changed = change(operand, row);
        isChanged ||= changed !== undefined;
        return changed ?? operand;
      });
      if (inner.kind === 'call' || inner.kind === 'element') {
        const operands = inner.kind === 'call' ? inner.arguments : inner.indices;
        const place = operands.findIndex((operand) => operand.kind === 'name' && operand.name === row);
        const name =
          place >= 0 && cached(copies, `${inner.name} ${place}`, () => shiftedCopy(inner.name, place) ?? '');
        if (name) return new ExpressionBuilder(part.span).call(name, ...operands);
      }
      return isChanged ? inner : undefined;
    };
    return change(formula, index);
  }
}
