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
import type { Point } from '../run/point';
import type { Run } from '../run/run';
import type { End } from '../run/types';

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
/** A jump of f is this many times what its slope would change it by. */
const CLIFF = 1e3;
const NUDGE = 1e-12;

type NamedMethod = Pick<Requirements, 'name' | 'needs'>;

/** A sentence on the kink at which a run has stalled, or at which `auto` has met a limit. */
export function kinkAtEnd(run: Run, method: NamedMethod, end: End): string | undefined {
  const isDue = end.status === 'stalled' || (end.status.endsWith('_limit') && method.name === 'auto');
  if (end.kink !== undefined || !isDue || run.evaluations === 0) return end.kink;
  return explainKink(run, method, endPoint(run, end)) ?? suspectedKink(run.source, method, end);
}

/** A run can end beside its kink, or with multipliers that hide it. */
function suspectedKink(
  { kinks, constraints, equations }: Problem,
  { name }: NamedMethod,
  end: End,
): string | undefined {
  const isUnexplained = end.status === 'stalled' ? !end.isRoundingLimit && !end.runaway : constraints;
  if (name !== 'auto' || equations || !isUnexplained) return undefined;
  const suspects =
    kinks?.list().filter((kink) => kink.part !== 'penalty' && !['power', 'sqrt'].includes(kink.name)) ?? [];
  const places = [...new Set(suspects.map(titleOf))].slice(0, 3).join(' or of ');
  return places ? `${end.cause ?? ''} The cause may be a kink of ${places}.`.trimStart() : undefined;
}

function titleOf({ name, part, span }: Kink): string {
  const what = name === 'if' ? '"if"' : name;
  return `${part === 'penalty' ? "the penalty's " : name === 'if' ? 'the ' : ''}${what} on ${placeName(span)}`;
}

/** A sentence on the kink at a point, and what to try; or nothing if it is at none. */
export function explainKink(run: Run, method: NamedMethod, point: Point): string | undefined {
  const { source, space, judge } = run;
  if (!source.kinks?.list().length) return undefined;
  // A proximal method is at home on the kinks of the penalty.
  const isProximal =
    judge?.usesProx &&
    (method.name === 'auto' || method.needs.some((need) => need === 'prox' || need === 'smooth'));
  const problem = isProximal ? run.imports.smooth() : source;
  const along = isProximal ? run.judged(point).projected : undefined;
  const multipliers = run.multipliers ?? judge?.multipliers();
  const found = space.arena.scoped(() => kinkAt(problem, space, point.x, multipliers, along, run.f0));
  if (!found) return undefined;
  const { kink, isJump } = found;
  const what = titleOf(kink);
  if (isJump) return `It is at a jump of f, from ${what}. State the side that you want as a constraint.`;
  return `It is at a kink of ${what}, where the gradient need not vanish even at a solution. ${adviceFor(kink, source, method)}`;
}

function adviceFor({ name, part, isRoot }: Kink, problem: Problem, method: NamedMethod): string {
  if (problem.equations) return 'Try another start, or a smooth form of that equation.';
  if (part === 'penalty')
    return hasProx(problem)
      ? `Use a proximal method: ${problem.penalty!.weights() ? 'fista, owlqn' : 'fista'} or auto.`
      : 'Use auto, or give the objective a statement "prox(v, t) = ..." and use fista.';
  if (name === 'if') return 'Write it with abs, max or min, which auto can remove, or smooth it.';
  const asPenalty = `a "penalty"${problem.sign < 0 ? ' of a "minimize"' : ''}`;
  if (isRoot)
    return part === 'value' ? `Smooth it, or write it as ${asPenalty}.` : 'Smooth it, or square both sides.';
  if (method.name !== 'auto' && problem.kinks!.smoothEquivalent())
    return `Use auto, which solves a smooth equivalent; or write a 1-norm of the unknowns as ${asPenalty}.`;
  return 'Only a kink in a convex position of f or of an inequality has a smooth equivalent. Smooth this one, or state each side with constraints.';
}

/**
 * The call whose kink lies at x, in a run that began with the value f0. It looks for a jump in the Lagrangian's slope
 * `along` its gradient, and then takes the objective's kinks out of the gradient until the jump is gone.
 */
