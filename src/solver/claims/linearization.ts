import type { SparseMatrix } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { type Intervals, intervalsOf, within } from '../bounds/intervals';
import type { Lagrangian } from '../problem/lagrangian';
import { EVIDENCE, LEAST_VIOLATION } from './constants';

/** Some constraints and bounds. Row i is i; the lower bound of unknown j is m + j, and its upper one m + n + j. */
export type Members = readonly number[];

/** A member by its row or its unknown. */
export interface Limit {
  kind: 'constraint' | 'bound';
  index: number;
  side: 'lower' | 'upper';
}

/** A choice of a problem's constraints and bounds, with their values and gradients at one point. */
export class Linearization {
  readonly n: number;
  readonly m: number;
  readonly point: Vector;
  /** The limits of the rows and of the unknowns. They are infinite for what is not chosen. */
  readonly ranges: Intervals;
  readonly bounds: Intervals;
  /** The values, the Jacobian's entries and the size of each row's terms. All are 0 for a row that is not chosen. */
  readonly values: Float64Array;
  readonly entries: Float64Array;
  readonly terms: Float64Array;
  isLinear = false;
  private readonly declared: Intervals;
  private readonly isChosen: Uint8Array;

  /** `units` holds a usual size of each unknown, and `rowUnits` one of each row. */
  constructor(
    readonly lagrangian: Lagrangian,
    readonly jacobian: SparseMatrix,
    readonly units: Float64Array,
    private readonly rowUnits: Float64Array,
  ) {
    const { problem, space, m } = lagrangian;
    [this.n, this.m, this.point] = [space.n, m, space.vector()];
    [this.declared, this.bounds] = [intervalsOf(problem, space.arena), intervalsOf(problem, space.arena)];
    this.ranges = { lower: new Float64Array(m), upper: new Float64Array(m) };
    [this.values, this.terms, this.isChosen] = [new Float64Array(m), new Float64Array(m), new Uint8Array(m)];
    this.entries = new Float64Array(jacobian.rows.items.length);
  }

  get x(): Float64Array {
    return this.lagrangian.space.view(this.point);
  }

  /** Every row, and every finite bound. */
  get all(): Members {
    const limits = [...this.values.map(() => 0), ...this.declared.lower, ...this.declared.upper];
    return [...limits.keys()].filter((member) => Number.isFinite(limits[member]));
  }

  limitOf(member: number): Limit {
    const { n, m } = this;
    if (member < m) return { kind: 'constraint', index: member, side: 'lower' };
    return { kind: 'bound', index: (member - m) % n, side: member < m + n ? 'lower' : 'upper' };
  }

  /** A bound is linear too. */
  readonly hasLinear = (member: number): boolean =>
    member >= this.m || this.lagrangian.problem.constraints!.isLinear(member);

  choose(members: Members): void {
    const { n, m, ranges, bounds, declared, lagrangian } = this;
    for (const { lower, upper } of [ranges, bounds]) {
      lower.fill(-Infinity);
      upper.fill(Infinity);
    }
    this.isChosen.fill(0);
    for (const i of members) {
      if (i >= m + n) bounds.upper[i - m - n] = declared.upper[i - m - n];
      else if (i >= m) bounds.lower[i - m] = declared.lower[i - m];
      else
        [ranges.lower[i], ranges.upper[i], this.isChosen[i]] = [lagrangian.lower[i], lagrangian.upper[i], 1];
    }
    this.isLinear = members.every(this.hasLinear);
  }

  /** Goes to from + t·step, within the bounds, and takes the values there. */
  moveTo(from: Float64Array, t = 0, step = from): void {
    const { x, values, isChosen } = this;
    for (let j = 0; j < x.length; j++) x[j] = within(this.bounds, j, from[j] + t * step[j]);
    const all = this.lagrangian.values(this.point);
    for (let i = 0; i < all.length; i++) values[i] = isChosen[i] ? all[i] : 0;
  }

  /** Takes the gradients too. Returns whether all is finite. */
  differentiate(): boolean {
    const { x, entries, terms, values, units } = this;
    const { starts, items } = this.jacobian.rows;
    this.jacobian.measure(this.point, entries);
    for (let i = 0; i < terms.length; i++) {
      if (!this.isChosen[i]) entries.fill(0, starts[i], starts[i + 1]);
      terms[i] = Math.abs(values[i]);
      let vanished = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        terms[i] += Math.abs(entries[p] * x[items[p]]);
        vanished += Math.abs(entries[p]) * LEAST_VIOLATION.vanished * units[items[p]];
      }
      // In a·b ≥ 1, a huge a must not make a b of 0 pass.
      terms[i] += Math.min(vanished, this.rowUnits[i]);
    }
    return terms.every(Number.isFinite);
  }

  /** How far a row lies above its range, or below it if negative. */
  excess(row: number): number {
    return this.values[row] - within(this.ranges, row, this.values[row]);
  }

  get isFeasible(): boolean {
    return this.terms.every((size, i) => Math.abs(this.excess(i)) <= EVIDENCE.violation * size);
  }

  sizeOf(j: number, x: Float64Array): number {
    return Math.max(Math.abs(x[j]), this.units[j]);
  }

  /** Whether a move of this sign would take unknown j out of its bounds at once. */
  isBlocked(j: number, move: number, x: Float64Array): boolean {
    return move < 0 ? x[j] <= this.bounds.lower[j] : move > 0 && x[j] >= this.bounds.upper[j];
  }
}
