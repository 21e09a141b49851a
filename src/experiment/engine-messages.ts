import type { Engine, EngineOptions, RunEvent } from './engine-api';

export interface EngineThreadData {
  options: EngineOptions;
  /** Calls with an id below this cell's value are stopped. Shared, so that a busy thread sees it too. */
  stoppedBelow: Int32Array;
}

/** The listener of `run` and `retime` is left out of `parameters`. */
export interface EngineCall {
  id: number;
  method: keyof Engine;
  parameters: unknown[];
}

export type EngineReply = { id: number } & ({ event: RunEvent } | { value: unknown } | { error: string });
