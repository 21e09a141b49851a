// Multipliers for a point that comes without them.
//
// With r = g − Jᵀλ, the projected gradient p = x − project(x − r) is the gradient by r of φ = Σ p·(r − p/2). That is convex
// and piecewise quadratic in λ, at least ‖p‖²/2, and 0 for the multipliers of a KKT point. It is the dual of projecting
// −g onto the directions that keep to the bounds and the active constraints. Newton's method minimizes it, with an
// active set for the signs of λ. A last step of least squares makes ‖p‖ itself least.
import type { Vector } from '../../wasm/arena';
import { type Intervals, intervalsOf, isAtLimit, within } from '../bounds/intervals';
import { addScaled, inner, maxAbs } from '../../linalg/vectors';
import type { Lagrangian } from '../problem/lagrangian';
import { ESTIMATE } from './constants';
import { type Face, NormalEquations } from './normal-equations';

export class MultiplierEstimate {
  /** ∇f = Σ λ∇c, as nearly as their signs allow. They are always finite, and each update starts from the last. */
  readonly multipliers: Float64Array;
  private readonly dual?: DualProblem;

  /** `steps` limits the Newton steps of one update. */
  constructor(lagrangian: Lagrangian, steps: number = ESTIMATE.iterations) {
    this.multipliers = new Float64Array(lagrangian.m);
    if (lagrangian.m > 0) this.dual = new DualProblem(lagrangian, this.multipliers, steps);
  }

  /** It does not allocate in the arena. */
  update(x: Vector, g: Vector): void {
    this.dual?.solve(x, g);
    if (!this.multipliers.every(Number.isFinite)) this.multipliers.fill(0);
  }
}

class DualProblem {
  private readonly system: NormalEquations;
  private readonly bounds: Intervals;
  /** The ranges of p and of λ. */
  private readonly room: Intervals;
  private readonly signs: Intervals;
  private readonly face: Face;
  private readonly g: Float64Array;
  private readonly r: Float64Array;
  private readonly p: Float64Array;
  /** Jp, which is −∇φ. */
  private readonly descent: Float64Array;
  /** A direction for λ, a step along it that keeps the signs, and Jᵀ times the later of the two. */
  private readonly direction: Float64Array;
  private readonly step: Float64Array;
  private readonly image: Float64Array;

  constructor(
    private readonly lagrangian: Lagrangian,
    private readonly multipliers: Float64Array,
    private readonly steps: number,
  ) {
    const { problem, space, m } = lagrangian;
    const arrays = (count: number, length: number): Float64Array[] =>
      Array.from({ length: count }, () => new Float64Array(length));
    const intervals = (length: number): Intervals => {
      const [lower, upper] = arrays(2, length);
      return { lower, upper };
    };
    this.system = new NormalEquations(lagrangian);
    this.bounds = intervalsOf(problem, space.arena);
    [this.room, this.signs] = [intervals(space.n), intervals(m)];
    this.face = { rows: new Uint8Array(m), columns: new Uint8Array(space.n) };
    [this.g, this.r, this.p, this.image] = arrays(4, space.n);
    [this.descent, this.direction, this.step] = arrays(3, m);
  }

  solve(x: Vector, g: Vector): void {
    if (!this.pose(x, g)) return void this.multipliers.fill(0);
    this.minimize();
    this.polish();
  }

  /** Returns whether there is anything to find. */
  private pose(x: Vector, gradient: Vector): boolean {
    const { lagrangian, multipliers, bounds, room, signs, g } = this;
    const values = lagrangian.values(x);
    let isAnyActive = false;
    for (let i = 0; i < values.length; i++) {
      const [lower, upper] = [lagrangian.lower[i], lagrangian.upper[i]];
      signs.upper[i] = lower === upper || isAtLimit(values[i], lower, -1) ? Infinity : 0;
      signs.lower[i] = lower === upper || isAtLimit(values[i], upper, 1) ? -Infinity : 0;
      multipliers[i] = within(signs, i, multipliers[i]);
      isAnyActive ||= signs.lower[i] < signs.upper[i];
    }
    if (!isAnyActive) return false;
    // An unknown beyond its bound counts as on it, or φ might have no minimum.
    const point = lagrangian.space.view(x);
    for (let j = 0; j < point.length; j++) {
      room.lower[j] = Math.min(point[j] - bounds.upper[j], 0);
      room.upper[j] = Math.max(point[j] - bounds.lower[j], 0);
    }
    g.set(lagrangian.space.view(gradient));
    this.system.linearize(x);
    // Redundant constraints would keep large multipliers that cancel, and with them their rounding errors.
    if (!(this.largestTerm() <= ESTIMATE.cancellation * Math.sqrt(inner(g, g)))) multipliers.fill(0);
    this.refresh();
    return Number.isFinite(inner(this.p, this.p));
  }

  private largestTerm(): number {
    const { multipliers, system } = this;
    let largest = 0;
    for (let i = 0; i < multipliers.length; i++)
      if (multipliers[i] !== 0) largest = Math.max(largest, Math.abs(multipliers[i]) * system.norms[i]);
    return largest;
  }

  private refresh(): void {
    const { system, g, r, p, room } = this;
    system.transposedTimes(this.multipliers, r);
    for (let j = 0; j < r.length; j++) p[j] = within(room, j, (r[j] = g[j] - r[j]));
    system.times(p, this.descent);
  }

