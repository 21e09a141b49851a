import type { Problem, SparseMatrix } from '../../compiler/problem';
import { tripletsOf } from '../../linalg/sparse/symmetric';
import { maxAbs } from '../../linalg/vectors';
import type { Vector } from '../../wasm/arena';
import { Kkt } from '../constrained/kkt';
import { Lagrangian } from '../problem/lagrangian';
import { sizesAt } from '../problem/sizes';
import type { Run } from '../run/run';
import { certifiedConflict } from './certificate';
import { EVIDENCE, LEAST_VIOLATION } from './constants';
import { Linearization, type Members } from './linearization';

/** A point that meets the members, those of them that conflict where the search ended, or neither. */
export type Finding = 'feasible' | Members | undefined;

const HALVINGS = 40;
const SECTIONS = 20;
/** How often a step is solved for, with more unknowns held on their bounds. */
const PASSES = 4;

/**
 * Minimizes ½Σ(wᵢ·excessᵢ)² within the bounds by a damped Newton method, for any choice of constraints and bounds. Each
 * row is weighed by its size, and each unknown scaled by its column, so units do not matter.
 */
export class LeastViolation {
  /** The factorizations that all further searches may take. */
  private budget: number;
  private damping = 0;
  private readonly weights: Float64Array;
  /** Of each row: w²·excess, and after a solve what that would be at the end of the step. */
  private readonly y: Float64Array;
  private readonly gradient: Float64Array;
  private readonly curvature: Float64Array;
  private readonly second: Float64Array;
  /** The length of each column; and its reciprocal, or 0 for an unknown that is held. */
  private readonly lengths: Float64Array;
  private readonly scales: Float64Array;
  private readonly right: Float64Array;
  private readonly step: Float64Array;

  /** `points` are the run's last and first, whose sizes serve as units. Undefined if the Jacobian or the factors would not fit. */
  static of(run: Run, problem: Problem, points: Float64Array[]): LeastViolation | undefined {
    const space = run.space.resized(problem.n);
    const lagrangian = new Lagrangian(problem, space);
    const first = sizesAt(problem, space, points.at(-1)!);
    const last = points.length > 1 ? sizesAt(problem, space, points[0], first) : first;
    const units = first.unknowns.map((size, j) => Math.min(size, last.unknowns[j]));
    const constraints = problem.constraints!;
    const jacobian = constraints.loadJacobian();
    const factors = space.arena.allocate(lagrangian.m + 1);
    const hessian = constraints.linear ? undefined : constraints.loadHessian(factors);
    const kkt = jacobian && Kkt.of(space.n, hessian && tripletsOf(hessian.rows), jacobian.rows, run);
    if (!kkt) return undefined;
    const at = new Linearization(lagrangian, jacobian, units, first.constraints);
    return new LeastViolation(at, kkt, hessian, factors, run);
  }

  private constructor(
    readonly at: Linearization,
    private readonly kkt: Kkt,
    private readonly hessian: SparseMatrix | undefined,
    private readonly factors: Vector,
    private readonly clock: { hasTime(): boolean },
  ) {
    const arrays = (count: number, length: number): Float64Array[] =>
      Array.from({ length: count }, () => new Float64Array(length));
    [this.weights, this.y] = arrays(2, at.m);
    [this.gradient, this.curvature, this.lengths, this.scales] = arrays(4, at.n);
    [this.right, this.step] = arrays(2, at.n + at.m);
    this.second = new Float64Array(kkt.hessian.length);
    const entries = kkt.diagonal.length + kkt.jacobian.length + kkt.hessian.length;
    this.budget = LEAST_VIOLATION.freeFactors + LEAST_VIOLATION.entries / entries;
  }

  get isSpent(): boolean {
    return this.budget <= 0 || !this.clock.hasTime();
  }

  /** If it finds a feasible point, `at` is there. */
  search(members: Members, start: Float64Array): Finding {
    const { at } = this;
    let x = start;
    for (let round = 0; round < LEAST_VIOLATION.rounds && !this.isSpent; round++) {
      let finding = this.descend(members, x);
      if (finding) return finding;
      x = at.x.slice();
      // Far from a conflict the violations fade, and settle slowly. The rows that are most violated may show it alone.
      for (let core = members, k = 0; !finding && k < LEAST_VIOLATION.rounds; k++) {
        const shares = this.weights.map((weight, i) => Math.abs(weight * at.excess(i)));
        const least = LEAST_VIOLATION.core * maxAbs(shares);
        core = core.filter((member) => member >= at.m || shares[member] >= least);
        if (core.length === members.length) break;
        finding = this.descend(core, at.x.slice());
      }
      if (finding && finding !== 'feasible') return finding;
    }
    return undefined;
  }

  private descend(members: Members, start: Float64Array): Finding {
    const { at } = this;
    at.choose(members);
    at.moveTo(start);
    this.damping = LEAST_VIOLATION.leastDamping;
    for (let k = 0; k < LEAST_VIOLATION.steps && at.differentiate(); k++) {
      if (at.isFeasible) return 'feasible';
      if (k === 0) this.weigh();
      if (!this.findStep()) break;
      // A step that needs damping may come from a saddle.
      const conflict = this.damping <= EVIDENCE.stationary && certifiedConflict(at, this.y, this.curvature);
      if (conflict) return conflict;
      if (!this.move()) break;
    }
    return undefined;
  }

  /** Moves x to a feasible point nearby. Returns whether it could. */
  restore(x: Vector): boolean {
    const { at } = this;
    const point = at.lagrangian.space.view(x);
    const finding = this.search(at.all, point);
    point.set(at.x);
    return finding === 'feasible';
  }

