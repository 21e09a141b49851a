import { Arena, type Vector } from '../../wasm/arena';
import { Blas } from '../dense/blas';
import type { Interrupt } from '../interrupt';
import { flushed, raised } from './symmetric';

/** The most columns that are eliminated between two updates of the rest. */
const PANEL = 64;
/** With fewer rows left, a plain loop updates them after each pivot. */
const SMALL = 10;
/** For a pivot that is this share of its column, no better one is sought. */
const STABLE = 0.01;
/** The reciprocal of a smaller pivot may overflow. */
const ZERO = 1e-290;

/** The inverse of D, by row. A row that is in no 2×2 block is its own partner. */
export interface InversePivots {
  readonly diagonal: Float64Array;
  readonly beside: Float64Array;
  readonly partners: Int32Array;
}

/**
 * The dense matrix in which some columns are eliminated, above a stack of the updates that earlier fronts have left.
 * Nothing in it outlasts a factorization, so one serves a thread, and its memory grows with no harm to a run's views.
 */
export class Front {
  /** Element (i, j) of the lower triangle is `memory[at + i + j * size]`. The stack starts at `bottom`. */
  memory: Float64Array;
  readonly bottom: number;
  at = 0;
  size = 0;
  /** The row of the whole matrix that each row is. */
  labels = new Int32Array();
  /** How many columns are eliminated; and how many of their pivots are negative, and 0. */
  done = 0;
  negative = 0;
  zero = 0;
  private readonly arena = new Arena();
  private readonly blas = new Blas(this.arena);
  private top: number;
  /** The columns from `applied` to `done` have yet to update the rest. `panel` holds them times D. */
  private applied = 0;
  private panel = 0;
  private threshold = NaN;
  /** What `measure` found. A field, since a returned number would be allocated. */
  private largest = NaN;
  private readonly coefficients = this.arena.allocate(PANEL + 2) / 8;

  constructor() {
    this.top = this.bottom = this.arena.allocate(0) / 8;
    this.memory = this.arena.doubles;
  }

  /** Starts a front of zeros. */
  open(at: number, size: number): void {
    this.at = at;
    this.size = size;
    this.panel = at + size * size;
    this.done = this.applied = this.negative = this.zero = 0;
    const end = this.panel + (PANEL + 2) * size;
    if (end > this.top) {
      this.arena.allocate(end - this.top);
      this.top = end;
      this.memory = this.arena.doubles;
    }
    if (size > this.labels.length) this.labels = new Int32Array(2 * size);
    const { memory } = this;
    for (let j = 0, column = at; j < size; j++, column += size)
      if (size - j > 40) memory.fill(0, column + j, column + size);
      else for (let i = j; i < size; i++) memory[column + i] = 0;
  }

  /** Eliminates `count` columns in their order. False unless their pivots are positive. */
  eliminateDefinite(
    count: number,
    diagonal: Float64Array,
    shift: number,
    pivots: InversePivots,
    stop: Interrupt,
  ): boolean {
    const { memory, labels } = this;
    for (let k = 0; k < count; k++) {
      const column = this.load(k, 0);
      memory[column + k] = raised(memory[column + k], diagonal[labels[k]] + shift);
      if (!(memory[column + k] > 0)) return false;
      this.takeOne(column, pivots);
      if (!this.advance(stop)) return false;
    }
    this.update();
    return true;
  }

  /**
   * Eliminates those of the first `count` columns whose multipliers stay below 1/`threshold`, and at least `least`
   * of them, whatever their multipliers are. False on an interrupt.
   */
  eliminate(
    count: number,
    least: number,
    threshold: number,
    pivots: InversePivots,
    stop: Interrupt,
  ): boolean {
    for (let pass = 0; pass < 2; pass++) {
      const goal = pass === 0 ? count : least;
      this.threshold = pass === 0 ? threshold : 0;
      for (let next = this.done, failed = 0; this.done < goal && failed < count - this.done; next++) {
        if (next < this.done || next === count) next = this.done;
        failed = this.tryPivot(next, count, pivots) ? 0 : failed + 1;
        if (!this.advance(stop)) return false;
      }
    }
    // What is left has no pivot at all. It is left out, and its unknowns are 0.
    while (this.done < least) {
      const column = this.load(this.done, 0);
      this.memory[column + this.done] = 0;
      this.takeOne(column, pivots);
      if (!this.advance(stop)) return false;
    }
    this.update();
    return true;
  }

  /** Column j alone, or with the row of its largest entry among the first `count`: whichever keeps L smaller. */
  private tryPivot(j: number, count: number, pivots: InversePivots): boolean {
    const { memory, done } = this;
    const first = this.load(j, 0);
    const a = Math.abs(memory[first + j]);
    this.measure(first, j, j);
    // The reciprocal of the largest multiplier.
    const alone = a > ZERO ? a / this.largest : -1;
    let r = j;
    if (alone < STABLE)
      for (let i = done; i < count; i++) if (Math.abs(memory[first + i]) > Math.abs(memory[first + r])) r = i;
    if (r !== j) {
      const second = this.load(r, 1);
      const b = Math.abs(memory[first + r]);
      const c = Math.abs(memory[second + r]);
      const determinant = Math.abs(memory[first + j] * memory[second + r] - b * b);
      this.measure(first, j, r);
      const u = this.largest;
      this.measure(second, j, r);
      const paired = determinant / Math.max(c * u + b * this.largest, b * u + a * this.largest);
      if (determinant > ZERO + (b * b) / 2 && paired > alone && paired >= this.threshold) {
        this.swap(done, j, 2);
        this.swap(done + 1, r === done ? j : r, 2);
        this.takeTwo(first, second, pivots);
        return true;
      }
    }
    if (!(alone >= this.threshold)) return false;
    this.swap(done, j, 1);
    this.takeOne(first, pivots);
    return true;
  }

