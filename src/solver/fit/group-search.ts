// The search for each group's own best fit. In a round, every group tries another start: a neighbour's solution, or a
// new draw. One evaluation serves them all, so a round takes time in proportion to the rows.
import { median, sum } from 'd3-array';
import type { Squares } from '../../compiler/structure/types';
import { valueFunction } from '../../math/values';
import { type Intervals, intervalsOf, within } from '../bounds/intervals';
import { overriding } from '../problem/overriding';
import { innerRun } from '../run/inner-run';
import { minimize } from '../run/loop';
import type { Run } from '../run/run';
import { type End, STALLED } from '../run/types';
import { STARTS } from './constants';
import { GroupDescent } from './group-descent';
import { type Grouping, groupingsOf } from './groupings';
import { Guesses, scalesOf } from './guesses';
import { levenbergMarquardt } from './levenberg-marquardt';
import { Random } from './random';

const SEARCH = {
  /** Of each round's descent, and of the fit of all unknowns that follows a gain of this `share` of f. */
  iterations: 9,
  jointIterations: 10,
  share: 0.05,
  /** It ends after so many rounds with no gain: as many as this `work` in rows allows, or more while a group is poor. */
  stall: { work: 3e4, least: 3, poor: 25, most: 60 },
  maxRounds: 300,
  /** A group is poor if its mean square is this many times the median. */
  poor: 3.5,
  /** A mirror image or an alias fits as well as the solution that is meant, so each factor e in size costs this share. */
  sizeCost: 0.03,
} as const;

/** A point with each group at the best that was found for it. Only the unknowns that are `drawn` get other starts. */
export function searchGroups(
  run: Run,
  squares: Squares,
  start: Float64Array,
  drawn: readonly number[],
  rounds: number = SEARCH.maxRounds,
): Float64Array {
  const pattern = run.clock.exclude(() => squares.pattern?.());
  const groupings = pattern ? groupingsOf(run.problem, pattern) : [];
  return groupings.reduce(
    (x, grouping) =>
      run.space.arena.scoped(() => new GroupSearch(run, squares, grouping, x, new Set(drawn)).search(rounds)),
    start,
  );
}

class GroupSearch {
  private readonly bounds: Intervals;
  private readonly descent: GroupDescent;
  private readonly random = new Random();
  private readonly guesses: Guesses;
  /** The slots that take a neighbour's values, and the nonlinear ones among them, which are also drawn. */
  private readonly copied: Int32Array[];
  private readonly drawn: Int32Array[];
  private readonly rows: Int32Array;
  private readonly best: Float64Array;
  private sums: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly squares: Squares,
    private readonly grouping: Grouping,
    start: Float64Array,
    drawn: ReadonlySet<number>,
  ) {
    const { space, problem } = run;
    this.bounds = intervalsOf(problem, space.arena);
    this.descent = new GroupDescent(space, squares, grouping, this.bounds, start);
    this.copied = grouping.slots.filter(([j], slot) => drawn.has(j) || this.descent.isLinear[slot]);
    this.drawn = grouping.slots.filter(([j], slot) => drawn.has(j) && !this.descent.isLinear[slot]);
    const predictors = problem.fits?.().flatMap((fit) => fit.predictors.map(({ values }) => values)) ?? [];
    this.guesses = new Guesses(
      this.random,
      this.bounds,
      scalesOf(predictors.length > 0 ? predictors : (problem.columns ?? [])),
    );
    this.rows = new Int32Array(grouping.count);
    for (const g of grouping.ofResidual) if (g >= 0) this.rows[g]++;
    this.best = start.slice();
    this.sums = this.descent.descend(this.best, 2 * SEARCH.iterations);
  }

  search(rounds: number): Float64Array {
    const { run } = this;
    const lastEvaluation = run.evaluations + run.evaluationsLeft / 2;
    let settled = Infinity;
    for (let round = 0, stallCount = 0; round < rounds && this.drawn.length > 0; round++) {
      if (run.interruption || run.evaluations > lastEvaluation) break;
      if (sum(this.sums) < (1 - SEARCH.share) * settled) {
        this.fitJointly();
        settled = sum(this.sums);
      }
      stallCount = this.round() ? 0 : stallCount + 1;
      if (stallCount >= this.patience) break;
    }
    return this.best;
  }

  private get patience(): number {
    const { work, least, poor, most } = SEARCH.stall;
    const means = this.sums.map((value, g) => value / this.rows[g]).filter((mean) => mean > 0);
    const limit = SEARCH.poor * median(means)!;
    return Math.min(
      most,
      Math.max(work / this.squares.count, means.some((mean) => mean > limit) ? poor : least),
    );
  }

  /** The shared unknowns follow the groups. */
  private fitJointly(): void {
    const { run, best } = this;
    const problem = overriding(run.source, {
      writeStart: (x) => run.space.view(x).set(best),
      constraints: undefined,
    });
    const solve = (inner: Run): End => {
      const solver = levenbergMarquardt(inner, inner.problem.structure!.squares()!, false);
      return solver ? minimize(inner, solver) : STALLED;
    };
    const { f, x } = innerRun(
      run,
      problem,
      { needs: ['gradient'], solve },
      { iterations: SEARCH.jointIterations },
    );
    if (!Number.isFinite(f)) return;
    best.set(x);
    this.sums = this.descent.sumsAt(best);
  }

  /** Returns whether some group has a clearly better fit, or a simpler one that is as good. */
  private round(): boolean {
    const { best, sums, random, drawn } = this;
    const { count, slots } = this.grouping;
    const x = best.slice();
    for (let g = 0; g < count; g++) {
      const neighbour = Math.floor(random.uniform() * count);
      for (const slot of this.copied) x[slot[g]] = within(this.bounds, slot[g], best[slot[neighbour]]);
      if (neighbour !== g && random.uniform() < 0.5) continue;
      const j = random.pick(drawn)[g];
      x[j] = this.guesses.draw(j);
    }
    const found = this.descent.descend(x, SEARCH.iterations);
    if (this.run.interruption) return false;
    const typical = slots.map((slot) => median(slot, (j) => Math.abs(best[j])) || 1);
    const log = valueFunction('log');
    const costOf = (point: Float64Array, g: number): number =>
      1 +
      SEARCH.sizeCost *
        log(1 + sum(slots, (slot, s) => Math.max(point[slot[g]], -2 * point[slot[g]]) / typical[s]));
    let hasGained = false;
    for (let g = 0; g < count; g++) {
      if (!(found[g] * costOf(x, g) < (1 - STARTS.clearGain) * sums[g] * costOf(best, g))) continue;
      hasGained = true;
      sums[g] = found[g];
      for (const slot of slots) best[slot[g]] = x[slot[g]];
    }
    return hasGained;
  }
}