  private weigh(): void {
    const { at, weights } = this;
    const { x, entries, values, ranges } = at;
    const { starts, items } = at.jacobian.rows;
    for (let i = 0; i < at.m; i++) {
      let size = Math.min(Math.abs(values[i] - ranges.lower[i]), Math.abs(values[i] - ranges.upper[i]));
      for (let p = starts[i]; p < starts[i + 1]; p++) size += Math.abs(entries[p]) * at.sizeOf(items[p], x);
      weights[i] = 1 / (size || 1);
    }
  }

  /** Sets `y`, the gradient, the second derivatives and the lengths of the columns. */
  private measure(): void {
    const { at, weights, y, gradient, curvature, lengths, second, hessian } = this;
    const { starts, items } = at.jacobian.rows;
    for (const array of [gradient, curvature, lengths, second]) array.fill(0);
    for (let i = 0; i < at.m; i++) {
      y[i] = weights[i] * (weights[i] * at.excess(i));
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        const entry = weights[i] * at.entries[p];
        gradient[items[p]] += y[i] * at.entries[p];
        lengths[items[p]] += entry * entry;
      }
    }
    if (hessian && !at.isLinear) {
      at.lagrangian.space.arena.view(this.factors, at.m).set(y);
      hessian.measure(at.point, second);
      // Such as those of f, or of a row that is not chosen, outside their domains.
      for (let p = 0; p < second.length; p++) if (!Number.isFinite(second[p])) second[p] = 0;
      for (let j = 0; j < at.n; j++) curvature[j] = second[hessian.rows.starts[j + 1] - 1];
    }
    for (let j = 0; j < at.n; j++)
      lengths[j] = Math.sqrt(lengths[j] + Math.abs(curvature[j])) || 1 / at.units[j];
  }

  private findStep(): boolean {
    const { at, kkt, weights, y, gradient, lengths, scales, right, step } = this;
    const { n, x } = at;
    this.measure();
    for (let j = 0; j < n; j++) scales[j] = at.isBlocked(j, -gradient[j], x) ? 0 : 1 / lengths[j];
    for (let pass = 0, isBlocked = true; isBlocked && pass < PASSES; pass++) {
      if (!this.factor()) return false;
      for (let j = 0; j < n; j++) right[j] = -scales[j] * gradient[j];
      kkt.solve(right, step);
      isBlocked = false;
      for (let j = 0; j < n; j++) {
        step[j] *= scales[j];
        if (at.isBlocked(j, step[j], x)) [scales[j], isBlocked] = [0, true];
      }
    }
    for (let i = 0; i < at.m; i++) y[i] += weights[i] * step[n + i];
    return true;
  }

  /** Factors [W + δI, Jᵀ; J, −I] for the rows at or beyond a limit, with δ raised until the step has a minimum. */
  private factor(): boolean {
    const { at, kkt, weights, scales, lengths, second, hessian } = this;
    const { n, m, x, values, terms, ranges } = at;
    const { starts, items } = at.jacobian.rows;
    for (let i = 0; i < m; i++) {
      const slack = Math.min(values[i] - ranges.lower[i], ranges.upper[i] - values[i]);
      const weight = slack <= EVIDENCE.proof * terms[i] ? weights[i] : 0;
      for (let p = starts[i]; p < starts[i + 1]; p++)
        kkt.jacobian[p] = weight * at.entries[p] * scales[items[p]];
    }
    for (let j = 0, p = 0; hessian && j < n; j++)
      for (; p < hessian.rows.starts[j + 1]; p++)
        kkt.hessian[p] = scales[j] * second[p] * scales[hessian.rows.items[p]];
    kkt.diagonal.fill(1, n);
    for (; this.damping <= LEAST_VIOLATION.mostDamping && !this.isSpent; this.damping *= 100) {
      // A strong damping also keeps an unknown with a short column near its own size.
      for (let j = 0; j < n; j++) {
        const relative = at.isLinear ? 0 : this.damping / (lengths[j] * at.sizeOf(j, x));
        kkt.diagonal[j] = this.damping + Math.min(relative * relative, LEAST_VIOLATION.mostDamping);
      }
      this.budget--;
      if (kkt.factor() === 0) return true;
    }
    return false;
  }

  /** Goes along the step, and adapts the damping. Returns whether another step may gain anything. */
  private move(): boolean {
    const { at, weights, step } = this;
    const from = at.x.slice();
    const meritAt = (t: number): number => {
      at.moveTo(from, t, step);
      let sum = 0;
      for (let i = 0; i < at.m; i++) sum += weights[i] * at.excess(i) * (weights[i] * at.excess(i));
      return sum;
    };
    const before = meritAt(0);
    const t = lineMinimum(meritAt, before);
    const gain = before - meritAt(t);
    const wasLeast = this.damping === LEAST_VIOLATION.leastDamping;
    this.damping = Math.max(
      this.damping * (t < 0.25 && !at.isLinear ? 100 : 0.01),
      LEAST_VIOLATION.leastDamping,
    );
    return gain > 0 || !(wasLeast && this.damping === LEAST_VIOLATION.leastDamping);
  }
}

/** The whole step if it serves. Otherwise a little beyond the minimum, so that the limit in the way becomes active. */
function lineMinimum(valueAt: (t: number) => number, first: number): number {
  if (valueAt(1) <= Math.min(first, valueAt(0.9)) * (1 + 4 * Number.EPSILON)) return 1;
  let [low, high] = [0, 1];
  for (let k = 0; !(valueAt(high / 2) < first); k++, high /= 2) if (k === HALVINGS) return 0;
  const known = high / 2;
  for (let k = 0; k < SECTIONS; k++) {
    const [left, right] = [low + 0.4 * (high - low), low + 0.6 * (high - low)];
    if (valueAt(right) <= valueAt(left)) low = left;
    else high = right;
  }
  return valueAt(high) < first ? high : known;
}
