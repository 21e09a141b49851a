// The points of a profile. Whatever minimizes f + w·(q − target)² is the best of all points with its value of q.
import type { SparseMatrix } from '../../compiler/problem';
import { concatenated } from '../../linalg/sparse/lists';
import { SparseTriangle } from '../../linalg/sparse/triangle';
import { addScaled, inner } from '../../linalg/vectors';
import type { Vector } from '../../wasm/arena';
import { within } from '../bounds/intervals';
import { Lagrangian } from '../problem/lagrangian';
import { type Covariance, unitVector } from './covariance';
import type { FeasiblePoint } from './free-space';
import { entriesOf } from './information';

/** These are shares of the threshold: a fall in f that is negligible, and how near to it the last M is trusted. */
const TOLERANCE = 1e-5;
const NEAR_THRESHOLD = 0.02;
/** At a damping of 1, a step of one interval's half-width costs as much as the threshold. */
const DAMPING = { first: 1e-6, least: 1e-8, slight: 1e-2 };
const MAX_ITERATIONS = 200;
/** A general constraint is a quadratic penalty, this many times as stiff as the pull. */
const STIFFNESS = 1e4;
/** In the operations of `Problem.work`: a multiplication in the factor, and what a step costs at any size. */
const COST = { factor: 8, unknown: 400, step: 2e4 };

/** Returns its value at x, and overwrites `gradient`. */
export type ProfiledQuantity = (x: Vector, gradient: Vector) => number;

export interface Pull {
  quantity: ProfiledQuantity;
  target: number;
  weight: number;
  /** The weight, as a multiple of that of a first step. */
  strength: number;
}

export interface ProfilePoint {
  x: Float64Array;
  f: number;
  g: Float64Array;
  /** How far each general constraint lies beyond its limits, with its sign, and their Jacobian. */
  excess: Float64Array;
  jacobian: Float64Array;
  /** Of M: here if it `isMeasured`, or else at an earlier point. */
  entries: Float64Array;
  isMeasured: boolean;
}

export interface Pulled {
  point: ProfilePoint;
  q: number;
  /** The profile's height over the solution, and its derivative by q, as shares of the threshold. */
  rise: number;
  slope: number;
  isConverged: boolean;
}

interface Trial {
  point: ProfilePoint;
  q: number;
  slopes: Float64Array;
  /** Of the constraints; and f with it and the pull. */
  penalty: number;
  total: number;
}

/** Levenberg–Marquardt on the information matrix, with bounds by an active set. */
export class PulledFit {
  /** What is left of the operations that it may spend. */
  budget = Infinity;
  readonly start: ProfilePoint;
  /** Half the width of each unknown's interval, or a guess at it. */
  private readonly spans: Float64Array;
  private readonly lagrangian: Lagrangian;
  /** Of each general constraint's penalty, under a first pull. */
  private readonly weights: Float64Array;
  private readonly at: Vector;
  private readonly gradient: Vector;
  private readonly work: number;

  /** Undefined if the factor is too large, or the constraints' Jacobian is not finite. */
  static of(
    solution: FeasiblePoint,
    covariance: Covariance,
    errors: ArrayLike<number>,
  ): PulledFit | undefined {
    const { constraints } = solution.problem;
    const jacobian = constraints?.loadJacobian();
    const groups = concatenated([covariance.matrix.groups, ...(jacobian ? [jacobian.rows] : [])]);
    const triangle = SparseTriangle.of(groups, covariance.scales);
    if (!triangle || (constraints && !(jacobian && entriesOf(jacobian, solution.at)))) return undefined;
    return new PulledFit(solution, covariance, errors, triangle, jacobian);
  }