  private minimize(): void {
    const { system, face, direction, descent, image } = this;
    const largest = maxAbs(this.g);
    // While steps take multipliers to 0, none is let go from there, as in Lawson and Hanson's NNLS.
    let isBlocked = false;
    for (let k = 0; k < this.steps; k++) {
      if (k === ESTIMATE.iterationsBeforeGuess) this.guess();
      if (!this.chooseFace(!isBlocked) && !(isBlocked && this.chooseFace(true))) return;
      system.solve(face, ESTIMATE.shift, descent, direction);
      isBlocked = this.dropBlocked();
      system.transposedTimes(direction, image);
      isBlocked = this.advance(this.exactLength()) || isBlocked;
      const noise = ESTIMATE.rounding * Math.max(largest, this.largestTerm());
      if (!isBlocked && !(maxAbs(image) > noise)) return;
    }
  }

  /** The unknowns that no bound holds, and the multipliers that may change. Returns whether φ falls along them. */
  private chooseFace(releases: boolean): boolean {
    const { multipliers, signs, descent, r, p, face, system } = this;
    for (let j = 0; j < r.length; j++) face.columns[j] = Number(p[j] === r[j]);
    const tolerance = ESTIMATE.orthogonality * Math.sqrt(inner(p, p));
    let falls = false;
    for (let i = 0; i < multipliers.length; i++) {
      const isInside = signs.lower[i] < multipliers[i] && multipliers[i] < signs.upper[i];
      face.rows[i] = Number(isInside || (releases && within(signs, i, descent[i]) !== 0));
      falls ||= face.rows[i] === 1 && Math.abs(descent[i]) > tolerance * system.norms[i];
    }
    return falls;
  }

  /** Takes out of the direction what would give a multiplier of 0 the wrong sign. Returns whether there was any. */
  private dropBlocked(): boolean {
    const { multipliers, signs, direction } = this;
    let isBlocked = false;
    for (let i = 0; i < direction.length; i++) {
      if (multipliers[i] !== 0 || within(signs, i, direction[i]) === direction[i]) continue;
      direction[i] = 0;
      isBlocked = true;
    }
    return isBlocked;
  }

  /** Where φ is least along the direction: Newton's method on its slope, within a bracket. */
  private exactLength(): number {
    const { r, p, image, room } = this;
    const first = inner(p, image);
    if (!(first > 0)) return 0;
    let [low, high, t] = [0, Infinity, 1];
    for (let trial = 0; trial < ESTIMATE.trials; trial++) {
      let [fall, curvature] = [0, 0];
      for (let j = 0; j < r.length; j++) {
        const moved = r[j] - t * image[j];
        const held = within(room, j, moved);
        fall += held * image[j];
        if (held === moved) curvature += image[j] * image[j];
      }
      if (Math.abs(fall) <= ESTIMATE.slope * first && (fall > 0 || trial === 0 || low > t / 2)) return t;
      if (fall > 0) low = t;
      else high = t;
      const newton = t + fall / curvature;
      if (Math.abs(newton - t) <= ESTIMATE.slope * t) return newton;
      if (low < newton && newton < high) t = newton;
      else t = high === Infinity ? 4 * low : low === 0 ? high / 16 : Math.sqrt(low * high);
    }
    return low;
  }

  /** Steps that far or less, with each multiplier stopping at 0. Returns whether one did. */
  private advance(length: number): boolean {
    const { multipliers, signs, direction } = this;
    let reach = Infinity;
    for (let i = 0; i < direction.length; i++)
      if (direction[i] !== 0)
        reach = Math.min(
          reach,
          ((direction[i] > 0 ? signs.upper : signs.lower)[i] - multipliers[i]) / direction[i],
        );
    // Up to the first 0, φ is sure to fall.
    const safe = Math.min(length, reach * (1 + ESTIMATE.rounding));
    let t = length;
    for (let trial = 1; this.propose(t) >= 0 && t > safe; trial++)
      t = trial < ESTIMATE.cuts ? Math.max(t / 2, safe) : safe;
    this.accept();
    return length > reach;
  }

  /** Sets `step` and its image, and returns the change in φ, summed so that no large terms cancel. */
  private propose(t: number): number {
    const { multipliers, signs, direction, step, image, room, r, p } = this;
    for (let i = 0; i < step.length; i++)
      step[i] = within(signs, i, multipliers[i] + t * direction[i]) - multipliers[i];
    this.system.transposedTimes(step, image);
    let change = 0;
    for (let j = 0; j < r.length; j++) {
      const next = within(room, j, r[j] - image[j]);
      change += (next - p[j]) * (r[j] - (next + p[j]) / 2) - next * image[j];
    }
    return change;
  }

  private accept(): void {
    addScaled(this.multipliers, 1, this.step);
    this.refresh();
  }

  /** Tries least squares with all that is at a limit held there, which is exact at a regular KKT point. */
  private guess(): void {
    const { face, room, signs } = this;
    for (let j = 0; j < face.columns.length; j++)
      face.columns[j] = Number(room.lower[j] < 0 && room.upper[j] > 0);
    for (let i = 0; i < face.rows.length; i++) face.rows[i] = Number(signs.lower[i] < signs.upper[i]);
    if (this.proposeLeastSquares() < 0) this.accept();
  }

  /** An unknown that is held at a distance from its bound pulls on λ in φ, though no λ nearby changes its part of p. */
  private polish(): void {
    const { r, p, image, room } = this;
    if (p.every((value, j) => value === 0 || value === r[j])) return;
    this.chooseFace(false);
    this.proposeLeastSquares();
    for (let j = 0; j < r.length; j++) image[j] = within(room, j, r[j] - image[j]);
    if (inner(image, image) < inner(p, p)) this.accept();
  }

  private proposeLeastSquares(): number {
    const { system, face, r, image, step } = this;
    for (let j = 0; j < r.length; j++) image[j] = face.columns[j] && r[j];
    system.times(image, step);
    system.solve(face, ESTIMATE.shift, step, this.direction);
    return this.propose(1);
  }
}
