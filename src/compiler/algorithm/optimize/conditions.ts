import { isCondition, type Register } from '../ir/expression';
import { allInstructions, type Instruction, isSimple, type Simple } from '../ir/instruction';

/** The registers that are only ever assigned 0 or 1. Kept as integers, they can be tested at once. */
export function findConditions(body: Instruction[]): Set<Register> {
  const assignments = allInstructions(body)
    .flatMap((instruction): Instruction[] =>
      instruction.kind === 'pass' ? instruction.members : [instruction],
    )
    .filter(isSimple)
    .filter(({ target }) => target?.type === 'number');
  const found = new Set(assignments.map(({ target }) => target!));
  const givesCondition = (instruction: Simple): boolean => {
    if (instruction.kind !== 'set')
      return instruction.kind === 'call' && instruction.primitive.givesCondition === true;
    const [value] = instruction.operands;
    if (value.kind === 'constant') return Object.is(value.value, 0) || value.value === 1;
    return value.kind === 'register' ? found.has(value) : isCondition(value);
  };
  for (let size = Infinity; found.size < size;) {
    size = found.size;
    for (const assignment of assignments) if (!givesCondition(assignment)) found.delete(assignment.target!);
  }
  return found;
}
