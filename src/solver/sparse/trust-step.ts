import type { CholeskyFactor, SymmetricMatrix } from '../../linalg/sparse/symmetric';

/** A step's length may miss the radius by this factor. */
const RADIUS_TOLERANCE = 1.5;
/** Bounds on the shift that are this close have found the least eigenvalue. */
const CLOSE = 0.05;
/** Negative curvature below this share of the block's norm may be rounding, and is not followed. */
const LEAST_CURVATURE = 1e-9;
const MAX_TRIALS = 40;

/**
 * Moré and Sorensen (1983), for each independent block by itself, so that one that is far from convex does not
 * hold back the rest: the step −(H + λI)⁻¹g, with λ ≥ 0 such that it has about the length allowed.
 */
export class TrustStep {
  readonly step: Float64Array;
  /** The length of the longest block's step. */
  longest = 0;
  /** Some block needed a shift; some block's step has a part along negative curvature besides. */
  isShifted = false;
  followsCurvature = false;
  /** The rows that have been factored, over all shifts that were ever tried. */
  rowsFactored = 0;
  private readonly scratch: Float64Array;
  private lastShift = 0;

  constructor(
    private readonly hessian: SymmetricMatrix,
    private readonly blocks: Int32Array,
    private readonly cholesky: CholeskyFactor,
    private readonly gradient: Float64Array,
    /** 1 for the unknowns that are held on a bound. Their rows and their gradient are 0. */
    private readonly held: Uint8Array,
  ) {
    this.step = new Float64Array(gradient.length);
    this.scratch = new Float64Array(gradient.length);
  }

  /** A convex block takes Newton's step if that is within `newtonRadius`; any other goes as far as `radius`. */
  solve(radius: number, newtonRadius: number): void {
    const { blocks } = this;
    this.longest = 0;
    this.isShifted = this.followsCurvature = false;
    for (let block = 0; block + 1 < blocks.length; block++) {
      const from = blocks[block];
      const to = blocks[block + 1];
      let length = this.tryShift(from, to, 0);
      if (!(length <= RADIUS_TOLERANCE * newtonRadius))
        length = this.constrain(from, to, length > 0 ? newtonRadius : radius);
      this.longest = Math.max(this.longest, length);
    }
  }

  /** Factors without taking a step, with a few times the least shift that makes each block positive definite. */
  convexify(): void {
    const { blocks } = this;
    const { diagonal } = this.hessian;
    for (let block = 0, typical = 0; block + 1 < blocks.length; block++) {
      const from = blocks[block];
      const to = blocks[block + 1];
      if (this.cholesky.factor(from, to, 0)) continue;
      let shift = Math.max(2 * this.leastShift(from, to), 1e-4 * this.norm(from, to));
      if (shift === 0) shift = typical ||= this.norm(0, diagonal.length) || 1;
      for (let trial = 0; trial < MAX_TRIALS && !this.cholesky.factor(from, to, shift); trial++) shift *= 4;
      if (to > from + 1) this.cholesky.factor(from, to, 2 * shift);
    }
  }

  /** The length of the step, or NaN if this shift is too small. */
  private tryShift(from: number, to: number, shift: number): number {
    const { cholesky, step } = this;
    this.rowsFactored += to - from;
    if (!cholesky.factor(from, to, shift)) return NaN;
    cholesky.forward(from, to, this.gradient, step);
    return Math.sqrt(cholesky.backward(from, to, -1, step, step));
  }

  private constrain(from: number, to: number, radius: number): number {
    const { gradient, step } = this;
    let gg = 0;
    for (let i = from; i < to; i++) gg += gradient[i] * gradient[i];
    const norm = this.norm(from, to);
    if (gg === 0 && norm === 0) return this.tryShift(from, to, 1);
    this.isShifted = true;
    let low = this.leastShift(from, to);
    let high = Math.sqrt(gg) / radius + (to > from + 1 ? norm : low) * (1 + CLOSE / 2);
    let short = -1;
    let shift = to > from + 1 ? this.lastShift : high;
    for (let trial = 0; trial < MAX_TRIALS && high - low > CLOSE * high; trial++) {
      if (!(shift > low && shift <= high)) shift = Math.max(Math.sqrt(low) * Math.sqrt(high), 1e-3 * high);
      const length = this.tryShift(from, to, shift);
      if (length <= RADIUS_TOLERANCE * radius && length >= radius / RADIUS_TOLERANCE) {
        this.lastShift = shift;
        return length;
      }
      // On a singular block, a step that no longer grows as the shift vanishes is Newton's.
      if (shift < LEAST_CURVATURE * norm && length <= (1 + CLOSE) * short) return length;
      if (length < radius) [high, short] = [shift, length];
      else low = shift;
      // Newton's method on 1/length − 1/radius.
      const slope = length > 0 ? this.cholesky.forward(from, to, step, this.scratch) : NaN;
      shift += ((length * length) / slope) * (length / radius - 1);
    }
    this.lastShift = high;
    const length = this.tryShift(from, to, high);
    return length < radius / RADIUS_TOLERANCE && low > LEAST_CURVATURE * norm
      ? this.addCurvature(from, to, radius)
      : length;
  }

  /** The hard case, as at a saddle: inverse iteration finds a direction of negative curvature. */
  private addCurvature(from: number, to: number, radius: number): number {
    const { cholesky, step, gradient, scratch: direction } = this;
    this.followsCurvature = true;
    // Irregular, so that no symmetry hides the eigenvector.
    for (let i = from; i < to; i++)
      direction[i] = this.held[i] ? 0 : 1 + (((i - from) * 0.618033988749895) % 1);
    let length = 1;
    for (let round = 0; round < 3; round++) {
      const scale = 1 / Math.sqrt(cholesky.forward(from, to, direction, direction));
      length = Math.sqrt(cholesky.backward(from, to, scale, direction, direction));
    }
    let slope = 0;
    for (let i = from; i < to; i++) slope += gradient[i] * direction[i];
    const scale = (slope > 0 ? -radius : radius) / length;
    for (let i = from; i < to; i++) step[i] += scale * direction[i];
    return radius;
  }

  private leastShift(from: number, to: number): number {
    let shift = 0;
    for (let i = from; i < to; i++) shift = Math.max(shift, -this.hessian.diagonal[i]);
    return shift;
  }

  /** The largest row sum, which no eigenvalue exceeds in size. */
  private norm(from: number, to: number): number {
    const { diagonal, values, entries } = this.hessian;
    const { starts, items } = entries;
    const sums = this.scratch;
    for (let i = from; i < to; i++) {
      sums[i] = Math.abs(diagonal[i]);
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        sums[i] += Math.abs(values[p]);
        sums[items[p]] += Math.abs(values[p]);
      }
    }
    let norm = 0;
    for (let i = from; i < to; i++) norm = Math.max(norm, sums[i]);
    return norm;
  }
}
