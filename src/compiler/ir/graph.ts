import type { Algebra } from '../../math/builtins';
import type { OperationName } from '../../math/operations';
import {
  countOf,
  IDENTITIES,
  isConstant,
  isReduction,
  isSearch,
  type GraphNode,
  operationOf,
  type Op,
  type ReductionOp,
  type SearchOp,
  type Store,
  Trait,
} from './node';
import { simplify } from './simplify';

/** A graph of this size still compiles in seconds. */
const MAX_NODES = 600_000;

const NO_LOOPS: readonly GraphNode[] = [];

export class TooLarge extends Error {}

/** Makes nodes. Equal expressions are one node, so that each is computed once. */
export class Graph implements Algebra<GraphNode> {
  /** By hash. A node whose place is taken has the next free one. */
  private readonly nodes = new Map<number, GraphNode>();
  private stores = 0;

  readonly zero = this.constant(0);
  readonly one = this.constant(1);

  constant(value: number): GraphNode {
    return this.intern('constant', [], { value, whole: Number.isInteger(value) });
  }

  known(node: GraphNode): number | undefined {
    return isConstant(node) ? node.value : undefined;
  }

  truth(value: boolean): GraphNode {
    return this.intern('truth', [], { value: Number(value) });
  }

  /** A number that is set once for a run, or if it is `active`, for each call. */
  input(name: string, whole: boolean, active = false): GraphNode {
    return this.intern('input', [], { name, whole, active });
  }

  /** Loops with one count at one depth are one loop. A count below 0 is 0. */
  counter(count: GraphNode, depth: number): GraphNode {
    return this.intern('counter', [count], { value: depth });
  }

  store(description: Omit<Store, 'id' | 'writes'>): Store {
    return { ...description, id: this.stores++, writes: [] };
  }

  load(store: Store, position: GraphNode, pins: readonly GraphNode[] = []): GraphNode {
    return this.intern('load', [position, ...pins], { store, whole: store.whole });
  }

  search(op: SearchOp, args: readonly GraphNode[]): GraphNode {
    return this.intern(op, args, { whole: op === 'place' });
  }

  reduce(op: ReductionOp, counter: GraphNode, body: GraphNode): GraphNode {
    const count = countOf(counter);
    if (isConstant(count) && count.value <= 0) return this.constant(IDENTITIES[op]);
    if (op === 'sum' && isConstant(body, 0)) return body;
    if (op === 'sum' && !body.loops.includes(counter))
      return this.op('times0', this.op('max', count, this.zero), body);
    return this.intern(op, [counter, body], {});
  }

  op(op: OperationName, ...args: GraphNode[]): GraphNode {
    if ((op === 'add' || op === 'mul' || op === 'times0') && comesFirst(args[1], args[0])) args.reverse();
    return simplify(this, op, args) ?? this.intern(op, args, {});
  }

  add(a: GraphNode, b: GraphNode): GraphNode {
    return this.op('add', a, b);
  }

  sub(a: GraphNode, b: GraphNode): GraphNode {
    return this.op('sub', a, b);
  }

  mul(a: GraphNode, b: GraphNode): GraphNode {
    return this.op('mul', a, b);
  }

  div(a: GraphNode, b: GraphNode): GraphNode {
    return this.op('div', a, b);
  }

  select(condition: GraphNode, whenTrue: GraphNode, whenFalse: GraphNode): GraphNode {
    return this.op('select', condition, whenTrue, whenFalse);
  }

  /** `node` with other operands. */
  rebuild(node: GraphNode, args: GraphNode[], store = node.store): GraphNode {
    if (store === node.store && args.every((arg, i) => arg === node.args[i])) return node;
    if (store) return this.load(store, args[0], args.slice(1));
    if (node.op === 'counter') return this.counter(args[0], node.value);
    if (isSearch(node.op)) return this.search(node.op, args);
    if (isReduction(node)) return this.reduce(node.op as ReductionOp, args[0], args[1]);
    return this.op(node.op as OperationName, ...args);
  }

