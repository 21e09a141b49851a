// Newton's method and L-BFGS jam at a kink. Full BFGS with a weak Wolfe search follows it (Lewis and Overton 2013).
import { kernel } from '../../linalg/kernel';
import { quasiRandom } from '../../math/quasi-random';
import type { Vector } from '../../wasm/arena';
import type { Solver, Step } from '../run/loop';
import type { CallOptions } from '../run/programs';
import type { Run } from '../run/run';
import { STALLED } from '../run/types';
import { Descent, type Direction, type Proposal } from './descent';
import { CurvaturePairs } from './pairs';
import { SlowProgressTest } from './slow-progress';

const MAX_UNKNOWNS = 300;
/** The share by which each unknown is perturbed. */
const PERTURBATION = 1e-3;
/** A rise in f of this many times its size comes from a steep wall, and not from a kink. */
const MAX_RISE = 1e6;

const rowKernel = kernel(['row', 's', 'hy'], ['a', 'b'], ({ row, s, hy, a, b }) => ({
  row: row.plus(a.times(s).plus(b.times(hy))),
}));

/** On a kink even −g leads uphill, so the first step goes to a point nearby. */
export class PerturbedBfgs implements Solver {
  private readonly direction: Bfgs;
  private readonly slowProgress: SlowProgressTest;
  private descent?: Descent;

  static of(run: Run, options: CallOptions): PerturbedBfgs | undefined {
    return run.space.n <= MAX_UNKNOWNS ? new PerturbedBfgs(run, options) : undefined;
  }

  private constructor(
    private readonly run: Run,
    private readonly options: CallOptions,
  ) {
    this.direction = new Bfgs(run);
    this.slowProgress = new SlowProgressTest(run);
  }

  reset(): void {
    this.direction.reset();
    this.descent = undefined;
  }

  step(): Step {
    const { run } = this;
    if (this.descent) return this.slowProgress.test(this.descent) ?? this.descent.step(this.direction);
    const { space, trial } = run;
    const least = PERTURBATION * PERTURBATION * space.maxAbs(run.x) || 1;
    for (const side of [PERTURBATION, -PERTURBATION]) {
      const point = space.view(run.x);
      space.view(trial.x).set(point.map((x, i) => x + side * quasiRandom(i) * Math.max(Math.abs(x), least)));
      if (
        !run.evaluate(trial) ||
        trial.f - run.f > MAX_RISE * (Math.abs(run.f) + Math.abs(run.f0) || Infinity)
      )
        continue;
      trial.isRestart = true;
      this.descent = new Descent(run, this.options);
      return 'moved';
    }
    return STALLED;
  }
}

/** The inverse Hessian as a dense matrix. Unknowns that are held on a bound take no part in a step. */
class Bfgs implements Direction {
  private readonly rows: Vector[];
  private readonly pairs: CurvaturePairs;
  private readonly image: Vector;
  private readonly free: Vector;
  private readonly binding: Uint8Array;
  private readonly updateRow;
  private isFresh = true;

  constructor(private readonly run: Run) {
    const { space } = run;
    [this.image, this.free, ...this.rows] = space.vectors(space.n + 2);
    this.pairs = new CurvaturePairs(space, 0);
    this.binding = new Uint8Array(space.n);
    this.updateRow = space.bind(rowKernel);
  }

  reset(): void {
    this.isFresh = true;
  }

  propose({ d }: Proposal): boolean {
    const { run, rows, image, free } = this;
    const { space, current, box } = run;
    if (!run.hasPrevious) return false;
    if (this.isFresh) rows.forEach((row, i) => (space.view(row).fill(0)[i] = 1));
    this.isFresh = false;
    box?.markBinding(current.x, current.g, this.binding);
    const { s, y, sy, isConvex } = this.pairs.measure(run);
    if (isConvex) {
      this.apply(y, image);
      const ofS = (1 + space.dot(y, image) / sy) / sy;
      const [step, hy] = [space.view(s), space.view(image)];
      rows.forEach((row, i) => this.updateRow(row, s, image, ofS * step[i] - hy[i] / sy, -step[i] / sy));
    }
    space.scale(free, -1, current.g);
    box?.zeroBinding(free, this.binding);
    this.apply(free, d);
    box?.zeroBinding(d, this.binding);
    return true;
  }

  private apply(v: Vector, out: Vector): void {
    const { space } = this.run;
    this.rows.forEach((row, i) => (space.arena.doubles[out / 8 + i] = space.dot(row, v)));
  }
}
