import { intervalsOf, within } from '../bounds/intervals';
import type { FitModel } from '../fit/model';
import { overriding } from '../problem/overriding';
import { listed, unknownName } from '../problem/unknowns';
import type { InnerResult, Minimizer } from '../run/inner-run';
import { brief } from '../run/messages';
import type { Run } from '../run/run';
import type { Check } from '../run/stages';
import type { End } from '../run/types';

const RUNAWAY = {
  maxUnknowns: 100,
  /** The iterates that are kept, and the share of f within which they count as level with the last. */
  history: 200,
  level: 1e-6,
  /** An unknown is suspect if it grew by this factor while f was level. */
  growth: 1.05,
  suspects: 3,
  iterations: 60,
} as const;

/**
 * Finds the unknowns that grow without end while f levels off, as the slope does on separated logistic data.
 * It goes by the profile of f: with a suspect held twice as far out, the best f is no worse, and with it held
 * at its start, the best f is worse. A redundant unknown passes only the first test.
 */
export class RunawayTest implements Check {
  private readonly history: { x: Float64Array; f: number }[] = [];
  /** As declared, since a search for a start may itself have run far out. */
  private readonly start: Float64Array;

  constructor(
    private readonly run: Run,
    private readonly minimizer: Minimizer,
    private readonly fit?: FitModel,
  ) {
    this.start = run.space.view(run.start).slice();
  }

  /** Takes in each iterate. */
  record(): void {
    const { run, history } = this;
    if (run.space.n > RUNAWAY.maxUnknowns) return;
    const entry =
      history.length < RUNAWAY.history ? { x: new Float64Array(run.space.n), f: 0 } : history.shift()!;
    entry.x.set(run.space.view(run.x));
    entry.f = run.f;
    history.push(entry);
  }

  when({ status }: End): boolean {
    const { interruption, mayDiverge, k } = this.run;
    const isSlowFit = status === 'iteration_limit' && this.fit !== undefined && k >= RUNAWAY.history;
    return (status === 'converged' || status === 'stalled' || isSlowFit) && !interruption && !mayDiverge;
  }

  apply(end: End): End {
    const { run, fit } = this;
    const unknowns = this.find(end.status !== 'converged' || (fit?.isFlat ?? end.message !== undefined));
    return unknowns.length > 0 ? runawayEnd(run, unknowns, fit !== undefined) : end;
  }

  /** Returns their indices in x. Where the end point `isDoubtful`, any unknown that has grown is suspect. */
  private find(isDoubtful: boolean): number[] {
    const { run, history, start } = this;
    const { space, f } = run;
    if (history.length === 0) return [];
    const x = space.view(run.x).slice();
    const scale = Math.max(Math.abs(f), Math.min(1, run.f0 - f));
    const level = history.find((earlier) => earlier.f - f <= RUNAWAY.level * scale)?.x ?? x;
    const growth = (j: number): number => Math.abs(x[j]) / (Math.abs(start[j]) || 1);
    const suspects = [...x.keys()]
      .filter(
        (j) =>
          growth(j) > 2 &&
          (Math.abs(x[j]) > RUNAWAY.growth * Math.abs(level[j]) || (isDoubtful && growth(j) > 100)),
      )
      .sort((i, j) => growth(j) - growth(i));
    // Unknowns that cancel each other leave f with few digits.
    const rounding = this.fit ? 2 * Number.EPSILON * this.fit.magnitude * Math.sqrt(this.fit.sum) : 0;
    const isLevel = (value: number): boolean => value <= f + 1e-13 * Math.abs(f) + rounding;
    const isSame = (value: number): boolean => value <= f + 1e-9 * scale + rounding;
    for (const j of suspects.slice(0, RUNAWAY.suspects)) {
      const from = Math.abs(x[j]) > RUNAWAY.growth * Math.abs(level[j]) ? level : start;
      const ahead = x.map((value, i) => value + ((value - from[i]) * x[j]) / (x[j] - from[j]));
      const far = [ahead, x].reduce<InnerResult | undefined>(
        (found, guess) => (found && isLevel(found.f) ? found : this.profile(guess, j, 2 * x[j], isLevel)),
        undefined,
      );
      if (!far || !isLevel(far.f)) continue;
      if ([start, x].some((guess) => isSame(this.profile(guess, j, start[j], isSame)?.f ?? NaN))) continue;
      if (run.interruption) break;
      return [...x.keys()].filter(
        (i) => i === j || (growth(i) > 2 && Math.abs(far.x[i]) > 1.3 * Math.abs(x[i])),
      );
    }
    return [];
  }

  /** The least f with unknown j held at `value`; undefined if its bounds do not allow that. */
  private profile(
    guess: Float64Array,
    j: number,
    value: number,
    isGoodEnough: (f: number) => boolean,
  ): InnerResult | undefined {
    const { run } = this;
    const { space } = run;
    const intervals = intervalsOf(run.problem, space.arena);
    if (within(intervals, j, value) !== value || run.interruption) return undefined;
    const [lower, upper] = space.vectors(2);
    space.view(lower).set(intervals.lower.with(j, value));
    space.view(upper).set(intervals.upper.with(j, value));
    const held = overriding(run.source, {
      bounds: { lower, upper, origin: () => undefined },
      writeStart: (x) => space.view(x).set(guess),
    });
    return this.minimizer(held, RUNAWAY.iterations, ({ f }) => isGoodEnough(f));
  }
}

/** An estimate that does not exist is no success. Of any other objective, the default test may be all that is wanted. */
function runawayEnd({ problem, f, f0, gMax, tolerance }: Run, unknowns: number[], isFit: boolean): End {
  const names = unknowns.map((j) => unknownName(problem, j));
  const isEstimate = isFit || problem.sign < 0 || Boolean(problem.columns?.length);
  const limit = Math.abs(f) < 1e-12 * Math.abs(f0) ? 0 : problem.sign * f;
  const [verb, pronoun] = names.length > 1 ? ['grow', 'them'] : ['grows', 'it'];
  const message =
    `There is no finite ${problem.sign > 0 ? 'minimum' : 'maximum'} this way: f tends to ${brief(limit, 8)} as ` +
    `${listed(names)} ${verb} without end. Bound ${pronoun}, add a penalty, or use a simpler model.`;
  return { status: isEstimate || gMax > tolerance ? 'stalled' : 'converged', message, runaway: names };
}
