// The matrix M with which f rises by pᵀMp over a step p from its minimum.
import { sparseHessian, sparseJacobian } from '../../compiler/constraints/matrices';
import type { SparseMatrix } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import type { Space } from '../../linalg/space';
import { full, listCount, type Lists, owners } from '../../linalg/sparse/lists';
import type { SparseTriangle } from '../../linalg/sparse/triangle';
import type { Vector } from '../../wasm/arena';
import { Jacobian } from '../fit/jacobian';
import type { FeasiblePoint } from './free-space';

/** With unit columns, one that lies this near to the span of the others is not determined. A Hessian's pivots are squares. */
const SINGULAR = 1e-11;
/** The dense QR is the quicker for up to `few` unknowns, and for up to `most` if J has too many `entries` to list. */
const DENSE = { few: 12, most: 100, entries: 2 ** 20 };

export interface InformationMatrix {
  /** Two unknowns interact only if some group holds both. */
  readonly groups: Lists;
  /** How many products one `measure` takes. */
  readonly products: number;
  /** Its entries at x, or undefined if they are not finite. */
  measure(x: Vector): Float64Array | undefined;
  /** The roots of its diagonal. */
  norms(entries: Float64Array): Float64Array;
  /** Completes a factor. With `findsRank`, what is singular but for rounding gets pivots of 0. False if it is indefinite. */
  addTo(triangle: SparseTriangle, entries: Float64Array, findsRank: boolean): boolean;
}

/** The matrix at one point. */
export interface Information {
  matrix: InformationMatrix;
  entries: Float64Array;
  norms: Float64Array;
}

export function informationAt(matrix: InformationMatrix | undefined, x: Vector): Information | undefined {
  const entries = matrix?.measure(x);
  return matrix && entries && { matrix, entries, norms: matrix.norms(entries) };
}

export function jacobianOf(space: Space, squares: Squares): SparseMatrix | undefined {
  const { count, loadJacobian, loadTransposedJacobian } = squares;
  return sparseJacobian(space, count, squares.pattern?.(), loadJacobian, loadTransposedJacobian);
}

/** JᵀJ, by the rows of J, or by those of its R. Undefined if it is too large. */
export function gramMatrix(space: Space, squares: Squares): InformationMatrix | undefined {
  const { n } = space;
  const isDense = n <= DENSE.few || (n <= DENSE.most && squares.count * n > DENSE.entries);
  const matrix = isDense && Jacobian.fits(squares, n) ? rowsOfR(space, squares) : jacobianOf(space, squares);
  if (!matrix) return undefined;
  const { starts, items: indices } = matrix.rows;
  return {
    groups: matrix.rows,
    products: matrix.products,
    measure: (x) => entriesOf(matrix, x),
    norms(entries) {
      const sums = new Float64Array(n);
      entries.forEach((entry, p) => (sums[indices[p]] += entry * entry));
      return sums.map(Math.sqrt);
    },
    addTo(triangle, values, findsRank) {
      const rows = { indices, values };
      for (let i = 0; i < listCount(matrix.rows); i++) triangle.addRow(rows, 1, starts[i], starts[i + 1]);
      if (findsRank) triangle.dropDependent(SINGULAR);
      return true;
    },
  };
}

function rowsOfR(space: Space, squares: Squares): SparseMatrix {
  const { n } = space;
  const jacobian = new Jacobian(space, squares);
  return {
    rows: full(n, n),
    products: n,
    measure(x, values) {
      jacobian.measure(x);
      jacobian.triangle.forEach((column, j) => column.forEach((value, i) => (values[i * n + j] = value)));
    },
  };
}

/** Half the Hessian of the Lagrangian, with the point's multipliers. Undefined if it is too large. */
export function halfHessian({ problem, space, weights }: FeasiblePoint): InformationMatrix | undefined {
  const sparsity = problem.structure?.sparsity();
  const groups = sparsity?.cumulative || sparsity?.loadLocalHessian ? undefined : sparsity?.groups;
  const matrix = problem.constraints
    ? problem.constraints.loadHessian(weights)
    : sparseHessian(space, groups, () => problem.hessianProduct!);
  if (!matrix) return undefined;
  const { rows } = matrix;
  const rowOf = owners(rows);
  return {
    groups: {
      starts: Int32Array.from({ length: rowOf.length + 1 }, (_, p) => 2 * p),
      items: Int32Array.from({ length: 2 * rowOf.length }, (_, p) => (p % 2 ? rowOf : rows.items)[p >> 1]),
    },
    products: 2 * matrix.products,
    measure: (x) => entriesOf(matrix, x)?.map((entry) => entry / 2),
    norms: (entries) =>
      Float64Array.from(rows.starts.subarray(1), (end) => Math.sqrt(Math.abs(entries[end - 1]))),
    addTo: (triangle, entries, findsRank) => triangle.addSymmetric(rows, entries, findsRank ? SINGULAR : 0),
  };
}

export function entriesOf(matrix: SparseMatrix, x: Vector): Float64Array | undefined {
  const entries = new Float64Array(matrix.rows.items.length);
  matrix.measure(x, entries);
  return entries.every(Number.isFinite) ? entries : undefined;
}
