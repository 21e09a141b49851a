import { subvector, type Vector } from '../../wasm/arena';
import type { Blas } from './blas';
import { copy, Scratch } from './scratch';
import { solveLower } from './triangular';

/** This many reflections are applied together. */
const PANEL = 32;
/** A column whose squares add up to less is scaled up first, since they may have underflowed. */
const TINY = 2 ** -600;

/**
 * A = QR, where Q is the product of Householder's reflections I − τvvᵀ (Golub and Van Loan, 5.2). R takes the upper
 * triangle of A, and each v the place below it, with a first element of 1 understood. A's squares must not overflow.
 */
export class Reflections {
  private rows = 0;
  private readonly matrix: Scratch;
  private readonly work: Scratch;
  private taus = new Float64Array(0);

  constructor(private readonly blas: Blas) {
    this.matrix = new Scratch(blas.arena);
    this.work = new Scratch(blas.arena);
  }

  /** The caller then fills the matrix. */
  resize(rows: number, columns: number): void {
    this.rows = rows;
    this.matrix.reserve(rows * columns);
    if (columns > this.taus.length) this.taus = new Float64Array(columns);
  }

  at(i: number, j: number): Vector {
    return subvector(this.matrix.address, i + j * this.rows);
  }

  /** Returns false if it was interrupted, as do the others. */
  factor(columns: number): boolean {
    const { rows } = this;
    for (let from = 0; from < Math.min(rows, columns); from += PANEL) {
      const to = Math.min(from + PANEL, rows, columns);
      for (let k = from; k < to; k++) if (!this.eliminate(k, to)) return false;
      if (!this.reflect(from, to - from, 1, this.at(0, to), rows, columns - to)) return false;
    }
    return true;
  }

  /** Clears column k below the diagonal, and reflects the later columns before `to` likewise. */
  eliminate(k: number, to: number): boolean {
    const { blas, rows } = this;
    const { doubles } = blas.arena;
    const x = this.at(k, k);
    const scale = blas.dot(rows - k, x, x) < TINY ? TINY : 1;
    if (scale !== 1) blas.divide(rows - k, x, scale);
    const first = doubles[x / 8];
    const top = (first > 0 ? -1 : 1) * Math.sqrt(blas.dot(rows - k, x, x));
    this.taus[k] = top && (top - first) / top;
    if (top !== 0) blas.divide(rows - k - 1, subvector(x, 1), first - top);
    doubles[x / 8] = top * scale;
    return this.reflect(k, 1, 1, this.at(0, k + 1), rows, to - k - 1);
  }

  /** X ← QᵀX, for the Q of the first `rank` reflections and `count` columns of X. */
  applyTransposed(rank: number, x: Vector, ldx: number, count: number): boolean {
    for (let k = 0; k < rank; k += PANEL)
      if (!this.reflect(k, Math.min(PANEL, rank - k), 1, x, ldx, count)) return false;
    return true;
  }

  /** X ← QX */
  apply(rank: number, x: Vector, ldx: number, count: number): boolean {
    for (let k = rank; k > 0; k -= PANEL)
      if (!this.reflect(k - 1, Math.min(PANEL, k), -1, x, ldx, count)) return false;
    return true;
  }

  /** Applies `width` reflections in turn: those of the columns `first`, `first + step`, and so on. */
  private reflect(
    first: number,
    width: number,
    step: number,
    x: Vector,
    ldx: number,
    count: number,
  ): boolean {
    const { blas, rows, taus } = this;
    if (width === PANEL && count >= PANEL) return this.reflectTogether(first, step, x, ldx, count);
    const { doubles } = blas.arena;
    for (let j = 0; j < count; j++) {
      for (let i = 0, k = first; i < width; i++, k += step) {
        const v = this.at(k + 1, k);
        const below = subvector(x, k + 1 + j * ldx);
        const share = taus[k] * (doubles[below / 8 - 1] + blas.dot(rows - k - 1, v, below));
        doubles[below / 8 - 1] -= share;
        blas.subtract(rows - k - 1, below, share, v);
      }
      if (blas.stop(2 * rows * width)) return false;
    }
    return true;
  }

  /** X −= VY, where Y solves the unit lower triangle of diag(τ)VᵀV for diag(τ)VᵀX (Joffrain and others 2006). */
  private reflectTogether(first: number, step: number, whole: Vector, ldx: number, count: number): boolean {
    const { blas, taus } = this;
    const top = step > 0 ? first : first + 1 - PANEL;
    const m = this.rows - top;
    const v = this.work.reserve(PANEL * (m + PANEL + count));
    const gram = subvector(v, PANEL * m);
    const y = subvector(gram, PANEL * PANEL);
    const x = subvector(whole, top);
    const { doubles } = blas.arena;
    doubles.fill(0, v / 8, y / 8 + PANEL * count);
    for (let i = 0, k = first; i < PANEL; i++, k += step) {
      const diagonal = subvector(v, k - top + i * m);
      copy(blas.arena, this.rows - k, this.at(k, k), diagonal);
      doubles[diagonal / 8] = 1;
    }
    blas.subtractInner(PANEL, PANEL, m, v, m, v, m, gram, PANEL);
    if (!blas.subtractInner(PANEL, count, m, v, m, x, ldx, y, PANEL)) return false;
    for (let at = gram / 8; at < y / 8 + PANEL * count; at += PANEL)
      for (let i = 0; i < PANEL; i++) doubles[at + i] *= -taus[first + i * step];
    return (
      solveLower(blas, PANEL, gram, PANEL, count, y, PANEL) &&
      blas.subtractProduct(m, count, PANEL, v, m, y, PANEL, x, ldx)
    );
  }
}
