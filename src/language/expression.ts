/** The expressions of the index form, each of which is a number, and their places in the source. */
import type { Arithmetic, Comparison, ScalarBuiltin } from '../math/builtins';

export type { Comparison, ScalarBuiltin };

export interface Span {
  /** An absolute path, or `nadir-library:/NAME.nadir`. */
  file: string;
  /** UTF-16 offsets into the decoded text. */
  start: number;
  end: number;
  /** Of `start`, counted from 1. */
  line: number;
  column: number;
}

export type ChainOperator = Arithmetic | 'and' | 'or';

export type Reduction = 'sum' | 'prod' | 'min' | 'max';

/** Conditions are the numbers 0 and 1. `%` takes the sign of its right operand. `pi` arrives as a number, `ln` as `log`. */
export type Expression = { span: Span } & (
  | { kind: 'number'; value: number }
  | { kind: 'name'; name: string }
  // Of an array, a list or a variable; or of a table with `allCells`, by row and column.
  | { kind: 'element'; name: string; indices: Expression[] }
  | { kind: 'cell'; table: string; column: string; row: Expression }
  // With `across`, the table's number of columns.
  | { kind: 'rows'; table: string; across?: true }
  | { kind: 'negate' | 'not'; operand: Expression }
  // Operators of one precedence, applied from the left. Flat, so that a long sum is not a deep tree.
  | { kind: 'chain'; first: Expression; rest: { operator: ChainOperator; operand: Expression }[] }
  | { kind: 'power'; base: Expression; exponent: Expression }
  | { kind: 'compare'; operator: Comparison; left: Expression; right: Expression }
  | { kind: 'builtin'; name: ScalarBuiltin; arguments: Expression[] }
  | { kind: 'call'; name: string; arguments: Expression[] }
  | { kind: 'if'; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  // Several indices arrive as nested reductions.
  | { kind: Reduction; range: Range; body: Expression }
  // `value`, which must be a whole number from 1 to `length`: an index of an array that is not stored.
  | { kind: 'index'; title: string; value: Expression; length: Expression }
  // `value`, if the two sizes are equal. `message` has $1 and $2 for them.
  | { kind: 'size'; sizes: [Expression, Expression]; message: string; value: Expression }
);

/** Both ends are included. Ranges and indices never depend on the unknowns. */
export interface Range {
  index: string;
  from: Expression;
  to: Expression;
  step?: Expression;
  /** Of a sum: at a batch, it runs over the batch. */
  samples?: true;
}
