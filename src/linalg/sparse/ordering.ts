import { lengthOf, listCount, type Lists } from './lists';
import { minimumDegree } from './minimum-degree';

/** The vertex that is eliminated in each place. Dense rows come last. */
export function fillReducingOrder(graph: Lists): Int32Array {
  const n = listCount(graph);
  const isDense = (vertex: number): boolean => lengthOf(graph, vertex) > Math.max(300, 2 * Math.sqrt(n));
  const order = new Int32Array(n).map((_, vertex) => vertex);
  const dense = order.filter(isDense);
  order.set(minimumDegree(graph, isDense));
  order.set(dense, n - dense.length);
  return order;
}