function kinkAt(
  problem: Problem,
  space: Space,
  x: Vector,
  multipliers: Float64Array | undefined,
  along: Vector | undefined,
  f0: number,
): { kink: Kink; isJump?: boolean } | undefined {
  const kinks = problem.kinks?.list() ?? [];
  if (kinks.length === 0) return undefined;
  try {
    const lagrangian = new Lagrangian(problem, space);
    const line = new Line(lagrangian, x, multipliers ?? new Float64Array(lagrangian.m), along);
    const [condition, ...others] = kinks.filter(({ name, part }) => name === 'if' && part !== 'constraint');
    if (condition && others.length === 0 && line.hasCliff(f0)) return { kink: condition, isJump: true };
    const width = line.windowOfJump(f0);
    if (width === undefined) return undefined;
    const jump = line.rise(lagrangian, width);
    // With one choice alone, the new slopes inside a max might match those of its other branch by chance.
    const choices = [kinks.map(() => 1), kinks.map((_, i) => (i % 2 ? 2 : -2) * quasiRandom(i))];
    const isGoneWithout = (count: number): boolean =>
      choices.every((slopes) =>
        space.arena.scoped(() => {
          const straightened = problem.kinks!.straightened(slopes.slice(0, count));
          return Math.abs(line.rise(new Lagrangian(straightened, space), width)) <= GONE * jump;
        }),
      );
    let [low, high] = [0, kinks.length];
    if (!isGoneWithout(high)) return undefined;
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (isGoneWithout(middle)) high = middle;
      else low = middle;
    }
    return { kink: kinks[high - 1] };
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
    private readonly lagrangian: Lagrangian,
    x: Vector,
    private readonly multipliers: Float64Array,
    along = lagrangian.gradient,
  ) {
    const { problem, space } = lagrangian;
    const [beside, gradient] = (this.scratch = space.vectors(2));
    const { lower, upper } = (this.bounds = intervalsOf(problem, space.arena));
    this.f = problem.evaluate(x, gradient);
    this.x = space.view(x).slice();
    this.g = space.view(gradient).slice();
    // Exactly on its kink, `abs` has the slope 0.
    if (this.g.every((slope) => slope === 0)) {
      space
        .view(beside)
        .set(this.x.map((u, j) => within(this.bounds, j, u + NUDGE * quasiRandom(j) * (u || 1))));
      problem.evaluate(beside, gradient);
    }
    lagrangian.writeGradient(x, gradient, multipliers, lagrangian.gradient);
    this.direction = space
      .view(along)
      .map((slope, j) => ((slope > 0 ? this.x[j] <= lower[j] : this.x[j] >= upper[j]) ? 0 : -slope));
  }

  /** By how much the slope of a Lagrangian rises from the step −width to the step `width`. */
  rise(lagrangian: Lagrangian, width: number): number {
    const [point, gradient] = this.scratch;
    const slopeAt = (t: number): number => {
      this.evaluate(lagrangian, t);
      lagrangian.writeGradient(point, gradient, this.multipliers, lagrangian.gradient);
      return inner(lagrangian.space.view(lagrangian.gradient), this.direction);
    };
    return slopeAt(width) - slopeAt(-width);
  }

  /** Whether f rises just ahead by far more than its slope explains, and then hardly any further. */
  hasCliff(f0: number): boolean {
    const change = SHARE_OF_FALL * this.negligibleChange(f0);
    const width = change / inner(this.direction, this.direction);
    const [near, far] = [width, 4 * width].map((t) => this.evaluate(this.lagrangian, t) - this.f);
    return near > CLIFF * change && far < 1.5 * near;
  }

  private evaluate({ problem, space }: Lagrangian, t: number): number {
    const { x, direction, bounds } = this;
    const [point, gradient] = this.scratch;
    const moved = space.view(point);
    for (let j = 0; j < x.length; j++) moved[j] = within(bounds, j, x[j] + t * direction[j]);
    return problem.evaluate(point, gradient);
  }

  private negligibleChange(f0: number): number {
    const { f, g, x } = this;
    const terms = g.reduce((sum, value, j) => sum + Math.abs(value * x[j]), Math.abs(f));
    // A run that starts on a kink at the origin, with f = 0, gives no scale.
    return SHARE_OF_FALL * Math.abs(f0 - f) + SHARE_OF_TERMS * terms || 1e-100;
  }

  /** The width of a small window around x in which the slope jumps, if there is one. */
  windowOfJump(f0: number): number | undefined {
    const slope = inner(this.direction, this.direction);
    const negligible = this.negligibleChange(f0);
    const rises: number[] = [];
    let found: number | undefined;
    for (let width = negligible / slope, k = 0; k < MAX_WINDOWS && width < Infinity; width /= 4, k++) {
      const rise = this.rise(this.lagrangian, width);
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
