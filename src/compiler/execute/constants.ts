import { firstFrom } from '../../data/sparse';
import type { Environment } from './executable';
import { TooLarge } from '../ir/graph';
import { linearForm } from '../ir/linear';
import { countOf, type GraphNode, isSearch, type SearchOp, type Store } from '../ir/node';
import { longest } from '../ir/turns';
import type { OperationName } from '../../math/operations';
import { valueFunction } from '../../math/values';

/** The structure depends on the unknowns, or takes too long to find. */
export class Opaque extends Error {}

export function unlessOpaque<T>(find: () => T): T | undefined {
  try {
    return find();
  } catch (error) {
    if (error instanceof Opaque || error instanceof TooLarge) return undefined;
    throw error;
  }
}

/** A condition gives 0 or 1. */
export type NumberReader = () => number;

/** Readers call their operands without a cache, so the tree that a graph unfolds to must stay small. */
const MAX_TREE = 2000;

/** Computes the positions, counts and conditions of one run, without the cost of compiling them. */
export class ConstantEvaluator {
  private readonly turns = new Map<GraphNode, { value: number }>();
  private readonly contents = new Map<Store, Float64Array>();
  private treeSize = 0;

  constructor(
    private readonly environment: Environment,
    private steps: number,
  ) {}

  /** A function that gives the node's value at the current turn of each loop. */
  reader(node: GraphNode): NumberReader {
    this.treeSize = 0;
    return this.build(node);
  }

  /** Clamped to the store, as a load's position is. */
  position(store: Store, position: GraphNode): NumberReader {
    const last = this.reader(store.size)() - 1;
    const read = this.reader(position);
    return () => Math.max(0, Math.min(read(), last)) || 0;
  }

  /** A function that runs `body` at each turn of the loops at which `guard` holds. */
  repeated(loops: readonly GraphNode[], guard: GraphNode | undefined, body: () => void): () => void {
    const holds = guard && this.reader(guard);
    return loops.reduceRight(
      (inner, loop) => this.loop(loop, this.reader(longest(countOf(loop))), inner),
      holds ? () => void (holds() && body()) : body,
    );
  }

  spend(steps: number): void {
    if ((this.steps -= steps) < 0) throw new Opaque();
  }

  private loop(counter: GraphNode, count: NumberReader, body: () => void): () => void {
    const turn = this.turnOf(counter);
    return () => {
      const [outer, turns] = [turn.value, count()];
      if (turns > 0) this.spend(turns);
      for (turn.value = 0; turn.value < turns; turn.value++) body();
      turn.value = outer;
    };
  }

  private turnOf(counter: GraphNode): { value: number } {
    const turn = this.turns.get(counter) ?? { value: 0 };
    this.turns.set(counter, turn);
    return turn;
  }

  private build(node: GraphNode): NumberReader {
    if (node.active || ++this.treeSize > MAX_TREE) throw new Opaque();
    const read = this.inStep(node) ?? this.operation(node);
    if (node.loops.length > 0) return read;
    const value = read();
    return () => value;
  }

  /** Most positions are `base + stride·turn`, which deserves a single call. */
  private inStep(node: GraphNode): NumberReader | undefined {
    if (node.loops.length !== 1) return undefined;
    const [loop] = node.loops;
    const { constant, terms } = linearForm(node);
    const stride = terms.get(loop) ?? 0;
    terms.delete(loop);
    if ([...terms.keys()].some((term) => term.loops.length > 0)) return undefined;
    const base = [...terms].reduce((sum, [term, factor]) => sum + factor * this.build(term)(), constant);
    const turn = this.turnOf(loop);
    return () => base + stride * turn.value;
  }

  private operation(node: GraphNode): NumberReader {
    const { op, args, store } = node;
    if (op === 'constant' || op === 'truth') return () => node.value;
    if (op === 'input') return () => this.environment.inputs.get(node.name) ?? 0;
    if (store) {
      const position = this.build(args[0]);
      const { treeSize } = this;
      const contents = this.contentsOf(store);
      this.treeSize = treeSize;
      return () => contents[Math.max(0, Math.min(position(), contents.length - 1))];
    }
    if (op === 'sum' || op === 'maximum') {
      const term = this.build(args[1]);
      let total = 0;
      const run = this.loop(args[0], this.build(countOf(args[0])), () => {
        total = op === 'sum' ? total + term() : Math.max(total, term());
      });
      return () => ((total = 0), run(), total);
    }
    if (isSearch(op)) return this.search(op, args);
    const [a, b = () => 0, c] = args.map((arg) => this.build(arg));
    if (op === 'select') return () => (a() ? b() : c());
    if (op === 'product' || op === 'minimum' || op === 'counter') throw new Opaque();
    const operation = valueFunction(op as OperationName);
    return () => operation(a(), b());
  }

  private search(op: SearchOp, args: readonly GraphNode[]): NumberReader {
    const [from, to, column, ...addresses] = args.map((arg) => this.build(arg));
    const [columns, values] = addresses.map((address) => address() / 8);
    return () => {
      const { doubles } = this.environment.arena;
      const [end, wanted] = [to(), column()];
      const place = firstFrom(doubles, wanted, columns + from(), columns + end) - columns;
      if (op === 'place') return place;
      return place < end && doubles[columns + place] === wanted ? doubles[values + place] : 0;
    };
  }

  contentsOf(store: Store): Float64Array {
    let contents = this.contents.get(store);
    if (contents) return contents;
    const { arena, inputs } = this.environment;
    const size = Math.max(0, this.reader(store.size)());
    if (!store.external) this.spend(size);
    const first = store.external ? inputs.get(store.external)! / 8 : undefined;
    contents = first === undefined ? new Float64Array(size) : arena.doubles.slice(first, first + size);
    this.contents.set(store, contents);
    let total = 0;
    for (const write of store.writes) {
      const [position, value] = [this.position(store, write.position), this.reader(write.value)];
      this.repeated(write.loops, undefined, () => {
        contents[position()] = store.mode === 'running' ? (total += value()) : value();
      })();
    }
    return contents;
  }
}
