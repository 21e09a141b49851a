import type { Register } from '../ir/expression';
import type { Instruction } from '../ir/instruction';
import { extendBranches } from './branches';
import { findConditions } from './conditions';
import { fuse } from './fuse';
import { Liveness } from './liveness';
import { expandLoops } from './loops';
import { mapRuns, numberValues } from './number-values';

export interface Optimized {
  body: Instruction[];
  /** Those that are live at the head of the loop that ends the body, if one does. */
  liveInLastLoop: Register[];
  conditions: ReadonlySet<Register>;
}

/** No step here changes a bit of any result. */
export function optimize(body: Instruction[], liveAtEnd: Register[]): Optimized {
  const numbered = mapRuns(extendBranches(expandLoops(body)), numberValues);
  const fused = mapRuns(new Liveness(false).rewrite(numbered, new Set(liveAtEnd)), fuse);
  const liveness = new Liveness(true);
  return {
    body: liveness.rewrite(fused, new Set(liveAtEnd)),
    liveInLastLoop: [...(liveness.heads.get(fused[fused.length - 1]) ?? [])],
    conditions: findConditions(fused),
  };
}
