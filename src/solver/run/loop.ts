import type { Run } from './run';
import type { End } from './types';

/** `moved` means that the next iterate is in the run's `trial`. An end says why there is none. */
export type Step = 'moved' | End;

/** A solver that makes one step at a time, and leaves the loop to `minimize`. */
export interface Solver {
  /** What it has used so far, if that is more than its name says. */
  readonly strategy?: string;
  /** One for each general constraint at the iterate, with ∇f = Σ λ∇c. */
  readonly multipliers?: Float64Array;
  /** How many iterations the last step counts for, if not 1. */
  readonly iterations?: number;
  /** Takes the place of the default stop test. It is asked at each iterate. */
  readonly test?: () => End | undefined;
  /** Evaluates the run's `current`, which holds the start, where `Run.evaluate` would not do. */
  start?(): void;
  step(): Step;
  /** The run has moved by other means. */
  reset?(): void;
  /** Confirms or changes an end, or moves to a point from which the run goes on. */
  conclude?(end: End): Step;
}

/** The loop of every native solver. */
export function minimize(run: Run, solver: Solver): End {
  run.multipliers = solver.multipliers;
  const end = run.begin(solver.start?.bind(solver)) ?? takeSteps(run, solver);
  run.multipliers = solver.multipliers;
  run.strategy = solver.strategy;
  return end;
}

function takeSteps(run: Run, solver: Solver): End {
  for (let end = run.test(solver.test); ; end = run.iterate(solver.iterations, solver.test)) {
    const step = nextStep(run, solver, end);
    if (step !== 'moved') return step;
  }
}

/** Takes a step unless the test gave an `end`, and lets the solver conclude from an end of either. */
export function nextStep(run: Run, solver: Solver, end: End | undefined): Step {
  const step = end ?? solver.step();
  if (step === 'moved') return step;
  // A step fails in its usual way once the values are NaN, so the interruption is the true reason.
  const reason = end ?? run.interruption ?? step;
  return solver.conclude?.(reason) ?? reason;
}
