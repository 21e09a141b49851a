import { subvector } from '../../wasm/arena';
import type { Blas } from './blas';
import { ColumnMatrix } from './column-matrix';
import { Decomposition } from './decomposition';
import { Reflections } from './reflections';
import { Scratch } from './scratch';

/** The thin A = QR. R's diagonal is not negative. */
export class Qr extends Decomposition {
  readonly q = new ColumnMatrix();
  readonly r = new ColumnMatrix();
  readonly factors = [this.q, this.r];
  protected readonly scaledFactor = this.r;
  private readonly reflections: Reflections;
  private readonly basis: Scratch;

  constructor(private readonly blas: Blas) {
    super(blas.stop);
    this.reflections = new Reflections(blas);
    this.basis = new Scratch(blas.arena);
  }

  protected resizeFactors(withVectors: boolean): void {
    const { rows, columns } = this.matrix;
    this.q.resize(withVectors ? rows : 0, Math.min(rows, columns));
    this.r.resize(Math.min(rows, columns), columns);
  }

  protected decompose(): boolean {
    const { matrix, q, r, reflections } = this;
    const { arena } = this.blas;
    reflections.resize(matrix.rows, matrix.columns);
    for (let j = 0; j < matrix.columns; j++) matrix.writeColumn(j, arena, reflections.at(0, j));
    if (!reflections.factor(matrix.columns) || (q.rows > 0 && !this.formQ())) return false;
    for (let j = 0; j < r.columns; j++) r.readColumn(j, arena, reflections.at(0, j)).fill(0, j + 1);
    for (let k = 0; k < r.rows; k++) {
      if (r.column(k)[k] >= 0) continue;
      q.negateColumn(k);
      for (let j = k; j < r.columns; j++) r.column(j)[k] = 0 - r.column(j)[k];
    }
    return true;
  }

  private formQ(): boolean {
    const { rows, columns } = this.q;
    const { arena } = this.blas;
    const basis = this.basis.reserve(rows * columns);
    arena.doubles.fill(0, basis / 8, basis / 8 + rows * columns);
    for (let j = 0; j < columns; j++) arena.doubles[basis / 8 + j * (rows + 1)] = 1;
    if (!this.reflections.apply(columns, basis, rows, columns)) return false;
    for (let j = 0; j < columns; j++) this.q.readColumn(j, arena, subvector(basis, j * rows));
    return true;
  }
}
