// Profile intervals (Bates and Watts 1988, chapter 6): how far a quantity can go, with all else fitted again, until f has
// risen by a threshold.
import { sum } from 'd3-array';
import { inner } from '../../linalg/vectors';
import { within } from '../bounds/intervals';
import type { Estimate, Uncertainty } from '../result';
import { type Covariance, sparseOf } from './covariance';
import type { FeasiblePoint } from './free-space';
import { type ProfilePoint, type Pulled, PulledFit, type ProfiledQuantity } from './pulled-fit';
import { shortestFirst } from './uncertainty';

/** The operations of all profiles together: about half a second's, and some evaluations more for a costly f. */
const BUDGET = { least: 2e9, evaluations: 40, most: 2e10 };
/** An interval takes at least this many steps. */
const LEAST_STEPS = 6;
const MAX_TRIALS = 80;
/** Newton's last step is at most this share of the distance, so its error is far smaller. */
const ACCURACY = 3e-3;
/** At the start of a step, the pull is this many thresholds. */
const PULL = 10;
/** An end is open at this many linear half-widths; or much sooner, if the profile has levelled off and nothing bounds it. */
const OPEN = { far: 1e6, level: 30, rise: 0.01 };
/** An error of so many times its value says only that the value is far out on a plateau. */
const RUNAWAY = 1e3;
/** f is lower than the solution's if it falls by this share of the threshold. */
const LOWER = 0.01;
/** A threshold below this share of f, or of the squared terms of the model, is lost in rounding. */
const ROUNDING = { f: 1e-11, terms: 1e-22 };

interface ProfileEnd {
  /** Infinite if it is open, and NaN if it was not found. */
  value: number;
  isAtBound?: boolean;
}

/** A point of a profile. Its distance is in linear half-widths, and the root of its rise is 1 at the threshold. */
interface Station {
  point: ProfilePoint;
  distance: number;
  root: number;
  /** Of the root. NaN if the point is not known to be the best one at its distance. */
  slope: number;
}

/** Thrown from within a profile, since it ends them all. */
class LowerPoint extends Error {
  constructor(readonly found: Pulled) {
    super();
  }
}

/** Gives the estimates their profile intervals, with a `share` of the budget. The reports and the shortest variables come first. */
export function withProfiles(
  solution: FeasiblePoint,
  covariance: Covariance,
  uncertainty: Uncertainty,
  share: number,
): Uncertainty {
  const { problem, space, x, f } = solution;
  const [unknowns, reports] = [uncertainty.unknowns, uncertainty.reports].map((all) =>
    all.map((each) => ({ ...each })),
  );
  const estimates = [...unknowns, ...reports];
  const threshold = covariance.quantile * covariance.quantile * covariance.dispersion;
  const terms = x.map((value, j) => value * covariance.norms[j]);
  if (!(threshold > Math.max(ROUNDING.f * Math.abs(f), ROUNDING.terms * inner(terms, terms)))) {
    // Over so short an interval, every model is linear.
    for (const each of estimates)
      each.profileInterval = Number.isNaN(each.error) ? [each.value, each.value] : each.interval;
    return { ...uncertainty, unknowns, reports, profiles: { leftOut: 0 } };
  }
  const errors = unknowns.map(usableError);
  const fit = PulledFit.of(solution, covariance, errors);
  if (!fit) return { ...uncertainty, profiles: { leftOut: estimates.length } };
  fit.budget = share * Math.min(BUDGET.least + BUDGET.evaluations * (problem.work ?? 0), BUDGET.most);
  const profiler = new Profiler(solution, covariance, fit, threshold);
  try {
    reports.forEach(
      (each, at) => fit.budget > 0 && profiler.profile(each, problem.reports![at].loadGradient()),
    );
    for (const places of shortestFirst(problem, unknowns.length)) {
      // Part of a long array would serve little, and take all the budget.
      if (places.length * LEAST_STEPS * fit.stepCost > fit.budget) continue;
      for (const j of places) {
        const unknown: ProfiledQuantity = (at, gradient) => {
          space.view(gradient).fill(0)[j] = 1;
          return space.view(at)[j];
        };
        profiler.profile(unknowns[j], unknown, (value) => within(solution.bounds, j, value));
      }
    }
  } catch (error) {
    if (!(error instanceof LowerPoint)) throw error;
    const { point } = profiler.settle(error.found.point);
    const better = { f: problem.sign * point.f, x: Array.from(point.x.subarray(0, unknowns.length)) };
    return { ...uncertainty, profiles: { leftOut: estimates.length, better } };
  }
  const leftOut = sum(estimates, ({ profileInterval }) => Number(!profileInterval));
  return { ...uncertainty, unknowns, reports, profiles: { leftOut } };
}

