import type { Graph } from '../ir/graph';
import { isConstant, isReduction, type Node, type Store } from '../ir/node';
import { postorder } from '../ir/traverse';
import { accumulate, chain, throughOperand } from './rules';

/**
 * Gives `result` the writes for the derivative of `source` as x moves along v.
 * With the gradient as the source, that is the Hessian times v. What is read from a `frozen` store counts as constant.
 */
export function addTangent(
  graph: Graph,
  source: Store,
  x: Store,
  v: Store,
  result: Store,
  frozen: ReadonlySet<Store> = new Set(),
): void {
  const stores = new Map([
    [x, v],
    [source, result],
  ]);
  const tangents = new Map<Node, Node>();
  const tangentOf = (node: Node): Node => tangents.get(node) ?? graph.zero;

  const tangentStore = (store: Store): Store => {
    const tangent = stores.get(store) ?? graph.store({ size: store.size, active: true, mode: store.mode });
    stores.set(store, tangent);
    return tangent;
  };

  const derive = (node: Node): Node => {
    if (node.store && frozen.has(node.store)) return graph.zero;
    if (node.store) return graph.load(tangentStore(node.store), node.args[0], node.args.slice(1));
    if (isReduction(node)) {
      const [counter, body] = node.args;
      if (node.op === 'sum') return graph.reduce('sum', counter, tangentOf(body));
      return chain(
        graph,
        node,
        graph.reduce('sum', counter, chain(graph, tangentOf(body), graph.div(graph.one, body))),
      );
    }
    if (node.op === 'select')
      return graph.select(node.args[0], tangentOf(node.args[1]), tangentOf(node.args[2]));
    return node.args
      .map((operand, i) =>
        isConstant(tangentOf(operand), 0) ? graph.zero : throughOperand(graph, node, i, tangentOf(operand)),
      )
      .reduce((a, b) => accumulate(graph, a, b));
  };

  // The map grows as loads of further stores are met.
  for (const [store, tangent] of stores) {
    for (const write of store.writes) {
      const isNew = (node: Node): boolean => node.active && !tangents.has(node);
      for (const node of postorder([write.value], (next) => (isNew(next) ? next.args : []))) {
        if (isNew(node)) tangents.set(node, derive(node));
      }
      const value = tangentOf(write.value);
      if (!isConstant(value, 0)) tangent.writes.push({ ...write, value });
    }
  }
}
