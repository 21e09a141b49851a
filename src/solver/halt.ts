import type { Status } from './types';

/** Ends a run from any depth. Not an `Error`, since it is no fault and a stack trace costs more than a small run. */
export class Halt {
  constructor(
    readonly status: Exclude<Status, 'error' | 'skipped' | 'infeasible'>,
    /** What happened, as a sentence; `endMessage` adds the numbers of the point and the advice. */
    readonly cause = '',
  ) {}
}
