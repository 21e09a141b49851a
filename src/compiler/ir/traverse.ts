import { isElementary } from '../../math/operations';
import type { Graph } from './graph';
import {
  depthOf,
  isStore,
  type GraphItem,
  type GraphNode,
  type GraphProgram,
  type Store,
  type Write,
} from './node';

/** Everything reachable, each after its children. Without recursion, since a long sum is a deep graph. */
export function postorder<T>(roots: Iterable<T>, childrenOf: (item: T) => readonly T[]): T[] {
  const order: T[] = [];
  const seen = new Set<T>();
  const path: { item: T; children: readonly T[]; next: number }[] = [];
  const enter = (item: T): void => {
    if (seen.has(item)) return;
    seen.add(item);
    path.push({ item, children: childrenOf(item), next: 0 });
  };
  for (const root of roots) {
    enter(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      if (top.next < top.children.length) enter(top.children[top.next++]);
      else order.push(path.pop()!.item);
    }
  }
  return order;
}

export function nodesOf({ loops, position, value }: Write): GraphNode[] {
  return [...loops, position, value];
}

/** All that an item is computed from, through stores too. */
export function sourcesOf(item: GraphItem): readonly GraphItem[] {
  if (isStore(item)) return [item.size, ...item.writes.flatMap(nodesOf)];
  return item.store ? [...item.args, item.store] : item.args;
}

export function itemsOf({ value, output }: GraphProgram): GraphItem[] {
  return postorder(
    [value, output].filter((root) => root !== undefined),
    sourcesOf,
  );
}

const exactText = (value: number): string => (Object.is(value, -0) ? '-0' : String(value));

/** A text that tells a program from all others, in any graph. `items` are its `itemsOf`. */
export function identityOf({ value, output }: GraphProgram, items: readonly GraphItem[]): string {
  const positions = new Map<GraphItem | undefined, number>(items.map((item, position) => [item, position]));
  const lines = items.map((item) => {
    // Every field enters, but for a node's id and those that its sources stand for.
    const fields = isStore(item)
      ? { ...item, size: 0, writes: item.writes.map(({ loops }) => loops.length) }
      : Object.values({ ...item, id: 0, args: 0, loops: 0, store: 0, value: exactText(item.value) });
    return JSON.stringify([fields, sourcesOf(item).map((source) => positions.get(source))]);
  });
  return `${positions.get(value)} ${positions.get(output)}\n${lines.join('\n')}`;
}

/** Roughly in values, of which an elementary function takes many. */
export function codeLength(roots: GraphNode[]): number {
  return postorder(roots, ({ args }) => args).reduce(
    (sum, node) => sum + (isElementary(node.op) && node.loops.length > 0 ? 25 : 1),
    0,
  );
}

export function mapWrite({ loops, position, value }: Write, map: (node: GraphNode) => GraphNode): Write {
  return { loops: loops.map(map), position: map(position), value: map(value) };
}

/**
 * A function that rebuilds nodes. Where `replace` gives a node, that stands for the whole expression;
 * `mapStore` gives the store that a load reads instead.
 */
export function rewriter(
  graph: Graph,
  replace: (node: GraphNode) => GraphNode | undefined,
  mapStore: (store: Store) => Store = (store) => store,
): (node: GraphNode) => GraphNode {
  const results = new Map<GraphNode, GraphNode>();
  const pending = (node: GraphNode): readonly GraphNode[] => {
    const result = results.get(node) ?? replace(node);
    if (!result) return node.args;
    results.set(node, result);
    return [];
  };
  return (root) => {
    for (const node of postorder([root], pending)) {
      if (results.has(node)) continue;
      const args = node.args.map((arg) => results.get(arg)!);
      results.set(node, graph.rebuild(node, args, node.store && mapStore(node.store)));
    }
    return results.get(root)!;
  };
}

/** A function that puts `value` in the place of a counter. */
export function substitution(
  graph: Graph,
  counter: GraphNode,
  value: GraphNode,
): (node: GraphNode) => GraphNode {
  return rewriter(graph, (node) => {
    if (node === counter) return value;
    return depthOf(node) < counter.value ? node : undefined;
  });
}
