// The entries of a sparse matrix, from a few products with it.
import type { Environment } from '../execute/executable';
import type { SparseMatrix } from '../problem';
import {
  byKey,
  colour,
  filtered,
  full,
  lengthOf,
  listCount,
  type Lists,
  neighboursOf,
  owners,
  transposed,
} from '../../linalg/sparse/lists';
import type { Product } from '../structure/types';
import type { Arena, Vector } from '../../wasm/arena';

/** A matrix whose pattern is not known is taken to be full, up to this size. */
const MAX_FULL_ENTRIES = 2 ** 22;

/** Products with sums of unit vectors, one for each colour. */
interface Probes {
  /** Of each element of v, or −1. */
  colours: Int32Array;
  /** For each entry, the element of v whose colour gives it, or −1, and its place in that product. */
  sources: Int32Array;
  places: Int32Array;
  productLength: number;
  load(): Product;
}

/** Long rows come from transposed products, so a sum over all unknowns costs one more, and not n. */
export function sparseJacobian(
  { arena, n }: Pick<Environment, 'arena' | 'n'>,
  m: number,
  pattern: Lists | undefined,
  loadProduct: () => Product,
  loadTransposed: () => Product,
): SparseMatrix | undefined {
  if (!pattern && m * n > MAX_FULL_ENTRIES) return undefined;
  const columns = transposed(pattern ?? full(m, n), n);
  const rows = transposed(columns, m);
  const longest = cheapest(rows, (limit) =>
    longestOf(filtered(columns, (_, row) => lengthOf(rows, row) > limit)),
  );
  const isShort = (row: number): boolean => lengthOf(rows, row) <= longest;
  const rowOf = owners(rows);
  return measured(arena, rows, [
    {
      colours: colour(
        filtered(columns, (_, row) => isShort(row)),
        m,
      ),
      sources: rows.items.map((column, entry) => (isShort(rowOf[entry]) ? column : -1)),
      places: rowOf,
      productLength: m,
      load: loadProduct,
    },
    {
      colours: colour(
        filtered(rows, (row) => !isShort(row)),
        n,
      ),
      sources: rowOf.map((row) => (isShort(row) ? -1 : row)),
      places: rows.items,
      productLength: n,
      load: loadTransposed,
    },
  ]);
}

/** An unknown with many neighbours has a product to itself, and its row follows by symmetry. */
export function sparseHessian(
  { arena, n }: Pick<Environment, 'arena' | 'n'>,
  groups: Lists | undefined,
  load: () => Product,
): SparseMatrix | undefined {
  if (!groups && n * n > MAX_FULL_ENTRIES) return undefined;
  const all = transposed(neighboursOf(groups ?? full(1, n), n, true), n);
  const degrees = all.starts.subarray(1).map((_, vertex) => lengthOf(all, vertex));
  const highest = cheapest(all, (limit) =>
    degrees.reduce((count, degree) => count + Number(degree > limit), 0),
  );
  const isDense = (vertex: number): boolean => degrees[vertex] > highest;
  const colours = colour(
    filtered(all, (vertex, other) => !isDense(vertex) && !isDense(other)),
    n,
  );
  let last = colours.reduce((a, b) => Math.max(a, b), -1);
  for (let vertex = 0; vertex < n; vertex++) if (isDense(vertex)) colours[vertex] = ++last;
  const rows = filtered(all, (row, column) => column <= row);
  const rowOf = owners(rows);
  const sources = rowOf.map((row, entry) => (isDense(row) ? row : rows.items[entry]));
  const places = rowOf.map((row, entry) => (isDense(row) ? rows.items[entry] : row));
  return measured(arena, rows, [{ colours, sources, places, productLength: n, load }]);
}

/** The length up to which lists should be coloured, given what it costs to get the longer ones otherwise. */
function cheapest(lists: Lists, costOfLonger: (limit: number) => number): number {
  let limit = longestOf(lists);
  let [best, least] = [limit, limit];
  while (limit > 0) {
    limit = longestOf(lists, limit >> 1);
    const cost = limit + costOfLonger(limit);
    if (cost < least) [best, least] = [limit, cost];
  }
  return best;
}

function longestOf(lists: Lists, limit = Infinity): number {
  let longest = 0;
  for (let list = 0; list < listCount(lists); list++)
    if (lengthOf(lists, list) <= limit) longest = Math.max(longest, lengthOf(lists, list));
  return longest;
}

function measured(arena: Arena, rows: Lists, probes: Probes[]): SparseMatrix {
  let products = 0;
  const parts = probes.flatMap(({ colours, sources, places, productLength, load }) => {
    const count = colours.reduce((a, b) => Math.max(a, b), -1) + 1;
    if (count === 0) return [];
    products += count;
    const seeds = byKey(colours, count);
    const entries = byKey(
      sources.map((source) => (source < 0 ? -1 : colours[source])),
      count,
    );
    const [product, v, result] = [load(), arena.allocate(colours.length), arena.allocate(productLength)];
    return (x: Vector, values: Float64Array): void => {
      const { doubles } = arena;
      const [probe, image] = [v / 8, result / 8];
      for (let c = 0; c < count; c++) {
        for (let i = seeds.starts[c]; i < seeds.starts[c + 1]; i++) doubles[probe + seeds.items[i]] = 1;
        product(x, v, result);
        for (let i = seeds.starts[c]; i < seeds.starts[c + 1]; i++) doubles[probe + seeds.items[i]] = 0;
        for (let i = entries.starts[c]; i < entries.starts[c + 1]; i++)
          values[entries.items[i]] = doubles[image + places[entries.items[i]]];
      }
    };
  });
  return { rows, products, measure: (x, values) => parts.forEach((part) => part(x, values)) };
}
