import { dot, kernel } from '../compiler/kernel';
import { Halt } from './halt';
import { IterationState } from './iteration';
import { RunLine } from './line';
import { brief } from './messages';
import type { Run } from './run';
import { createSearch } from './searches';
import type { Search } from './searches/types';
import type { Direction, LineSearchMethod, TrialRule } from './types';

const directionKernel = kernel(['d', 'g'], [], ({ d, g }) => ({ slope: dot(d, g), dd: dot(d, d) }));

/** Iterations, beyond 2n, that may pass with no new low in either f or the gradient. */
const PATIENCE = 200;

/** Where a direction came from. The last two are −g, chosen by the driver. */
type Origin = 'first' | 'continued' | 'restart' | 'gradient' | 'fallback';

/** The one loop of every line-search method: a direction, a search along it, and −g when either fails. */
export class Driver {
  readonly direction: Direction;
  private readonly search: Search;
  private readonly searchName: string;
  private readonly state: IterationState;
  private readonly line: RunLine;
  private readonly measure;
  private lastLength = 1;
  private readonly lows = { f: Infinity, gMax: Infinity, k: 0 };

  constructor(
    private readonly run: Run,
    private readonly method: LineSearchMethod,
  ) {
    const { space, meter } = run;
    this.direction = method.direction({
      n: space.n,
      space,
      objective: meter,
      structure: meter.structure,
      restartRule: method.restart,
    });
    this.search = (!method.searchIsGiven && this.direction.search) || createSearch(method.search);
    this.searchName = this.search === this.direction.search ? 'line' : method.search.name;
    this.state = new IterationState(run, method.restart, this.direction.usesPair ?? false);
    this.line = new RunLine(run, this.state.d, method.accelerate);
    this.measure = space.bind(directionKernel);
  }

  /** Goes on from the run's iterate, until a `Halt` is thrown. */
  iterate(): never {
    const { run, state, line } = this;
    state.arrive();
    let origin = this.firstDirection();
    for (;;) {
      const found = line.search(this.search, state.slope, this.trialStep(origin));
      if (found !== 'failed') {
        this.lastLength = line.step * Math.sqrt(state.squaredLength);
        run.advance(line.step, origin === 'restart' || origin === 'fallback');
        state.completeStep();
        this.haltIfIdle();
      }
      if (found === 'met') origin = this.nextDirection();
      else if (origin === 'fallback' || (origin === 'gradient' && found === 'failed')) throw this.deadEnd();
      else origin = this.fallBack();
    }
  }

  private firstDirection(): Origin {
    if (!this.direction.first) {
      this.alongGradient();
      return 'gradient';
    }
    this.direction.first(this.state);
    return this.leadsDownhill() ? 'first' : this.fallBack();
  }

  private nextDirection(): Origin {
    const { state } = this;
    const restarted = this.direction.next(state);
    state.fresh = false;
    if (!this.leadsDownhill()) return this.fallBack();
    if (!restarted) return 'continued';
    this.run.restarts++;
    state.sinceRestart = 0;
    return 'restart';
  }

  private fallBack(): Origin {
    this.run.fallbacks++;
    this.direction.reset?.();
    this.state.fresh = true;
    this.state.sinceRestart = 0;
    this.alongGradient();
    return 'fallback';
  }

  private alongGradient(): void {
    const { state } = this;
    const { gg, gMax } = state;
    if (gg > 1e-250 && gg < 1e250) {
      this.run.space.scale(state.d, -1, state.g);
      state.report(-gg, gg);
    } else {
      // The slope of −g itself would overflow or vanish.
      this.run.space.scale(state.d, -1 / Math.max(gMax, 1e-300), state.g);
      this.measureDirection();
    }
  }

  private measureDirection(): void {
    const { slope, dd } = this.measure(this.state.d, this.state.g);
    this.state.report(slope, dd);
  }

  private leadsDownhill(): boolean {
    if (!this.state.isReported) this.measureDirection();
    const { slope, squaredLength } = this.state;
    return slope < 0 && slope > -Infinity && squaredLength < Infinity;
  }

  private trialRule(origin: Origin): TrialRule {
    const { trialRule, trialRuleIsFixed } = this.method;
    if (trialRuleIsFixed && trialRule === 'unit') return 'unit';
    if (origin === 'first') return 'unit';
    if (origin === 'gradient' || origin === 'fallback') return 'shanno_phua';
    return trialRuleIsFixed ? trialRule : (this.direction.trialRule?.(origin === 'restart') ?? trialRule);
  }

  private trialStep(origin: Origin): number {
    const { alpha, dgPrev, slope, squaredLength } = this.state;
    const rule = this.trialRule(origin);
    this.line.guessed = rule !== 'unit';
    if (rule === 'unit') return 1;
    const step =
      rule === 'slope_ratio' ? (alpha * dgPrev) / slope : this.lastLength / Math.sqrt(squaredLength);
    return step > 0 && step < Infinity ? step : 1;
  }

  /** A search that tolerates rounding can go on succeeding when nothing is gained. */
  private haltIfIdle(): void {
    const { lows } = this;
    const { f, gMax, k, space } = this.run;
    if (f < lows.f || gMax < lows.gMax) {
      lows.f = Math.min(lows.f, f);
      lows.gMax = Math.min(lows.gMax, gMax);
      lows.k = k;
    } else if (k - lows.k >= PATIENCE + 2 * space.n) {
      const cause = `Neither has improved in ${k - lows.k} iterations, so rounding allows no more: loosen the stop test, or rescale the problem.`;
      throw new Halt('stalled', cause);
    }
  }

  private deadEnd(): Halt {
    const { edge, sawBottomless } = this.line;
    if (sawBottomless) return new Halt('unbounded', ' and is infinite a little further on');
    const name = this.searchName;
    const failure = `The ${name} search found no acceptable step, even along the gradient`;
    if (edge < Infinity) {
      const distance = brief(edge * Math.sqrt(this.state.squaredLength));
      const advice =
        'The best value may lie on the edge of its domain: substitute, say, x = exp(t) to stay inside';
      return new Halt('stalled', `${failure}, and the objective is not finite ${distance} away. ${advice}.`);
    }
    const remedy =
      this.method.search.name === 'hager_zhang' ? 'rescale the problem' : 'try search = hager_zhang';
    return new Halt(
      'stalled',
      `${failure}. Either f has a kink here, or its changes are lost in rounding: loosen the stop test, or ${remedy}.`,
    );
  }
}
