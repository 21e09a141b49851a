import { byKey } from './lists';
import { fillReducingOrder } from './ordering';
import { inverse } from './pattern';
import { graphOf, type Triplets } from './symmetric';

const ROUNDS = 3;

/**
 * An order in which each row with a weak diagonal follows the row of its largest entry, so that the two can be a 2×2
 * pivot where they stand (Duff and Pralet 2005). In a discretized PDE, that pairs each equation with its own unknown.
 */
export function pairedOrder(triplets: Triplets, values: Float64Array, isWeak: Uint8Array): Int32Array {
  const partners = match(triplets, values, isWeak);
  const groups = new Int32Array(partners.length);
  let count = 0;
  partners.forEach((partner, i) => (groups[i] = partner < i ? groups[partner] : count++));
  const [rows, columns] = [triplets.rows, triplets.columns].map((list) => list.map((i) => groups[i]));
  const place = inverse(fillReducingOrder(graphOf(count, { rows, columns })));
  return byKey(
    groups.map((group, i) => 2 * place[group] + isWeak[i]),
    2 * count,
  ).items;
}

/** Greedily. A row that finds no partner is its own. */
function match({ rows, columns }: Triplets, values: Float64Array, isWeak: Uint8Array): Int32Array {
  const n = isWeak.length;
  const partners = new Int32Array(n).map((_, i) => i);
  const areFree = (i: number, j: number): boolean => i !== j && partners[i] === i && partners[j] === j;
  for (let round = 0; round < ROUNDS; round++) {
    const [best, sizes] = [partners.slice(), new Float64Array(n)];
    const offer = (i: number, j: number, size: number): void => {
      if (isWeak[i] && size > sizes[i] && areFree(i, j)) [best[i], sizes[i]] = [j, size];
    };
    for (let p = 0; p < values.length; p++) {
      offer(rows[p], columns[p], Math.abs(values[p]));
      offer(columns[p], rows[p], Math.abs(values[p]));
    }
    for (let i = n - 1; i >= 0; i--) if (areFree(i, best[i])) [partners[i], partners[best[i]]] = [best[i], i];
  }
  return partners;
}
