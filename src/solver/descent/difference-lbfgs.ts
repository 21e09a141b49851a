/**
 * L-BFGS for a gradient that comes from differences. These give the Hessian's diagonal too, which scales the unknowns.
 * A gradient is taken only at the point that the search accepts.
 */
import { mean } from 'd3-array';
import type { DifferenceFacts } from '../../compiler/problem';
import type { Vector } from '../../wasm/arena';
import { intervalsOf } from '../bounds/intervals';
import { typicalSizes } from '../problem/differences';
import type { Solver, Step } from '../run/loop';
import type { HeapBlock } from '../run/machine';
import { brief } from '../run/messages';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { DIFFERENCE_LBFGS } from './constants';
import { CurvaturePairs } from './pairs';
import { ValueSearch } from './value-search';

export class DifferenceLbfgs implements Solver {
  readonly strategy: string;
  private readonly pairs: CurvaturePairs;
  private readonly scaledPairs: CurvaturePairs;
  private readonly scales: Float64Array;
  private readonly gradient: Vector;
  private readonly d: Vector;
  private readonly line: ValueSearch;
  private readonly typical: Float64Array;
  private readonly binding: Uint8Array;
  /** The steps in a row that have gained nothing, and the restarts since one did. */
  private idleSteps = 0;
  private restarts = 0;
  private readonly lowest = { f: Infinity, gMax: Infinity };

  constructor(
    private readonly run: Run,
    private readonly differences: DifferenceFacts,
  ) {
    const { space, source, box } = run;
    this.strategy = box ? 'scaled L-BFGS within bounds' : 'scaled L-BFGS';
    this.line = new ValueSearch(run);
    // Each pair costs more than n evaluations.
    const memory = Math.min(DIFFERENCE_LBFGS.memory, Math.ceil(run.evaluationsLeft / space.n));
    [this.pairs, this.scaledPairs] = [new CurvaturePairs(space, memory), new CurvaturePairs(space, memory)];
    [this.gradient, this.d] = space.vectors(2);
    this.scales = new Float64Array(space.n);
    const bounds = intervalsOf(source, space.arena);
    this.typical = typicalSizes(space.view(run.x), bounds);
    this.binding = new Uint8Array(space.n);
  }

  private get error(): number {
    return Math.max(this.differences.rounding, this.differences.noise);
  }

  private get isNoisy(): boolean {
    return this.differences.noise > DIFFERENCE_LBFGS.mostRounding * this.differences.rounding;
  }

  step(): Step {
    const { run, line, lowest, differences } = this;
    const { space, trial } = run;
    if (run.hasPrevious && !run.current.isRestart) {
      this.pairs.measure(run);
      this.pairs.push();
    }
    const hasGained = run.f < lowest.f - 4 * this.error || run.gMax < lowest.gMax / 2;
    if (hasGained)
      Object.assign(lowest, { f: Math.min(lowest.f, run.f), gMax: Math.min(lowest.gMax, run.gMax) });
    this.idleSteps = hasGained ? 0 : this.idleSteps + 1;
    if (hasGained) this.restarts = 0;
    const g = space.view(run.g);
    if (g.every((slope, j) => Math.abs(slope) <= (2 * this.error) / differences.steps[j]))
      return this.atLimit();

    this.writeDirection();
    const { d } = this;
    const slope = space.dot(d, run.current.g);
    // In steps of the differences.
    const length = space
      .view(d)
      .reduce((most, change, j) => Math.max(most, change && Math.abs(change / differences.steps[j])), 0);
    let found: HeapBlock = 0;
    if (this.idleSteps < DIFFERENCE_LBFGS.idleSteps && slope < 0 && length < Infinity) {
      const unit = line.pointAt(d, 1);
      const rise = line.valueOf(unit) - run.f;
      // Values cannot judge a step within their error, and differences are not exact within their own steps.
      const isBlind =
        Math.max(-slope, Math.abs(rise)) <= 8 * this.error || (length <= 1 && rise > 0 && rise < -slope);
      found = isBlind ? unit : line.search(d, slope, unit, Math.max(this.error / -slope, 0.01 / length));
    }
    if (found && run.complete(trial, found)) return 'moved';
    return run.interruption ?? this.recover(d, length);
  }

