import type { Problem } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import type { Point } from '../run/point';
import type { Run } from '../run/run';

/** A run that gains no more has converged if its residual is below this share of the gradient. */
const NEGLIGIBLE = 1e-10;

/** A point, with f, and the value and the gradient of the smooth part. */
export interface CompositePoint {
  readonly x: Vector;
  readonly g: Vector;
  smooth: number;
  f: number;
}

/** A run's objective as a smooth part plus a penalty that has a prox. With no such penalty, all of f counts as smooth. */
export class Composite {
  readonly smooth: Problem;
  private readonly penalty?: (x: Vector) => number;
  private firstSlope?: number;

  constructor(private readonly run: Run) {
    const { imports, clock, judge } = run;
    this.penalty = judge?.usesProx ? clock.exclude(imports.penalty) : undefined;
    this.smooth = this.penalty ? imports.smooth() : run.source;
  }

  newParts(): CompositePoint {
    const [x, g] = this.run.space.vectors(2);
    return { x, g, smooth: NaN, f: NaN };
  }

  /** Counts an evaluation, and computes the smooth part alone. Returns whether it is finite. */
  evaluateSmooth(parts: CompositePoint): boolean {
    const { run } = this;
    if (!run.interruption) run.machine.runtime.chargeEvaluation();
    run.takeEnd();
    parts.smooth = run.interruption ? NaN : this.smooth.evaluate(parts.x, parts.g);
    return Number.isFinite(parts.smooth) && run.space.maxAbs(parts.g) < Infinity;
  }

  /** The same, with f. */
  evaluate(parts: CompositePoint): boolean {
    const isFinite = this.evaluateSmooth(parts);
    parts.f = parts.smooth + (this.penalty?.(parts.x) ?? 0);
    return isFinite && Number.isFinite(parts.f);
  }

  /** The prox, or else the projection. `out` may be v. */
  prox(v: Vector, t: number, out: Vector): void {
    const { proximal } = this.run;
    if (this.penalty) proximal.prox(v, t, out);
    else proximal.project(v, out);
  }

  /** Makes them the run's start or its trial point, whose gradient is then that of the smooth part. */
  offer({ x, g, f }: CompositePoint, point: Point): void {
    const { run } = this;
    const { machine } = run;
    const block = machine.newPoint(machine.copyOf(x), f, machine.copyOf(g));
    machine.runtime.keepIfBest(block, f);
    run.takeEnd();
    run.complete(point, block);
    point.makeWritable();
    run.judged(point, point.g);
    this.firstSlope ??= point.gMax;
  }

  /** Whether a residual may be rounding in the smooth part's gradient, by the size of that now and at the start. */
  isNegligible(residual: number): boolean {
    const { space, current } = this.run;
    return residual <= NEGLIGIBLE * Math.max(space.maxAbs(current.g), this.firstSlope!);
  }
}
