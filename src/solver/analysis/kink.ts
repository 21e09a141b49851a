// Whether a run has stalled at a kink, and at which. Nothing here counts as an evaluation.
import type { Kink, Problem } from '../../compiler/problem';
import { placeName } from '../../language/source';
import { SourceError } from '../../language/source-error';
import { OutOfMemory, type Vector } from '../../wasm/arena';
import { type Intervals, intervalsOf, within } from '../bounds/intervals';
import { inner } from '../../linalg/vectors';
import { quasiRandom } from '../../math/quasi-random';
import type { Space } from '../../linalg/space';
import { Lagrangian } from '../problem/lagrangian';
import { hasProx, type Requirements } from '../problem/pairing';
import { endPoint } from '../run/outcome';
import type { Run } from '../run/run';

/** A kink is at hand if f changes on the way to it by less than these shares of its fall and of its terms. */
const SHARE_OF_FALL = 1e-4;
const SHARE_OF_TERMS = 1e-10;
/** A jump keeps half its size while the window shrinks this often, to a quarter each time. Curvature keeps 1/256. */
const SHRINKS = 4;
const MAX_WINDOWS = 40;
/** At a kink the gradient does not vanish, so the jump and the slope are within these factors of each other. */
const LEAST_JUMP = 1e-2;
const LARGEST_JUMP = 1e4;
/** A jump that has fallen to this share is gone. */
const GONE = 0.1;

/** A sentence on the kink at which a run has stalled, and what to try; or nothing if it is at none. */
export function explainKink(run: Run, method: Requirements, x: Vector): string | undefined {
  const { source, space, judge, multipliers } = run;
  // A proximal method is at home on the kinks of the penalty.
  const isProximal =
    judge?.usesProx &&
    (method.name === 'auto' || method.needs.some((need) => need === 'prox' || need === 'smooth'));
  const problem = isProximal ? run.imports.smooth() : source;
  const gradient = (): Vector => {
    if (isProximal) return run.judged(endPoint(run, { status: 'stalled' })).projected;
    const [g, lagrangian] = [space.vector(), new Lagrangian(source, space)];
    source.evaluate(x, g);
    lagrangian.writeGradient(
      x,
      g,
      multipliers ?? judge?.multipliers() ?? new Float64Array(lagrangian.m),
      lagrangian.gradient,
    );
    return lagrangian.gradient;
  };
  const kink = kinkAt(problem, space, x, gradient, run.f0);
  if (!kink) return undefined;
  const what = kink.part === 'penalty' ? `the penalty's ${kink.name}` : kink.name;
  return `It is at a kink of ${what} on ${placeName(kink.span)}, where the gradient need not vanish even at a solution. ${adviceFor(kink, source)}`;
}

function adviceFor({ part }: Kink, problem: Problem): string {
  if (problem.equations) return 'Try another start, or a smooth form of that equation.';
  if (part !== 'penalty') {
    const sense = problem.sign < 0 ? ' of a "minimize"' : '';
    return `Write a 1-norm of the unknowns, or any term with a known prox, as a "penalty"${sense}, and use auto or fista. Smooth any other, or state it with constraints.`;
  }
  if (!hasProx(problem)) return 'Give the objective a statement "prox(v, t) = ...", and use auto or fista.';
  return `Use a proximal method: ${problem.penalty!.weights() ? 'fista, owlqn' : 'fista'} or auto.`;
}

/**
 * The call whose kink lies at x, the end of a run that began with the value f0. It looks for a jump in the slope along
 * the run's gradient, and then takes the objective's kinks out of the gradient until the jump is gone.
 */
function kinkAt(
  problem: Problem,
  space: Space,
  x: Vector,
  gradient: () => Vector,
  f0: number,
): Kink | undefined {
  const kinks = problem.kinks?.list() ?? [];
  if (kinks.length === 0) return undefined;
  try {
    const line = new Line(problem, space, x, gradient());
    const width = line.windowOfJump(f0);
    if (width === undefined) return undefined;
    const jump = line.rise(problem, width);
    // With one choice alone, the new slopes inside a max might match those of its other branch by chance.
    const choices = [kinks.map(() => 1), kinks.map((_, i) => (i % 2 ? 2 : -2) * quasiRandom(i))];
    const isGoneWithout = (count: number): boolean =>
      choices.every((slopes) =>
        space.arena.scoped(() => {
          const straightened = problem.kinks!.straightened(slopes.slice(0, count));
          return Math.abs(line.rise(straightened, width)) <= GONE * jump;
        }),
      );
    let [low, high] = [0, kinks.length];
    if (!isGoneWithout(high)) return undefined;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (isGoneWithout(middle)) high = middle;
      else low = middle;
    }
    return kinks[high - 1];
  } catch (error) {
    // A point beside x may have a bad index, and a second objective may not fit.
    if (error instanceof SourceError || error instanceof OutOfMemory) return undefined;
    throw error;
  }
}

/** The line through x against a gradient, within the bounds. */
class Line {
  private readonly x: Float64Array;
  private readonly f: number;
  private readonly g: Float64Array;
  private readonly direction: Float64Array;
  private readonly bounds: Intervals;
  private readonly scratch: Vector[];

  constructor(
    private readonly problem: Problem,
    private readonly space: Space,
    x: Vector,
    along: Vector,
  ) {
    const [, gradient] = (this.scratch = space.vectors(2));
    const { lower, upper } = (this.bounds = intervalsOf(problem, space.arena));
    this.f = problem.evaluate(x, gradient);
    this.x = space.view(x).slice();
    this.g = space.view(gradient).slice();
    this.direction = space
      .view(along)
      .map((slope, j) => ((slope > 0 ? this.x[j] <= lower[j] : this.x[j] >= upper[j]) ? 0 : -slope));
  }

  /** By how much the slope of an objective rises from the step −width to the step `width`. */
  rise(problem: Problem, width: number): number {
    const { space, x, direction, bounds } = this;
    const [point, gradient] = this.scratch;
    const slopeAt = (t: number): number => {
      const moved = space.view(point);
      for (let j = 0; j < x.length; j++) moved[j] = within(bounds, j, x[j] + t * direction[j]);
      problem.evaluate(point, gradient);
      return inner(space.view(gradient), direction);
    };
    return slopeAt(width) - slopeAt(-width);
  }

  /** The width of a small window around x in which the slope jumps, if there is one. */
  windowOfJump(f0: number): number | undefined {
    const { f, g, x, direction } = this;
    const slope = inner(direction, direction);
    const terms = g.reduce((sum, value, j) => sum + Math.abs(value * x[j]), Math.abs(f));
    // A run that starts on a kink at the origin, with f = 0, gives no scale.
    const negligible = SHARE_OF_FALL * Math.abs(f0 - f) + SHARE_OF_TERMS * terms || 1e-100;
    const rises: number[] = [];
    let found: number | undefined;
    for (let width = negligible / slope, k = 0; k < MAX_WINDOWS && width < Infinity; width /= 4, k++) {
      const rise = this.rise(this.problem, width);
      if (rise === 0 || (Math.abs(rise) < LEAST_JUMP * slope && rise < rises.at(-1)!)) break;
      if (!(rise * width <= negligible)) continue;
      rises.push(rise);
      const kept = rise / rises[rises.length - 1 - SHRINKS];
      const isJump = kept >= 1 / 2 && LEAST_JUMP * slope <= rise && rise <= LARGEST_JUMP * slope;
      const isCusp = kept >= 2 && rise > 0;
      // The narrowest window holds the least curvature, and the fewest other kinks.
      if (isJump || isCusp) found = width;
    }
    return found;
  }
}
