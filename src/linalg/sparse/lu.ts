import type { Interrupt } from '../interrupt';
import { orderVertices } from './graph';
import { planFactor } from './layout';
import { byKey, filtered, lengthOf, listCount, type Lists, neighboursOf, owners } from './lists';
import { inverse } from './pattern';

const LU = {
  /** The most entries and multiplications that the Cholesky factor of AᵀA, a bound on L and on U, may take. */
  entriesPerUnknown: 150,
  freeEntries: 2 ** 22,
  workPerUnknown: 4e4,
  freeWork: 5e8,
  /** A row with more entries has no say in the order of the columns, and this weight in the choice of a pivot. */
  longRow: 40,
  longRowWeight: 1e-6,
  /** An entry below this share of the terms that were subtracted from it is rounding error. */
  noise: 1e-13,
} as const;
/** A solution that decays along a chain would end in subnormal numbers, which are very slow. */
const NEGLIGIBLE = 1e-200;

/** A triangle without its diagonal, which is filled a column at a time. */
class Triangle {
  readonly starts: Int32Array;
  rows = new Int32Array(0);
  values = new Float64Array(0);

  constructor(n: number) {
    this.starts = new Int32Array(n + 1);
  }

  reserve(length: number): void {
    if (length <= this.rows.length) return;
    const { rows, values } = this;
    [this.rows, this.values] = [new Int32Array(2 * length), new Float64Array(2 * length)];
    this.rows.set(rows);
    this.values.set(values);
  }

  /** v −= a times column j. */
  subtract(v: Float64Array, a: number, j: number): void {
    const { starts, rows, values } = this;
    for (let p = starts[j], end = starts[j + 1]; p < end; p++) v[rows[p]] -= a * values[p];
  }
}

/**
 * The LU factorization of a square sparse matrix, a column at a time with partial pivoting (Gilbert and Peierls 1988).
 * The columns are in an order that suits the Cholesky factor of AᵀA, which bounds the fill whatever the pivots are
 * (George and Ng 1985). A column with no pivot but for rounding is left out, and its unknown is 0.
 */
export class SparseLu {
  /** The multiplications of the last factorization. */
  work = 0;
  /** Pivoting has filled the factors beyond the limits once, so it is not tried again. */
  private isTooLarge = false;
  private readonly n: number;
  /** For each column in order, the places of its entries among those of the matrix; and the row of each entry. */
  private readonly columns: Lists;
  private readonly rowOf: Int32Array;
  /** The rows of L are numbered as the matrix's are, and those of U by their pivots. */
  private readonly lower: Triangle;
  private readonly upper: Triangle;
  private readonly pivots: Float64Array;
  /** The row of each column's pivot, and the column of each row's; or −1. */
  private readonly pivotRows: Int32Array;
  private readonly pivotColumns: Int32Array;
  private readonly scales: Float64Array;
  /** The column being computed, spread out; and the last column in which each row had an entry. */
  private readonly spread: Float64Array;
  private readonly marks: Int32Array;
  /** A bit for each earlier column that has yet to be subtracted from it. */
  private readonly pending: Int32Array;
  private readonly solution: Float64Array;

  /** For a matrix with entries in these columns of each row. Undefined if its factors would not fit or take too long. */
  static of(rows: Lists, stop: Interrupt): SparseLu | undefined {
    const n = listCount(rows);
    const room = LU.freeEntries + LU.entriesPerUnknown * n;
    const short = filtered(rows, (row) => lengthOf(rows, row) <= LU.longRow);
    let pairs = 0;
    for (let row = 0; row < n; row++) pairs += lengthOf(short, row) * lengthOf(short, row);
    if (pairs > 2 * room) return undefined;
    const graph = neighboursOf(short, n);
    const most = LU.freeWork + LU.workPerUnknown * n;
    const { isComplete, size, order } = planFactor(graph, orderVertices(graph, n), most);
    if (!isComplete || size > room) return undefined;
    return new SparseLu(rows, order, { entries: 2 * room, work: 2 * most }, stop);
  }

  private constructor(
    private readonly rows: Lists,
    private readonly order: Int32Array,
    private readonly limits: { entries: number; work: number },
    private readonly stop: Interrupt,
  ) {
    const n = (this.n = order.length);
    const place = inverse(order);
    this.columns = byKey(
      rows.items.map((column) => place[column]),
      n,
    );
    this.rowOf = owners(rows);
    [this.lower, this.upper] = [new Triangle(n), new Triangle(n)];
    [this.pivots, this.scales, this.spread, this.solution] = [0, 1, 2, 3].map(() => new Float64Array(n));
    [this.pivotRows, this.pivotColumns, this.marks] = [0, 1, 2].map(() => new Int32Array(n));
    this.pending = new Int32Array((n >> 5) + 1);
  }

  /** The entries of the last factors, which is also the cost of a solve. */
  get entries(): number {
    const { n, lower, upper } = this;
    return n + lower.starts[n] + upper.starts[n];
  }

  /** Takes a value for each entry. Returns false if one is not finite, or if room or time runs out. */
  factor(values: Float64Array): boolean {
    const { n, lower, upper, limits } = this;
    if (this.isTooLarge || !this.scaleRows(values)) return false;
    this.pivotColumns.fill(-1);
    this.marks.fill(-1);
    this.work = 0;
    for (let j = 0; j < n; j++) {
      const before = this.work;
      lower.reserve(lower.starts[j] + n);
      upper.reserve(upper.starts[j] + j);
      this.choosePivot(j, this.eliminate(j, values));
      const entries = lower.starts[j + 1] + upper.starts[j + 1];
      this.isTooLarge = entries > limits.entries || this.work > limits.work;
      if (this.isTooLarge || this.stop(this.work - before)) return false;
    }
    return true;
  }

