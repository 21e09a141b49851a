/** `solve` and `definite` of the language. */
import { type Arena, subvector, type Vector } from '../../wasm/arena';
import type { Interrupt } from '../interrupt';
import { largest, product, shifted } from '../kernel/basic';
import { leastSquares } from './shortest';
import { isSame } from '../vectors';

export interface ArenaMatrix {
  columns: readonly Vector[];
  rows: number;
  /** Equal only for equal matrices. */
  stamp?: number;
}

/** Of its diagonal element: a smaller pivot is only rounding. */
const MIN_PIVOT = 1e-14;
/** Mirror elements that differ by less than this, beside the diagonal's, differ by rounding. */
const ASYMMETRY = 1e-11;
/** A shorter stretch of a column is not worth a kernel's call. */
const SHORT = 8;

/** The rows of a lower triangle, end to end, each from its first element that is not 0. So a band costs little. */
interface Profile {
  /** Of each row in `values`, and the end of the last. */
  starts: Int32Array;
  values: Float64Array;
}

export class LinearSolver {
  /** The matrix whose Cholesky factor is in `scratch`, since `solve` often follows `definite`. */
  private factored?: Profile & { isDefinite: boolean };
  private profiled?: { stamp?: number; profile: Profile & { isSymmetric: boolean } };
  private scratch = 0 as Vector;
  private capacity = 0;
  private readonly product;
  private readonly shifted;
  private readonly largest;

  constructor(
    private readonly arena: Arena,
    private readonly stop: Interrupt,
  ) {
    this.product = product.bindAnyLength(arena);
    this.shifted = shifted.bindAnyLength(arena);
    this.largest = largest.bindAnyLength(arena);
  }

  /** Of its symmetric part. */
  isDefinite(matrix: ArenaMatrix): boolean {
    return matrix.columns.length === matrix.rows && this.factor(this.knownProfile(matrix));
  }

  /** By Cholesky's factors where they exist, else by elimination. A tall, wide or singular matrix gets least squares. */
  solve(matrix: ArenaMatrix, rightSides: readonly Vector[], solutions: readonly Vector[]): void {
    const { arena } = this;
    const { columns, rows } = matrix;
    const views = (vectors: readonly Vector[], length: number): Float64Array[] =>
      vectors.map((vector) => arena.view(vector, length));
    if (columns.length === rows) {
      const profile = this.knownProfile(matrix);
      solutions.forEach((x, j) => arena.view(x, rows).set(arena.view(rightSides[j], rows)));
      if (profile.isSymmetric && this.factor(profile)) {
        for (const x of solutions) if (!this.stop(profile.values.length)) this.substitute(profile.starts, x);
        return;
      }
      if (this.eliminate(columns, solutions)) return;
    }
    leastSquares(views(columns, rows), views(rightSides, rows), views(solutions, columns.length), this.stop);
  }

  /** u ← u − c·v */
  private subtract(length: number, u: Vector, v: Vector, c: number): void {
    this.shifted(length, u, u, v, -c);
  }

  private clearScratch(length: number): Vector {
    this.factored = undefined;
    if (length > this.capacity) {
      this.capacity = Math.max(length, 2 * this.capacity);
      this.scratch = this.arena.allocate(this.capacity);
    }
    return this.scratch;
  }

  private knownProfile({ columns, stamp }: ArenaMatrix): Profile & { isSymmetric: boolean } {
    if (!stamp || this.profiled?.stamp !== stamp) this.profiled = { stamp, profile: this.profileOf(columns) };
    return this.profiled!.profile;
  }

  /** The symmetric part of a square matrix. */
  private profileOf(columns: readonly Vector[]): Profile & { isSymmetric: boolean } {
    const n = columns.length;
    const { doubles } = this.arena;
    const first = new Int32Array(n).map((_, i) => i);
    columns.forEach((column, j) => {
      let [top, bottom] = [0, n];
      for (let step = n >> 1; step >= SHORT; step >>= 1) {
        if (top + step <= j && this.largest(step, subvector(column, top)).value === 0) top += step;
        if (bottom - step > j && this.largest(step, subvector(column, bottom - step)).value === 0)
          bottom -= step;
      }
      for (let i = top, at = column / 8; i < bottom; i++) {
        if (doubles[at + i] === 0) continue;
        if (i < first[j]) first[j] = i;
        if (j < first[i]) first[i] = j;
      }
    });
    const starts = new Int32Array(n + 1);
    for (let i = 0; i < n; i++) starts[i + 1] = starts[i] + i - first[i] + 1;
    const values = new Float64Array(starts[n]);
    const offsets = Int32Array.from(columns, (column) => column / 8);
    let isSymmetric = true;
    for (let i = 0, at = 0; i < n; i++)
      for (let j = first[i]; j <= i; j++) {
        const difference = doubles[offsets[j] + i] - doubles[offsets[i] + j];
        values[at++] = doubles[offsets[i] + j] + difference / 2;
        if (difference === 0) continue;
        const size = Math.abs(doubles[offsets[i] + i] * doubles[offsets[j] + j]);
        if (!(difference * difference <= ASYMMETRY * ASYMMETRY * size)) isSymmetric = false;
      }
    return { starts, values, isSymmetric };
  }

