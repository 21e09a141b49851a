// A search for a start that knows no model. Each round changes the best point, and descends from there: it takes some
// terms out and places them again one at a time, or it draws some unknowns anew.
import { greatest, max, range } from 'd3-array';
import type { FitData } from '../../compiler/problem';
import type { Squares } from '../../compiler/structure/types';
import { intervalsOf, projected } from '../bounds/intervals';
import { withoutStart } from '../problem/unknowns';
import type { Run } from '../run/run';
import { FIT, STARTS } from './constants';
import { type Drawing, JOINT_DRAWS, lowestDraw, lowestFrequency, type Score } from './draws';
import { Guesses, scalesOf } from './guesses';
import { type ModelTerm, termsAmong, termsOf } from './model-terms';
import { TermPlacement } from './placement';
import { idleUnknowns, searchPlateau } from './plateau';
import { VariableProjection } from './projection';
import { hasPattern, totalSquares } from './quality';
import { Random } from './random';
import { plainResidualsOf, residualsOf } from './residuals';
import { type SearchDescent, searchDescent } from './search-descent';
import { type Candidate, newtonModel, probeOf, type SearchModel } from './search-model';
import { simplest } from './simplest';

/** A fit below this share of the sum with the linear unknowns at 0 is exact but for rounding. */
const EXACT = 1e-24;

export class StartSearch {
  best: Candidate;
  /** The best point did not come from the declared start. */
  hasLeftStart = false;
  private readonly declared: Float64Array;
  private readonly drawing: Drawing;
  /** Only a sum of squares has one. It is then the `model`. */
  private readonly projection?: VariableProjection;
  private readonly model: SearchModel;
  private readonly descent: SearchDescent;
  private readonly fits: readonly FitData[];
  /** The columns that order the rows. */
  private readonly predictors: readonly Float64Array[];
  private readonly budget: number;
  private exact = 0;
  private terms: ModelTerm[] = [];
  /** The lowest few of the other minima that were found, to go on from. */
  private readonly others: Candidate[] = [];

  constructor(
    private readonly run: Run,
    squares: Squares | undefined,
    isWanted: boolean,
  ) {
    const { space, problem } = run;
    const fits = (this.fits = (squares && problem.fits?.()) ?? []);
    const columns = problem.columns ?? [];
    const rows = squares?.count ?? max(columns, ({ length }) => length)!;
    this.declared = space.view(run.start).slice();
    const [bounds, random] = [intervalsOf(problem, space.arena), new Random()];
    if (squares) {
      const residuals = fits.some(({ loss, family }) => loss ?? family)
        ? plainResidualsOf(run, fits)
        : residualsOf(run, squares);
      this.projection = new VariableProjection(space, residuals, bounds);
    }
    this.model = this.projection ?? newtonModel(run, rows);
    this.descent = searchDescent(space, this.model);
    const predictors = (this.predictors = predictorsOf(fits, columns));
    const axes = scalesOf(predictors.slice(0, 3));
    // A predictor says more about the nonlinear unknowns than the observed values do.
    const scales = scalesOf([...columns, ...predictors, ...predictors].slice(-24));
    this.best = { x: this.declared, sum: Infinity };
    const full = Math.min(
      Math.max(STARTS.work / rows, isWanted && squares ? STARTS.least : STARTS.leastIfGiven),
      STARTS.most,
    );
    const allowed = isWanted || axes.length > 0 ? full : Math.min(full, STARTS.withoutData);
    this.budget = Math.min(allowed, STARTS.share * run.evaluationsLeft);
    const last = run.evaluations + this.budget;
    const evaluationsLeft = (): number => (run.interruption ? 0 : last - run.evaluations);
    const ofRows = squares ? predictors.filter(({ length }) => length === rows).slice(0, 3) : [];
    const places = ofRows.map((values) => () => values[this.rowOfLargeResidual()]);
    const guesses = new Guesses(random, bounds, scales);
    this.drawing = { random, guesses, bounds, axes, places, evaluationsLeft };
  }

  /** Finds the terms, and descends from the declared start with the linear unknowns solved for. */
  fitLinearUnknowns(): void {
    const { projection, declared } = this;
    const { bounds, guesses } = this.drawing;
    this.terms = termsOf(probeOf(this.run), (x) => this.model.sumAt(x), declared, bounds, guesses);
    if (!projection) return;
    const points = [declared];
    for (let i = 0; i < 2 * JOINT_DRAWS; i++) points.push(guesses.redrawn(declared, [...declared.keys()]));
    // On a plateau, an amplitude has a column only where the other unknowns are of quite another magnitude.
    for (let power = 1e5; power < 1e40; power *= 1e5)
      for (const factor of [power, 1 / power])
        points.push(
          projected(
            bounds,
            declared.map((value) => factor * value),
          ),
        );
    projection.findLinearUnknowns(
      points,
      this.terms.flatMap(({ amplitudes }) => amplitudes),
    );
    const zero = declared.map((value, j) => (projection.linear.includes(j) ? 0 : value));
    if (projection.linear.length > 0) this.offer(this.descend(declared.slice()));
    const total = projection.sumAt(projected(bounds, zero));
    this.exact = total < Infinity ? EXACT * total : 0;
  }