  /** Writes the direction, on the unknowns that no bound holds. */
  private writeDirection(): void {
    const { run, binding, scales, typical } = this;
    const { space, box, current } = run;
    const [x, g, d] = [space.view(current.x), space.view(current.g), space.view(this.d)];
    box?.markBinding(current.x, current.g, binding);
    for (let j = 0; j < scales.length; j++) {
      // Where f is nearly straight, a step changes an unknown by no more than its size.
      const least = Math.abs(g[j]) / Math.max(Math.abs(x[j]), typical[j]);
      const curvature = Math.max(Math.abs(this.differences.curvatures[j]), least);
      scales[j] = binding[j] || !curvature ? 0 : 1 / Math.sqrt(curvature);
    }
    for (let isBlocked = true; isBlocked;) {
      this.descend();
      isBlocked = false;
      if (!box) return;
      const [lower, upper] = box.views;
      for (let j = 0; j < d.length; j++) {
        if (!(d[j] < 0 ? x[j] <= lower[j] : d[j] > 0 && x[j] >= upper[j])) continue;
        scales[j] = 0;
        isBlocked = true;
      }
    }
  }

  /** L-BFGS in the unknowns x/`scales`, without those whose scale is 0. */
  private descend(): void {
    const { pairs, scaledPairs, scales, gradient, d } = this;
    const { space, current } = this.run;
    const rescale = (from: Vector, to: Vector, isStep: boolean): void => {
      const [source, target] = [space.view(from), space.view(to)];
      for (let j = 0; j < scales.length; j++)
        target[j] = scales[j] && (isStep ? source[j] / scales[j] : source[j] * scales[j]);
    };
    scaledPairs.count = 0;
    for (let i = 0; i < pairs.count; i++) {
      const { next } = scaledPairs;
      rescale(pairs.items[i].s, next.s, true);
      rescale(pairs.items[i].y, next.y, false);
      next.sy = space.dot(next.s, next.y);
      if (next.sy > 0) scaledPairs.push();
    }
    rescale(current.g, gradient, false);
    if (scaledPairs.count === 0) space.scale(d, -1, gradient);
    else {
      const { s, y, sy } = scaledPairs.items[scaledPairs.count - 1];
      scaledPairs.descend(sy / space.dot(y, y), gradient, space.dot(s, gradient), d);
    }
    rescale(d, d, false);
  }

  /** After a failure it measures the noise in f by fourth differences (Moré and Wild 2011), and starts afresh. */
  private recover(d: Vector, length: number): Step {
    const { run, line, differences } = this;
    if (this.restarts++ === DIFFERENCE_LBFGS.restarts || !(length > 0 && length < Infinity))
      return this.stall();
    let values = [run.f];
    let point: HeapBlock = 0;
    for (let i = 1; i <= 6; i++) {
      run.machine.release(point);
      values.push(line.valueOf((point = line.pointAt(d, (0.1 * i) / length))));
    }
    for (let order = 0; order < 4; order++) values = values.slice(1).map((value, i) => value - values[i]);
    const noise = Math.sqrt(mean(values, (value) => value * value)! / 70);
    const isNoisier = noise > 3 * this.error && noise < Infinity;
    if (isNoisier) differences.noise = noise;
    else if (this.pairs.count === 0) return this.stall();
    this.pairs.count = 0;
    this.idleSteps = 0;
    if (!run.complete(run.trial, point)) return this.stall();
    run.countRestart();
    run.trial.isRestart = true;
    return 'moved';
  }

  /** The gradient cannot be told from 0. */
  private atLimit(): End {
    return !this.run.mayTestItself || this.isNoisy ? this.stall() : CONVERGED;
  }

  private stall(): End {
    const cause = this.isNoisy
      ? `f has noise of about ${brief(this.differences.noise, 1)}: compute it more exactly, or try a method that needs no gradient.`
      : 'No step along the differences lowers f: loosen the stop test, give a gradient, or try a method that needs none.';
    return { status: 'stalled', cause };
  }
}
