import type { Engine, RunEvent } from './engine-api';

/** The listener of `run` and `retime` is left out of `parameters`. */
export interface EngineCall {
  id: number;
  method: keyof Engine;
  parameters: unknown[];
}

export type EngineReply = { id: number } & ({ event: RunEvent } | { value: unknown } | { error: string });
