/** Copies the vector work that follows an `if` into its branches, where it can share a pass with theirs. */
import { type Instruction, isSimple, isVectorWork, mapBodies } from '../ir/instruction';

const MAX_COPIED = 24;

export function extendBranches(body: Instruction[]): Instruction[] {
  const rest = [...body];
  for (let i = 0; i < rest.length; i++) {
    const instruction = rest[i];
    if (instruction.kind === 'if' && endsInWrite([instruction])) {
      const copied = rest.splice(i + 1, leadingWork(rest.slice(i + 1, i + 1 + MAX_COPIED)));
      rest[i] = mapBodies(instruction, (branch) => (leaves(branch) ? branch : [...branch, ...copied]));
    }
    rest[i] = mapBodies(rest[i], extendBranches);
  }
  return rest;
}

function leaves(branch: Instruction[]): boolean {
  return branch.some(({ kind }) => kind === 'break' || kind === 'halt');
}

function endsInWrite(body: Instruction[]): boolean {
  const last = body.findLast((instruction) => !isSimple(instruction) || isVectorWork(instruction));
  if (last?.kind === 'if') return endsInWrite(last.whenTrue) || endsInWrite(last.whenFalse);
  return last?.kind === 'set';
}

/** How many instructions it takes to hold the vector work before the first branch or evaluation. */
function leadingWork(body: Instruction[]): number {
  const end = body.findIndex(
    (next) => !isSimple(next) || (next.kind === 'call' && next.primitive.effect === 'halts'),
  );
  return body.slice(0, end < 0 ? body.length : end).findLastIndex(isVectorWork) + 1;
}
