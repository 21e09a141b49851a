/**
 * An objective in index form, in which every expression is a number: plain data, safe to clone and to serialize.
 * Every name in it resolves. Parameters and definitions have distinct names. Loop indices and the parameters of a
 * function are scoped lexically, and `writtenName` gives them as the text has them.
 */
import type { GroupName, Table, TableRequest } from '../data/types';
import type { Algorithm } from './algorithm';
import type { Expression, Range, Span } from './expression';
import type { OutsideProgram } from './outside-program';

export type * from './expression';
export type { Table };

/** One axis of an array: whole bounds that depend on no other axis. `x[n]` has an axis with an unusable index name. */
export type Axis = Omit<Range, 'step' | 'samples'> & { names?: readonly GroupName[] };

export type TableDefinition = Definition & { kind: 'table' };

export type Start =
  { kind: 'formula'; value: Expression } | { kind: 'list' | 'repeat'; items: Expression[]; span: Span };

export type Computation =
  | ('solve' | 'order' | 'definite')
  | ('eigen.values' | 'eigen.vectors' | 'svd.u' | 'svd.values' | 'svd.v' | 'qr.q' | 'qr.r')
  // U above V, of a matrix that depends on the unknowns. It is worked out at each point, and has no derivative.
  | 'svd.vectors';

export type Definition = { name: string; span: Span } & (
  | { kind: 'value'; value: Expression }
  | { kind: 'list'; items: Expression[] }
  // Never recursive.
  | { kind: 'function'; parameters: string[]; body: Expression }
  // Filled in order, last index fastest; the body may use earlier elements.
  | { kind: 'array'; axes: Axis[]; body: Expression }
  // Worked out before a run from constant arrays, with which it shares its first `outer` axes.
  | { kind: 'computed'; axes: Axis[]; operation: Computation; operands: string[]; outer: number }
  // No axes for a scalar. The start does not depend on the unknowns; it is 1 if the text gives none.
  // The hidden ones, of `sigma(column)`, come last.
  | {
      kind: 'variable';
      axes: Axis[];
      start: Start;
      noStart?: true;
      isHidden?: true;
      labels?: readonly string[];
    }
  | ({ kind: 'table' } & TableRequest)
);

/** `lower <= body <= upper` for each index of the ranges, the last running fastest. The ends are constant. */
export interface Constraint {
  /** A later range may use an earlier index. */
  ranges: Range[];
  body: Expression;
  lower?: Expression;
  upper?: Expression;
  /** As written, without its ranges. */
  text: string;
  span: Span;
  /** For a file in another format: the name of each of these constraints, and its line. */
  labels?: { names: readonly string[]; lines: ArrayLike<number> };
}

export type LossName = 'huber' | 'cauchy' | 'soft_l1';

export type FamilyName = 'poisson' | 'binomial';

export interface Family {
  name: FamilyName;
  /** If they are written. A binomial row has 1 otherwise. */
  trials?: Expression;
  trialsText?: string;
  /** `k/trials` is fitted, and what is observed is k. */
  isQuotient?: true;
  /** Otherwise, for binomial rows: how many are between 0 and 1. If any is, all are proportions. */
  fractions?: Expression;
}

/** The parts of a `fit`, which the objective's value already holds. They see the index of `rows`. */
export interface Fit {
  rows: Range;
  observed: Expression;
  /** The text of `observed`, or the name of its column. */
  response: string;
  model: Expression;
  /** It holds in a row with no missing cell. */
  complete?: Expression;
  where?: Expression;
  /** The text of `where`. */
  condition?: string;
  sigma?: Expression;
  weight?: Expression;
  loss?: { name: LossName; scale: Expression };
  family?: Family;
  /** Each `sigma(column)`. The model reads these columns as they were measured. */
  uncertain?: { column: Expression; sigma: Expression }[];
  /** With either of those: the root of the row's part of f, without its weight. It has the sign of model − observed. */
  residual?: Expression;
  span: Span;
}

/** The `penalty` statements together. The objective's value is `smooth` plus `value`. */
export interface Penalty {
  value: Expression;
  smooth: Expression;
  /** Of the first. */
  span: Span;
}

/** A number, vector or matrix that an algorithm reads. The axes of a matrix are its columns and then its rows. */
export interface ObjectiveConstant {
  axes: Axis[];
  body: Expression;
}

export interface Report {
  name: string;
  value: Expression;
  span: Span;
}

export interface Requirement {
  condition: Expression;
  message: string;
  span: Span;
}

/** An expression with all that it uses. */
export interface Formula {
  expression: Expression;
  definitions: Definition[];
}

/** In a formula of a method, the number of unknowns. The method may have a parameter `n` too. */
export const DIMENSION = 'n of the problem';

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
  /** The body of each is one unknown. */
  bounds?: Constraint[];
  /** All the others, in the order of the text. */
  constraints?: Constraint[];
  /** Each has the body left − right, and no limits. The objective's value is the sum of their squares. */
  equations?: Constraint[];
  penalty?: Penalty;
  project?: Algorithm;
  prox?: Algorithm;
  /** What those two read, and any algorithms that are linked with it. */
  constants?: Record<string, ObjectiveConstant>;
  fits?: Fit[];
  /** If a fit has a family: a sum of the same rows, whose JᵀJ is the expected information. */
  stabilized?: Expression;
  /** If a fit has `sigma(column)`: the sum without it, which needs no hidden unknown. */
  withExactColumns?: Expression;
  /** The marked ranges of the value. Those of one length are the same samples, and others follow in turn. */
  samples?: Range[];
  reports?: Report[];
  /** The text of a SIF file, which gives the real model once the arguments are known. */
  sif?: { text: string; squares?: true };
  /** Another program gives its unknowns and its value, from these arguments. */
  outside?: { program: OutsideProgram; arguments: Record<string, Expression> };
}

/** A value for every parameter of a declaration. */
export type Arguments = Readonly<Record<string, number>>;

/** By the name of the `data` definition. */
export type Tables = Readonly<Record<string, Table>>;