/** On a plateau, an error of 10¹⁰⁰ says no more than an infinite one. */
function usableError({ value, error }: Estimate): number {
  return value !== 0 && error > 1e18 * Math.abs(value) ? Infinity : error;
}

class Profiler {
  /** The solution, once it has settled under the constraints' penalties. */
  private readonly origin: Pulled;
  private readonly floor: number;

  constructor(
    private readonly solution: FeasiblePoint,
    private readonly covariance: Covariance,
    private readonly fit: PulledFit,
    private readonly threshold: number,
  ) {
    this.origin = this.settle(fit.start);
    this.floor = solution.f + this.origin.rise * threshold;
  }

  settle(from: ProfilePoint): Pulled {
    const pull = { quantity: () => 0, target: 0, weight: 0, strength: 1 };
    return this.fit.minimize(from, pull, this.solution.f, this.threshold);
  }

  /** It is left out if the budget ends first. */
  profile(estimate: Estimate, quantity: ProfiledQuantity, bounded = (value: number): number => value): void {
    if (this.origin.rise < -LOWER) throw new LowerPoint(this.origin);
    const { fit, covariance } = this;
    const [{ value }, error] = [estimate, usableError(estimate)];
    const hasError = error > 0 && error < Infinity;
    const width = hasError
      ? covariance.quantile * error
      : Math.min(fit.reach(quantity), (error > 0 && Math.abs(value)) || Infinity);
    const threshold =
      hasError && covariance.basis === 'robust' ? this.adjusted(quantity, width) : this.threshold;
    const ends = [-1, 1].map((side): ProfileEnd => {
      const end = width === 0 ? { value } : this.end(quantity, value, error, side * width, threshold);
      const limit = bounded(side * Infinity);
      return side * end.value >= side * limit && Number.isFinite(limit)
        ? { value: limit, isAtBound: true }
        : end;
    });
    if (fit.budget <= 0 && ends.some((end) => Number.isNaN(end.value))) return;
    estimate.profileInterval = [ends[0].value, ends[1].value];
    if (ends.some(({ isAtBound }) => isAtBound))
      estimate.profileAtBound = [Boolean(ends[0].isAtBound), Boolean(ends[1].isAtBound)];
  }

  /** A robust f is no likelihood, so its threshold is the rise of its quadratic model at the sandwich interval's end. */
  private adjusted(quantity: ProfiledQuantity, width: number): number {
    const { space, at } = this.solution;
    const gradient = space.vector();
    quantity(at, gradient);
    return (width * width) / this.covariance.triangle.inverseForm(sparseOf(space.view(gradient)), 1);
  }