  /** Brings column j up to date in a free column of the panel, and returns where that is. */
  private load(j: number, free: number): number {
    const { memory, at, size, done, applied, panel, coefficients } = this;
    const column = panel + (done - applied + free) * size;
    for (let i = done; i < j; i++) memory[column + i] = memory[at + j + i * size];
    if (size - j > 40) memory.copyWithin(column + j, at + j * size + j, at + j * size + size);
    else for (let i = j, from = at + j * size; i < size; i++) memory[column + i] = memory[from + i];
    if (done === applied) return column;
    for (let k = 0; k < done - applied; k++) memory[coefficients + k] = memory[panel + j + k * size];
    const l = address(at + done + applied * size);
    this.blas.subtractTimes(
      size - done,
      done - applied,
      l,
      size,
      address(coefficients),
      address(column + done),
    );
    return column;
  }

  /** Finds the largest entry of a loaded column outside two rows. */
  private measure(column: number, j: number, r: number): void {
    const { memory, size } = this;
    let largest = 0;
    for (let i = this.done; i < size; i++) {
      const value = Math.abs(memory[column + i]);
      if (value > largest && i !== j && i !== r) largest = value;
    }
    this.largest = largest;
  }

  /** Exchanges the rows and columns i ≤ j, also in the panel with its `loaded` columns. */
  private swap(i: number, j: number, loaded: number): void {
    if (i === j) return;
    const { memory, labels, at, size, panel } = this;
    exchange(labels, i, j);
    exchange(memory, at + i + i * size, at + j + j * size);
    for (let k = 0; k < i; k++) exchange(memory, at + i + k * size, at + j + k * size);
    for (let k = i + 1; k < j; k++) exchange(memory, at + k + i * size, at + j + k * size);
    for (let k = j + 1; k < size; k++) exchange(memory, at + k + i * size, at + k + j * size);
    for (let k = 0; k < this.done - this.applied + loaded; k++)
      exchange(memory, panel + i + k * size, panel + j + k * size);
  }

  private takeOne(column: number, { diagonal, beside, partners }: InversePivots): void {
    const { memory, size } = this;
    const k = this.done++;
    const row = this.labels[k];
    const pivot = memory[column + k];
    const reciprocal = (diagonal[row] = pivot === 0 ? 0 : 1 / pivot);
    beside[row] = 0;
    partners[row] = row;
    if (pivot < 0) this.negative++;
    if (pivot === 0) this.zero++;
    for (let i = k + 1, l = this.at + k * size; i < size; i++)
      memory[l + i] = flushed(memory[column + i] * reciprocal);
  }

  private takeTwo(first: number, second: number, { diagonal, beside, partners }: InversePivots): void {
    const { memory, size, done: k } = this;
    const one = this.labels[k];
    const two = this.labels[k + 1];
    const determinant =
      memory[first + k] * memory[second + k + 1] - memory[first + k + 1] * memory[first + k + 1];
    const a = (diagonal[one] = memory[second + k + 1] / determinant);
    const b = (beside[one] = beside[two] = -memory[first + k + 1] / determinant);
    const c = (diagonal[two] = memory[first + k] / determinant);
    partners[one] = two;
    partners[two] = one;
    this.negative += determinant < 0 ? 1 : a < 0 ? 2 : 0;
    this.done += 2;
    const l = this.at + k * size;
    memory[l + k + 1] = 0;
    for (let i = k + 2; i < size; i++) {
      memory[l + i] = flushed(a * memory[first + i] + b * memory[second + i]);
      memory[l + size + i] = flushed(b * memory[first + i] + c * memory[second + i]);
    }
  }

  /** Updates the rest when that is due. False on an interrupt. */
  private advance(stop: Interrupt): boolean {
    const left = this.size - this.done;
    const pending = this.done - this.applied;
    // A wide panel slows the loading of columns, and a narrow one the update.
    if (left >= SMALL && pending < PANEL && pending * pending < 2 * left) return true;
    this.update();
    return left < SMALL || !stop(pending * left * left);
  }

  private update(): void {
    const { memory, at, size, done, applied, panel } = this;
    const left = size - done;
    this.applied = done;
    if (left >= SMALL) {
      const l = address(at + done + applied * size);
      const rest = address(at + done + done * size);
      this.blas.subtractLower(left, left, done - applied, l, size, address(panel + done), size, rest, size);
      return;
    }
    for (let k = applied, l = at + k * size, w = panel; k < done; k++, l += size, w += size) {
      for (let j = done, column = at + j * size; j < size; j++, column += size) {
        const factor = memory[w + j];
        if (factor !== 0) for (let i = j; i < size; i++) memory[column + i] -= memory[l + i] * factor;
      }
    }
  }
}

function address(index: number): Vector {
  return (8 * index) as Vector;
}

function exchange(array: Float64Array | Int32Array, i: number, j: number): void {
  const kept = array[i];
  array[i] = array[j];
  array[j] = kept;
}
