/**
 * The one rule that keeps a matrix sparse. Take a loop along a row or a column. If its term is the same at every zero, as
 * that of `A[i, j]*w[j]` is, the loop runs over the stored entries, and the zeros are only counted.
 */
import { isElementary } from '../../math/operations';
import { valueFunction } from '../../math/values';
import type { Graph } from '../ir/graph';
import { canonical, linearForm } from '../ir/linear';
import { countOf, depthOf, type GraphNode, isConstant, isReduction, type Store, Trait } from '../ir/node';
import { postorder, rewriter, substitution } from '../ir/traverse';
import { cellOf, entriesIn } from './sparse-matrix';

/** Terms nested deeper than this are not multiplied out. */
const MAX_DEPTH = 12;

/** A loop, taken apart. */
export interface EntryLoop {
  counter: GraphNode;
  term: GraphNode;
  /** The number of turns that are left out, and the term at each. */
  zeros: GraphNode;
  atZero: GraphNode;
}

/** An entry that a loop moves along a row, or down a column, by one cell in each turn. */
interface Walk {
  entry: GraphNode;
  isDown: boolean;
  line: GraphNode;
  along: GraphNode;
  stride: number;
}

function walksIn(counter: GraphNode, term: GraphNode): Walk[] {
  return entriesIn(term, counter.value).flatMap((entry) => {
    const { row, column } = cellOf(entry);
    const isDown = row.loops.includes(counter);
    const [line, along] = isDown ? [column, row] : [row, column];
    const { terms } = linearForm(along);
    const stride = terms.get(counter) ?? 0;
    terms.delete(counter);
    const isOutside = (node: GraphNode): boolean => depthOf(node) < counter.value;
    // One fixed line, such as a column of labels, is better looked up once and kept.
    const isFixed = line.loops.length === 0 && !line.active;
    return Math.abs(stride) === 1 && !isFixed && [line, ...terms.keys()].every(isOutside)
      ? { entry, isDown, line, along, stride }
      : [];
  });
}

export function overEntries(graph: Graph, counter: GraphNode, term: GraphNode): EntryLoop | undefined {
  if (!(term.traits & Trait.sparse)) return undefined;
  for (const { entry, isDown, line, along, stride } of walksIn(counter, term)) {
    const atZero = withZero(graph, counter, term, entry);
    if (atZero.loops.includes(counter)) continue;
    const { matrix } = cellOf(entry);
    const lines = isDown ? matrix.transposed() : matrix.byRows;
    const count = graph.op('max', countOf(counter), graph.zero);
    const start = substitution(graph, counter, graph.zero)(along);
    const lowest = stride > 0 ? start : graph.add(graph.sub(start, count), graph.one);
    const [first, end] = [lowest, graph.add(lowest, count)].map((at) => lines.search('place', line, at));
    const own = graph.counter(graph.sub(end, first), counter.value);
    const place = graph.add(first, own);
    const turn = canonical(
      graph,
      graph.mul(graph.constant(stride), graph.sub(graph.load(lines.columns, place), start)),
    );
    const atEntry = rewriter(graph, (node) => {
      if (node === entry) return graph.load(lines.values, place);
      if (node === counter) return turn;
      if (isWorthKeeping(node, counter)) return graph.load(tableOf(graph, counter, node), turn);
      return depthOf(node) < counter.value ? node : undefined;
    });
    return { counter: own, term: atEntry(term), zeros: graph.sub(count, countOf(own)), atZero };
  }
  return undefined;
}

/** A constant such as the norm of column j, which would be worked out again at each entry of that column. */
function isWorthKeeping(node: GraphNode, counter: GraphNode): boolean {
  const { active, loops, traits, whole } = node;
  const count = countOf(counter);
  const isSlow = isReduction(node) || node.op === 'entry';
  const isOwn = loops.length === 1 && loops[0] === counter && !count.active && count.loops.length === 0;
  return isSlow && isOwn && !active && !whole && !(traits & Trait.pinned);
}

function tableOf(graph: Graph, counter: GraphNode, value: GraphNode): Store {
  const table = graph.store({ size: countOf(counter), active: false, mode: 'set' });
  table.writes.push({ loops: [counter], position: counter, value });
  return table;
}

/** The term where an entry is 0. As in any sparse product, that 0 wins over ∞ and NaN. */
function withZero(graph: Graph, counter: GraphNode, term: GraphNode, entry: GraphNode): GraphNode {
  const changed = new Map([[entry, graph.zero]]);
  const inside = (node: GraphNode): readonly GraphNode[] => (depthOf(node) < counter.value ? [] : node.args);
  for (const node of postorder([term], inside)) {
    if (!node.args.some((arg) => changed.has(arg))) continue;
    const { op } = node;
    const args = node.args.map((arg) => changed.get(arg) ?? arg);
    const factors = op === 'mul' || op === 'times0' ? args : op === 'div' ? [args[0]] : [];
    if (factors.some((factor) => isConstant(factor, 0))) changed.set(node, graph.zero);
    else if (isElementary(op) && args.every((arg) => isConstant(arg)))
      changed.set(node, graph.constant(valueFunction(op)(...args.map(({ value }) => value))));
    else changed.set(node, graph.rebuild(node, args));
  }
  return changed.get(term) ?? term;
}

/**
 * The sum of `factor · term`, unless it has to look up every cell. A term such as (A[i, j] − mean[j])·w[j] is multiplied out,
 * and `plainSum` takes the parts that have no entry.
 */
export function sparseSum(
  graph: Graph,
  counter: GraphNode,
  whole: GraphNode,
  plainSum: (term: GraphNode) => GraphNode,
): GraphNode | undefined {
  const walks = (node: GraphNode): boolean => walksIn(counter, node).length > 0;
  const sumOf = (
    term: GraphNode,
    scale: (part: GraphNode) => GraphNode,
    depth = 0,
  ): GraphNode | undefined => {
    if (!walks(term)) return plainSum(scale(term));
    const loop = overEntries(graph, counter, scale(term));
    if (loop)
      return graph.add(
        graph.reduce('sum', loop.counter, loop.term),
        graph.op('times0', loop.zeros, loop.atZero),
      );
    if (depth === MAX_DEPTH) return undefined;
    const { op, args } = term;
    if (op === 'add' || op === 'sub') {
      const [a, b] = args.map((part) => sumOf(part, scale, depth + 1));
      return a && b && graph.op(op, a, b);
    }
    const [inner, other] = args.filter(walks);
    if (other || !(op === 'neg' || op === 'mul' || (op === 'div' && inner === args[0]))) return undefined;
    const around = (part: GraphNode): GraphNode => graph.rebuild(term, args.with(args.indexOf(inner), part));
    return sumOf(inner, (part) => scale(around(part)), depth + 1);
  };
  return sumOf(whole, (part) => part);
}
