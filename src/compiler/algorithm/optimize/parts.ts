/**
 * Cuts long code into parts, each of which becomes a function. V8's time for one function grows at least with the
 * square of its length, and so does that of `fuse` for one run.
 */
import { allInstructions, type Instruction, isVectorWork, mapBodies } from '../ir/instruction';

/** In instructions: the longest code that stays whole, the longest part, and what a loop or work on vectors counts for. */
const MAX_WHOLE = 2400;
const MAX_PART = 200;
const HEAVY = 6;

export function sizeOf(body: Instruction[]): number {
  return allInstructions(body).reduce(
    (sum, one) => sum + (one.kind === 'loop' || isVectorWork(one) ? HEAVY : 1),
    0,
  );
}

export function splitIfLong(body: Instruction[]): Instruction[] {
  return sizeOf(body) > MAX_WHOLE ? split(body) : body;
}

/** The last instruction stays where it is: it may be a program's loop, or the `halt` that marks a rare branch. */
function split(body: Instruction[]): Instruction[] {
  if (sizeOf(body) <= MAX_PART) return body;
  const result: Instruction[] = [];
  let [part, room]: [Instruction[], number] = [[], 0];
  for (const [i, instruction] of body.entries()) {
    const size = sizeOf([instruction]);
    if (size > MAX_PART || i === body.length - 1) {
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
