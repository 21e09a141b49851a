import { type Lists, neighboursOf } from '../../linalg/sparse/lists';
import { LONG_ROW, SMALL_SYSTEM } from '../problem/augmented';
import { SPARSE } from '../sparse/constants';
import { minimumDegree } from '../../linalg/sparse/minimum-degree';
import { type FactorPattern, filled, inverse, lowerTriangle, postordered } from '../../linalg/sparse/pattern';

/** The entries of one triangle of a symmetric matrix. */
export interface Triplets {
  rows: Int32Array;
  columns: Int32Array;
}

export const NO_TRIPLETS: Triplets = { rows: new Int32Array(), columns: new Int32Array() };

/** The unknowns are the vertices up to n, and the constraints the rest. */
export interface KktPattern {
  place: Int32Array;
  entries: Lists;
  factor: FactorPattern;
  /** The rows whose part of JᵀJ is added, and which are eliminated after their unknowns. */
  isSquared: Uint8Array;
  /** Where each entry of W, of J and of those parts is stored: among the `entries`, or after them on the diagonal. */
  ofHessian: Int32Array;
  ofJacobian: Int32Array;
  ofSquares: Int32Array;
}

export function tripletsOf({ starts, items }: Lists): Triplets {
  const rows = new Int32Array(items.length);
  for (let i = 0; i + 1 < starts.length; i++) rows.fill(i, starts[i], starts[i + 1]);
  return { rows, columns: items };
}

/** Undefined if the factor would not fit. */
export function kktPattern(
  n: number,
  given: Triplets | undefined,
  jacobian: Lists,
  isEquation: (row: number) => boolean,
): KktPattern | undefined {
  const m = jacobian.starts.length - 1;
  const isSmall = n + m <= SMALL_SYSTEM;
  // Far more inequalities than unknowns are best eliminated first.
  const isLate = (row: number): boolean => isSmall || m <= 2 * n || isEquation(row);
  // With no W the first block is a positive diagonal, which needs no JᵀJ.
  const longestSquared = !given ? 0 : isSmall ? n : LONG_ROW;
  const hessian = given ?? NO_TRIPLETS;
  return (
    arrange(n, hessian, jacobian, isLate, longestSquared) ?? arrange(n, hessian, jacobian, () => false, 0)
  );
}

function arrange(
  n: number,
  hessian: Triplets,
  jacobian: Lists,
  isLate: (row: number) => boolean,
  longestSquared: number,
): KktPattern | undefined {
  const { starts, items } = jacobian;
  const m = starts.length - 1;
  const room = 4 * SPARSE.freeEntries + 2 * SPARSE.entriesPerUnknown * (n + m);
  const isSquared = new Uint8Array(m).map((_, i) =>
    Number(isLate(i) && starts[i + 1] - starts[i] <= longestSquared),
  );
  const eachSquare = (visit: (i: number, j: number) => void): void => {
    for (let i = 0; i < m; i++)
      for (let p = starts[i]; isSquared[i] && p < starts[i + 1]; p++)
        for (let q = starts[i]; q <= p; q++) visit(items[p], items[q]);
  };
  let squares = 0;
  eachSquare(() => squares++);
  if (squares + hessian.rows.length + items.length > room) return undefined;

  const { rows: jacobianRows } = tripletsOf(jacobian);
  const pairs = new Int32Array(2 * (squares + hessian.rows.length + items.length));
  let count = 0;
  const join = (i: number, j: number): void => {
    pairs[count++] = i;
    pairs[count++] = j;
  };
  hessian.rows.forEach((row, p) => join(row, hessian.columns[p]));
  jacobianRows.forEach((row, p) => join(n + row, items[p]));
  eachSquare(join);
  const groups = { starts: new Int32Array(count / 2 + 1).map((_, i) => 2 * i), items: pairs };
  const neighbours = neighboursOf(groups, n + m);

  const order = postordered(neighbours, eliminationOrder(neighbours, jacobian, isLate));
  const place = inverse(order);
  const entries = lowerTriangle(neighbours, order, place);
  const factor = filled(entries, room);
  if (!factor) return undefined;
  const stored = groups.starts
    .subarray(0, -1)
    .map((at) => position(entries, place[pairs[at]], place[pairs[at + 1]]));
  const [first, second] = [hessian.rows.length, hessian.rows.length + items.length];
  return {
    place,
    entries,
    factor,
    isSquared,
    ofHessian: stored.subarray(0, first),
    ofJacobian: stored.subarray(first, second),
    ofSquares: stored.subarray(second),
  };
}

/** Minimum degree, with the vertices of very many neighbours last, and each late row put off until after its unknowns. */
function eliminationOrder(
  neighbours: Lists,
  { starts, items }: Lists,
  isLate: (row: number) => boolean,
): Int32Array {
  const size = neighbours.starts.length - 1;
  const n = size - (starts.length - 1);
  const most = Math.max(SMALL_SYSTEM, 2 * Math.sqrt(size));
  const isHub = (vertex: number): boolean => neighbours.starts[vertex + 1] - neighbours.starts[vertex] > most;
  const keys = new Float64Array(size).map((_, vertex) => size + vertex);
  minimumDegree(neighbours, isHub).forEach((vertex, i) => (keys[vertex] = i));
  for (let row = 0; n + row < size; row++) {
    if (!isLate(row)) continue;
    for (let p = starts[row]; p < starts[row + 1]; p++)
      if (!isHub(items[p])) keys[n + row] = Math.max(keys[n + row], keys[items[p]] + 0.5);
  }
  return new Int32Array(size).map((_, i) => i).sort((a, b) => keys[a] - keys[b] || a - b);
}

function position({ starts, items }: Lists, i: number, j: number): number {
  if (i === j) return items.length + i;
  const [row, column] = i > j ? [i, j] : [j, i];
  let [low, high] = [starts[row], starts[row + 1] - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (items[middle] < column) low = middle + 1;
    else high = middle;
  }
  return low;
}
