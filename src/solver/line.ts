import { dot, kernel, maxAbs } from '../compiler/kernel';
import { Halt } from './halt';
import { Point, type Run } from './run';
import { Mark } from './searches/bracket';
import { ROUNDING } from './searches/interpolation';
import type { Line, Search } from './searches/types';
import type { Vector } from './types';

// Everything that the next iteration needs of a gradient, so that an accepted trial costs no further pass.
const measureKernel = kernel(['g', 'd', 'origin'], [], ({ g, d, origin }) => ({
  slope: dot(g, d),
  gg: dot(g, g),
  gDotGPrev: dot(g, origin),
  gMax: maxAbs(g),
}));

/** For one search, not counting a trial that is longer, or shorter, than all before it. */
const MAX_TRIALS = 100;
/** In a row. */
const MAX_UNMOVED_TRIALS = 4;
/** The weight of the past in `recentSize`, as in CG_DESCENT. */
const DECAY = 0.7;

/** The objective along d from a run's iterate. Trial points go to the run's `other`. */
export class RunLine implements Line {
  f0 = NaN;
  slope0 = NaN;
  readonly origin = new Mark();
  guessed = false;
  recentSize = 0;
  /** The shortest step of this search at which the objective was not finite. */
  edge = Infinity;
  /** A trial of this search had the value −∞. */
  sawBottomless = false;

  private readonly measure;
  private spare?: Point;
  private trials = 0;
  private unmovedTrials = 0;
  private shortest = Infinity;
  private longest = 0;
  private readonly lowest = { step: 0, f: NaN, gMax: NaN };

  constructor(
    private readonly run: Run,
    private readonly d: Vector,
    accelerates: boolean,
  ) {
    this.measure = run.space.bind(measureKernel);
    if (accelerates) this.spare = new Point(run.space);
  }

  get step(): number {
    return this.run.other.step;
  }
  get f(): number {
    return this.run.other.f;
  }
  get slope(): number {
    return this.run.other.slope;
  }
  get moved(): boolean {
    const { current, other } = this.run;
    return other.f !== current.f || other.gg !== current.gg || other.gDotGPrev !== current.gg;
  }

  /**
   * Leaves the next iterate in the run's `other`: the search's own point if it succeeds, else its lowest.
   * However it ends, no lower point is lost.
   */
  search(search: Search, slope: number, trialStep: number): 'met' | 'lower' | 'failed' {
    this.open(slope);
    const { lowest } = this;
    try {
      const met = search(this, trialStep);
      if (!met && lowest.step === 0) return 'failed';
      if (met) this.accelerate();
      else if (this.step !== lowest.step) this.evaluate(lowest.step);
      if (lowest.f < this.f) this.putLowestAside();
      return met ? 'met' : 'lower';
    } catch (signal) {
      this.putLowestAside();
      throw signal;
    }
  }

  sample(step: number, from: number): boolean {
    // Each failure in a row retreats further, since a step may be too long by many orders of magnitude.
    let share = 0.5;
    if (step >= this.edge) step = from + (this.edge - from) / 2;
    while (step > 0 && step !== from && step < this.edge) {
      if (step >= this.shortest && step <= this.longest && ++this.trials > MAX_TRIALS) return false;
      const isLongest = step > this.longest;
      this.longest = Math.max(this.longest, step);
      this.shortest = Math.min(this.shortest, step);
      if (!this.evaluate(step)) {
        if (step > from) this.edge = step;
        step = from + share * (step - from);
        share = from > 0 ? 0.5 : Math.max(share * share, 1e-8);
      } else if (this.moved) {
        this.unmovedTrials = 0;
        return true;
      } else if (isLongest) step *= 100;
      else return ++this.unmovedTrials <= MAX_UNMOVED_TRIALS;
    }
    return false;
  }

  private open(slope: number): void {
    const { f, k } = this.run;
    this.f0 = this.lowest.f = f;
    this.slope0 = slope;
    this.origin.set(0, f, slope);
    this.recentSize = k === 0 ? Math.abs(f) : DECAY * this.recentSize + (1 - DECAY) * Math.abs(f);
    this.edge = this.shortest = Infinity;
    this.sawBottomless = false;
    this.trials = this.unmovedTrials = this.longest = this.lowest.step = 0;
  }

  /** Returns whether the value and the gradient are finite. */
  private evaluate(step: number): boolean {
    const { run, lowest, d } = this;
    const { current, other: trial } = run;
    run.space.shift(trial.x, current.x, step, d);
    trial.f = run.meter.evaluate(trial.x, trial.g);
    const measured = this.measure(trial.g, d, current.g);
    trial.step = step;
    trial.slope = measured.slope;
    trial.gg = measured.gg;
    trial.gDotGPrev = measured.gDotGPrev;
    trial.gMax = measured.gMax;
    if (trial.f === -Infinity) this.sawBottomless = true;
    if (!Number.isFinite(trial.f) || !Number.isFinite(trial.slope)) return false;
    if (trial.f < lowest.f) {
      lowest.step = step;
      lowest.f = trial.f;
      lowest.gMax = trial.gMax;
      if (trial.f < run.bottom) throw new Halt('unbounded');
    }
    return true;
  }

  /** Andrei (2008): move to where the slopes at both ends of the step put the minimum, unless that is worse. */
  private accelerate(): void {
    const { run, spare, slope0 } = this;
    const plain = run.other;
    if (!spare || plain.slope <= slope0) return;
    const step = (plain.step * slope0) / (slope0 - plain.slope);
    if (step === plain.step) return;
    run.other = spare;
    if (this.evaluate(step) && this.moved && spare.f <= plain.f + ROUNDING * Math.abs(plain.f))
      this.spare = plain;
    else run.other = plain;
  }

  /** The same pass gives the same bits, so the lowest trial is formed again here, and never copied in a search. */
  private putLowestAside(): void {
    const { run, lowest } = this;
    if (lowest.step > 0 && run.isRecord(lowest.f))
      run.space.shift(run.claimRecord(lowest.f, lowest.gMax), run.x, lowest.step, this.d);
  }
}
