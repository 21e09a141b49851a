// The turns of nested loops, numbered from 0 in the order in which they are taken.
import type { Graph } from './graph';
import { canonical } from './linear';
import { countOf, type GraphNode, isConstant } from './node';

export interface Turns {
  readonly index: GraphNode;
  readonly count: GraphNode;
}

/** `loops` are outermost first, and their counts do not vary with the unknowns. */
export function turnsOf(graph: Graph, loops: readonly GraphNode[]): Turns {
  let turns = { index: graph.zero, count: graph.one };
  loops.forEach((loop, depth) => {
    const length = graph.op('max', countOf(loop), graph.zero);
    const before = (rows: GraphNode): GraphNode => graph.mul(rows, length);
    const start =
      length.loops.length > 0 ? runningTotal(graph, loops.slice(0, depth), turns, length) : before;
    turns = { index: canonical(graph, graph.add(start(turns.index), loop)), count: start(turns.count) };
  });
  return turns;
}

/** A function that gives the sum of `length` over the first so many turns of `outer`. */
function runningTotal(
  graph: Graph,
  outer: readonly GraphNode[],
  { index, count }: Turns,
  length: GraphNode,
): (turns: GraphNode) => GraphNode {
  const lengths = graph.store({ size: count, active: false, mode: 'set' });
  lengths.writes.push({ loops: outer, position: index, value: length });
  const totals = graph.store({ size: graph.add(count, graph.one), active: false, mode: 'running' });
  const turn = graph.counter(count, 1);
  totals.writes.push({
    loops: [turn],
    position: graph.add(turn, graph.one),
    value: graph.load(lengths, turn),
  });
  return (turns) => graph.op('nearest', graph.load(totals, turns));
}

/** How many turns the innermost of the loops takes in all. */
export function allTurns(graph: Graph, loops: readonly GraphNode[]): GraphNode {
  return loops.reduceRight((inner, loop) => graph.reduce('sum', loop, inner), graph.one);
}

/** With those that their counts vary with. */
export function withOuterLoops(loops: readonly GraphNode[]): GraphNode[] {
  const all = new Set(loops);
  for (const loop of all) for (const outer of countOf(loop).loops) all.add(outer);
  return [...all].sort((a, b) => a.value - b.value);
}

/** A loop in a branch on the unknowns has all its turns or none. */
export function longest(count: GraphNode): GraphNode {
  return count.op === 'select' && count.args[0].active && isConstant(count.args[2], 0)
    ? longest(count.args[1])
    : count;
}
