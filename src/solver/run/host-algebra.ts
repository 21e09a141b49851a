import { DECOMPOSITIONS, FACTORS, type Header } from '../../compiler/algorithm/emit/layout';
import type { ColumnMatrix } from '../../linalg/dense/column-matrix';
import type { Decomposition } from '../../linalg/dense/decomposition';
import { Eigen, isSymmetric } from '../../linalg/dense/eigen';
import type { Interrupt } from '../../linalg/interrupt';
import { type ArenaMatrix, LinearSolver } from '../../linalg/dense/linear-solver';
import { Qr } from '../../linalg/dense/qr';
import { Sorter } from '../../linalg/sort';
import { Svd } from '../../linalg/dense/svd';
import type { Arena, Vector } from '../../wasm/arena';

/** The vectors and matrices of compiled code, each known by the address of its header. */
interface HeapView {
  readonly arena: Arena;
  header(block: number, field: keyof typeof Header): number;
  data(block: number): Vector;
  reference(block: number, index: number): number;
  stampOf(block: number): number;
}

const KINDS = Object.values(DECOMPOSITIONS);

/** The routines of `linalg`, on the heap of a run. Compiled code has checked the sizes, and made room for the results. */
export class HostAlgebra {
  private readonly solver: LinearSolver;
  private readonly sorter = new Sorter();
  /** In the order of `DECOMPOSITIONS`. */
  private readonly decompositions: Decomposition[];

  constructor(
    private readonly heap: HeapView,
    stop: Interrupt,
  ) {
    this.solver = new LinearSolver(heap.arena, stop);
    this.decompositions = [new Eigen(stop), new Svd(stop), new Qr(stop)];
  }

  /** b and x are two vectors, or two matrices. */
  solve(matrix: number, b: number, x: number): void {
    this.solver.solve(this.inArena(matrix), this.columnsOf(b), this.columnsOf(x));
  }

  isDefinite(matrix: number): boolean {
    return this.solver.isDefinite(this.inArena(matrix));
  }

  /** Fills the factors that `result` has room for. Returns false if `eigen` is given a matrix that is not symmetric. */
  decompose(kind: number, matrix: number, result: number): boolean {
    const decomposition = this.decompositions[kind];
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
    const { doubles } = this.heap.arena;
    const { rows, columns } = matrix.resize(
      this.heap.header(block, 'rows'),
      this.heap.header(block, 'length'),
    );
    for (let j = 0; j < columns; j++) {
      const column = matrix.column(j);
      for (let i = 0, first = this.column(block, j) / 8; i < rows; i++) column[i] = doubles[first + i];
    }
  }

  private write(matrix: ColumnMatrix, block: number): void {
    const { doubles } = this.heap.arena;
    for (let j = 0; j < matrix.columns; j++) {
      const column = matrix.column(j);
      for (let i = 0, first = this.column(block, j) / 8; i < matrix.rows; i++) doubles[first + i] = column[i];
    }
  }
}
