/** What the stop test sees of a point, where that is not the gradient that the method works with. None of it is counted. */
import type { Problem } from '../../compiler/problem';
import { kernel } from '../../linalg/kernel';
import { apply } from '../../linalg/kernel/term';
import type { Vector } from '../../wasm/arena';
import { Box } from '../bounds/box';
import { gradientSize, type Space } from '../../linalg/space';
import { Lagrangian } from '../problem/lagrangian';
import type { ProblemImports } from './imports';
import type { Machine } from './machine';
import { Point } from './point';

/** With a penalty, the multipliers and the subgradient are found in turn, at most this often for one point. */
const MAX_ALTERNATIONS = 20;
/** As a share of ‖x‖. */
const SHORT_STEP = 0.01;

interface MultiplierEstimator {
  readonly multipliers: Float64Array;
  update(x: Vector, g: Vector): void;
}

/** Marks a method that gets the problem as written. No point of its is moved, and it brings no multipliers. */
export interface AsWritten {
  estimateMultipliers(lagrangian: Lagrangian): MultiplierEstimator;
}

// x − prox(x − g, 1) for a weighted 1-norm, in a form that loses no digits of g beside a large x.
const oneNormStep = kernel(['out', 'x', 'g', 'w'], [], ({ x, g, w }) => ({
  out: apply('min', apply('max', x, g.minus(w)), g.plus(w)),
}));

export class Judge {
  /** The measure is x − prox(x − ∇smooth, 1). */
  readonly usesProx: boolean;
  private readonly problem: Problem;
  private readonly seen: Point;
  private last?: { point: Point; version: number };
  private readonly lagrangian: Lagrangian;
  private readonly estimate?: MultiplierEstimator;
  private readonly box?: Box;
  private readonly size;
  private readonly oneNormStep;
  /** Of a 1-norm whose prox is the engine's. */
  private readonly weights?: Vector;
  /** The gradient at the point that was last measured, which is that of the smooth part under `usesProx`. */
  readonly g: Vector;
  private readonly other: Vector;

  static of(
    machine: Machine,
    space: Space,
    imports: ProblemImports,
    asWritten?: AsWritten,
  ): Judge | undefined {
    const { penalty, project, hasKinkedConstraints, bounds, constraints } = machine.problem;
    const isNeeded =
      (penalty && imports.proximal.hasProx) ||
      (project && (!constraints || hasKinkedConstraints)) ||
      (asWritten && (bounds ?? constraints));
    return isNeeded ? new Judge(machine, space, imports, asWritten) : undefined;
  }

  constructor(
    private readonly machine: Machine,
    private readonly space: Space,
    private readonly imports: ProblemImports,
    asWritten?: AsWritten,
  ) {
    const problem = (this.problem = imports.problem);
    this.usesProx = problem.penalty !== undefined && imports.proximal.hasProx;
    this.seen = new Point(machine);
    this.lagrangian = new Lagrangian(problem, space);
    this.estimate = problem.constraints && asWritten?.estimateMultipliers(this.lagrangian);
    this.box = problem.bounds && new Box(space, problem.bounds);
    this.size = space.bind(gradientSize);
    [this.g, this.other] = space.vectors(2);
    this.oneNormStep = space.bind(oneNormStep);
    if (this.usesProx && !problem.prox) {
      this.weights = space.vector();
      const weights = problem.penalty!.weights()!;
      space.view(this.weights).set(weights);
    }
    imports.proximal.prepare();
    if (this.usesProx) imports.smooth();
  }

