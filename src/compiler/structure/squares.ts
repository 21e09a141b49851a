// Recognises a weighted sum of squares, and makes the programs of its residuals.
import type { Graph } from '../ir/graph';
import { canonical } from '../ir/linear';
import { countOf, isConstant, isOverEntries, type GraphNode, type Write } from '../ir/node';
import { turnsOf } from '../ir/turns';
import type { LoweredObjective } from '../lower/objective';
import { RowPrograms } from './row-programs';

const MAX_VISITS = 100_000;

/** `weight · node`, summed over loops. Where `guard` fails, the node may be anything. */
interface WeightedTerm {
  node: GraphNode;
  weight: GraphNode;
  loops: readonly GraphNode[];
  /** For each loop, its place in the text: two sums over one range have the same loop. */
  sums: readonly object[];
  guard: GraphNode;
}

export class SumOfSquares {
  readonly count: GraphNode;
  /** Of the √w·r. */
  readonly scaled: RowPrograms;
  /** Of the residuals, and after them the weights. */
  readonly plain: RowPrograms;

  /** The node of each term is its residual. */
  private constructor(
    lowered: LoweredObjective,
    readonly terms: readonly WeightedTerm[],
    readonly hasConstant: boolean,
  ) {
    const { graph } = lowered;
    const { positions, count } = layOut(graph, terms, 0);
    this.count = count;
    const rows = (first: GraphNode, valueOf: (term: WeightedTerm) => GraphNode): Write[] =>
      terms.map((term, i) => ({
        loops: term.loops,
        position: canonical(graph, graph.add(first, positions[i])),
        value: graph.select(term.guard, valueOf(term), graph.zero),
      }));
    this.scaled = new RowPrograms(
      lowered,
      rows(graph.zero, ({ node, weight }) => graph.op('times0', graph.op('sqrt', weight), node)),
    );
    this.plain = new RowPrograms(lowered, [
      ...rows(graph.zero, ({ node }) => node),
      ...rows(count, ({ weight }) => weight),
    ]);
  }

  static find(lowered: LoweredObjective): SumOfSquares | undefined {
    const { graph, value } = lowered;
    const squares: WeightedTerm[] = [];
    let hasConstant = false;
    const pending: WeightedTerm[] = [
      { node: value, weight: graph.one, loops: [], sums: [], guard: graph.truth(true) },
    ];
    for (let visits = 0, term = pending.pop(); term; term = pending.pop()) {
      hasConstant ||= !term.node.active && !isConstant(term.node, 0);
      if (!term.node.active) continue;
      const parts = split(graph, term);
      const square = parts ? undefined : asSquare(graph, term);
      if (++visits > MAX_VISITS || !(parts ?? square)) return undefined;
      if (square) squares.push(square);
      else pending.push(...parts!.reverse());
    }
    return squares.length > 0 ? new SumOfSquares(lowered, squares, hasConstant) : undefined;
  }
}

/** Numbers the residuals as if each sum were written out, with those of a sparse matrix apart. The terms share their first `depth` sums. */
function layOut(
  graph: Graph,
  terms: readonly WeightedTerm[],
  depth: number,
): { positions: GraphNode[]; count: GraphNode } {
  const positions: GraphNode[] = [];
  let count = graph.zero;
  while (positions.length < terms.length) {
    const first = positions.length;
    const { loops, sums } = terms[first];
    let size = graph.one;
    if (depth === loops.length) positions.push(count);
    else if (depth === 0 && loops.some(isOverEntries)) {
      const turns = turnsOf(graph, loops);
      positions.push(canonical(graph, graph.add(count, turns.index)));
      size = turns.count;
    } else {
      let end = first + 1;
      while (terms[end]?.sums[depth] === sums[depth] && !terms[end].loops.some(isOverEntries)) end++;
      const turn = layOut(graph, terms.slice(first, end), depth + 1);
      const start = graph.add(count, graph.mul(loops[depth], turn.count));
      for (const position of turn.positions) positions.push(canonical(graph, graph.add(start, position)));
      size = graph.mul(turn.count, graph.op('max', countOf(loops[depth]), graph.zero));
    }
    count = canonical(graph, graph.add(count, size));
  }
  return { positions, count };
}

/** The parts of which a term is a linear combination, in the order written. */
function split(graph: Graph, term: WeightedTerm): WeightedTerm[] | undefined {
  const { node, weight, loops, guard } = term;
  const [a, b, c] = node.args;
  const part = (node: GraphNode, scaled = weight): WeightedTerm => ({ ...term, node, weight: scaled });
  const branch = (node: GraphNode, taken: GraphNode): WeightedTerm => ({
    ...term,
    node,
    guard: graph.op('and', guard, taken),
  });
  switch (node.op) {
    case 'add':
      return [part(a), part(b)];
    case 'sub':
      return [part(a), part(b, graph.op('neg', weight))];
    case 'neg':
      return [part(a, graph.op('neg', weight))];
    case 'mul':
    case 'times0':
      if (a.active && b.active) return undefined;
      return [a.active ? part(a, graph.mul(weight, b)) : part(b, graph.mul(weight, a))];
    case 'div':
      return b.active ? undefined : [part(a, graph.div(weight, b))];
    case 'select':
      return a.active ? undefined : [branch(b, a), branch(c, graph.op('not', a))];
    case 'sum': {
      const isRegular = countOf(a).loops.length === 0 || isOverEntries(a);
      return a.value === loops.length + 1 && !countOf(a).active && isRegular
        ? [{ ...term, node: b, loops: [...loops, a], sums: [...term.sums, {}] }]
        : undefined;
    }
    default:
      return undefined;
  }
}

/** Takes r·r, and (w·r)·r as `w*r*r` gives it. */
function asSquare(graph: Graph, term: WeightedTerm): WeightedTerm | undefined {
  const { op, args } = term.node;
  if (op !== 'mul') return undefined;
  for (const [residual, other] of [args, [args[1], args[0]]]) {
    const scaled = other.op === 'mul' && other.args.includes(residual);
    const factor =
      other === residual ? graph.one : scaled ? other.args.find((arg) => !arg.active) : undefined;
    if (!factor) continue;
    const weight = graph.mul(term.weight, factor);
    return isConstant(weight) && weight.value < 0 ? undefined : { ...term, node: residual, weight };
  }
  return undefined;
}
