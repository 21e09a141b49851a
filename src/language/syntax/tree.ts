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
  /** The words of `form = closed in [closed, recursive]`. */
  choices?: Name[];
}

export interface Axis {
  index?: Name;
  extent: Node;
}

/** Actions between braces, which its extent takes in. */
export interface Block extends Extent {
  actions: Action[];
}

/** One step of `iterate`, or of a function with a block. */
export type Action = Extent &
  (
    | {
        kind: 'let' | 'var' | 'report';
        name: Name;
        parameters?: Parameter[];
        axes?: Axis[];
        value: Node;
        documentation?: string;
      }
    /** Without indices, the whole of `name` is set. */
    | { kind: 'assign'; name: Name; indices: Node[]; value: Node }
    /** Each `else if` is one more branch. */
    | { kind: 'if'; branches: { condition: Node; block: Block }[]; otherwise?: Block }
    | { kind: 'for'; index: Name; extent: Node; block: Block }
    | { kind: 'while'; condition: Node; block: Block }
    | { kind: 'return' | 'move'; value: Node }
    | { kind: 'push'; value: Node; history: Name }
    | { kind: 'break' }
    /** `restart keeping S, Y` leaves those vars as they are. */
    | { kind: 'restart'; keep?: Name[] }
    /** It has a syntax error, which is reported. `name` is what it was to declare. */
    | { kind: 'broken'; name?: Name }
  );

export type ActionOf<Kind extends Action['kind']> = Action & { kind: Kind };

/** `a <= b`, or the chain `a <= b <= c`, for each turn of the loops. */
export interface Constraint {
  sides: Node[];
  /** One fewer than the sides. A chain has two `<=` or two `>=`. */
  operators: ('<=' | '>=' | '==')[];
  loops: Loop[];
}

/** `fit observed to model where condition with options`. Every option has a name. */
export interface Fit {
  observed: Node;
  model: Node;
  where?: Node;
  options: Item[];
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
  axes?: Axis[];
  /** The right-hand side, the formula, an import's path or a special case's base. */
  value?: Node;
  items?: Item[];
  /** Of an objective, a method, an experiment, or a search at the top level. */
  body?: Statement[];
  /** Of `iterate`, or of a function that has one in place of a value. */
  block?: Block;
  /** A method's default: `first_step = unit`, `accelerate = true`, or `restart = powell` as against `restart when`. */
  option?: true;
  /** Of `subject to`. */
  constraint?: Constraint;
  fit?: Fit;
}

export type Named = Statement & { name: Name };

export function isNamed(statement: Statement): statement is Named {
  return statement.name !== undefined;
}