  private intern(
    op: Op,
    args: readonly GraphNode[],
    leaf: Partial<Pick<GraphNode, 'value' | 'name' | 'whole' | 'store' | 'active'>>,
  ): GraphNode {
    const { value = 0, name = '', store } = leaf;
    let key = hashOf(op, store?.id ?? value, name, args);
    for (let known = this.nodes.get(key); known; known = this.nodes.get(++key)) {
      const isSame =
        known.op === op && Object.is(known.value, value) && known.name === name && known.store === store;
      if (isSame && known.args.length === args.length && known.args.every((arg, i) => arg === args[i]))
        return known;
    }
    if (this.nodes.size >= MAX_NODES) throw new TooLarge();

    const operands = op === 'select' || op === 'maximum' ? args.slice(1) : args;
    const rule = op === 'counter' ? 'always' : op === 'maximum' ? 'kept' : operationOf(op)?.whole;
    const whole =
      leaf.whole ?? (rule === 'always' || (rule === 'kept' && operands.every((arg) => arg.whole)));
    const node = {
      id: this.nodes.size,
      op,
      args,
      value,
      name,
      store,
      whole,
      loops: NO_LOOPS,
      active: false,
      traits: 0,
    };
    if (op === 'counter') {
      node.loops = [node];
    } else {
      const sources = isReduction(node) ? [countOf(args[0]), args[1]] : args;
      node.loops = loopsOf(sources);
      if (isReduction(node)) node.loops = node.loops.filter((loop) => loop !== args[0]);
      node.active = (store?.active ?? leaf.active ?? false) || sources.some((source) => source.active);
      node.traits = traitsOf(node, sources);
    }
    this.nodes.set(key, node);
    return node;
  }
}

const bits = new DataView(new ArrayBuffer(8));

/** Short enough for V8 to keep as a small integer. */
function hashOf(op: Op, value: number, name: string, args: readonly GraphNode[]): number {
  bits.setFloat64(0, Number.isNaN(value) ? 0 : value);
  let hash = mix(mix(0, bits.getInt32(0)), bits.getInt32(4));
  const text = name || op;
  for (let i = 0; i < text.length; i++) hash = mix(hash, text.charCodeAt(i));
  for (const arg of args) hash = mix(hash, arg.id);
  return hash >>> 3;
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** The order of a commutative operation's operands: a constant first. */
function comesFirst(a: GraphNode, b: GraphNode): boolean {
  return isConstant(a) === isConstant(b) ? a.id < b.id : isConstant(a);
}

function loopsOf(sources: readonly GraphNode[]): readonly GraphNode[] {
  let loops = NO_LOOPS;
  for (const source of sources) {
    if (loops.length === 0) loops = source.loops;
    else if (source.loops.length > 0 && source.loops !== loops)
      loops = [...new Set([...loops, ...source.loops])].sort((a, b) => a.value - b.value);
  }
  return loops;
}

function traitsOf(node: GraphNode, sources: readonly GraphNode[]): number {
  const { op, args, active, store } = node;
  const inherited = sources.reduce((traits, source) => traits | source.traits, 0);
  if (store) {
    const computed = store.external ? 0 : active ? Trait.kinked : Trait.singularConstant;
    return (inherited & (Trait.pinned | Trait.sparse)) | computed | (args.length > 1 ? Trait.pinned : 0);
  }
  if (isSearch(op)) return (inherited & Trait.pinned) | Trait.sparse;
  const own = isReduction(node) ? Trait.reduces : 0;
  if (args.length === 0 || op === 'sum' || operationOf(op)?.regular) return inherited | own;
  if (op === 'div' && !args[1].active)
    return inherited | (isConstant(args[1]) && args[1].value !== 0 ? 0 : Trait.singularConstant);
  return inherited | own | (active || op === 'select' ? Trait.kinked : Trait.singularConstant);
}
