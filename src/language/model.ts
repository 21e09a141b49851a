/**
 * The checked model of a declaration: plain data, safe to clone and to serialize.
 * Every name in it resolves. Parameters and definitions have distinct names; loop indices and the
 * parameters of a function are scoped lexically and may shadow them.
 */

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

export type Comparison = '==' | '!=' | '<' | '<=' | '>' | '>=';
export type ChainOperator = '+' | '-' | '*' | '/' | '%' | 'and' | 'or';

/** `ln` arrives as `log`. `min`, `max` and `hypot` take two arguments or more. */
export type ScalarBuiltin =
  | 'sqrt'
  | 'exp'
  | 'log'
  | 'log10'
  | 'log1p'
  | 'expm1'
  | 'sin'
  | 'cos'
  | 'tan'
  | 'asin'
  | 'acos'
  | 'atan'
  | 'atan2'
  | 'sinh'
  | 'cosh'
  | 'tanh'
  | 'abs'
  | 'sign'
  | 'min'
  | 'max'
  | 'floor'
  | 'ceil'
  | 'hypot';

/** Only in methods and stop tests. */
export type VectorBuiltin = 'dot' | 'norm' | 'norm_inf' | 'hessian';

/** Conditions are the numbers 0 and 1. `%` takes the sign of its right operand. `pi` arrives as a number. */
export type Expression = { span: Span } & (
  | { kind: 'number'; value: number }
  | { kind: 'name'; name: string }
  | { kind: 'element'; name: string; indices: Expression[] }
  | { kind: 'cell'; table: string; column: string; row: Expression }
  | { kind: 'rows'; table: string }
  | { kind: 'negate' | 'not'; operand: Expression }
  // Operators of one precedence, applied from the left. Flat, so that a long sum is not a deep tree.
  | { kind: 'chain'; first: Expression; rest: { operator: ChainOperator; operand: Expression }[] }
  | { kind: 'power'; base: Expression; exponent: Expression }
  | { kind: 'compare'; operator: Comparison; left: Expression; right: Expression }
  | { kind: 'builtin'; name: ScalarBuiltin | VectorBuiltin; arguments: Expression[] }
  | { kind: 'call'; name: string; arguments: Expression[] }
  | { kind: 'if'; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  // Several indices arrive as nested reductions.
  | { kind: 'sum' | 'prod'; range: Range; body: Expression }
);

/** Both ends are included. Ranges and indices never depend on the unknowns. */
export interface Range {
  index: string;
  from: Expression;
  to: Expression;
  step?: Expression;
}

/** One axis of an array: whole bounds that depend on no other axis. `x[n]` has an axis with an unusable index name. */
export type Axis = Omit<Range, 'step'>;

export type Start =
  { kind: 'formula'; value: Expression } | { kind: 'list' | 'repeat'; items: Expression[]; span: Span };

export type Definition = { name: string; span: Span } & (
  | { kind: 'value'; value: Expression }
  | { kind: 'list'; items: Expression[] }
  // Never recursive.
  | { kind: 'function'; parameters: string[]; body: Expression }
  // Filled in order, last index fastest; the body may use earlier elements.
  | { kind: 'array'; axes: Axis[]; body: Expression }
  // No axes for a scalar. The start does not depend on the unknowns.
  | { kind: 'variable'; axes: Axis[]; start: Start }
  // `path` is absolute; `columns` are the ones that the objective uses, as it spells them.
  | { kind: 'table'; path: string; columns: string[] }
);

export interface Requirement {
  condition: Expression;
  message: string;
  span: Span;
}

export interface Parameter {
  name: string;
  /** May use earlier parameters. */
  default?: Expression;
}

export interface Declaration {
  name: string;
  documentation: string;
  span: Span;
  parameters: Parameter[];
  /** Each after those that it uses, top-level ones included; variables are in source order. */
  definitions: Definition[];
  requirements: Requirement[];
}

/** A special case (`objective a = b(...)`) arrives flattened: the base's parameters are `value` definitions. */
export interface Objective extends Declaration {
  sense: 'minimize' | 'maximize';
  value: Expression;
  optimum?: Expression;
}

/** Besides its parameters and definitions, it sees the iteration's names (`g`, `d`, `alpha`, ...). */
export interface Method extends Declaration {
  rule: { kind: 'beta' | 'direction'; value: Expression };
  restartWhen?: Expression;
  search?: { name: string; arguments: Record<string, Expression> };
}

/** It sees `f`, `f_prev`, `f0`, `g`, `g0`, `x`, `s`, `k` and `n`. */
export interface StopTest {
  definitions: Definition[];
  condition: Expression;
}

/** A value for every parameter of a declaration. */
export type Arguments = Readonly<Record<string, number>>;

export interface Table {
  rows: number;
  columns: Record<string, Float64Array>;
}

/** By the name of the `data` definition. */
export type Tables = Readonly<Record<string, Table>>;
