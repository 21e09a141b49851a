import { addScaled } from '../../linalg/vectors';
import { valueFunction } from '../../math/values';

/** κ_d of section 3.7 of Wächter and Biegler: it keeps what is bounded on one side from running off to the other. */
const DAMPING = 1e-5;

/** For each finite bound, the distance d to it and its multiplier z. The barrier is −μ Σ (log d − κ_d·d). */
export class BoundPairs {
  count = 0;
  /** The entry of v that is bounded; and 1 for a lower bound, −1 for an upper one. */
  readonly entries: Int32Array;
  readonly sides: Int8Array;
  /** They are kept apart from v, whose digits they outlast. */
  readonly distances: Float64Array;
  readonly z: Float64Array;
  /** What Newton's step is to make of each d·z, and the changes that it finds. */
  readonly targets: Float64Array;
  private readonly dampings: Float64Array;
  private readonly dd: Float64Array;
  private readonly dz: Float64Array;
  /** The targets are 0. */
  isPredictor = false;
  /** The steps at which a distance and a multiplier would reach 0. */
  primalLimit = Infinity;
  dualLimit = Infinity;

  constructor(capacity: number) {
    [this.entries, this.sides] = [new Int32Array(capacity), new Int8Array(capacity)];
    [this.distances, this.z, this.targets, this.dampings, this.dd, this.dz] = Array.from(
      { length: 6 },
      () => new Float64Array(capacity),
    );
  }

  add(entry: number, side: number, distance: number): void {
    this.entries[this.count] = entry;
    this.sides[this.count] = side;
    this.dampings[this.count] = DAMPING;
    this.distances[this.count++] = distance;
  }

  /** Puts the least of each term just beyond its present distance, for a phase in which no f holds the unknowns back. */
  anchor(): void {
    const { count, dampings, distances } = this;
    for (let k = 0; k < count; k++) dampings[k] = 1 / (1 + distances[k]);
  }

  /** The largest |d·z − μ|. */
  deviation(mu: number): number {
    const { count, distances, z } = this;
    let largest = 0;
    for (let k = 0; k < count; k++) largest = Math.max(largest, Math.abs(distances[k] * z[k] - mu));
    return largest;
  }

  /** The mean of d·z after steps of these lengths. */
  complementarity(primal: number, dual: number): number {
    const { count, distances, z, dd, dz } = this;
    let sum = 0;
    for (let k = 0; k < count; k++) sum += (distances[k] + primal * dd[k]) * (z[k] + dual * dz[k]);
    return sum / count;
  }

  aimAt(mu: number): void {
    this.targets.fill(mu, 0, this.count);
    this.isPredictor = mu === 0;
  }

  /** Mehrotra's corrector: the targets make up for the term of second order that the last step left out. */
  correct(mu: number): void {
    const { count, targets, dd, dz } = this;
    for (let k = 0; k < count; k++) targets[k] = mu - dd[k] * dz[k];
    this.isPredictor = false;
  }

  /** Adds Σ = z/d to a diagonal. */
  addCurvatures(diagonal: Float64Array): void {
    const { count, entries, distances, z } = this;
    for (let k = 0; k < count; k++) diagonal[entries[k]] += z[k] / distances[k];
  }

  /** Adds the barrier's part of the right-hand side of Newton's equations. */
  addForces(right: Float64Array, mu: number): void {
    const { count, entries, sides, distances, targets, dampings } = this;
    for (let k = 0; k < count; k++)
      right[entries[k]] += sides[k] * (targets[k] / distances[k] - dampings[k] * mu);
  }

  /** Finds the changes in d and z that go with a step in v. */
  follow(step: Float64Array): void {
    const { count, entries, sides, distances, z, targets, dd, dz } = this;
    let [primal, dual] = [Infinity, Infinity];
    for (let k = 0; k < count; k++) {
      dd[k] = sides[k] * step[entries[k]];
      dz[k] = (targets[k] - z[k] * dd[k]) / distances[k] - z[k];
      if (-primal * dd[k] > distances[k]) primal = distances[k] / -dd[k];
      if (-dual * dz[k] > z[k]) dual = z[k] / -dz[k];
    }
    this.primalLimit = primal;
    this.dualLimit = dual;
  }

  /** The slope of the barrier along the step, over μ. */
  slope(): number {
    const { count, distances, dampings, dd } = this;
    let sum = 0;
    for (let k = 0; k < count; k++) sum += dd[k] * (dampings[k] - 1 / distances[k]);
    return sum;
  }

  /** The same for its change, which keeps digits that the barrier itself would lose. */
  change(alpha: number): number {
    const { count, distances, dampings, dd } = this;
    const log = valueFunction('log');
    let [logarithms, product, sum] = [0, 1, 0];
    for (let k = 0; k < count; k++) {
      product *= 1 + (alpha * dd[k]) / distances[k];
      sum += dampings[k] * dd[k];
      if (product > 1e-100 && product < 1e100) continue;
      logarithms += log(product);
      product = 1;
    }
    return alpha * sum - logarithms - log(product);
  }

  move(primal: number, dual: number): void {
    addScaled(this.distances, primal, this.dd, 0, this.count);
    addScaled(this.z, dual, this.dz, 0, this.count);
  }
}
