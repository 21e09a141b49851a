// Finds the data and the model in a sum of squares that is written by hand.
import type { Graph } from '../ir/graph';
import type { GraphNode } from '../ir/node';
import { itemsOf } from '../ir/traverse';
import type { LoweredFit, LoweredObjective } from '../lower/objective';
import type { SumOfSquares } from '../structure/squares';

/** More are the terms of a test function, not sets of data. */
const MAX_FITS = 8;
const MAX_SUMMANDS = 100;

export function writtenFits(lowered: LoweredObjective, { terms }: SumOfSquares): LoweredFit[] {
  const { graph } = lowered;
  const readsTable = (node: GraphNode): boolean =>
    itemsOf({ value: node }).some((item) => lowered.nameOf(item)?.table !== undefined);
  const sums = terms.filter(({ loops }) => loops.length === 1);
  return (sums.length > MAX_FITS ? [] : sums).flatMap(({ node, weight, loops: [counter], guard }) => {
    const [factor, difference] = withoutFactors(graph, node);
    const summands = summandsOf(difference);
    const data = summands.findLast(([part]) => !part.active && part.loops.length > 0 && readsTable(part));
    if (!data) return [];
    const model = summands
      .filter((summand) => summand !== data)
      .reduce((sum, [part, sign]) => graph.op(sign === data[1] ? 'sub' : 'add', sum, part), graph.zero);
    const scaled = graph.mul(weight, graph.mul(factor, factor));
    return {
      counter,
      observed: data[0],
      model,
      where: guard,
      weight: scaled === graph.one ? undefined : scaled,
    };
  });
}

/** As a constant factor, such as 1/σ, times the rest. */
function withoutFactors(graph: Graph, residual: GraphNode): [GraphNode, GraphNode] {
  let [factor, node] = [graph.one, residual];
  for (;;) {
    const [a, b] = node.args;
    if (node.op === 'div' && !b.active) [factor, node] = [graph.div(factor, b), a];
    else if (node.op === 'mul' && a.active !== b.active)
      [factor, node] = [graph.mul(factor, a.active ? b : a), a.active ? a : b];
    else return [factor, node];
  }
}

/** With their signs, in the order written. What is constant stays in one piece. */
function summandsOf(root: GraphNode): [GraphNode, number][] {
  const summands: [GraphNode, number][] = [];
  const pending: [GraphNode, number][] = [[root, 1]];
  for (let next = pending.pop(), steps = 0; next; next = pending.pop(), steps++) {
    const [{ op, args, active }, sign] = next;
    if (!active || steps > MAX_SUMMANDS || !['add', 'sub', 'neg'].includes(op)) summands.push(next);
    else if (op === 'neg') pending.push([args[0], -sign]);
    else pending.push([args[1], op === 'add' ? sign : -sign], [args[0], sign]);
  }
  return summands;
}
