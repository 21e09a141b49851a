// A search for a start that knows no model. Each round draws some of the nonlinear unknowns anew, solves for the
// linear ones, and descends from the best draw.
import type { FitData } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { type Intervals, intervalsOf, projected } from '../bounds/intervals';
import { withoutStart } from '../problem/unknowns';
import type { Run } from '../run/run';
import { FIT, STARTS } from './constants';
import { Guesses, type Scale, scalesOf } from './guesses';
import { idleUnknowns, searchPlateau } from './plateau';
import { VariableProjection } from './projection';
import { hasPattern, totalSquares } from './quality';
import { Random } from './random';
import { plainResidualsOf, type Residuals, residualsOf } from './residuals';
import { type Candidate, simplest } from './simplest';

/** A fit below this share of the sum with the linear unknowns at 0 is exact but for rounding. */
const EXACT = 1e-24;

export class StartSearch {
  best: Candidate;
  /** The best point did not come from the declared start. */
  hasLeftStart = false;
  private readonly declared: Float64Array;
  private readonly bounds: Intervals;
  private readonly residuals: Residuals;
  private readonly projection: VariableProjection;
  private readonly random = new Random();
  private readonly fits: readonly FitData[];
  /** The columns that order the rows. */
  private readonly predictors: readonly Float64Array[];
  private readonly scales: Scale[];
  private readonly guesses: Guesses;
  private readonly budget: number;
  private readonly lastEvaluation: number;
  private exact = 0;
  /** How many rounds from fresh draws have ended at the best point. */
  private confirmations = 0;
  /** Other minima that were found, to draw from. */
  private readonly others: Candidate[] = [];

  constructor(
    private readonly run: Run,
    squares: Squares,
    isWanted: boolean,
  ) {
    const { space, problem } = run;
    const fits = (this.fits = problem.fits?.() ?? []);
    this.residuals = fits.some(({ loss, family }) => loss ?? family)
      ? plainResidualsOf(run, fits)
      : residualsOf(run, squares);
    this.declared = space.view(run.start).slice();
    this.bounds = intervalsOf(problem, space.arena);
    this.projection = new VariableProjection(space, this.residuals, this.bounds);
    const predictors = fits.flatMap((fit) => fit.predictors.map(({ values }) => values));
    const columns = problem.columns ?? [];
    this.predictors = predictors.length > 0 ? predictors : columns;
    // A predictor says more about the nonlinear unknowns than the observed values do.
    this.scales = scalesOf([...columns, ...predictors, ...predictors].slice(-24));
    this.guesses = new Guesses(this.random, this.scales);
    this.best = { x: this.declared, sum: Infinity };
    const full = Math.min(
      Math.max(STARTS.work / squares.count, isWanted ? STARTS.least : STARTS.leastIfGiven),
      STARTS.most,
    );
    const allowed = isWanted || this.scales.length > 0 ? full : Math.min(full, STARTS.withoutData);
    this.budget = Math.min(allowed, STARTS.share * run.evaluationsLeft);
    this.lastEvaluation = run.evaluations + this.budget;
  }

  /** Descends from the declared start with the linear unknowns solved for, unless there are none or no others. */
  fitLinearUnknowns(): void {
    const { projection, declared } = this;
    const points = [declared];
    for (let i = 0; i < 2 * STARTS.draws; i++) points.push(this.redrawn(declared, projection.nonlinear));
    // On a plateau, an amplitude has a column only where the other unknowns are of quite another magnitude.
    for (let power = 1e5; power < 1e40; power *= 1e5)
      for (const factor of [power, 1 / power])
        points.push(
          projected(
            this.bounds,
            declared.map((value) => factor * value),
          ),
        );
    projection.findLinearUnknowns(points);
    const zero = declared.map((value, j) => (projection.linear.includes(j) ? 0 : value));
    if (projection.linear.length > 0) this.descend(declared.slice());
    this.exact = EXACT * (this.projection.sumAt(projected(this.bounds, zero)) || 0);
  }

