import { type Graph, inOrder, type Node } from './graph';

/**
 * For each Hessian product under `root`, a condition that holds whenever its value matters.
 * Everything else in a formula is cheap, so both branches of an `if` are computed and their dot products share
 * passes; but a product counts as an evaluation, so one in an untaken branch must not be made.
 */
export function hessianGuards(graph: Graph, root: Node): Map<Node, Node> {
  const nodes = inOrder([root]);
  const [no, yes] = [graph.constant(0), graph.constant(1)];
  const either = (a: Node, b: Node): Node => graph.select(a, yes, b);

  const newestProduct = new Map<Node, number>();
  for (const node of nodes) {
    const inOperands = node.operands.map((operand) => newestProduct.get(operand) as number);
    newestProduct.set(node, node.kind === 'hessian' ? node.id : Math.max(-1, ...inOperands));
  }

  const guardOf = (product: Node): Node => {
    const needs = new Map<Node, Node>();
    for (const node of nodes) {
      const parts = node.operands.map((operand) => needs.get(operand) as Node);
      // A guard may look only at older products, or two could wait for each other.
      const canDecide =
        node.kind === 'select' && (newestProduct.get(node.operands[0]) as number) < product.id;
      if (node === product) needs.set(node, yes);
      else if (canDecide) needs.set(node, graph.select(node.operands[0], parts[1], parts[2]));
      else needs.set(node, parts.reduce(either, no));
    }
    return needs.get(root) as Node;
  };
  return new Map(nodes.filter((node) => node.kind === 'hessian').map((node) => [node, guardOf(node)]));
}
