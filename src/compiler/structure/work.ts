import type { Environment } from '../execute/executable';
import type { Graph } from '../ir/graph';
import { isStore, type GraphNode, type GraphProgram } from '../ir/node';
import { itemsOf } from '../ir/traverse';
import { allTurns, withOuterLoops } from '../ir/turns';
import { isElementary } from '../../math/operations';
import { ConstantEvaluator, unlessOpaque } from '../execute/constants';

/** An elementary function counts as this many operations. */
const ELEMENTARY = 20;
/** For a loop whose length is hard to tell. */
const USUAL_TURNS = 8;
const MAX_STEPS = 2 ** 22;

/** A function that gives roughly how many operations one call of the program takes. */
export function workOf(graph: Graph, program: GraphProgram): (environment: Environment) => number {
  const costs = new Map<string, { loops: readonly GraphNode[]; cost: number }>();
  for (const item of itemsOf(program)) {
    if (isStore(item) || !item.active) continue;
    const loops = withOuterLoops(item.loops);
    const key = loops.map(({ id }) => id).join();
    costs.set(key, { loops, cost: (costs.get(key)?.cost ?? 0) + (isElementary(item.op) ? ELEMENTARY : 1) });
  }
  const parts = [...costs.values()].map(({ loops, cost }) => ({
    turns: allTurns(graph, loops),
    cost,
  }));
  return (environment) => {
    const constants = new ConstantEvaluator(environment, MAX_STEPS);
    const count = (turns: GraphNode): number =>
      unlessOpaque(() => constants.reader(turns)()) ?? USUAL_TURNS * environment.n;
    return parts.reduce((work, { turns, cost }) => work + cost * count(turns), 0);
  };
}
