// The order of elimination for a sparse symmetric matrix.
import { byKey, IntegerList, lengthOf, listCount, type Lists, transposed } from './lists';
import { minimumDegree } from './minimum-degree';
import { separate, SEPARATOR } from './separator';

/** A dense row has many times the mean number of entries, or fills a large share of the matrix's width. */
const DENSE = { least: 64, overMean: 5, share: 0.25 };
/** Dissection takes about as long as it saves in a run if a factorization has this many multiplications for each edge. */
const WORK_PER_EDGE = 2000;
const LEAST_WORK = 5e7;
/** Dissection seldom divides the work by more than this. */
const BEST_GAIN = 10;
/** Most of the work lies in the first separators, so parts below this share of the graph are left to minimum degree. */
const SMALLEST_PART = 1 / 32;
const MAX_DEPTH = 12;

/**
 * The vertices in an order that keeps the factor sparse: by minimum degree, or by nested dissection if that takes less work.
 * No effort is spent on an order with far more than `maxWork` multiplications.
 */
export function fillReducingOrder(graph: Lists, maxWork = 1e12): Int32Array {
  const n = listCount(graph);
  // Dense rows would make each step slow, and belong at the end anyway.
  const usual = Math.max(Math.sqrt(n) / 2, (DENSE.overMean * graph.items.length) / n);
  const mostNeighbours = Math.max(DENSE.least, Math.min(usual, DENSE.share * n));
  const isDense = new Int32Array(n).map((_, vertex) => Number(lengthOf(graph, vertex) > mostNeighbours));
  const { starts, items: order } = byKey(isDense, 2);
  const vertices = order.slice(0, starts[1]);
  const sorted = transposed(subgraph(graph, vertices), vertices.length);

  let best = minimumDegree(sorted, new Int32Array(vertices.length), BEST_GAIN * maxWork);
  if (
    best.work > LEAST_WORK + (WORK_PER_EDGE * sorted.items.length) / 2 &&
    best.work <= BEST_GAIN * maxWork
  ) {
    const stages = dissection(sorted, best.work);
    const dissected = stages && minimumDegree(sorted, stages, best.work);
    if (dissected && dissected.work < best.work) best = dissected;
  }
  order.set(best.order.map((vertex) => vertices[vertex]));
  return order;
}

/**
 * Nested dissection (George 1973), as stages: each separator comes after the parts that it separates.
 * Undefined if the separators alone would take much of `rivalWork`, as in a random graph.
 */
function dissection(whole: Lists, rivalWork: number): Int32Array | undefined {
  const stages = new Int32Array(listCount(whole));
  const dissect = (graph: Lists, names: Int32Array, stage: number): boolean => {
    const { starts, items } = byKey(Int32Array.from(separate(graph)), 3);
    const part = (side: number): Int32Array => items.subarray(starts[side], starts[side + 1]);
    const size = part(SEPARATOR).length;
    if ((size * size * size) / 6 > rivalWork / 2) return false;
    for (const vertex of part(SEPARATOR)) stages[names[vertex]] = stage;
    return [part(0), part(1)]
      .filter(({ length }) => length > SMALLEST_PART * stages.length && stage > 1)
      .every((side) =>
        dissect(
          subgraph(graph, side),
          side.map((vertex) => names[vertex]),
          stage - 1,
        ),
      );
  };
  const all = stages.map((_, vertex) => vertex);
  return dissect(whole, all, MAX_DEPTH) ? stages : undefined;
}

/** The vertices are numbered by their place in `vertices`. */
function subgraph({ starts, items }: Lists, vertices: Int32Array): Lists {
  const places = new Int32Array(starts.length - 1).fill(-1);
  vertices.forEach((vertex, place) => (places[vertex] = place));
  const [ends, kept] = [new Int32Array(vertices.length + 1), new IntegerList()];
  vertices.forEach((vertex, place) => {
    for (let i = starts[vertex]; i < starts[vertex + 1]; i++)
      if (places[items[i]] >= 0) kept.push(places[items[i]]);
    ends[place + 1] = kept.length;
  });
  return { starts: ends, items: kept.filled };
}
