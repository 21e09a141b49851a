/** Collects the definitions and the tables of a model that is made from numbers, not from source. */
import type { ChainOperator, Definition, Expression, Range, Span, Table } from '../model';
import type { Source } from '../source';

export class ModelWriter {
  readonly definitions: Definition[] = [];
  readonly tables: Record<string, Table> = {};

  constructor(
    private readonly source: Source,
    /** Of all that has no line of its own. */
    readonly span: Span,
  ) {}

  spanOfLine(line: number): Span {
    return lineSpan(this.source, line);
  }

  number(value: number): Expression {
    return { kind: 'number', value, span: this.span };
  }

  name(name: string): Expression {
    return { kind: 'name', name, span: this.span };
  }

  element(name: string, index: Expression): Expression {
    return { kind: 'element', name, indices: [index], span: this.span };
  }

  /** Factors of 1 and terms of 0 are left out. */
  chain(operator: ChainOperator & ('+' | '*'), ...operands: Expression[]): Expression {
    const neutral = operator === '+' ? 0 : 1;
    const [first, ...rest] = operands.filter(
      (operand) => operand.kind !== 'number' || operand.value !== neutral,
    );
    if (rest.length === 0) return first ?? this.number(neutral);
    return { kind: 'chain', first, rest: rest.map((operand) => ({ operator, operand })), span: this.span };
  }

  range(index: string, count: number): Range {
    return { index, from: this.number(1), to: this.number(count) };
  }

  sum(range: Range, body: Expression): Expression {
    return { kind: 'sum', range, body, span: this.span };
  }

  /** Σ term(index) for 1..count, with no loop for a single term. */
  sumTo(index: string, count: number, term: (index: Expression) => Expression): Expression {
    if (count <= 1) return count === 0 ? this.number(0) : term(this.number(1));
    return this.sum(this.range(index, count), term(this.name(index)));
  }

  /** The value at `row`, from 1. Equal values, and whole ones in equal steps, need no table. */
  column(values: readonly number[], row: Expression): Expression {
    const [first, second] = values;
    if (values.every((value) => value === first)) return this.number(first);
    const step = second - first;
    if (
      values.every(
        (value, k) => Math.abs(value) < 1e9 && Number.isInteger(value) && value === first + k * step,
      )
    )
      return this.chain('+', this.chain('*', this.number(step), row), this.number(first - step));
    const table = this.freshName('table');
    this.tables[table] = { rows: values.length, columns: { value: Float64Array.from(values) } };
    this.definitions.push({
      kind: 'table',
      name: table,
      path: this.span.file,
      columns: ['value'],
      span: this.span,
    });
    return { kind: 'cell', table, column: 'value', row, span: this.span };
  }

  /** For the definition that is added next. */
  freshName(stem: string): string {
    return `${stem}_${this.definitions.length}`;
  }
}

export function lineSpan(source: Source, line: number): Span {
  return source.span({ start: source.offset(line, 1), end: source.offset(line, Infinity) });
}