  /** Newton's method on the root of the rise, which is nearly linear. `width` has the sign of the side. */
  private end(
    quantity: ProfiledQuantity,
    value: number,
    error: number,
    width: number,
    threshold: number,
    first: Station = { point: this.origin.point, distance: 0, root: 0, slope: Number(error < Infinity) },
  ): ProfileEnd {
    const { fit, solution } = this;
    // A level stretch says little if a bound may follow it.
    const mayEndLater = error !== Infinity && (solution.problem.bounds ?? solution.problem.constraints);
    const size = Math.abs(value / width);
    const shortest = Number.isNaN(error) ? 1e-6 : 1e-12 * Math.min(1, size);
    let inside = first;
    let [from, outside, aim, isLevel] = [inside, Infinity, 1, false];
    for (let trial = 0; trial < MAX_TRIALS && fit.budget > 0; trial++) {
      const step = Math.abs(aim - from.distance);
      const found = this.advance(quantity, from, aim, { value, width, threshold });
      const { distance, root, slope } = found;
      const newton = slope > 0 ? (1 - root) / slope : Infinity;
      const mayHaveJumped = hidesHump(inside, found) && step > 1e-3 * aim;
      if (Math.abs(root - 1) < ACCURACY && Math.abs(newton) < ACCURACY * distance && !mayHaveJumped)
        return { value: value + width * (distance + newton) };

      if (root >= 1 && !Number.isNaN(slope)) {
        outside = Math.min(outside, distance);
        from = root < 2 && slope > 0 && !mayHaveJumped ? found : inside;
        aim = distance + newton;
      } else if (root >= 1 || mayHaveJumped)
        [from, aim] = [inside, inside.distance + (aim - inside.distance) / 4];
      else {
        // A point below the threshold is in the interval, even if it is not the best one.
        if (distance >= OPEN.level && distance > 1.5 * inside.distance)
          isLevel = root - inside.root < OPEN.rise * (1 - root);
        else isLevel ||= error < Infinity && distance > 0.5 && root < OPEN.rise;
        if (distance >= OPEN.far || (isLevel && (!mayEndLater || distance >= OPEN.far * size)))
          return { value: width * Infinity };
        from = inside = found;
        aim = distance + Math.min(Math.max(newton, 1e-3 * step), Math.max(3 * distance, step));
      }
      if (!(aim > inside.distance && aim < outside)) aim = (inside.distance + outside) / 2;
      if (aim - inside.distance <= Math.max(1e-6 * inside.distance, shortest)) {
        const last = inside.distance < shortest ? value : value + width * inside.distance;
        const isAtBound = inside.root < 0.99;
        // What the data leave open is stopped by overflow as soon as by an edge.
        if (isAtBound && error === Infinity)
          return { value: inside.root < OPEN.rise ? width * Infinity : NaN };
        if (Math.abs(last) >= 1e-5 * Math.abs(value)) return { value: last, isAtBound };
        // A value that has run away may be many decades from its end.
        if (error > RUNAWAY * Math.abs(value) && Math.abs(last) > 1e-50)
          return this.end(quantity, last, error, -last, threshold, { ...inside, distance: 0, slope: 0 });
        // An edge at 0, as that of a time constant, is only approached.
        return { value: 0, isAtBound };
      }
    }
    return { value: isLevel || error === Infinity ? width * Infinity : NaN };
  }

  /** The point of the profile at about the distance `aim`. */
  private advance(
    quantity: ProfiledQuantity,
    from: Station,
    aim: number,
    { value, width, threshold }: Record<'value' | 'width' | 'threshold', number>,
  ): Station {
    const step = Math.abs(aim - from.distance);
    const strength = 1 / (step * step);
    // Against a quadratic profile, the quantity falls this much short of its target.
    const target = value + width * (aim + (step * step) / (PULL * Math.max(aim, step)));
    const weight = (PULL * threshold * strength) / (width * width);
    const pull = { quantity, target, weight, strength: Math.max(1, strength) };
    const found = this.fit.minimize(from.point, pull, this.floor, threshold);
    if (found.rise < -LOWER) throw new LowerPoint(found);
    const root = Math.sqrt(Math.max(0, found.rise));
    // Where the profile is flat, its root has no slope worth the name.
    const slope = found.isConverged ? (found.slope * width) / (2 * Math.max(root, 0.05)) : NaN;
    return { point: found.point, distance: (found.q - value) / width, root, slope };
  }
}

/** Whether the slopes at two points show that the profile rose and fell between them, as it does across a pole. */
function hidesHump(near: Station, far: Station): boolean {
  const length = far.distance - near.distance;
  const secant = (far.root - near.root) / length;
  return (
    near.slope * length > OPEN.rise &&
    (far.slope < 0 || (far.root > 0 && secant < Math.min(near.slope, far.slope) / 2))
  );
}
