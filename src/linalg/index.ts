/** Dense linear algebra on plain data. Each function allocates its result, and gives the bits that a method gets. */
import { Arena, subvector, type Vector } from '../wasm/arena';
import { Blas } from './dense/blas';
import { ColumnMatrix } from './dense/column-matrix';
import type { Decomposition } from './dense/decomposition';
import { Eigen, isSymmetric as hasSymmetricColumns } from './dense/eigen';
import { LinearSolver } from './dense/linear-solver';
import type { ArenaMatrix } from './dense/matrix';
import { Qr } from './dense/qr';
import { Sorter } from './sort';
import { Svd } from './dense/svd';

/** The last index runs fastest. */
export interface RowMajorMatrix {
  rows: number;
  columns: number;
  values: Float64Array;
}

/**
 * Of a square matrix's symmetric part, so ask `isSymmetric` first. The values rise. The vectors are the columns, and
 * the first of the largest components of each is positive.
 */
export function eigen(A: RowMajorMatrix): { values: Float64Array; vectors: RowMajorMatrix } {
  const { values, vectors } = given(new Eigen(), A).compute(true);
  return { values: values.column(0), vectors: toRows(vectors) };
}

/** The same bits as `eigen(A).values`. */
export function eigenvalues(A: RowMajorMatrix): Float64Array {
  return given(new Eigen(), A).compute(false).values.column(0);
}

/** Thin, with falling values. The first of the largest components of each column of v is positive. */
export function svd(A: RowMajorMatrix): { u: RowMajorMatrix; values: Float64Array; v: RowMajorMatrix } {
  const { u, values, v } = given(new Svd(), A).compute(true);
  return { u: toRows(u), values: values.column(0), v: toRows(v) };
}

/** The same bits as `svd(A).values`. */
export function singularValues(A: RowMajorMatrix): Float64Array {
  return given(new Svd(), A).compute(false).values.column(0);
}

/** Thin, with no negative number on the diagonal of r. */
export function qr(A: RowMajorMatrix): { q: RowMajorMatrix; r: RowMajorMatrix } {
  const { q, r } = withBlas((blas) => given(new Qr(blas), A).compute(true));
  return { q: toRows(q), r: toRows(r) };
}

/** Up to rounding. */
export function isSymmetric(A: RowMajorMatrix): boolean {
  return hasSymmetricColumns(copyInto(new ColumnMatrix(), A));
}

/** The X of AX = B, where B has as many rows as A. If A is not regular, the shortest solution of least squares. */
export function solve(A: RowMajorMatrix, B: RowMajorMatrix): RowMajorMatrix {
  return withBlas((blas) => {
    const { arena } = blas;
    const solutions = Array.from({ length: B.columns }, () => arena.allocate(A.columns));
    new LinearSolver(blas).solve(inArena(arena, A), inArena(arena, B).columns, solutions);
    return tabulate(A.columns, B.columns, (i, j) => arena.doubles[solutions[j] / 8 + i]);
  });
}

/** Whether it is square, and its symmetric part is positive definite. */
export function definite(A: RowMajorMatrix): boolean {
  return withBlas((blas) => new LinearSolver(blas).isDefinite(inArena(blas.arena, A)));
}

/** The indices, from 1, that sort v: rising and stable, with NaN last. */
export function order(v: Float64Array): Float64Array {
  return Float64Array.from(new Sorter().order(v, 0, v.length), (index) => index + 1);
}

/** The mean of the middle two for an even length. NaN if v is empty or holds one. */
export function median(v: Float64Array): number {
  return new Sorter().median(v, 0, v.length);
}

function tabulate(rows: number, columns: number, element: (i: number, j: number) => number): RowMajorMatrix {
  const values = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) values[i * columns + j] = element(i, j);
  return { rows, columns, values };
}

function toRows(matrix: ColumnMatrix): RowMajorMatrix {
  return tabulate(matrix.rows, matrix.columns, (i, j) => matrix.column(j)[i]);
}

function copyInto(matrix: ColumnMatrix, { rows, columns, values }: RowMajorMatrix): ColumnMatrix {
  matrix.resize(rows, columns);
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) matrix.column(j)[i] = values[i * columns + j];
  return matrix;
}

function given<D extends Decomposition>(decomposition: D, A: RowMajorMatrix): D {
  copyInto(decomposition.matrix, A);
  return decomposition;
}

function inArena(arena: Arena, { rows, columns, values }: RowMajorMatrix): ArenaMatrix {
  const first = arena.allocate(rows * columns);
  const { doubles } = arena;
  for (let i = 0; i < rows; i++)
    for (let j = 0; j < columns; j++) doubles[first / 8 + j * rows + i] = values[i * columns + j];
  return { rows, columns: Array.from({ length: columns }, (_, j): Vector => subvector(first, j * rows)) };
}

/** One serves all calls, since each reserves gigabytes of addresses. */
let shared: Blas | undefined;

function withBlas<T>(work: (blas: Blas) => T): T {
  const blas = (shared ??= new Blas(new Arena()));
  return blas.arena.scoped(() => work(blas));
}