  /** Takes in a minimum that was found by other means. */
  offer(x: Float64Array): void {
    const sum = this.projection.sumAt(x);
    if (!(this.best.sum < sum * (1 - STARTS.clearGain)) && sum < Infinity) this.best = { x: x.slice(), sum };
  }

  /** The residuals at the best point are more than noise. */
  get isPoor(): boolean {
    const { projection, best } = this;
    if (best.sum <= this.exact || projection.nonlinear.length === 0) return false;
    if (!(projection.sumAt(best.x) < Infinity)) return true;
    const residuals = projection.lastResiduals;
    const orders = this.predictors.filter(({ length }) => length === residuals.length).slice(0, 4);
    return (orders.length > 0 ? orders : [undefined]).some((by) => hasPattern(residuals, by));
  }

  /** The model leaves most of the observed values' variance. */
  get explainsLittle(): boolean {
    const { fits } = this;
    const allowed = (1 - FIT.leastExplained) * totalSquares(fits);
    return fits.length > 0 && this.projection.nonlinear.length > 0 && this.best.sum > allowed;
  }

  get hasData(): boolean {
    return this.scales.length > 0;
  }

  /** Draws the nonlinear ones among these `unknowns`, until the best point stays the best or the budget is spent. */
  explore(unknowns: readonly number[]): void {
    const drawn = this.projection.nonlinear.filter((j) => unknowns.includes(j));
    if (!(this.best.sum < Infinity)) this.descend(this.declared.slice());
    if (drawn.length === 0) return;
    const first = this.best;
    this.leavePlateau(drawn);
    let hasScanned = false;
    for (
      let stallCount = 0;
      this.hasBudget && this.best.sum > this.exact && stallCount < STARTS.maxStallRounds;
      stallCount++
    ) {
      const before = this.best.sum;
      if (stallCount === STARTS.stallRounds) {
        if (!this.isPoor && !this.explainsLittle) break;
        if (!hasScanned) this.scanFrequencies(drawn);
        hasScanned = true;
      }
      if (
        stallCount > STARTS.stallRounds &&
        this.confirmations >= STARTS.confirmations &&
        !this.explainsLittle
      )
        break;
      this.round(drawn);
      if (this.best.sum < before * (1 - STARTS.clearGain)) stallCount = this.confirmations = 0;
    }
    this.hasLeftStart = this.best.sum < first.sum * (1 - STARTS.clearGain);
    if (!this.hasLeftStart) this.best = first;
  }

  private get hasBudget(): boolean {
    return this.run.evaluations < this.lastEvaluation && !this.run.interruption;
  }

  /** Draws seldom hit an unknown that is twenty powers of ten from its start. */
  private leavePlateau(drawn: readonly number[]): void {
    const { projection, declared, bounds } = this;
    const merit = (x: Float64Array): number => projection.value(projected(bounds, x));
    const rounding = FIT.nearRounding * merit(declared);
    const idle = idleUnknowns(merit, declared, drawn, rounding);
    const { lower } = searchPlateau(merit, declared, declared, idle, rounding);
    if (lower) this.descend(projected(bounds, lower));
  }

  private round(drawn: readonly number[]): void {
    const { random, others } = this;
    const isFresh = random.uniform() < 0.4 || !(this.best.sum < Infinity);
    const base = others.length > 0 && random.uniform() < 0.3 ? random.pick(others) : this.best;
    const some = Array.from({ length: random.pick([1, 2, 2, 3]) }, () => random.pick(drawn));
    // The lowest draws often lead to one and the same trap, so some rounds take nearly any.
    const count = random.pick([2, STARTS.draws / 4, STARTS.draws, STARTS.draws]);
    let lowest: Candidate | undefined;
    for (let i = 0, finite = 0; finite < count && i < 2 * STARTS.draws && this.hasBudget; i++) {
      const x = isFresh ? this.redrawn(this.declared, drawn) : this.redrawn(base.x, some);
      const sum = this.projection.value(x);
      if (sum < Infinity) finite++;
      if (sum < (lowest?.sum ?? Infinity)) lowest = { x, sum };
    }
    const sum = lowest ? this.descend(lowest.x) : Infinity;
    if (isFresh && sum < this.best.sum * (1 + STARTS.clearGain)) this.confirmations++;
  }

