/**
 * The linearized computational graph of a store (Griewank and Walther 2008, chapter 9). Its vertices are the unknowns, the
 * store's own elements, and then the elements of each array and each sum between them. An edge has a partial derivative.
 */
import { cached } from '../../data/cached';
import { type Graph, TooLarge } from '../ir/graph';
import { canonical } from '../ir/linear';
import {
  countOf,
  type GraphItem,
  type GraphNode,
  isConstant,
  isReduction,
  type Store,
  type Write,
} from '../ir/node';
import { mapWrite, postorder, rewriter, substitution } from '../ir/traverse';
import { longest, type Turns, turnsOf, withOuterLoops } from '../ir/turns';
import { accumulate, throughOperand } from './rules';

/** Each write is differentiated by itself, so code that many share is repeated. This many nodes still compile quickly. */
const MAX_VISITS = 30_000;

export interface LinearizedGraph {
  readonly vertices: GraphNode;
  readonly edges: GraphNode;
  /** For each edge: target × vertices + source, or −1 if its partial is 0 at all points. */
  readonly ends: Write[];
  readonly partials: Write[];
}

/** Throws `TooLarge` if its code would be too long. */
export function linearized(graph: Graph, x: Store, output: Store): LinearizedGraph {
  return new Linearizer(graph, x).through(output);
}

class Linearizer {
  private vertices: GraphNode;
  private edges: GraphNode;
  private visits = 0;
  private readonly firstVertex = new Map<GraphItem, GraphNode>();
  private readonly turns = new Map<string, Turns>();
  /** Writes whose position is a vertex. The partials of each are multiplied by its `seed`. */
  private readonly pending: (Write & { seed: GraphNode })[] = [];
  private readonly possible = new Map<GraphNode, GraphNode>();
  /** Every loop takes all its turns, so that an edge has the same place at all points. */
  private readonly unguarded: (node: GraphNode) => GraphNode;

  constructor(
    private readonly graph: Graph,
    private readonly x: Store,
  ) {
    this.firstVertex.set(x, graph.zero);
    [this.vertices, this.edges] = [x.size, graph.zero];
    this.unguarded = rewriter(graph, (node) =>
      node.op === 'counter' && countOf(node).active
        ? graph.counter(this.unguarded(longest(countOf(node))), node.value)
        : undefined,
    );
  }

  through(output: Store): LinearizedGraph {
    const { graph } = this;
    const edges: (Write & { target: GraphNode; source: GraphNode })[] = [];
    this.elementOf(output, graph.zero);
    for (const { loops, position: target, value, seed } of this.pending) {
      const partials = this.partialsOf(value, seed);
      const { index, count } = this.turnsOf(loops);
      const after = (turns: GraphNode, more: number): GraphNode =>
        canonical(
          graph,
          graph.add(
            graph.add(this.edges, graph.constant(more)),
            graph.mul(graph.constant(partials.length), turns),
          ),
        );
      partials.forEach(([leaf, partial], k) => {
        const source = leaf.store ? this.elementOf(leaf.store, leaf.args[0]) : this.resultOf(leaf);
        edges.push({ loops, position: after(index, k), value: partial, target, source });
      });
      this.edges = after(count, 0);
    }
    const ends = edges.map(({ loops, position, value, target, source }) => {
      const code = graph.add(graph.mul(target, this.vertices), source);
      return { loops, position, value: graph.select(this.canBeNonzero(value), code, graph.constant(-1)) };
    });
    return { vertices: this.vertices, edges: this.edges, ends, partials: edges };
  }