  private constructor(
    private readonly solution: FeasiblePoint,
    private readonly covariance: Covariance,
    errors: ArrayLike<number>,
    private readonly triangle: SparseTriangle,
    private readonly jacobian: SparseMatrix | undefined,
  ) {
    const { problem, space, bounds, normals } = solution;
    const { scales, quantile, dispersion, entries } = covariance;
    this.work = problem.work ?? 0;
    this.lagrangian = new Lagrangian(problem, space);
    [this.at, this.gradient] = space.vectors(2);
    this.spans = scales.map((scale, j) => {
      const alone = Math.sqrt(dispersion) / scale;
      if (errors[j] === Infinity) return Math.abs(solution.x[j]) || alone;
      return quantile * Math.max(errors[j] || 0, alone);
    });
    const x = solution.x.slice();
    for (const { unknown: j, side } of normals)
      if (j !== undefined) x[j] = (side > 0 ? bounds.upper : bounds.lower)[j];
    this.start = { ...this.evaluate(x, entries), isMeasured: true };
    this.weights = this.start.excess.map((_, i) => {
      const { starts, items } = jacobian!.rows;
      const row = this.start.jacobian.slice(starts[i], starts[i + 1]);
      row.forEach((slope, p) => (row[p] = slope / scales[items[starts[i] + p]]));
      return STIFFNESS / (inner(row, row) || 1);
    });
  }

  /** The operations of one step that needs no new M. */
  get stepCost(): number {
    return this.work + COST.factor * this.triangle.work + COST.unknown * this.spans.length + COST.step;
  }

  /** How far a quantity would move at the solution if each unknown moved by its span. */
  reach(quantity: ProfiledQuantity): number {
    const moves = this.trial(this.start, { quantity, target: 0, weight: 0, strength: 1 }).slopes.map(
      (slope, j) => slope * this.spans[j],
    );
    return Math.sqrt(inner(moves, moves));
  }

  /** `floor` is f at the solution, and `threshold` the rise at which an interval ends. */
  minimize(from: ProfilePoint, pull: Pull, floor: number, threshold: number): Pulled {
    const tolerance = TOLERANCE * threshold;
    let current = this.trial(from, pull);
    let [damping, growth, slope, isConverged] = [DAMPING.first, 2, NaN, false];
    // To first order, meeting the constraints exactly would cost twice their penalty.
    const rise = (): number => (current.point.f + 2 * current.penalty - floor) / threshold;
    for (let k = 0; k < MAX_ITERATIONS && this.budget > 0; k++) {
      if (!(Math.abs(rise() - 1) < NEAR_THRESHOLD && k < 2)) this.measure(current.point);
      const step = this.step(current, pull, damping * threshold);
      slope = (step?.slope ?? NaN) / threshold;
      isConverged = step !== undefined && step.fall <= tolerance && (damping <= DAMPING.slight || growth > 2);
      if (isConverged) break;
      const next = step && this.trial(this.evaluate(step.x, current.point.entries), pull);
      const fall = next ? current.total - next.total : NaN;
      // A step onto a bound may be too short to show in f.
      if (!step || !next || !(fall > (step.share < 1 ? -tolerance : 0))) {
        damping *= growth *= 2;
        continue;
      }
      const ratio = fall / (step.fall * step.share * (2 - step.share));
      if (ratio > 0.5) damping = Math.max(DAMPING.least, damping / 4);
      else if (ratio < 0.25 && step.share === 1) damping *= 4;
      [current, growth] = [next, 2];
    }
    return { point: current.point, q: current.q, rise: rise(), slope, isConverged };
  }

  /** f is NaN if a derivative is not finite. */
  private evaluate(x: Float64Array, entries: Float64Array): ProfilePoint {
    const { at, gradient, lagrangian } = this;
    const { problem, space } = this.solution;
    space.view(at).set(x);
    const f = problem.evaluate(at, gradient);
    const g = space.view(gradient).slice();
    const excess = lagrangian.values(at).map((value, i) => value - within(lagrangian, i, value));
    const jacobian = this.jacobian ? entriesOf(this.jacobian, at) : new Float64Array();
    const isFinite = jacobian && Number.isFinite(f) && g.every(Number.isFinite);
    return { x, f: isFinite ? f : NaN, g, excess, jacobian: jacobian!, entries, isMeasured: false };
  }

