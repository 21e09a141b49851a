/**
 * Cuts long code into parts, each of which becomes a function. V8's time for one function grows at least with the
 * square of its length, and so does that of `fuse` for one run.
 */
import { sum } from 'd3-array';
import { leavesOf } from '../ir/expression';
import { allInstructions, type Instruction, isSimple, isVectorWork, mapBodies } from '../ir/instruction';
import { mapRuns } from './number-values';

/** The largest code that stays whole, and the largest part. */
const MAX_WHOLE = 2600;
const MAX_PART = 200;
/** A run may become one pass, whose function takes each vector and number as one of at most 1000 parameters. */
const MAX_RUN = 500;
/** What a loop counts for, over the components too. Other instructions count 1. */
const LOOP = 4;

export function sizeOf(body: Instruction[]): number {
  return sum(allInstructions(body), (one) =>
    isVectorWork(one) ? LOOP + sum(one.operands, leavesOf) : one.kind === 'loop' ? LOOP : 1,
  );
}

export function splitIfLong(body: Instruction[]): Instruction[] {
  let isLong = sizeOf(body) > MAX_WHOLE;
  mapRuns(body, (run) => {
    isLong ||= sizeOf(run) > MAX_RUN;
    return run;
  });
  return isLong ? split(body) : body;
}

/** The last instruction stays where it is: it may be a program's loop, or the `halt` that marks a rare branch. */
function split(body: Instruction[]): Instruction[] {
  if (sizeOf(body) <= MAX_PART) return body;
  const result: Instruction[] = [];
  let [part, room]: [Instruction[], number] = [[], 0];
  for (const [i, instruction] of body.entries()) {
    const size = sizeOf([instruction]);
    if ((size > MAX_PART && !isSimple(instruction)) || i === body.length - 1) {
      result.push(mapBodies(instruction, split));
      room = 0;
      continue;
    }
    if (size > room) {
      [part, room] = [[], MAX_PART];
      result.push({ kind: 'part', body: part });
    }
    part.push(instruction);
    room -= size;
  }
  return result;
}
