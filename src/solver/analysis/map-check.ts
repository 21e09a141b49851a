// Tries an objective's own `project` and `prox` at a few seeded points.
//
// Each gives the feasible u at which t·penalty(u) + ‖u − v‖²/2 is least, with t = 0 for `project`. So no feasible rival
// may be lower, whether or not the set and the penalty are convex.
import type { Problem } from '../../compiler/problem';
import type { Algorithm } from '../../language/algorithm';
import type { Span } from '../../language/model';
import { placeName } from '../../language/source';
import { type Arena, OutOfMemory, type Vector } from '../../wasm/arena';
import { FEASIBILITY_TOLERANCE, violationOf } from '../bounds/intervals';
import { inner, maxAbs } from '../../linalg/vectors';
import { Random } from '../fit/random';
import { Lagrangian } from '../problem/lagrangian';
import { unknownName } from '../problem/unknowns';
import { MethodError } from '../run/faults';
import { brief } from '../run/messages';
import { Run } from '../run/run';

/** How far from the start each point lies, in units of the start, and the step of its `prox`. */
const TRIALS = [
  { spread: 1, t: 0.3 },
  { spread: 0.03, t: 0.01 },
  { spread: 30, t: 7 },
  { spread: 0.3, t: 2 },
  { spread: 3, t: 0.05 },
  { spread: 1000, t: 40 },
];
/** The rivals lie these shares of the way from u to v, or as far to a side. */
const SHARES = [1, 0.1, -0.1, 1e-3, -1e-3];
/** A rival must be lower by this share, which allows for rounding and for an inner iteration. */
const MARGIN = 1e-7;
/** No call is begun after the first of these times, and one that lasts to the second is given up. */
const SECONDS_OF_CALLS = 1;
const SECONDS = 3;
/** A vector up to this length is shown. */
const MAX_SHOWN = 6;

export interface MapFault {
  message: string;
  span: Span;
}

class OutOfTime extends Error {}

/** The first fault, if any. It allocates in the arena. `prox` may call `project`, so that is tried first. */
export function mapFault(problem: Problem, arena: Arena): MapFault | undefined {
  for (const map of [problem.project, problem.prox]) {
    if (!map) continue;
    try {
      const trial = new MapTrial(problem, arena, map);
      for (const { spread, t } of TRIALS) trial.check(spread, map === problem.prox ? t : 0);
    } catch (error) {
      if (error instanceof MethodError) return { message: error.message, span: error.span };
      if (!(error instanceof OutOfTime || error instanceof OutOfMemory)) throw error;
    }
  }
  return undefined;
}

/** Its methods throw a `MethodError` for a fault. */
class MapTrial {
  private readonly run: Run;
  private readonly lagrangian: Lagrangian;
  private readonly penalty?: (x: Vector) => number;
  private readonly scratch: Vector;
  private readonly start: Float64Array;
  private readonly random = new Random();

  constructor(
    private readonly problem: Problem,
    arena: Arena,
    private readonly map: Algorithm,
  ) {
    const limits = { iterations: 0, evaluations: 1, seconds: SECONDS };
    const { space, proximal, clock, x } = (this.run = new Run(problem, arena, { needs: [] }, { limits }));
    proximal.prepare();
    this.lagrangian = new Lagrangian(problem, space);
    this.penalty = map === problem.prox ? problem.penalty!.loadValue() : undefined;
    this.scratch = space.vector();
    this.start = space.view(x).map((value) => (Number.isFinite(value) ? value : 0));
    clock.run(true);
  }

  check(spread: number, t: number): void {
    const unit = spread * (maxAbs(this.start) || 1);
    const v = this.start.map((value) => value + unit * this.signed());
    const u = this.apply(v, t);
    this.checkFeasible(v, t, u);
    this.checkLeast(v, t, u);
    // A point of the set is its own projection.
    if (t === 0) this.compare(u, t, this.apply(u, t), u);
  }

  private signed(): number {
    return 2 * this.random.uniform() - 1;
  }

  private load(v: Float64Array): Vector {
    this.run.space.view(this.scratch).set(v);
    return this.scratch;
  }

