import { effectsOfRun, schedule } from '../emit/schedule';
import type { Graph } from '../ir/graph';
import {
  countOf,
  isCondition,
  isReduction,
  isSearch,
  isStore,
  type GraphItem,
  type GraphNode,
  type GraphProgram,
  type Store,
  Trait,
} from '../ir/node';
import { itemsOf, mapWrite, nodesOf, postorder, rewriter } from '../ir/traverse';
import { turnsOf } from '../ir/turns';
import { isElementary } from '../../math/operations';

/**
 * Moves slow values into stores: those that do not depend on the unknowns, such as `sqrt(i)`, are then
 * computed once for a run, and those that several passes need once for a call.
 * A table has at most `axes` indices.
 */
export function tabulate(graph: Graph, program: GraphProgram, axes: number): GraphProgram {
  const items = itemsOf(program);
  const chosen = new Set([...slowConstants(items), ...repeatedFunctions(program)]);
  const copies = new Map<Store, Store>();
  for (const item of items) if (isStore(item) && item.active) copies.set(item, graph.store(item));

  const fromTable = (node: GraphNode): GraphNode | undefined => {
    const { loops } = node;
    if (!chosen.has(node) || isCondition(node) || loops.length > axes) return undefined;
    const counts = loops.map(countOf);
    // A whole number may be a position, which must stay in the open.
    const isPosition = node.whole && node.op !== 'place';
    if (counts.some((count) => isPosition || count.active || count.loops.length > 0)) return undefined;
    const { index, count } =
      loops.length === 1 ? { index: loops[0], count: counts[0] } : turnsOf(graph, loops);
    const store = graph.store({
      size: count,
      active: node.active,
      mode: 'set',
      dispensable: loops.length > 0,
    });
    const write = { loops, position: index, value: node };
    store.writes.push(
      node.active
        ? mapWrite(write, (part) =>
            part === node ? graph.rebuild(node, node.args.map(rewrite)) : rewrite(part),
          )
        : write,
    );
    const load = graph.load(store, rewrite(write.position));
    return node.whole ? graph.op('nearest', load) : load;
  };
  const rewrite = rewriter(graph, fromTable, (store) => copies.get(store) ?? store);

  for (const [store, copy] of copies)
    for (const write of store.writes) copy.writes.push(mapWrite(write, rewrite));
  return {
    value: program.value && rewrite(program.value),
    output: program.output && copies.get(program.output),
  };
}

/** Those with a slow operation in their own loops. */
function slowConstants(items: readonly GraphItem[]): Set<GraphNode> {
  const slow = new Set<GraphNode>();
  for (const item of items) {
    if (isStore(item) || item.active || item.op === 'counter') continue;
    const { op, loops, args } = item;
    // A table of two indices may not fit in the cache, and is then slower than a division.
    const divides = (op === 'div' && loops.length === 1) || (op === 'sqrt' && loops.length <= 1);
    const own = isElementary(op) || isReduction(item) || isSearch(op) || divides;
    if (own || args.some((arg) => slow.has(arg) && arg.loops.length === loops.length)) slow.add(item);
  }
  return slow;
}

function repeatedFunctions(program: GraphProgram): GraphNode[] {
  const passes = schedule(
    effectsOfRun(program),
    program.value ? [program.value] : [],
    undefined,
    () => false,
  );
  const uses = new Map<string | number, { nodes: Set<GraphNode>; passes: Set<number> }>();
  passes.forEach(({ effects, reductions }, pass) => {
    const roots = [...effects.flatMap(nodesOf), ...reductions.flatMap(({ args }) => args)];
    for (const node of postorder(roots, ({ loops, args }) => (loops.length > 0 ? args : []))) {
      if (!isElementary(node.op) || !node.active || node.loops.length !== 1 || node.traits & Trait.pinned)
        continue;
      // A sine and its cosine are computed together.
      const key = node.op === 'sin' || node.op === 'cos' ? `angle ${node.args[0].id}` : node.id;
      const use = uses.get(key) ?? { nodes: new Set(), passes: new Set() };
      uses.set(key, { nodes: use.nodes.add(node), passes: use.passes.add(pass) });
    }
  });
  return [...uses.values()].flatMap((use) => (use.passes.size > 1 ? [...use.nodes] : []));
}
