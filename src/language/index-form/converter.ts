/** What the parts of the conversion to index form share. */
import type { AlgorithmFunction, Factor, Term, TermDefinition, TermOf, TermRange } from '../algorithm';
import type { Expression, Range, Span } from '../model';
import type { LinearAlgebra } from './algebra';
import type { ArrayForm } from './array-form';
import type { Writer } from './writer';

/** What the checker has found. */
export interface Declarations {
  definitions: ReadonlyMap<string, TermDefinition>;
  functions: Readonly<Record<string, AlgorithmFunction>>;
  groupings: ReadonlySet<string>;
  text(span: Span): string;
}

export type Converted = Expression | ArrayForm | { factor(name: Factor): ArrayForm };

export interface Bindings {
  /** Of indices, and of the parameters of a function. */
  values: ReadonlyMap<string, Converted>;
  /** The present element of an array, where arrays stand for their elements. */
  component?(array: Term, bindings: Bindings): Expression;
}

export const TOP: Bindings = { values: new Map() };

export interface Converter {
  readonly declarations: Declarations;
  readonly writer: Writer;
  readonly algebra: LinearAlgebra;
  operand(term: Term, bindings: Bindings): Converted;
  number(term: Term, bindings?: Bindings): Expression;
  /** Counted from 1. With `rank`, any other is taken for an error that has been reported. */
  array(term: Term, bindings: Bindings, rank?: number): ArrayForm;
  /** A named array keeps the indices that it was declared with. */
  ownIndices(term: Term, bindings: Bindings): ArrayForm;
  fill(fill: Pick<TermOf<'fill'>, 'axes' | 'body'>, bindings: Bindings): ArrayForm;
  resolve(term: TermOf<'variable' | 'call'>, bindings: Bindings): Converted;
  loop<Result>(range: TermRange, bindings: Bindings, make: (inner: Bindings, range: Range) => Result): Result;
}

export function isArray({ type }: Term): boolean {
  return type === 'vector' || type === 'matrix';
}

export function bind(bindings: Bindings, names: string[], values: Converted[]): Bindings {
  return {
    ...bindings,
    values: new Map([...bindings.values, ...names.map((name, i) => [name, values[i]] as const)]),
  };
}
