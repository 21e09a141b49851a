import type { Arguments, Objective, Span } from './model';

export interface ProblemChoice {
  /** The bare name, such as `valley`. */
  name: string;
  objective: Objective;
  /** A value for every parameter. */
  arguments: Arguments;
  /** The arguments that the experiment or a suite wrote, for display. */
  given: Arguments;
  /** Where the experiment names it, or its suite. */
  span: Span;
  /** Why this member of a suite cannot run with these arguments. */
  skipped?: string;
}
