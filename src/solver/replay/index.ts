/** Runs are deterministic, so any moment of one can be computed again. Call these inside `arena.scoped`. */
export { replayHistory } from './history';
export { replayStep } from './step';
