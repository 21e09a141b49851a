import type { Register } from '../ir/expression';
import type { Instruction } from '../ir/instruction';
import { extendBranches } from './branches';
import { findConditions } from './conditions';
import { fuse } from './fuse';
import { Liveness } from './liveness';
import { expandLoops } from './loops';
import { mapRuns, numberValues } from './number-values';
import { sizeOf, splitIfLong } from './parts';

/** The most instructions that may be added by copying, for the sake of fewer passes. */
const MAX_GROWTH = 1000;

export interface Optimized {
  body: Instruction[];
  /** Those that are live at the head of the loop that ends the body, if one does. */
  liveInLastLoop: Register[];
  conditions: ReadonlySet<Register>;
  /** Those that carry a value into or out of a part. */
  shared: ReadonlySet<Register>;
}

/** No step here changes a bit of any result. */
export function optimize(body: Instruction[], liveAtEnd: Register[]): Optimized {
  const [plain, copied] = [expandLoops(body, false), extendBranches(expandLoops(body))];
  const expanded = sizeOf(copied) - sizeOf(plain) > MAX_GROWTH ? plain : copied;
  const numbered = mapRuns(splitIfLong(expanded), numberValues);
  const fused = mapRuns(new Liveness(false).rewrite(numbered, new Set(liveAtEnd)), fuse);
  const liveness = new Liveness(true);
  return {
    body: liveness.rewrite(fused, new Set(liveAtEnd)),
    liveInLastLoop: [...(liveness.heads.get(fused[fused.length - 1]) ?? [])],
    conditions: findConditions(fused),
    shared: liveness.shared,
  };
}
