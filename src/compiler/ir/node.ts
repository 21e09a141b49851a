/**
 * The IR is a graph of pure values, and stores (arrays) that are defined by their writes.
 * It has no order: derivatives are more values and stores, and the emitter decides what shares a loop.
 */

import { type Basic, type Elementary, type OperationName, OPERATIONS } from '../../math/operations';

/** `maximum` starts from 0, for counts, and `minimum` from ∞. Neither has a derivative. */
export type ReductionOp = 'sum' | 'product' | 'maximum' | 'minimum';

export const IDENTITIES: Record<ReductionOp, number> = { sum: 0, product: 1, maximum: 0, minimum: Infinity };

/** In a row of a sparse matrix: the value in a column, and the place of the first entry at or after a column. */
export type SearchOp = 'entry' | 'place';

export type Op = 'constant' | 'truth' | 'input' | 'counter' | 'load' | SearchOp | ReductionOp | OperationName;

export interface GraphNode {
  readonly id: number;
  readonly op: Op;
  /**
   * counter: [count]. It stands for a loop, and takes the values 0 to count − 1.
   * load: [position, ...pins]. The position counts from 0 and is clamped to the store, so a load is always
   * safe. Pins tie a recurrence's loads of itself to the loops that fill it.
   * reduction: [counter, body].
   * search: [the row's first place, the next row's, column, the address of the columns, that of the values].
   */
  readonly args: readonly GraphNode[];
  /** Of a constant or a truth; for a counter, its depth of nesting, from 1. */
  readonly value: number;
  /** Of an input. */
  readonly name: string;
  /** Of a load. */
  readonly store?: Store;
  /** The counters that it varies with, outermost first. */
  readonly loops: readonly GraphNode[];
  /** It varies with the unknowns, or with the size of a batch. */
  readonly active: boolean;
  /** It is known to be a whole number. */
  readonly whole: boolean;
  /** A set of `Trait` bits, of it and all that it is computed from. */
  readonly traits: number;
}

export const Trait = {
  /** It may be a masked 0, or have a slope that is not finite where its value is. */
  kinked: 1,
  /** A part that is constant for a run may not be finite. */
  singularConstant: 2,
  reduces: 4,
  pinned: 8,
  /** It searches a sparse matrix. */
  sparse: 16,
} as const;

export interface Write {
  /** Outermost first. */
  readonly loops: readonly GraphNode[];
  readonly position: GraphNode;
  readonly value: GraphNode;
}

export interface Store {
  readonly id: number;
  readonly size: GraphNode;
  readonly active: boolean;
  /** `add` accumulates onto zeros; `running` writes the total of its one loop's values so far. */
  readonly mode: 'set' | 'add' | 'running';
  readonly writes: Write[];
  /** Memory that the caller owns: `x`, `v`, `output`, or the name of the input that holds its address. */
  readonly external?: string;
  /** It only saves time, and a program that finds it too large can do without. */
  readonly dispensable?: boolean;
  /** It holds only whole numbers. */
  readonly whole?: boolean;
  /** Every load lies inside it, as those of a sparse row's entries do, and needs no clamping. */
  readonly isSafe?: boolean;
}

/** What one call computes. */
export interface GraphProgram {
  readonly value?: GraphNode;
  readonly output?: Store;
}

export type GraphItem = GraphNode | Store;

export function isStore(item: GraphItem): item is Store {
  return 'writes' in item;
}

/** Undefined for a leaf, a load, a search or a reduction. */
export function operationOf(op: Op): Basic | Elementary | undefined {
  return OPERATIONS[op as OperationName];
}

export function isReduction({ op }: GraphNode): boolean {
  return op === 'sum' || op === 'product' || op === 'maximum' || op === 'minimum';
}

export function isSearch(op: Op): op is SearchOp {
  return op === 'entry' || op === 'place';
}

export function isCondition({ op }: GraphNode): boolean {
  return op === 'truth' || operationOf(op)?.condition === true;
}

export function isConstant(node: GraphNode, value?: number): boolean {
  return node.op === 'constant' && (value === undefined || node.value === value);
}

/** The innermost loop that it varies with: the place where it is computed. */
export function homeOf(node: GraphNode): GraphNode | undefined {
  return node.loops.at(-1);
}

export function depthOf(node: GraphNode): number {
  return homeOf(node)?.value ?? 0;
}

export function countOf(counter: GraphNode): GraphNode {
  return counter.args[0];
}

/** Whether a loop takes the entries of a sparse row, and not every index of a range. */
export function isOverEntries(counter: GraphNode): boolean {
  return (countOf(counter).traits & Trait.sparse) !== 0;
}
