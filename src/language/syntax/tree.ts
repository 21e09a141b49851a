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
    // `qualifier` is the `problem` of `problem.vertex(g)`.
    | { kind: 'call'; name: Name; items: Item[]; loops: LoopNode[]; qualifier?: Name }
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

export interface LoopNode {
  index: Name;
  extent: Node;
}

export interface ParameterNode {
  name: Name;
  value?: Node;
  /** The words of `form = closed in [closed, recursive]`. */
  choices?: Name[];
}

export interface AxisNode {
  index?: Name;
  extent: Node;
}

/** Actions between braces, which its extent takes in. */
export interface BlockNode extends Extent {
  actions: Action[];
}

/** One step of `iterate`, or of a function with a block. */
export type Action = Extent &
  (
    | {
        kind: 'let' | 'var' | 'report';
        name: Name;
        parameters?: ParameterNode[];
        axes?: AxisNode[];
        value: Node;
        documentation?: string;
      }
    /** Without indices, the whole of `name` is set. */
    | { kind: 'assign'; name: Name; indices: Node[]; value: Node }
    /** Each `else if` is one more branch. */
    | { kind: 'if'; branches: { condition: Node; block: BlockNode }[]; otherwise?: BlockNode }
    | { kind: 'for'; index: Name; extent: Node; block: BlockNode }
    | { kind: 'while'; condition: Node; block: BlockNode }
    | { kind: 'return' | 'move'; value: Node }
    | { kind: 'push'; value: Node; history: Name }
    | { kind: 'break' }
    | { kind: 'stall'; message: string }
    /** `restart keeping S, Y` leaves those vars as they are. */
    | { kind: 'restart'; keep?: Name[] }
    /** It has a syntax error, which is reported. `name` is what it was to declare. */
    | { kind: 'broken'; name?: Name }
  );

export type ActionOf<Kind extends Action['kind']> = Action & { kind: Kind };

/** `a <= b`, or the chain `a <= b <= c`, for each turn of the loops. */
export interface ConstraintNode {
  sides: Node[];
  /** One fewer than the sides. A chain has two `<=` or two `>=`. */
  operators: ('<=' | '>=' | '==')[];
  loops: LoopNode[];
}

/** `name = value`, or `name(column) = value`. */
export interface FitOption {
  name: Name;
  column?: Node;
  value: Node;
}

/** `fit observed to model where condition with options`. */
export interface FitNode {
  observed: Node;
  model: Node;
  where?: Node;
  options: FitOption[];
}

/** One shape serves every statement; each has the fields that its form gives it. */
export interface StatementNode extends Extent {
  keyword: Keyword;
  /** The comment directly above. */
  documentation?: string;
  /** It has a syntax error, which is reported: nothing but its name and its body is known. */
  broken?: true;
  name?: Name;
  parameters?: ParameterNode[];
  axes?: AxisNode[];
  /** The right-hand side, the formula, an import's path or a special case's base. */
  value?: Node;
  items?: Item[];
  /** Of an objective, a method, an experiment, or a search at the top level. */
  body?: StatementNode[];
  /** Of `iterate`, or of a function that has one in place of a value. */
  block?: BlockNode;
  /** A method's default: `first_step = unit`, `accelerate = true`, or `restart = powell` as against `restart when`. */
  option?: true;
  /** Of `subject to` and `equation`. */
  constraint?: ConstraintNode;
  fit?: FitNode;
}

export type Named = StatementNode & { name: Name };

export function isNamed(statement: StatementNode): statement is Named {
  return statement.name !== undefined;
}
