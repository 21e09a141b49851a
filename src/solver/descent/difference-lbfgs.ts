/**
 * L-BFGS for a gradient that comes from differences. These give the Hessian's diagonal too, which scales the unknowns.
 * A gradient is taken only at the point that the search accepts.
 */
import { mean } from 'd3-array';
import type { DifferenceFacts } from '../../compiler/problem';
import { intervalsOf } from '../bounds/intervals';
import { addScaled, inner, maxAbs } from '../../linalg/vectors';
import { typicalSizes } from '../problem/differences';
import type { Solver, Step } from '../run/loop';
import type { HeapBlock } from '../run/machine';
import { brief } from '../run/messages';
import type { Run } from '../run/run';
import { CONVERGED, type End } from '../run/types';
import { DIFFERENCE_LBFGS } from './constants';
import { ValueSearch } from './value-search';

export class DifferenceLbfgs implements Solver {
  readonly strategy: string;
  private pairs: { s: Float64Array; y: Float64Array }[] = [];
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
    if (run.hasPrevious && !run.current.isRestart) this.addPair();
    const hasGained = run.f < lowest.f - 4 * this.error || run.gMax < lowest.gMax / 2;
    if (hasGained)
      Object.assign(lowest, { f: Math.min(lowest.f, run.f), gMax: Math.min(lowest.gMax, run.gMax) });
    this.idleSteps = hasGained ? 0 : this.idleSteps + 1;
    if (hasGained) this.restarts = 0;
    const g = space.view(run.g);
    if (g.every((slope, j) => Math.abs(slope) <= (2 * this.error) / differences.steps[j]))
      return this.atLimit();

    const d = this.direction();
    const slope = inner(d, space.view(run.current.g));
    const length = maxAbs(d.map((change, j) => change && change / differences.steps[j]));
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

  private addPair(): void {
    const { space, current, trial } = this.run;
    const [s, y] = [current.x, current.g].map((vector) => space.view(vector).slice());
    addScaled(s, -1, space.view(trial.x));
    addScaled(y, -1, space.view(trial.g));
    if (this.pairs.push({ s, y }) > DIFFERENCE_LBFGS.memory) this.pairs.shift();
  }

  /** The two-loop recursion, on the unknowns that no bound holds. */
  private direction(): Float64Array {
    const { run, binding, typical } = this;
    const { space, box, current } = run;
    const [x, g] = [space.view(current.x), space.view(current.g)];
    box?.markBinding(current.x, current.g, binding);
    // Where f is nearly straight, a step changes an unknown by no more than its size.
    const scales = this.differences.curvatures.map((curvature, j) => {
      const least = Math.abs(g[j]) / Math.max(Math.abs(x[j]), typical[j]);
      return 1 / (Math.max(Math.abs(curvature), least) || Infinity);
    });
    for (;;) {
      const free = (v: Float64Array): Float64Array => v.map((value, j) => (binding[j] ? 0 : value));
      const pairs = this.pairs
        .map(({ s, y }) => ({ s: free(s), y: free(y), sy: inner(free(s), y), alpha: 0 }))
        .filter(({ sy }) => sy > 0);
      const last = pairs.at(-1);
      const theta = last
        ? last.sy /
          inner(
            last.y,
            last.y.map((y, j) => y * scales[j]),
          )
        : 1;
      const d = free(g).map((slope) => -slope);
      for (const pair of pairs.toReversed()) addScaled(d, -(pair.alpha = inner(pair.s, d) / pair.sy), pair.y);
      d.forEach((value, j) => (d[j] = theta * scales[j] * value));
      for (const { s, y, sy, alpha } of pairs) addScaled(d, alpha - inner(y, d) / sy, s);
      const [lower, upper] = box?.views ?? [[], []];
      const blocked = [...d.keys()].filter((j) =>
        d[j] < 0 ? x[j] <= lower[j] : d[j] > 0 && x[j] >= upper[j],
      );
      if (blocked.length === 0) return d;
      for (const j of blocked) binding[j] = 1;
    }
  }

  /** After a failure it measures the noise in f by fourth differences (Moré and Wild 2011), and starts afresh. */
  private recover(d: Float64Array, length: number): Step {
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
    else if (this.pairs.length === 0) return this.stall();
    this.pairs = [];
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