  /** A narrow minimum at some count of cycles over a column is too rare for draws to hit. */
  private scanFrequencies(drawn: readonly number[]): void {
    const [scale] = scalesOf(this.predictors.slice(0, 1));
    if (!scale) return;
    const each = (this.lastEvaluation - this.run.evaluations) / 2 / drawn.length;
    const count = Math.min(scale.values.length, each / (this.projection.linear.length + 1));
    const base = this.best.x;
    for (const j of drawn) {
      let lowest: Candidate | undefined;
      for (let halfCycles = 1; halfCycles < count && this.hasBudget; halfCycles++) {
        const x = this.projection.moved(base, j, (Math.PI * halfCycles) / scale.span);
        const sum = this.projection.value(x);
        if (sum < (lowest?.sum ?? Infinity)) lowest = { x, sum };
      }
      if (lowest) this.descend(lowest.x);
    }
  }

  /** Replaces the best point by the simplest of its mirror images and aliases. */
  simplify(drawn: readonly number[]): void {
    const { run, projection, declared, exact } = this;
    const last = run.evaluations + Math.min(this.budget / 5, run.evaluationsLeft / 2);
    const unset = withoutStart(run.problem);
    this.best = simplest(this.best, {
      projection,
      unknowns: projection.nonlinear.filter((j) => drawn.includes(j)),
      declared,
      origin: declared.map((value, j) => (unset.includes(j) ? 0 : value)),
      gaps: scalesOf(this.predictors.slice(0, 3)).map(({ gap }) => gap),
      exact,
      descend: (x) => this.descendAlone(x),
      hasBudget: () => run.evaluations < last && !run.interruption,
    });
  }

  private descend(x: Float64Array): number {
    const sum = this.descendAlone(x);
    if (sum < Infinity) this.consider(x, sum);
    return sum;
  }

  /** It gives up sooner where it is not about to beat the best point. */
  private descendAlone(x: Float64Array): number {
    let iterations = 0;
    return this.projection.descend(x, (sum, fall) => {
      const isAhead = sum < 1.01 * this.best.sum;
      const gap = isAhead ? 1e-9 * sum : 1e-3 * (sum - this.best.sum);
      return fall > gap && ++iterations < (isAhead ? 4 : 1) * STARTS.iterations;
    });
  }

  private consider(x: Float64Array, sum: number): void {
    const { best, others } = this;
    const isBetter = sum < best.sum - STARTS.same * sum - this.exact;
    const other = isBetter ? best : { x, sum };
    if (isBetter) this.best = { x, sum };
    if ([this.best, ...others].some((known) => !(Math.abs(known.sum - other.sum) > 0.01 * known.sum))) return;
    others.push(other);
    others.sort((a, b) => a.sum - b.sum).splice(6);
  }

  private redrawn(base: Float64Array, unknowns: readonly number[]): Float64Array {
    const x = base.slice();
    for (const j of unknowns) x[j] = this.guesses.draw(this.bounds, j);
    return x;
  }
}

/** For an objective that is no sum of squares: overwrites the run's start with the lowest of some draws. */
export function drawStart(run: Run, unknowns: readonly number[]): void {
  const { space, problem, trial } = run;
  const bounds = intervalsOf(problem, space.arena);
  const random = new Random();
  const guesses = new Guesses(random, scalesOf(problem.columns ?? []));
  const rows = Math.max(1, ...(problem.columns ?? []).map(({ length }) => length));
  const count = Math.min(100 * unknowns.length, STARTS.work / rows, run.criteria.limits.evaluations / 10);
  let lowest = Infinity;
  for (let i = 0; i < count && !run.interruption; i++) {
    space.copy(trial.x, run.start);
    for (const j of i === 0 ? [] : i % 3 === 0 ? unknowns : [random.pick(unknowns)])
      space.view(trial.x)[j] = guesses.draw(bounds, j);
    if (!run.evaluate(trial) || !(trial.f < lowest)) continue;
    lowest = trial.f;
    space.copy(run.start, trial.x);
    // With no data to give a scale, any point at which f is defined will do.
    if (rows === 1) return;
  }
}
