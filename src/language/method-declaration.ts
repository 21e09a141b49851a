/** A checked `method` or `search`, before its parameters have values: plain data. */
import type { Algorithm } from './algorithm';
import type { Domain } from './domain';
import type { Formula, Span } from './model';

/** A formula in the parameters and n. With `words`, its value is the position of a word among them. */
export interface Argument extends Formula {
  isCondition?: true;
  words?: string[];
}

export type DeclaredParameter = Domain & {
  default?: Argument;
  /** A value that depends on n is rounded down, so that `m = n/2` serves an odd n too. */
  counts?: true;
};

export interface Application {
  declaration: AlgorithmDeclaration;
  arguments: Record<string, Argument>;
  span: Span;
}

export interface Condition {
  condition: Formula;
  message: string;
  /** For a size that must fit. A failed `require` is shown at the call instead. */
  span?: Span;
}

export interface AlgorithmDeclaration {
  name: string;
  documentation: string;
  span: Span;
  parameters: DeclaredParameter[];
  /** Pairs of parameters whose first must be less than its second. */
  ordered: [string, string][];
  /** Of a search, the parameters that take their value from the method's own search, unless the call gives one. */
  inherits: string[];
  conditions: Condition[];
  /** Of a special case, that of its base. */
  algorithm: Algorithm;
  /** What a special case calls. */
  base?: Application;
  /** These are the method's own defaults or, in a special case, part of the call of its base. */
  search?: Application;
  options: Record<string, Argument>;
  /** The library's `strong_wolfe`, for a method that needs a search and names none. */
  defaultSearch?: AlgorithmDeclaration;
}