  /** `multipliers` are the solver's own, if it gives any. The result holds until the next call. */
  measure(point: Point, multipliers?: Float64Array, smoothGradient?: Vector): Point {
    const { machine, space, seen, g, other, lagrangian } = this;
    if (this.last?.point === point && this.last.version === point.version) return seen;
    Object.assign((this.last ??= { point, version: 0 }), { point, version: point.version });
    const { project, constraints } = this.problem;
    const { x } = point;
    if (this.usesProx && !smoothGradient) this.imports.smooth().evaluate(x, g);
    else space.copy(g, smoothGradient ?? point.g);
    seen.assign(point);
    seen.setProjected(machine.newVector());
    const out = seen.projected;

    seen.violation = lagrangian.violation(x);
    if (project && !constraints) {
      this.imports.proximal.project(x, other);
      space.shift(other, x, -1, other);
      seen.violation = Math.max(seen.violation, space.maxAbs(other));
    }
    if (!constraints || (project && (this.usesProx || constraints.linear)))
      this.writeStep(x, g, out, project !== undefined);
    else {
      this.writeLagrangianStep(x, multipliers, out);
      // The multipliers miss a solution at a kink of a constraint, and a unit step one on a set that is not convex.
      if (project) this.writeStep(x, g, other, true);
      if (project && space.maxAbs(other) < space.maxAbs(out)) space.copy(out, other);
    }
    if (project && !constraints && !this.usesProx) this.tryShortStep(x, out);
    ({ gg: seen.gg, gMax: seen.gMax } = this.size(out));
    return seen;
  }

  /** For a method that gets the problem as written, those at the point that was last measured. */
  multipliers(): Float64Array | undefined {
    const { estimate, seen, g } = this;
    if (!estimate || !this.last) return undefined;
    if (this.problem.project) estimate.update(seen.x, g);
    return estimate.multipliers;
  }

  /** out = x − prox(x − g, 1), with the bounds alone or else the objective's whole set. */
  private writeStep(x: Vector, g: Vector, out: Vector, isOntoSet: boolean): void {
    const { space, box } = this;
    const { proximal } = this.imports;
    if (!this.usesProx && !isOntoSet) return void (box ? box.projectGradient(x, g, out) : space.copy(out, g));
    if (this.weights) {
      this.oneNormStep(out, x, g, this.weights);
      return void box?.projectGradient(x, out, out);
    }
    space.shift(out, x, -1, g);
    if (this.usesProx) proximal.prox(out, 1, out);
    else proximal.project(out, out);
    space.shift(out, x, -1, out);
  }

  /** On a sphere, a unit step may cross the centre. On a convex set, a shorter one never gives a shorter `out`. */
  private tryShortStep(x: Vector, out: Vector): void {
    const { space, g, other } = this;
    const t = SHORT_STEP * Math.sqrt(space.dot(x, x) / space.dot(g, g));
    if (!(t > 0 && t < 1)) return;
    space.shift(other, x, -t, g);
    this.imports.proximal.project(other, other);
    space.shift(other, x, -1, other);
    if (Math.sqrt(space.dot(other, other)) < 0.5 * t * Math.sqrt(space.dot(out, out)))
      space.scale(out, 1 / t, other);
  }

  private writeLagrangianStep(x: Vector, given: Float64Array | undefined, out: Vector): void {
    const { space, lagrangian, estimate, g, other } = this;
    const writeWith = (multipliers: Float64Array): number => {
      lagrangian.measure({ x, g }, multipliers);
      this.writeStep(x, lagrangian.gradient, out, false);
      return space.maxAbs(out);
    };
    if (given || !estimate) return void writeWith(given ?? new Float64Array(lagrangian.m));
    if (!this.usesProx) {
      estimate.update(x, g);
      return void writeWith(estimate.multipliers);
    }
    for (let turn = 0, size = writeWith(estimate.multipliers); turn < MAX_ALTERNATIONS; turn++) {
      // The step less the Lagrangian's gradient is a subgradient of the penalty.
      space.shift(other, out, -1, lagrangian.gradient);
      space.shift(other, g, 1, other);
      estimate.update(x, other);
      const before = size;
      size = writeWith(estimate.multipliers);
      if (!(size < 0.99 * before)) break;
    }
  }
}
