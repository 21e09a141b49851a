import { writtenName } from '../../language/algorithm';
import { describeRow, type Row } from '../../language/bounds';
import { type Interpreter, type Locals, MAX_ELEMENTS } from '../../language/interpreter';
import type { Constraint, Range } from '../../language/model';
import { rangeLength } from '../../language/scalar-functions';
import { SourceError } from '../../language/source-error';
import { isHidden } from '../../language/expression-builder';
import { copyInto, inputName } from '../lower/inputs';
import { isRagged } from '../lower/rows';
import type { Origin } from '../problem';
import type { Arena } from '../../wasm/arena';

/** Ragged ranges are listed one row at a time. */
const MAX_RAGGED_ROWS = 5_000_000;

interface Section {
  constraint: Constraint;
  start: number;
  indicesAt(position: number): number[];
}

/** Which statement, at which indices, each row of one run comes from. */
export class RowLayout {
  count = 0;
  private readonly sections: Section[] = [];

  /** Sets the inputs that `lowerRows` asks for. */
  constructor(
    constraints: readonly Constraint[],
    first: number,
    private readonly interpreter: Interpreter,
    private readonly arena: Arena,
    private readonly inputs: Map<string, number>,
  ) {
    constraints.forEach((constraint, i) => {
      const [count, indicesAt] = isRagged(constraint)
        ? this.ragged(constraint, first + i)
        : this.rectangular(constraint, first + i);
      this.sections.push({ constraint, start: this.count, indicesAt });
      this.count += count;
      if (this.count > MAX_ELEMENTS) throw tooMany(constraint, MAX_ELEMENTS);
    });
  }

  statementOf(row: number): number {
    return this.sections.findLastIndex((section) => section.start <= row);
  }

  row(row: number): Row {
    const { constraint, start, indicesAt } = this.sections[this.statementOf(row)];
    const values = indicesAt(row - start);
    const indices = Object.fromEntries(constraint.ranges.map(({ index }, i) => [index, values[i]]));
    const { labels, span } = constraint;
    if (!labels) return { constraint, indices };
    const line = labels.lines[row - start];
    return {
      constraint: { ...constraint, text: labels.names[row - start], span: { ...span, line } },
      indices: {},
    };
  }

  origin(at: number): Origin {
    const row = this.row(at);
    const { span } = row.constraint;
    const indices = Object.fromEntries(
      Object.entries(row.indices).flatMap(([index, value]) =>
        isHidden(index) ? [] : [[writtenName(index), value]],
      ),
    );
    return { text: describeRow(row), indices, file: span.file, line: span.line, span };
  }

  private rectangular({ ranges }: Constraint, nth: number): [number, Section['indicesAt']] {
    const ends = ranges.map((range) => this.interpreter.ends(range));
    const lengths = ends.map(({ from, to, step }) => rangeLength(from, to, step));
    lengths.forEach((length, range) => this.inputs.set(inputName.length(nth, range), length));
    const size = (from: number): number => lengths.slice(from).reduce((a, b) => a * b, 1);
    return [
      size(0),
      (at) => ends.map(({ from, step }, i) => from + step * (Math.floor(at / size(i + 1)) % lengths[i])),
    ];
  }

  private ragged(constraint: Constraint, nth: number): [number, Section['indicesAt']] {
    const columns = constraint.ranges.map((): number[] => []);
    let steps = 0;
    const visit = (ranges: readonly Range[], locals: Locals, values: number[]): void => {
      if (++steps > 2 * MAX_RAGGED_ROWS || columns[0].length > MAX_RAGGED_ROWS)
        throw tooMany(constraint, MAX_RAGGED_ROWS);
      if (ranges.length === 0) return values.forEach((value, i) => columns[i].push(value));
      const [range, ...inner] = ranges;
      for (const value of this.interpreter.range(range, locals))
        visit(inner, inner.length > 0 ? { ...locals, [range.index]: value } : locals, [...values, value]);
    };
    visit(constraint.ranges, {}, []);
    columns.forEach((column, range) =>
      this.inputs.set(inputName.indices(nth, range), copyInto(this.arena, column)),
    );
    this.inputs.set(inputName.length(nth, 0), columns[0].length);
    return [columns[0].length, (at) => columns.map((column) => column[at])];
  }
}

function tooMany({ span }: Constraint, limit: number): SourceError {
  return new SourceError(`These are more than the limit of ${limit} constraints.`, span);
}
