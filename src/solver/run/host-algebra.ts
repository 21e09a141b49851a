import { DECOMPOSITIONS, FACTORS, type Header } from '../../compiler/algorithm/emit/layout';
import { once } from '../../compiler/execute/once';
import { Blas } from '../../linalg/dense/blas';
import type { ColumnMatrix } from '../../linalg/dense/column-matrix';
import type { Decomposition } from '../../linalg/dense/decomposition';
import { Eigen, isSymmetric } from '../../linalg/dense/eigen';
import type { Interrupt } from '../../linalg/interrupt';
import { LinearSolver } from '../../linalg/dense/linear-solver';
import type { ArenaMatrix } from '../../linalg/dense/matrix';
import { Multiplier } from '../../linalg/dense/multiplier';
import { Qr } from '../../linalg/dense/qr';
import { Sorter } from '../../linalg/sort';
import { Svd } from '../../linalg/dense/svd';
import type { Arena, Vector } from '../../wasm/arena';

/** The vectors and matrices of compiled code, each known by the address of its header. */
interface HeapView {
  readonly arena: Arena;
  offTheClock<T>(work: () => T): T;
  header(block: number, field: keyof typeof Header): number;
  data(block: number): Vector;
  reference(block: number, index: number): number;
  stampOf(block: number): number;
}

const KINDS = Object.values(DECOMPOSITIONS);

/** The routines of `linalg`, on the heap of a run. Compiled code has checked the sizes, and made room for the results. */
export class HostAlgebra {
  private readonly sorter = new Sorter();
  private readonly dense: () => { solver: LinearSolver; multiplier: Multiplier; qr: Qr };
  /** In the order of `DECOMPOSITIONS`. */
  private readonly decompositions: (() => Decomposition)[];

  constructor(
    private readonly heap: HeapView,
    stop: Interrupt,
  ) {
    this.dense = once(() =>
      heap.offTheClock(() => {
        const blas = new Blas(heap.arena, stop);
        return { solver: new LinearSolver(blas), multiplier: new Multiplier(blas), qr: new Qr(blas) };
      }),
    );
    this.decompositions = [once(() => new Eigen(stop)), once(() => new Svd(stop)), () => this.dense().qr];
  }

  /** b and x are two vectors, or two matrices. */
  solve(matrix: number, b: number, x: number): void {
    this.dense().solver.solve(this.inArena(matrix), this.columnsOf(b), this.columnsOf(x));
  }

  /** Either factor may be taken transposed. */
  multiply(left: number, turnsLeft: number, right: number, turnsRight: number, result: number): void {
    this.dense().multiplier.multiply(
      this.inArena(left),
      !!turnsLeft,
      this.inArena(right),
      !!turnsRight,
      this.inArena(result),
    );
  }

  isDefinite(matrix: number): boolean {
    return this.dense().solver.isDefinite(this.inArena(matrix));
  }

  /** Fills the factors that `result` has room for. Returns false if `eigen` is given a matrix that is not symmetric. */
  decompose(kind: number, matrix: number, result: number): boolean {
    const decomposition = this.decompositions[kind]();
    const { factors, orthogonal } = KINDS[kind];
    this.read(matrix, decomposition.matrix);
    if (decomposition instanceof Eigen && !isSymmetric(decomposition.matrix)) return false;
    decomposition.compute(this.heap.reference(result, FACTORS.indexOf(orthogonal[0])) !== 0);
    for (let i = 0; i < factors.length; i++) {
      const room = this.heap.reference(result, FACTORS.indexOf(factors[i]));
      if (room) this.write(decomposition.factors[i], room);
    }
    return true;
  }

  order(v: number, indices: number): void {
    const { heap } = this;
    const { doubles } = heap.arena;
    const length = heap.header(v, 'length');
    const order = this.sorter.order(doubles, heap.data(v) / 8, length);
    for (let i = 0, first = heap.data(indices) / 8; i < length; i++) doubles[first + i] = order[i] + 1;
  }

  median(v: number): number {
    const { heap } = this;
    return this.sorter.median(heap.arena.doubles, heap.data(v) / 8, heap.header(v, 'length'));
  }

  /** A vector is its own only column. */
  private column(block: number, j: number): Vector {
    const { heap } = this;
    return heap.data(heap.header(block, 'holdsReferences') ? heap.reference(block, j) : block);
  }

  private columnsOf(block: number): Vector[] {
    const length = this.heap.header(block, 'holdsReferences') ? this.heap.header(block, 'length') : 1;
    return Array.from({ length }, (_, j) => this.column(block, j));
  }

  private inArena(matrix: number): ArenaMatrix {
    const columns = this.columnsOf(matrix);
    return {
      columns,
      rows: columns.length && this.heap.header(matrix, 'rows'),
      stamp: this.heap.stampOf(matrix),
    };
  }

  private read(block: number, matrix: ColumnMatrix): void {
    const { heap } = this;
    matrix.resize(heap.header(block, 'rows'), heap.header(block, 'length'));
    for (let j = 0; j < matrix.columns; j++) matrix.readColumn(j, heap.arena, this.column(block, j));
  }

  private write(matrix: ColumnMatrix, block: number): void {
    for (let j = 0; j < matrix.columns; j++) matrix.writeColumn(j, this.heap.arena, this.column(block, j));
  }
}