  /** Returns whether the matrix is positive definite. Its factor is then in `scratch`. */
  private factor({ starts, values }: Profile): boolean {
    const last = this.factored;
    if (last && isSame(last.starts, starts) && isSame(last.values, values)) return last.isDefinite;
    const isDefinite = this.cholesky(starts, values);
    this.factored = { starts, values, isDefinite };
    return isDefinite;
  }

  private cholesky(starts: Int32Array, values: Float64Array): boolean {
    const factor = this.clearScratch(values.length);
    const { doubles } = this.arena;
    const base = factor / 8;
    for (let i = 0; i + 1 < starts.length; i++) {
      const [start, end] = [starts[i], starts[i + 1] - 1];
      for (let at = start; at <= end; at++) {
        const j = i - end + at;
        const diagonal = starts[j + 1] - 1;
        const count = Math.min(at - start, diagonal - starts[j]);
        const known =
          count &&
          this.product(count, subvector(factor, at - count), subvector(factor, diagonal - count)).value;
        const rest = values[at] - known;
        if (at < end) doubles[base + at] = rest / doubles[base + diagonal];
        else if (rest > MIN_PIVOT * Math.abs(values[at])) doubles[base + at] = Math.sqrt(rest);
        else return false;
      }
      if (this.stop((end - start) * (end - start))) return false;
    }
    return true;
  }

  /** b ← (LLᵀ)⁻¹ b */
  private substitute(starts: Int32Array, b: Vector): void {
    const { scratch: factor } = this;
    const { doubles } = this.arena;
    const n = starts.length - 1;
    for (let i = 0; i < n; i++) {
      const count = starts[i + 1] - 1 - starts[i];
      doubles[b / 8 + i] -= this.product(count, subvector(factor, starts[i]), subvector(b, i - count)).value;
      doubles[b / 8 + i] /= doubles[factor / 8 + starts[i] + count];
    }
    for (let i = n - 1; i >= 0; i--) {
      const count = starts[i + 1] - 1 - starts[i];
      doubles[b / 8 + i] /= doubles[factor / 8 + starts[i] + count];
      this.subtract(count, subvector(b, i - count), subvector(factor, starts[i]), doubles[b / 8 + i]);
    }
  }

  /** Gauss's elimination with partial pivoting, in place of the right-hand sides. False if a pivot is lost in rounding. */
  private eliminate(matrix: readonly Vector[], sides: readonly Vector[]): boolean {
    const { arena } = this;
    const n = matrix.length;
    const copy = this.clearScratch(n * n);
    const places = [...matrix.map((_, j) => subvector(copy, j * n)), ...sides];
    const columns = places.map((place) => arena.view(place, n));
    matrix.forEach((column, j) => columns[j].set(arena.view(column, n)));
    for (let k = 0; k < n; k++) {
      const column = columns[k];
      let best = k;
      for (let i = k + 1; i < n; i++) if (Math.abs(column[i]) > Math.abs(column[best])) best = i;
      let subtracted = 0;
      for (let j = 0; j < k; j++) subtracted += Math.abs(columns[j][best] * column[j]);
      if (!(Math.abs(column[best]) > MIN_PIVOT * subtracted) || this.stop(n * places.length)) return false;
      if (best !== k) for (const other of columns) [other[k], other[best]] = [other[best], other[k]];
      for (let i = k + 1; i < n; i++) column[i] /= column[k];
      for (let j = k + 1; j < places.length; j++)
        if (columns[j][k] !== 0)
          this.subtract(n - k - 1, subvector(places[j], k + 1), subvector(places[k], k + 1), columns[j][k]);
    }
    for (let j = n; j < places.length && !this.stop(n * n); j++)
      for (let k = n - 1; k >= 0; k--)
        this.subtract(k, places[j], places[k], (columns[j][k] /= columns[k][k]));
    return true;
  }
}