  /** By reverse mode, as far as the loads and the reductions. */
  private partialsOf(root: GraphNode, seed: GraphNode): [leaf: GraphNode, partial: GraphNode][] {
    const { graph } = this;
    const isLeaf = (node: GraphNode): boolean => node.store !== undefined || isReduction(node);
    const nodes = postorder([root], (node) => (isLeaf(node) ? [] : node.args.filter(({ active }) => active)));
    if ((this.visits += nodes.length) > MAX_VISITS) throw new TooLarge();
    const adjoints = new Map([[root, seed]]);
    for (const node of nodes.toReversed()) {
      const adjoint = adjoints.get(node);
      if (!adjoint || isLeaf(node)) continue;
      node.args.forEach((operand, i) => {
        const share = operand.active ? throughOperand(graph, node, i, adjoint) : graph.zero;
        const known = adjoints.get(operand);
        if (!isConstant(share, 0)) adjoints.set(operand, known ? accumulate(graph, known, share) : share);
      });
    }
    const varies = ({ active, store }: GraphNode): boolean =>
      active && (store === this.x || !store?.external);
    return [...adjoints].filter(([node]) => isLeaf(node) && varies(node));
  }

  private elementOf(store: Store, position: GraphNode): GraphNode {
    const { graph } = this;
    if (!this.firstVertex.has(store)) {
      this.addVertices(store, graph.op('max', store.size, graph.one));
      for (const guarded of store.writes) {
        const write = mapWrite(guarded, this.unguarded);
        const value =
          store.mode === 'running' ? graph.add(write.value, this.totalBefore(store, write)) : write.value;
        this.pending.push({
          ...write,
          position: this.elementOf(store, write.position),
          value,
          seed: graph.one,
        });
      }
    }
    const clamped = graph.op('max', graph.op('min', position, graph.sub(store.size, graph.one)), graph.zero);
    return graph.add(this.firstVertex.get(store)!, clamped);
  }

  private totalBefore(store: Store, { loops: [loop], position }: Write): GraphNode {
    const { graph } = this;
    const previous = substitution(graph, loop, graph.sub(loop, graph.one))(position);
    return graph.select(graph.op('lt', graph.zero, loop), graph.load(store, previous), graph.zero);
  }

  /** A reduction has a vertex for each turn of the loops that it varies with. */
  private resultOf(reduction: GraphNode): GraphNode {
    const { graph } = this;
    const outer = withOuterLoops(reduction.loops);
    const { index, count } = this.turnsOf(outer);
    if (!this.firstVertex.has(reduction)) {
      this.addVertices(reduction, count);
      const [counter, value] = reduction.args;
      const seed = reduction.op === 'sum' ? graph.one : graph.div(reduction, value);
      this.pending.push({ loops: [...outer, counter], position: this.resultOf(reduction), value, seed });
    }
    return graph.add(this.firstVertex.get(reduction)!, index);
  }

  private addVertices(item: GraphItem, count: GraphNode): void {
    this.firstVertex.set(item, this.vertices);
    this.vertices = canonical(this.graph, this.graph.add(this.vertices, count));
  }

  private turnsOf(loops: readonly GraphNode[]): Turns {
    return cached(this.turns, loops.map(({ id }) => id).join(), () => turnsOf(this.graph, loops));
  }

  /** A condition on constants alone. So a branch that is not taken, or a 0 in the data, makes no entry. */
  private canBeNonzero(root: GraphNode): GraphNode {
    const { graph, possible } = this;
    const of = (node: GraphNode): GraphNode =>
      possible.get(node) ??
      (node.active ? graph.truth(true) : graph.op('not', graph.op('eq', node, graph.zero)));
    const isNew = (node: GraphNode): boolean => node.active && !possible.has(node);
    for (const node of postorder([root], (next) =>
      isNew(next) && !isReduction(next) ? next.args : [],
    ).filter(isNew)) {
      const {
        op,
        args: [a, b, c],
      } = node;
      const under = (condition: GraphNode, branch: GraphNode): GraphNode =>
        condition.active ? of(branch) : graph.op('and', condition, of(branch));
      let result = graph.truth(true);
      if (op === 'neg' || op === 'div') result = of(a);
      else if (op === 'mul' || op === 'times0') result = graph.op('and', of(a), of(b));
      else if (op === 'add' || op === 'sub') result = graph.op('or', of(a), of(b));
      else if (op === 'select') result = graph.op('or', under(a, b), under(graph.op('not', a), c));
      possible.set(node, result);
    }
    return of(root);
  }
}