  /** Takes in a minimum that was found by other means. */
  begin(x: Float64Array): void {
    this.offer({ x, sum: this.model.sumAt(x) });
  }

  /** The residuals at the best point are more than noise, or most of the observed values' variance. */
  get isPoor(): boolean {
    const { projection, best, fits } = this;
    if (!projection || this.isExact) return false;
    if (!(projection.sumAt(best.x) < Infinity)) return true;
    if (fits.length > 0 && best.sum > (1 - FIT.leastExplained) * totalSquares(fits)) return true;
    const residuals = projection.lastResiduals;
    const orders = this.predictors.filter(({ length }) => length === residuals.length).slice(0, 4);
    return (orders.length > 0 ? orders : [undefined]).some((by) => hasPattern(residuals, by));
  }

  get hasTerms(): boolean {
    return this.terms.length > 0;
  }

  get hasData(): boolean {
    return this.drawing.axes.length > 0;
  }

  /** Draws the nonlinear ones among these `unknowns`, until the best point stays the best or the budget is spent. */
  explore(unknowns: readonly number[]): void {
    const { run, model, declared, drawing } = this;
    const drawn = this.nonlinear(unknowns);
    if (!(this.best.sum < Infinity)) this.offer(this.descend(declared.slice()));
    if (drawn.length === 0) return;
    const first = this.best;
    this.leavePlateau(drawn);
    const terms = termsAmong(this.terms, drawn);
    const placement = new TermPlacement(drawing, model, this.descent, terms);
    const patience = STARTS.patience * Math.min(drawn.length, 3 + 2 * terms.length);
    for (let round = 0, gained = run.evaluations; drawing.evaluationsLeft() > 0 && !this.isExact; round++) {
      const idle = run.evaluations - gained;
      if (idle > STARTS.ifPoor * patience || (idle > patience && !this.isPoor)) break;
      const before = this.best;
      this.offer(this.descend(this.nextStart(round === 0, drawn, terms, placement)));
      if (this.isLower(this.best, before, STARTS.clearGain)) gained = run.evaluations;
    }
    this.hasLeftStart = this.isLower(this.best, first, STARTS.clearGain);
    if (!this.hasLeftStart) this.best = first;
  }

  /** Replaces the best point by the simplest of its mirror images and aliases. */
  simplify(unknowns: readonly number[]): void {
    const { run, model, declared, exact, terms } = this;
    const { bounds, axes } = this.drawing;
    const last = run.evaluations + Math.min(this.budget / 5, run.evaluationsLeft / 2);
    const unset = withoutStart(run.problem);
    this.best = simplest(this.best, {
      model,
      bounds,
      terms,
      unknowns: this.nonlinear(unknowns),
      declared,
      origin: declared.map((value, j) => (unset.includes(j) ? 0 : value)),
      gaps: axes.map(({ gap }) => gap),
      exact,
      descend: (x) => this.descend(x).sum,
      hasBudget: () => run.evaluations < last && !run.interruption,
    });
  }

  private get isExact(): boolean {
    return this.projection !== undefined && this.best.sum <= this.exact;
  }

  private nonlinear(unknowns: readonly number[]): number[] {
    const { lower, upper } = this.drawing.bounds;
    return unknowns.filter((j) => lower[j] < upper[j] && !this.model.linear.includes(j));
  }

  /** Draws seldom hit an unknown that is twenty powers of ten from its start. */
  private leavePlateau(drawn: readonly number[]): void {
    const { model, declared } = this;
    const { bounds } = this.drawing;
    const merit = (x: Float64Array): number => model.value(projected(bounds, x));
    const rounding = FIT.nearRounding * model.sizeOf(merit(declared));
    const idle = idleUnknowns(merit, declared, drawn, rounding);
    const { lower } = searchPlateau(merit, declared, declared, idle, rounding);
    if (lower) this.offer(this.descend(projected(bounds, lower)));
  }

