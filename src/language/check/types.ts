/** What the checker knows of a value, beyond what a term records. */
import type { Groups } from '../../data/types';
import type { Term, ValueType } from '../algorithm';
import type { Part } from '../algorithm/walk';
import type { ChainOperator, Span } from '../model';

export type Size =
  // `sample` is its value at the defaults and a large n. `usesN` and `usesParameters` say what else it could be.
  | {
      kind: 'fixed';
      term: Term;
      text: string;
      sample: number;
      usesN: boolean;
      usesParameters: boolean;
      groups?: Groups;
    }
  // How many items a history holds at the moment
  | { kind: 'items' }
  // The length of a slice whose ends are known only in the run
  | { kind: 'slice' }
  | { kind: 'residuals' };

export interface Type {
  /** Unknown after an error, for a history whose pushes are yet to come, and in a function that nothing calls. */
  kind: ValueType | 'array' | 'unknown';
  /** Of an `array`, which only an objective can have: its number of indices, from 3. */
  rank?: number;
  /** Also the length of a vector. */
  rows?: Size;
  columns?: Size;
  /** Of a choice. */
  words?: string[];
  /** Identifies the `history(m)` that made it. */
  history?: string;
  /** The function that made a decomposition. The sizes are those of its matrix. */
  method?: 'eigen' | 'svd' | 'qr';
}

/** How far a value can change in a run. A method's size may be bounded, but not free. An unknown is free. */
export const [CONSTANT, BOUNDED, FREE] = [0, 1, 2];

export interface Typed {
  term: Term;
  type: Type;
  varies: number;
}

/** Stands around a formula in which arrays go by element, and gathers them. */
export interface Elementwise {
  /** What asks for it, which decides whether two matrices may be multiplied there. */
  form: 'each' | 'reduction' | 'constraint' | 'constraint on an array';
  arrays: Typed[];
}

export const NUMBER: Type = { kind: 'number' };
export const CONDITION: Type = { kind: 'condition' };
export const POINT: Type = { kind: 'point' };
export const UNKNOWN: Type = { kind: 'unknown' };

type TermFields<Each = Term> = Each extends Term ? Omit<Each, 'span' | 'type'> : never;

/** A term made of `operands`, which varies as they do. */
export function make(fields: TermFields, type: Type, span: Span, operands: Typed[] | number = []): Typed {
  // The fields become the term, since a copy of objects of so many shapes is slow.
  const term = fields as Term;
  term.type = type.kind === 'unknown' ? 'number' : type.kind === 'array' ? 'matrix' : type.kind;
  term.span = span;
  return {
    term,
    type,
    varies:
      typeof operands === 'number'
        ? operands
        : operands.reduce((most, { varies }) => Math.max(most, varies), CONSTANT),
  };
}

export function literal(value: number, span: Span): Typed {
  return make({ kind: 'number', value }, NUMBER, span);
}

export function truth(holds: boolean, span: Span): Typed {
  const { term } = literal(1, span);
  return make({ kind: 'compare', operator: holds ? '==' : '!=', left: term, right: term }, CONDITION, span);
}

/** Stands for a value that has an error, and fits wherever it is put. */
export function invalid(span: Span): Typed {
  return make({ kind: 'variable', name: '?' }, UNKNOWN, span);
}

export function isInvalid(part: Part): boolean {
  return part.kind === 'variable' && part.name === '?';
}

export function groupsOf(size: Size | undefined): Groups | undefined {
  return size?.kind === 'fixed' ? size.groups : undefined;
}

/** How many indices it takes. */
export function rankOf({ kind, rank = 0 }: Type): number {
  return kind === 'vector' ? 1 : kind === 'matrix' ? 2 : rank;
}

export function typeOfRank(rank: number, ...[rows, columns]: (Size | undefined)[]): Type {
  return rank > 2
    ? { kind: 'array', rank }
    : rank === 2
      ? { kind: 'matrix', rows, columns }
      : { kind: 'vector', rows };
}

export function combine(left: Typed, operator: ChainOperator, right: Typed, type = NUMBER): Typed {
  const rest = [{ operator, operand: right.term }];
  return make({ kind: 'chain', first: left.term, rest }, type, left.term.span, [left, right]);
}

export function isWhole({ term, varies }: Typed): Typed {
  const floor = make({ kind: 'builtin', name: 'floor', arguments: [term] }, NUMBER, term.span).term;
  return make({ kind: 'compare', operator: '==', left: term, right: floor }, CONDITION, term.span, varies);
}

/** Completes "this is a ...". */
export function describeType({ kind, words, history, rank }: Type): string {
  if (rank) return `${rank}-index array`;
  if (words) return 'choice';
  if (!history) return kind;
  return kind === 'unknown' ? 'history' : `history of ${kind === 'vector' ? 'numbers' : 'vectors'}`;
}

/** Tells apart the types for which a function must be checked apart. */
export function typeKey({ kind, rows, columns, words, history, method, rank }: Type): string {
  const size = (one?: Size): string =>
    one?.kind === 'fixed' ? `${one.groups?.title ?? one.text}=${one.sample}` : (one?.kind ?? '');
  return [
    method ?? rank ?? kind,
    size(rows),
    size(columns),
    words,
    history && (kind === 'unknown' ? history : 'history'),
  ].join(':');
}
