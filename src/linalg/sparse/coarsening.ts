// The smaller graphs of a multilevel method (Karypis and Kumar 1998).
import type { Lists } from './lists';

/** Each vertex and edge has as its weight the number of original ones that it stands for. */
export interface WeightedGraph extends Lists {
  readonly weights: Int32Array;
  readonly edgeWeights: Int32Array;
}

/** Joins each vertex to the free neighbour along its heaviest edge. `parents` gives the coarse vertex of each. */
export function coarsened(
  graph: WeightedGraph,
  maxWeight: number,
): { coarse: WeightedGraph; parents: Int32Array } {
  const n = graph.weights.length;
  const [parents, mates] = [new Int32Array(n).fill(-1), new Int32Array(n)];
  return { coarse: contracted(graph, parents, mates, match(graph, maxWeight, parents, mates)), parents };
}

/** Returns the number of coarse vertices. A vertex that stays alone is its own mate. */
function match(graph: WeightedGraph, maxWeight: number, parents: Int32Array, mates: Int32Array): number {
  const { starts, items, weights, edgeWeights } = graph;
  let count = 0;
  for (let vertex = 0; vertex < weights.length; vertex++) {
    if (parents[vertex] >= 0) continue;
    let mate = vertex;
    for (let i = starts[vertex], heaviest = 0; i < starts[vertex + 1]; i++) {
      const other = items[i];
      if (parents[other] >= 0 || edgeWeights[i] <= heaviest || weights[vertex] + weights[other] > maxWeight)
        continue;
      heaviest = edgeWeights[i];
      mate = other;
    }
    mates[vertex] = mate;
    parents[vertex] = parents[mate] = count++;
  }
  return count;
}

function contracted(
  graph: WeightedGraph,
  parents: Int32Array,
  mates: Int32Array,
  count: number,
): WeightedGraph {
  const [starts, weights] = [new Int32Array(count + 1), new Int32Array(count)];
  const [items, edgeWeights] = [new Int32Array(graph.items.length), new Int32Array(graph.items.length)];
  // Where the latest edge to each coarse vertex is.
  const places = new Int32Array(count).fill(-1);
  let length = 0;
  const add = (vertex: number, parent: number): void => {
    weights[parent] += graph.weights[vertex];
    for (let i = graph.starts[vertex]; i < graph.starts[vertex + 1]; i++) {
      const other = parents[graph.items[i]];
      if (other === parent) continue;
      if (places[other] < starts[parent]) items[(places[other] = length++)] = other;
      edgeWeights[places[other]] += graph.edgeWeights[i];
    }
  };
  for (let vertex = 0, parent = 0; parent < count; vertex++) {
    if (parents[vertex] !== parent) continue;
    add(vertex, parent);
    if (mates[vertex] !== vertex) add(mates[vertex], parent);
    starts[++parent] = length;
  }
  return { starts, items: items.subarray(0, length), weights, edgeWeights };
}