  /** A fresh start changes all that there is to draw. Any other changes a little of a minimum that is known. */
  private nextStart(
    isFirst: boolean,
    drawn: number[],
    terms: ModelTerm[],
    placement: TermPlacement,
  ): Float64Array {
    const { best, others } = this;
    const { random } = this.drawing;
    const isPlaced = terms.length > 0 && (isFirst || random.uniform() * (terms.length + 2) > 2);
    const isFresh = isFirst || random.uniform() < (isPlaced ? 0.1 : 0.4) || !(best.sum < Infinity);
    const base = others.length > 0 && random.uniform() < 0.3 ? random.pick(others) : best;
    const x = isFresh ? this.declared : base.x;
    const some = <T>(items: T[]): T[] =>
      isFresh ? items : [...new Set(range(random.pick([1, 2, 2, 3])).map(() => random.pick(items)))];
    return isPlaced ? placement.replaced(x, some(terms)) : this.redrawn(x, some(drawn));
  }

  private rowOfLargeResidual(): number {
    const { random } = this.drawing;
    const residuals = this.projection!.lastResiduals;
    const rows = range(random.magnitude(1, 8)).map(() => Math.floor(random.uniform() * residuals.length));
    return greatest(rows, (row) => Math.abs(residuals[row])) ?? 0;
  }

  private redrawn(x: Float64Array, unknowns: readonly number[]): Float64Array {
    const { drawing } = this;
    const { random } = drawing;
    const score: Score = (point) => this.model.value(point);
    // The lowest draws often lead to one and the same trap, so some rounds take nearly any.
    const lowest = lowestDraw(drawing, x, unknowns, score, random.pick([2, 6, JOINT_DRAWS, JOINT_DRAWS]));
    const isLoose = (j: number): boolean => !this.terms.some(({ shape }) => shape.includes(j));
    const scanned = random.uniform() < 0.2 ? [random.pick(unknowns)].filter(isLoose) : [];
    return lowestFrequency(drawing, lowest, scanned, score).x;
  }

  /** It gives up sooner where it is not about to beat the best point. */
  private descend(x: Float64Array): Candidate {
    const { model, best } = this;
    const sum = this.descent(x, this.drawing.bounds, (sum, fall, steps) => {
      const isAhead = sum < best.sum + 0.01 * model.sizeOf(best.sum);
      const gap = isAhead ? 1e-7 * model.sizeOf(sum) : 1e-2 * (sum - best.sum);
      return fall > gap && steps < STARTS.iterations;
    });
    return { x, sum: sum < best.sum && best.sum < Infinity && this.isSpike(x) ? Infinity : sum };
  }

  /** A mixture's likelihood rises without end as one part narrows onto one row. Each Newton step there promises 1. */
  private isSpike(x: Float64Array): boolean {
    const { model } = this;
    const { lower, upper } = this.drawing.bounds;
    if (this.projection || !this.run.source.hessianProduct) return false;
    const isSteep = (j: number): boolean => !model.append(x, [j], 0) || Math.abs(model.shares[0]) > 0.9;
    return x.some((value, j) => lower[j] < value && value < upper[j] && isSteep(j));
  }

  private isLower(a: Candidate, b: Candidate, share: number): boolean {
    return a.sum < b.sum - share * this.model.sizeOf(a.sum) - this.exact;
  }

  private offer(found: Candidate): void {
    const { best, others } = this;
    const isBetter = this.isLower(found, best, STARTS.same);
    const other = isBetter ? best : found;
    if (isBetter) this.best = found;
    const isNew = (known: Candidate): boolean =>
      this.isLower(known, other, 0.01) || this.isLower(other, known, 0.01);
    if (!(other.sum < Infinity && [this.best, ...others].every(isNew))) return;
    others.push(other);
    others.sort((a, b) => a.sum - b.sum).splice(6);
  }
}

/** Where no fit names them, they are the columns that rise; or else the row's number, and any column. */
function predictorsOf(fits: readonly FitData[], columns: readonly Float64Array[]): Float64Array[] {
  const named = fits.flatMap((fit) => fit.predictors.map(({ values }) => values));
  if (named.length > 0) return named;
  const rising = columns.filter((column) => column.every((value, i) => !(value < column[i - 1])));
  return rising.length > 0 ? rising : [Float64Array.from(columns[0] ?? [], (_, i) => i), ...columns];
}

/** With no data to give a scale, any point at which f is defined will do. Overwrites the run's start with one. */
export function findDefinedStart(run: Run, unknowns: readonly number[]): void {
  const { space, problem, trial } = run;
  const random = new Random();
  const guesses = new Guesses(random, intervalsOf(problem, space.arena), []);
  const count = Math.min(100 * unknowns.length, run.criteria.limits.evaluations / 10);
  for (let i = 0; i < count && !run.interruption; i++) {
    const some = i === 0 ? [] : i % 3 === 0 ? unknowns : [random.pick(unknowns)];
    space.view(trial.x).set(guesses.redrawn(space.view(run.start), some));
    if (run.evaluate(trial)) return space.copy(run.start, trial.x);
  }
}