  /** result = A⁻¹b, which may be in place. */
  solve(b: Float64Array, result: Float64Array): void {
    const { n, spread, solution, scales, pivots, pivotRows, order, lower, upper } = this;
    for (let i = 0; i < n; i++) spread[i] = scales[i] * b[i];
    for (let j = 0; j < n; j++) {
      solution[j] = pivotRows[j] < 0 ? 0 : spread[pivotRows[j]];
      if (!(Math.abs(solution[j]) < NEGLIGIBLE)) lower.subtract(spread, solution[j], j);
    }
    for (let j = n - 1; j >= 0; j--) {
      const value = pivotRows[j] < 0 || Math.abs(solution[j]) < NEGLIGIBLE ? 0 : solution[j] / pivots[j];
      result[order[j]] = value;
      if (value !== 0) upper.subtract(solution, value, j);
    }
  }

  /** The pivots then do not depend on the rows' units. A long row would fill the factors, so it counts for less. */
  private scaleRows(values: Float64Array): boolean {
    const { rows, scales } = this;
    for (let i = 0; i < scales.length; i++) {
      let size = 0;
      for (let p = rows.starts[i]; p < rows.starts[i + 1]; p++) size += Math.abs(values[p]);
      if (!(size < Infinity)) return false;
      scales[i] = (lengthOf(rows, i) > LU.longRow ? LU.longRowWeight : 1) / Math.max(size || 1, NEGLIGIBLE);
    }
    return true;
  }

  /** Writes column j of U, and the rows of that of L, whose values stay in `spread`. Returns where those rows end. */
  private eliminate(j: number, values: Float64Array): number {
    const { columns, rowOf, scales, spread, marks, pending, pivotRows, pivotColumns, upper } = this;
    const { starts, rows, values: multipliers } = this.lower;
    let [end, top, first] = [starts[j], upper.starts[j], j];
    for (let p = columns.starts[j]; p < columns.starts[j + 1]; p++) {
      const row = rowOf[columns.items[p]];
      const value = scales[row] * values[columns.items[p]];
      if (value === 0) continue;
      const k = pivotColumns[row];
      marks[row] = j;
      spread[row] = value;
      if (k < 0) rows[end++] = row;
      else {
        pending[k >> 5] |= 1 << (k & 31);
        first = Math.min(first, k);
      }
    }
    // A column of L reaches only later pivots, so one sweep over the bits takes them in order.
    for (let word = first >> 5; word <= j >> 5; word++) {
      while (pending[word] !== 0) {
        const bit = pending[word] & -pending[word];
        const k = 32 * word + 31 - Math.clz32(bit);
        const value = spread[pivotRows[k]];
        pending[word] ^= bit;
        if (Math.abs(value) < NEGLIGIBLE) continue;
        upper.rows[top] = k;
        upper.values[top++] = value;
        const last = starts[k + 1];
        this.work += 1 + last - starts[k];
        for (let p = starts[k]; p < last; p++) {
          const row = rows[p];
          if (marks[row] !== j) {
            const later = pivotColumns[row];
            marks[row] = j;
            spread[row] = 0;
            if (later < 0) rows[end++] = row;
            else pending[later >> 5] |= 1 << (later & 31);
          }
          spread[row] -= value * multipliers[p];
        }
      }
    }
    upper.starts[j + 1] = top;
    return end;
  }

  /** The row of the largest entry that column j has left, or −1 if all are 0. */
  private largest(j: number, end: number): number {
    const { spread } = this;
    const { starts, rows } = this.lower;
    let [best, size] = [-1, 0];
    for (let p = starts[j]; p < end; p++)
      if (Math.abs(spread[rows[p]]) > size) size = Math.abs(spread[(best = rows[p])]);
    return best;
  }

  /** Sets to 0 what cancellation has left of column j. As a pivot, it would give a singular system a huge solution. */
  private dropNoise(j: number, end: number): void {
    const { spread, lower, upper, solution: subtracted } = this;
    for (let p = lower.starts[j]; p < end; p++) subtracted[lower.rows[p]] = 0;
    for (let q = upper.starts[j]; q < upper.starts[j + 1]; q++)
      for (let p = lower.starts[upper.rows[q]]; p < lower.starts[upper.rows[q] + 1]; p++)
        subtracted[lower.rows[p]] += Math.abs(upper.values[q] * lower.values[p]);
    for (let p = lower.starts[j]; p < end; p++)
      if (Math.abs(spread[lower.rows[p]]) <= LU.noise * subtracted[lower.rows[p]]) spread[lower.rows[p]] = 0;
  }

  /** Takes the largest candidate for the pivot, and completes column j of L. */
  private choosePivot(j: number, end: number): void {
    const { spread, upper } = this;
    const { starts, rows, values } = this.lower;
    let [best, above, length] = [this.largest(j, end), 0, starts[j]];
    for (let q = upper.starts[j]; q < upper.starts[j + 1]; q++) above += Math.abs(upper.values[q]);
    if (best >= 0 && Math.abs(spread[best]) <= LU.noise * above) {
      this.dropNoise(j, end);
      best = this.largest(j, end);
    }
    const pivot = best < 0 ? 0 : spread[best];
    for (let p = starts[j]; p < end && best >= 0; p++) {
      const multiplier = spread[rows[p]] / pivot;
      if (rows[p] === best || Math.abs(multiplier) < NEGLIGIBLE) continue;
      values[length] = multiplier;
      rows[length++] = rows[p];
    }
    starts[j + 1] = length;
    this.pivots[j] = pivot;
    this.pivotRows[j] = best;
    if (best >= 0) this.pivotColumns[best] = j;
  }
}
