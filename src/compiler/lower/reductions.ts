// Sums, products and extremes, at a cost that is no higher than a careful programmer's.
import type { Graph } from '../ir/graph';
import { countOf, depthOf, homeOf, isReduction, type GraphNode, type Store, Trait } from '../ir/node';
import { rewriter, substitution } from '../ir/traverse';
import { overEntries, sparseSum } from './sparse-sums';

/** Factors nested deeper than this stay inside the sum. */
const MAX_FACTOR_DEPTH = 8;

export function sumOver(graph: Graph, counter: GraphNode, body: GraphNode): GraphNode {
  const plain = (term: GraphNode): GraphNode => plainSum(graph, counter, term);
  return (body.traits & Trait.sparse && sparseSum(graph, counter, body, plain)) || plain(body);
}

function plainSum(graph: Graph, counter: GraphNode, body: GraphNode): GraphNode {
  const count = countOf(counter);
  const nested = body.loops.length > 1 || count.loops.length > 0;
  const parts = nested && body.loops.includes(counter) ? separate(graph, counter, body, 0) : undefined;
  if (!parts || !hasLongest(count)) return graph.reduce('sum', counter, body);
  const [outer, inner] = parts;
  const sum =
    count.loops.length > 0 ? runningSum(graph, counter, inner) : graph.reduce('sum', counter, inner);
  return outer === graph.one
    ? sum
    : graph.select(graph.op('lt', graph.zero, count), graph.mul(outer, sum), graph.zero);
}

export function productOver(graph: Graph, counter: GraphNode, body: GraphNode): GraphNode {
  if (suitsRecurrence(counter, body)) return recurrence(graph, 'mul', graph.one, counter, body);
  if (!body.active) return graph.reduce('product', counter, body);

  // The derivative of a `product` divides by each factor, so zeros, or one near zero, are set apart. Their
  // own product is written so that its first and second derivatives are right: that of two is (S² − Q)/2.
  const { zero, one } = graph;
  const vanishes = graph.op('or', graph.op('eq', body, zero), isFarTheSmallest(graph, counter, body));
  const overZeros = (term: GraphNode): GraphNode =>
    graph.reduce('sum', counter, graph.select(vanishes, term, zero));
  const zerosAre = (count: number): GraphNode => graph.op('eq', overZeros(one), graph.constant(count));
  const sum = overZeros(body);
  const pair = graph.div(graph.sub(graph.mul(sum, sum), overZeros(graph.mul(body, body))), graph.constant(2));
  const zeros = graph.select(
    zerosAre(0),
    one,
    graph.select(zerosAre(1), sum, graph.select(zerosAre(2), pair, zero)),
  );
  return graph.mul(zeros, graph.reduce('product', counter, graph.select(vanishes, one, body)));
}

/** The derivative is that of the first term that attains it. */
export function extremeOver(graph: Graph, op: 'min' | 'max', counter: GraphNode, body: GraphNode): GraphNode {
  const signed = (node: GraphNode): GraphNode => (op === 'min' ? node : graph.op('neg', node));
  const infinity = graph.constant(Infinity);
  const sparse = overEntries(graph, counter, body);
  if (sparse) {
    const atZeros = graph.select(graph.op('lt', graph.zero, sparse.zeros), sparse.atZero, signed(infinity));
    return graph.op(op, extremeOver(graph, op, sparse.counter, sparse.term), atZeros);
  }
  if (suitsRecurrence(counter, body)) return recurrence(graph, op, signed(infinity), counter, body);
  const extreme = signed(graph.reduce('minimum', counter, signed(body)));
  if (!body.active) return extreme;
  const first = graph.reduce(
    'minimum',
    counter,
    graph.select(graph.op('eq', body, extreme), counter, infinity),
  );
  const attained = graph.reduce(
    'sum',
    counter,
    graph.select(graph.op('eq', counter, first), body, graph.zero),
  );
  const otherwise = graph.select(graph.op('eq', extreme, extreme), signed(infinity), graph.constant(NaN));
  return graph.select(graph.op('lt', first, infinity), attained, otherwise);
}

