import type { Graph } from './graph';
import {
  countOf,
  homeOf,
  isCondition,
  isMath,
  isReduction,
  isStore,
  type Item,
  type Node,
  type Program,
  type Store,
} from './node';
import { itemsOf, mapWrite, rewriter } from './traverse';

/**
 * Moves the costly parts that do not depend on the unknowns, such as `sqrt(i)`, into stores that are
 * filled once for a run. Without `tables` it moves only single numbers.
 */
export function precompute(graph: Graph, program: Program, tables: boolean): Program {
  const items = itemsOf(program);
  const costly = costlyConstants(items);
  const copies = new Map<Store, Store>();
  for (const item of items) if (isStore(item) && item.active) copies.set(item, graph.store(item));

  const tabulate = (node: Node): Node | undefined => {
    if (!costly.has(node) || isCondition(node) || node.loops.length > 1) return undefined;
    const loop = homeOf(node);
    const size = loop ? countOf(loop) : graph.one;
    // A whole number may be a position, which must stay in the open.
    if (loop && (!tables || node.whole || size.active || size.loops.length > 0)) return undefined;
    const store = graph.store({ size, active: false, mode: 'set', dispensable: loop !== undefined });
    store.writes.push({ loops: node.loops, position: loop ?? graph.zero, value: node });
    const load = graph.load(store, loop ? rewrite(loop) : graph.zero);
    return node.whole ? graph.op('nearest', load) : load;
  };
  const rewrite = rewriter(graph, tabulate, (store) => copies.get(store) ?? store);

  for (const [store, copy] of copies)
    for (const write of store.writes) copy.writes.push(mapWrite(write, rewrite));
  return {
    value: program.value && rewrite(program.value),
    output: program.output && copies.get(program.output),
  };
}

/** Those with a slow operation in their own loop. */
function costlyConstants(items: readonly Item[]): Set<Node> {
  const costly = new Set<Node>();
  for (const item of items) {
    if (isStore(item) || item.active || item.op === 'counter') continue;
    const divides = item.op === 'div' && item.loops.length > 0;
    const slow = isMath(item.op) || isReduction(item) || item.op === 'sqrt' || divides;
    if (slow || item.args.some((arg) => costly.has(arg) && homeOf(arg) === homeOf(item))) costly.add(item);
  }
  return costly;
}
