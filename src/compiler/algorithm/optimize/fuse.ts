/**
 * Orders a run of instructions whose values are numbered, so that work on the same vectors shares a pass.
 * All other work goes first, and a pass is made only when nothing else can go on.
 */
import { type IrExpression, type Register, substitute } from '../ir/expression';
import {
  type SetInstruction,
  type Instruction,
  isCopy,
  isVectorWork,
  type PassInstruction,
  readsOf,
  type ReductionInstruction,
  type Simple,
} from '../ir/instruction';

type PassMember = SetInstruction | ReductionInstruction;

/** Beyond these, a loop's addresses and totals no longer fit in the processor's registers. */
const MAX_VECTORS = 10;
const MAX_REDUCTIONS = 9;

export function fuse(run: Simple[]): Instruction[] {
  if (!run.some(isVectorWork)) return run;
  const firstCopy = run.findLastIndex((instruction) => !isCopy(instruction)) + 1;
  const copies = run.slice(firstCopy);
  let pending = run.slice(0, firstCopy);
  const reads = new Map(run.map((instruction) => [instruction, readsOf(instruction)]));
  const readBy = (instructions: Simple[]): Set<Register> =>
    new Set(instructions.flatMap((instruction) => reads.get(instruction)!));
  const [passedOn, keptAfter] = [readBy(pending.filter((other) => !isVectorWork(other))), readBy(copies)];

  const ordered: Instruction[] = [];
  while (pending.length > 0) {
    // The registers that are still to be assigned, and the writes among them that a pass could do now.
    const waiting = new Set<Register | undefined>();
    const writes = new Map<Register, PassMember>();
    const ready: PassMember[] = [];
    let hasWaitingEffect = false;
    pending = pending.filter((instruction) => {
      const missing = reads.get(instruction)!.filter((register) => waiting.has(register));
      if (!isVectorWork(instruction as Instruction)) {
        const hasEffect = instruction.kind === 'call' && instruction.primitive.effect !== 'none';
        if (missing.length === 0 && !(hasEffect && hasWaitingEffect)) return !ordered.push(instruction);
        hasWaitingEffect ||= hasEffect;
      } else if (missing.every((register) => writes.has(register))) {
        ready.push(instruction as PassMember);
        if (instruction.kind === 'set') writes.set(instruction.target, instruction);
      }
      waiting.add(instruction.target);
      return true;
    });
    if (pending.length === 0) break;

    const urgent = ready.filter(({ kind, target }) => kind !== 'set' || passedOn.has(target));
    const stored = ready.filter(({ kind, target }) => kind === 'set' && keptAfter.has(target));
    const group = gather([...urgent, ...stored], writes, reads);
    ordered.push(passOf(ready.filter((member) => group.has(member))));
    pending = pending.filter((instruction) => !group.has(instruction as PassMember));
  }
  return [...ordered, ...copies];
}

/** The first of `wanted`, and all others that share a vector with the group, each with the writes that it reads. */
function gather(
  wanted: PassMember[],
  writes: ReadonlyMap<Register, PassMember>,
  reads: ReadonlyMap<Simple, Register[]>,
): Set<PassMember> {
  const withInputs = (member: PassMember): PassMember[] => {
    const members = new Set([member]);
    for (const next of members)
      for (const register of reads.get(next)!) if (writes.has(register)) members.add(writes.get(register)!);
    return [...members];
  };
  const inputsOf = (members: PassMember[]): Register[] =>
    members
      .flatMap((member) => reads.get(member)!)
      .filter((register) => register.type === 'vector' && !writes.has(register));

  let group = new Set(withInputs(wanted[0]));
  for (let size = 0; size < group.size;) {
    size = group.size;
    for (const member of wanted) {
      if (group.has(member)) continue;
      const added = withInputs(member);
      const [present, needed] = [inputsOf([...group]), inputsOf(added)];
      const larger = new Set([...group, ...added]);
      if (
        needed.some((register) => present.includes(register)) &&
        new Set([...present, ...needed]).size <= MAX_VECTORS &&
        [...larger].filter(({ kind }) => kind !== 'set').length <= MAX_REDUCTIONS
      )
        group = larger;
    }
  }
  return group;
}

function passOf(members: PassMember[]): PassInstruction {
  const values = new Map<Register, IrExpression>();
  return {
    kind: 'pass',
    members: members.map((member) => {
      const operands = member.operands.map((operand) => substitute(operand, values));
      if (member.kind === 'set') values.set(member.target, operands[0]);
      return { ...member, operands } as PassMember;
    }),
  };
}