/** Whether the greatest value of a count is known before a run. */
function hasLongest(count: GraphNode): boolean {
  return !(count.traits & Trait.pinned) && !count.loops.some((loop) => countOf(loop).active);
}

/** No other loop changes the terms, and their partial results serve a derivative, or ranges of several lengths. */
function suitsRecurrence(counter: GraphNode, body: GraphNode): boolean {
  const count = countOf(counter);
  const ownOnly = body.loops.every((loop) => loop === counter) && hasLongest(count);
  return ownOnly && (body.active || count.loops.length > 0);
}

/** True of one factor at most, and of none beside a zero. Dividing by it twice would cancel every digit. */
function isFarTheSmallest(graph: Graph, counter: GraphNode, factor: GraphNode): GraphNode {
  const inverse = graph.div(graph.one, graph.op('abs', factor));
  return graph.op('lt', graph.mul(graph.constant(0.75), graph.reduce('sum', counter, inverse)), inverse);
}

/** Both branches of an `if` are computed, so the loops in one get no terms unless it is taken. */
export function restrict(graph: Graph, branch: GraphNode, condition: GraphNode): GraphNode {
  return rewriter(graph, (node) => {
    if (!(node.traits & Trait.reduces) || depthOf(node) < depthOf(condition)) return node;
    if (!isReduction(node)) return undefined;
    const [counter, body] = node.args;
    if (counter.value <= depthOf(condition)) return node;
    const guarded = graph.counter(graph.select(condition, countOf(counter), graph.zero), counter.value);
    return graph.rebuild(node, [guarded, substitution(graph, counter, guarded)(body)]);
  })(branch);
}

/** Writes a term as (a factor that the loop does not change) × (a factor that only this loop changes). */
function separate(
  graph: Graph,
  counter: GraphNode,
  term: GraphNode,
  depth: number,
): [GraphNode, GraphNode] | undefined {
  if (term.loops.every((loop) => loop === counter)) return [graph.one, term];
  if (!term.loops.includes(counter)) return [term, graph.one];
  if (depth === MAX_FACTOR_DEPTH || !['mul', 'div', 'neg'].includes(term.op)) return undefined;
  const [a, b] = term.args.map((factor) => separate(graph, counter, factor, depth + 1));
  if (term.op === 'neg') return a && [graph.op('neg', a[0]), a[1]];
  return a && b && [graph.rebuild(term, [a[0], b[0]]), graph.rebuild(term, [a[1], b[1]])];
}

/** The loop at its longest, with a store for each of its partial results. */
function partialResults(
  graph: Graph,
  counter: GraphNode,
  body: GraphNode,
  mode: 'set' | 'running',
): { longest: GraphNode; store: Store; term: GraphNode } {
  let count = countOf(counter);
  for (let loop = homeOf(count); loop; loop = homeOf(count)) count = graph.reduce('maximum', loop, count);
  const longest = graph.counter(count, counter.value);
  const size = graph.add(graph.op('max', count, graph.zero), graph.one);
  const store = graph.store({ size, active: body.active, mode });
  return { longest, store, term: substitution(graph, counter, longest)(body) };
}

function runningSum(graph: Graph, counter: GraphNode, body: GraphNode): GraphNode {
  const { longest, store, term } = partialResults(graph, counter, body, 'running');
  store.writes.push({ loops: [longest], position: graph.add(longest, graph.one), value: term });
  return graph.load(store, countOf(counter));
}

/** It takes one pass, and its derivatives need no division. */
function recurrence(
  graph: Graph,
  op: 'mul' | 'min' | 'max',
  identity: GraphNode,
  counter: GraphNode,
  body: GraphNode,
): GraphNode {
  const { longest, store, term } = partialResults(graph, counter, body, 'set');
  const value = graph.op(op, graph.load(store, longest, [longest]), term);
  store.writes.push(
    { loops: [], position: graph.zero, value: identity },
    { loops: [longest], position: graph.add(longest, graph.one), value },
  );
  return graph.load(store, countOf(counter));
}
