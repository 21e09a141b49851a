import { once } from '../../compiler/execute/once';
import { OutOfMemory } from '../../wasm/arena';
import type { Solver, Step } from './loop';
import type { Run } from './run';
import { type End, STALLED } from './types';

/** A solver, and when it is used. */
export interface Stage {
  /** Stands in the run's `strategy` if the solver has none of its own. */
  readonly name: string;
  /** Whether it may take the next step. By default it always may. */
  when?(): boolean;
  /** It is called at the stage's first turn, and gives nothing if the solver does not suit the problem. */
  solver(): Solver | undefined;
  /** It is asked after each of the stage's steps, and says whether the stages that have stalled get another turn. */
  handsBack?(): boolean;
}

/** A look at the point where the run would end. It gives the end, changed or not, or moves to a better point. */
export interface Check {
  when?(end: End): boolean;
  apply(end: End): Step;
}

export interface StageList extends Pick<Solver, 'start' | 'test' | 'reset'> {
  readonly stages: readonly Stage[];
  /** Whether a stall leaves nothing for the later stages to gain. */
  isFinal?(end: End): boolean;
  readonly checks?: readonly (Check | undefined)[];
  /** How the run came by another start than the declared one, if it did. */
  origin?(): string | undefined;
}

interface StageState {
  readonly stage: Stage;
  readonly load: () => Solver | undefined;
  hasStalled: boolean;
}

/**
 * Follows a list. Each step is taken by the first stage that is due and has not stalled. Before the run ends, the
 * checks are made in order. If one of them moves, every stage gets another turn.
 */
export class Stages implements Solver {
  readonly start?: Solver['start'];
  readonly test?: Solver['test'];
  iterations?: number;
  multipliers?: Float64Array;
  private readonly states: StageState[];
  /** The stage that took the last step. */
  private active?: StageState;
  private lastStall = STALLED;
  private readonly used = new Map<Stage, Solver>();

  constructor(
    private readonly run: Run,
    private readonly list: StageList,
  ) {
    this.start = list.start?.bind(list);
    this.test = list.test?.bind(list);
    this.states = list.stages.map((stage) => ({ stage, load: once(stage.solver), hasStalled: false }));
  }

  get strategy(): string {
    const names = Array.from(this.used, ([stage, solver]) => solver.strategy ?? stage.name);
    const solvers = [...new Set(names)].filter(Boolean).join(', then ');
    return [solvers, this.list.origin?.()].filter(Boolean).join(', after ');
  }

  reset(): void {
    this.active = undefined;
    this.lastStall = STALLED;
    for (const state of this.states) state.hasStalled = false;
    this.list.reset?.();
  }

  step(): Step {
    if (this.active?.stage.handsBack?.()) this.reset();
    for (const state of this.states) {
      if (state.hasStalled || state.stage.when?.() === false) continue;
      const step = this.stepOf(state);
      if (step === 'moved') return step;
      state.hasStalled = true;
      if (step === 'unsuited') continue;
      if (step.status !== 'stalled' || this.run.interruption || this.list.isFinal?.(step)) return step;
      // A stall with no cause says less than the one before it.
      if (step.cause ?? step.message) this.lastStall = step;
    }
    return this.lastStall;
  }

  conclude(found: End): Step {
    let end = found;
    for (const check of this.list.checks ?? []) {
      if (!check || check.when?.(end) === false) continue;
      const step = this.outcomeOf(check, end);
      if (step === 'moved') {
        this.iterations = 1;
        this.reset();
        return step;
      }
      end = this.run.interruption?.status === 'cancelled' ? this.run.interruption : step;
    }
    return end;
  }

  /** A solver that does not fit in memory is passed over. */
  private stepOf(state: StageState): Step | 'unsuited' {
    try {
      const solver = state.load();
      if (!solver) return 'unsuited';
      if (state !== this.active) solver.reset?.();
      const step = solver.step();
      if (step !== 'moved') return step;
      this.active = state;
      this.iterations = solver.iterations;
      this.run.multipliers = this.multipliers = solver.multipliers;
      this.used.set(state.stage, solver);
      return step;
    } catch (error) {
      if (error instanceof OutOfMemory && this.run.k > 0) return 'unsuited';
      throw error;
    }
  }

  private outcomeOf(check: Check, end: End): Step {
    try {
      return check.apply(end);
    } catch (error) {
      if (error instanceof OutOfMemory) return end;
      throw error;
    }
  }
}
