import { range } from 'd3-array';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { listCount, type Lists, neighboursOf, transposed } from '../../../src/linalg/sparse/lists';
import { minimumDegree } from '../../../src/linalg/sparse/minimum-degree';
import { fillReducingOrder } from '../../../src/linalg/sparse/ordering';
import { separate, SEPARATOR } from '../../../src/linalg/sparse/separator';

function graphOf(n: number, edges: number[][]): Lists {
  const starts = Int32Array.from(range(edges.length + 1), (edge) => 2 * edge);
  return transposed(neighboursOf({ starts, items: Int32Array.from(edges.flat()) }, n), n);
}

function neighbours({ starts, items }: Lists, vertex: number): number[] {
  return [...items.subarray(starts[vertex], starts[vertex + 1])];
}

/** Its vertices are numbered in no useful order. */
function grid(side: number, dimensions: number): Lists {
  const n = side ** dimensions;
  const edges = range(dimensions).flatMap((axis) =>
    range(n)
      .filter((vertex) => Math.floor(vertex / side ** axis) % side > 0)
      .map((vertex) => [vertex, vertex - side ** axis].map((end) => (end * 7919) % n)),
  );
  return graphOf(n, edges);
}

/** By elimination: each column passes its rows on to the first of them. */
function factorOf(graph: Lists, order: Int32Array): { entries: number; work: number } {
  expect([...order.toSorted()]).toEqual(range(listCount(graph)));
  const places: number[] = [];
  order.forEach((vertex, place) => (places[vertex] = place));
  const columns = Array.from(order, (vertex) => new Set(neighbours(graph, vertex).map((i) => places[i])));
  let [entries, work] = [0, 0];
  columns.forEach((column, j) => {
    const rows = [...column].filter((row) => row > j);
    const parent = Math.min(...rows);
    for (const row of rows) columns[parent].add(row);
    entries += rows.length;
    work += (rows.length * (rows.length + 1)) / 2;
  });
  return { entries, work };
}

const graphs = fc.integer({ min: 1, max: 300 }).chain((n) => {
  const edge = fc.tuple(fc.nat(n - 1), fc.nat(n - 1));
  return fc.array(edge, { maxLength: 4 * n, size: 'max' }).map((edges) => graphOf(n, edges));
});
const RUNS = { seed: 1, numRuns: 60 };

describe('minimum degree', () => {
  it('keeps to its stages, and knows the work of its order', () => {
    const property = fc.property(graphs, fc.integer({ min: 1, max: 3 }), (graph, count) => {
      const stages = Int32Array.from(range(listCount(graph)), (vertex) => vertex % count);
      const { order, work } = minimumDegree(graph, stages, Infinity);
      expect(order.map((vertex) => stages[vertex])).toEqual(stages.toSorted());
      expect(work).toBe(factorOf(graph, order).work);
    });
    fc.assert(property, RUNS);
  });
});

describe('a separator', () => {
  it('leaves no edge between the sides', () => {
    const property = fc.property(graphs, (graph) => {
      const sides = separate(graph);
      return sides.every(
        (side, vertex) => side !== 0 || neighbours(graph, vertex).every((i) => sides[i] !== 1),
      );
    });
    fc.assert(property, RUNS);
  });

  it('is no longer than the side of a square grid', () => {
    const sides = [...separate(grid(60, 2))];
    const count = (wanted: number): number => sides.filter((side) => side === wanted).length;
    expect(count(SEPARATOR)).toBeLessThanOrEqual(60);
    expect(Math.min(count(0), count(1))).toBeGreaterThan(900);
  });
});

describe('the fill-reducing order', () => {
  it('has every vertex once, even where it gives up', () => {
    expect(fillReducingOrder(graphOf(0, []))).toHaveLength(0);
    const property = fc.property(graphs, fc.constantFrom(1, Infinity), (graph, maxWork) => {
      factorOf(graph, fillReducingOrder(graph, maxWork));
    });
    fc.assert(property, RUNS);
  });

  it('puts a dense row last, and fills nothing in a tree beside it', () => {
    const edges = range(2, 2000).flatMap((vertex) => [
      [vertex, vertex >> 1],
      [vertex, 0],
    ]);
    const graph = graphOf(2000, [...edges, [0, 1]]);
    const order = fillReducingOrder(graph);
    expect(order.at(-1)).toBe(0);
    expect(factorOf(graph, order).entries).toBe(edges.length + 1);
  });

  it('dissects a cube', () => {
    const graph = grid(22, 3);
    const { work } = minimumDegree(graph, new Int32Array(22 ** 3), Infinity);
    expect(factorOf(graph, fillReducingOrder(graph)).work).toBeLessThan(0.8 * work);
  });
});
