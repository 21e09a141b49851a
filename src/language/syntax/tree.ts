/** The syntax of a file as plain data, which survives JSON. An extent takes in the brackets around it. */
import type { ChainOperator, Comparison } from '../model';
import type { Extent } from '../source';
import type { Keyword } from '../statements';

export interface Name extends Extent {
  text: string;
}

export type Node = Extent &
  (
    | { kind: 'number'; value: number }
    | { kind: 'text'; value: string }
    | { kind: 'name'; name: Name }
    | { kind: 'call'; name: Name; items: Item[]; loops: Loop[] }
    | { kind: 'index'; target: Node; indices: Node[] }
    | { kind: 'field'; target: Node; field: Name }
    | { kind: 'list'; items: Node[] }
    | { kind: 'range'; from: Node; to: Node; step?: Node }
    | { kind: 'negate' | 'not'; operand: Node }
    | { kind: 'chain'; first: Node; rest: { operator: ChainOperator; operand: Node }[] }
    | { kind: 'power'; base: Node; exponent: Node }
    | { kind: 'compare'; operator: Comparison; left: Node; right: Node }
    | { kind: 'if'; condition: Node; whenTrue: Node; whenFalse: Node }
  );

export type NodeOf<Kind extends Node['kind']> = Node & { kind: Kind };

/** `value`, `name = value` or `value as "label"`. */
export interface Item extends Extent {
  name?: Name;
  value: Node;
  label?: Name;
}

export interface Loop {
  index: Name;
  extent: Node;
}

export interface Parameter {
  name: Name;
  value?: Node;
}

/** One shape serves every statement; each has the fields that its form gives it. */
export interface Statement extends Extent {
  keyword: Keyword;
  /** The comment directly above. */
  documentation?: string;
  /** It has a syntax error, which is reported: nothing but its name and its body is known. */
  broken?: true;
  name?: Name;
  parameters?: Parameter[];
  axes?: { index?: Name; extent: Node }[];
  /** The right-hand side, the formula, an import's path or a special case's base. */
  value?: Node;
  items?: Item[];
  body?: Statement[];
}

export type Named = Statement & { name: Name };

export function isNamed(statement: Statement): statement is Named {
  return statement.name !== undefined;
}