  private measure(point: ProfilePoint): void {
    if (point.isMeasured) return;
    const { matrix } = this.covariance;
    this.budget -= this.work * matrix.products;
    this.solution.space.view(this.at).set(point.x);
    point.entries = matrix.measure(this.at) ?? point.entries;
    point.isMeasured = true;
  }

  private trial(point: ProfilePoint, { quantity, target, weight, strength }: Pull): Trial {
    const { space } = this.solution;
    space.view(this.at).set(point.x);
    const q = quantity(this.at, this.gradient);
    const penalty = point.excess.reduce((sum, each, i) => sum + strength * this.weights[i] * each * each, 0);
    const total = point.f + penalty + weight * (q - target) * (q - target);
    return { point, q, slopes: space.view(this.gradient).slice(), penalty, total };
  }

  /** The damped step, cut to the `share` that reaches the first bound. Undefined unless the matrix is positive definite. */
  private step(
    { point, q, slopes }: Trial,
    { target, weight, strength }: Pull,
    damping: number,
  ): { x: Float64Array; share: number; fall: number; slope: number } | undefined {
    const { triangle, solution } = this;
    const { lower, upper } = solution.bounds;
    const { x, excess, jacobian } = point;
    const g = point.g.slice();
    this.eachPenalized(point, (i, { starts, items }) => {
      for (let p = starts[i]; p < starts[i + 1]; p++)
        g[items[p]] += 2 * strength * this.weights[i] * excess[i] * jacobian[p];
    });
    const downhill = g.map((own, j) => -own - 2 * weight * (q - target) * slopes[j]);
    const isBlocked = (change: number, j: number): boolean =>
      change < 0 ? x[j] <= lower[j] : change > 0 && x[j] >= upper[j];
    const held = Uint8Array.from(downhill, (change, j) => Number(isBlocked(change, j)));
    for (;;) {
      if (!this.factor(point, held, damping, strength)) return undefined;
      // The pull is a row that may be dense, so it borders the factor.
      const [move, pulled] = [triangle.solve(g), triangle.solve(slopes)];
      const slope = (inner(slopes, move) - 2 * (q - target)) / (1 / weight + inner(slopes, pulled));
      addScaled(move, -slope, pulled);
      move.forEach((value, j) => (move[j] = -value / 2));
      if (!move.every(Number.isFinite)) return undefined;
      if (move.some(isBlocked)) {
        move.forEach((change, j) => (held[j] ||= Number(isBlocked(change, j))));
        continue;
      }
      const limits = move.map((change, j) => (change < 0 ? lower : upper)[j]);
      const rooms = move.map((change, j) => (change === 0 ? Infinity : (limits[j] - x[j]) / change));
      const share = rooms.reduce((least, room) => Math.min(least, room), 1);
      const next = x.map((value, j) => (rooms[j] <= share ? limits[j] : value + share * move[j]));
      return { x: next, share, fall: inner(downhill, move) / 2, slope };
    }
  }

  private factor(point: ProfilePoint, held: Uint8Array, damping: number, strength: number): boolean {
    const { triangle, spans, solution } = this;
    this.budget -= this.stepCost;
    triangle.clear();
    held.forEach((isHeld, j) => isHeld && triangle.addRow(unitVector(j), Infinity));
    point.x.forEach((value, j) => {
      const away = value - solution.x[j];
      triangle.addRow(unitVector(j), damping / (spans[j] * spans[j] + away * away));
    });
    this.eachPenalized(point, (i, { starts, items }) =>
      triangle.addRow(
        { indices: items, values: point.jacobian },
        strength * this.weights[i],
        starts[i],
        starts[i + 1],
      ),
    );
    return this.covariance.matrix.addTo(triangle, point.entries, false);
  }

  /** The equations, and the inequalities that the point violates. */
  private eachPenalized(
    { excess }: ProfilePoint,
    visit: (row: number, rows: SparseMatrix['rows']) => void,
  ): void {
    const { lower, upper } = this.lagrangian;
    excess.forEach((value, i) => (value !== 0 || lower[i] === upper[i]) && visit(i, this.jacobian!.rows));
  }
}
