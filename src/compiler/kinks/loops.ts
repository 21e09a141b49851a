// The loops around an expression, for one set of arguments and data.
import { ExpressionBuilder } from '../../language/expression-builder';
import type { Interpreter, Locals } from '../../language/interpreter';
import type { Expression, Range } from '../../language/model';
import { endsOf, freeNames, mapEnds, mapOperands } from '../../language/operands';
import { rangeLength } from '../../language/scalar-functions';

const BRANCH = '#if';

export const isBranch = ({ index }: Range): boolean => index.startsWith(BRANCH);

export type Substitution = ReadonlyMap<string, Expression>;

/** A branch of an `if` on constants counts as a loop too, with one turn or none. */
export class Loops {
  private names = 0;

  constructor(readonly interpreter: Interpreter) {}

  /** It gives each loop a new index, so that none captures a name. */
  substituted(expression: Expression, values: Substitution = new Map()): Expression {
    if (expression.kind === 'name') return values.get(expression.name) ?? expression;
    if (!('range' in expression))
      return mapOperands(expression, (operand) => this.substituted(operand, values));
    const [[range], inner] = this.renamed([expression.range], values);
    return { ...expression, range, body: this.substituted(expression.body, inner) };
  }

  renamed(ranges: readonly Range[], outer: Substitution = new Map()): [Range[], Substitution] {
    const values = new Map(outer);
    const renamed = ranges.map((range) => {
      const { from, to, step } = mapEnds(range, (end) => this.substituted(end, values));
      const index = `${range.index}##${this.names++}`;
      values.set(range.index, new ExpressionBuilder(from.span).name(index));
      return { index, from, to, ...(step && { step }) };
    });
    return [renamed, values];
  }

  /** The loops around each of the two branches, or nothing for one that is never taken. */
  branches(condition: Expression, ranges: Range[]): (Range[] | undefined)[] {
    const build = new ExpressionBuilder(condition.span);
    const isTaken = [false, false];
    this.some(this.around(condition, ranges), (locals) => {
      isTaken[Number(this.interpreter.evaluate(condition, locals) === 0)] = true;
      return isTaken[0] && isTaken[1];
    });
    return isTaken.map((taken, i) => {
      if (!taken || !isTaken[1 - i]) return taken ? ranges : undefined;
      return [
        ...ranges,
        { index: BRANCH + this.names++, from: build.of(1), to: build.if(condition, 1 - i, i) },
      ];
    });
  }

  /** Leaves out the loops in which an expression stays the same, unless they may have no turn. */
  around(expression: Expression, ranges: readonly Range[]): Range[] {
    const names = freeNames(expression);
    return ranges.reduceRight((inner: Range[], range) => {
      const ends = endsOf(range).map((end) => freeNames(end));
      const isRagged = ranges.some(({ index }) => ends.some((used) => used.has(index)));
      if (!names.has(range.index) && !isRagged && this.count([range]) > 0) return inner;
      for (const used of ends) used.forEach((name) => names.add(name));
      return [range, ...inner];
    }, []);
  }

  /** Visits the turns of nested loops in order, until one `holds`. */
  some(ranges: readonly Range[], holds: (locals: Locals) => boolean): boolean {
    const locals: Record<string, number> = {};
    const visit = (depth: number): boolean => {
      if (depth === ranges.length) return holds(locals);
      const { from, to, step } = this.interpreter.ends(ranges[depth], locals);
      for (let k = 0, length = rangeLength(from, to, step); k < length; k++) {
        locals[ranges[depth].index] = from + k * step;
        if (visit(depth + 1)) return true;
      }
      return false;
    };
    return visit(0);
  }

  count(ranges: readonly Range[]): number {
    return ranges.length > 0 ? this.offsets(ranges.slice(0, -1), ranges.at(-1)!).at(-1)! : 1;
  }

  /** For each turn of the `outer` loops, how many turns of `range` come before it; and last, how many there are. */
  offsets(outer: readonly Range[], range: Range): number[] {
    const offsets = [0];
    this.some(outer, (locals) => {
      const { from, to, step } = this.interpreter.ends(range, locals);
      offsets.push(offsets.at(-1)! + rangeLength(from, to, step));
      return false;
    });
    return offsets;
  }
}