  /** With t = 0, the projection. */
  private apply(v: Float64Array, t: number): Float64Array {
    const { run, scratch } = this;
    if (run.clock.milliseconds > 1000 * SECONDS_OF_CALLS) throw new OutOfTime();
    if (t > 0) run.proximal.prox(this.load(v), t, scratch);
    else run.proximal.project(this.load(v), scratch);
    if (run.takeEnd()) {
      const { loop } = run.machine;
      const where = loop ? ` It was in the while loop on ${placeName(loop.span)}.` : '';
      this.refuse(v, t, `has not ended after ${SECONDS} seconds`, where);
    }
    return run.space.view(scratch).slice();
  }

  /** A `prox` need keep to the general constraints only if the objective has a `project` for them. */
  private checkFeasible(v: Float64Array, t: number, u: Float64Array): void {
    const { problem, lagrangian } = this;
    const { bounds, constraints, project } = problem;
    const tolerance = FEASIBILITY_TOLERANCE + 1e-12 * maxAbs(v) * v.length;
    const check = (excess: number, what: () => string): void => {
      if (!(excess <= tolerance))
        this.refuse(v, t, `gives a point that violates ${what()} by ${brief(excess)}`);
    };
    if (bounds) {
      const [lower, upper] = [bounds.lower, bounds.upper].map((side) => this.run.space.view(side));
      u.forEach((value, j) =>
        check(violationOf(value, lower[j], upper[j]), () => `the bound on ${unknownName(problem, j)}`),
      );
    }
    if (!constraints || !project) return;
    lagrangian.values(this.load(u)).forEach((value, i) => {
      const [lower, upper] = [lagrangian.lower[i], lagrangian.upper[i]];
      if (Math.abs(value) * 1e-12 >= violationOf(value, lower, upper)) return;
      check(violationOf(value, lower, upper), () => {
        const origin = constraints.origin(i);
        return `${origin.text} (${placeName(origin)})`;
      });
    });
  }

  private checkLeast(v: Float64Array, t: number, u: Float64Array): void {
    const { problem, lagrangian } = this;
    const violation = lagrangian.violation(this.load(u));
    for (const share of SHARES) {
      const towards = u.map((value, j) => value + share * (v[j] - value));
      const scaled = u.map((value) => value * (1 + share));
      // It keeps the zeros of u, which a step in any direction would lose.
      const sideways = u.map((value) => value * (1 + share * this.signed()));
      const opposite = u.map((value, j) => 2 * value - sideways[j]);
      for (const near of [towards, scaled, sideways, opposite]) this.compare(v, t, u, this.apply(near, 0));
      if (t > 0) this.compare(v, t, u, this.apply(v, t * (1 + share)));
      // The written constraints show a set that is larger than the one that it projects onto.
      else if (problem.constraints && lagrangian.violation(this.load(towards)) <= violation)
        this.compare(v, t, u, towards);
    }
  }

  private compare(v: Float64Array, t: number, u: Float64Array, rival: Float64Array): void {
    const squares = (w: Float64Array): number =>
      w.reduce((sum, value, j) => sum + (value - v[j]) * (value - v[j]), 0);
    const [own, other] = [u, rival].map(
      (w) => squares(w) / 2 + (this.penalty ? t * this.penalty(this.load(w)) : 0),
    );
    if (!Number.isFinite(own)) this.refuse(v, t, `gives a point at which the penalty is ${own}`);
    if (!(other < own - MARGIN * Math.abs(own) - 1e-13 * inner(v, v))) return;
    const [a, b] = (t > 0 ? [own, other] : [squares(u), squares(rival)].map(Math.sqrt)).map((value) =>
      brief(value, other < own - 1e-2 * Math.abs(own) ? 3 : 9),
    );
    if (t === 0)
      this.refuse(
        v,
        t,
        'does not give the nearest point',
        ` Its point is ${a} away, and a feasible one is ${b} away.`,
      );
    const advice = `That is ${a} at its point, and ${b} at another. Check that it uses t and the penalty's weight.`;
    this.refuse(v, t, 'does not minimize t*penalty(u) + norm(u - v)^2/2', ` ${advice}`);
  }

  private refuse(v: Float64Array, t: number, fault: string, more = ''): never {
    const point =
      v.length <= MAX_SHOWN
        ? `v = [${Array.from(v, (value) => brief(value)).join(', ')}]`
        : `a v whose largest component is ${brief(maxAbs(v))}`;
    const step = t > 0 ? ` and t = ${brief(t)}` : '';
    throw new MethodError(`For ${point}${step}, '${this.map.name}' ${fault}.${more}`, this.map.span);
  }
}
