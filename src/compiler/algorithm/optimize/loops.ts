/** Turns counted loops into plain ones, in such a way that the end of one turn can share a pass with the next. */
import { add, type IrExpression, le, not, type Register, registersOf } from '../ir/expression';
import {
  allInstructions,
  type CountedLoop,
  type Instruction,
  isSimple,
  isVectorWork,
  mapBodies,
  readsOf,
} from '../ir/instruction';
import { InstructionWriter } from '../ir/writer';

/** The most instructions after a rotated loop that are copied into its branches. */
const MAX_COPIED = 80;

export function expandLoops(body: Instruction[], rotates = true): Instruction[] {
  const rest = spliced(body);
  const writer = new InstructionWriter();
  for (let i = 0; i < rest.length; i++) {
    const instruction = rest[i];
    const split = instruction.kind === 'for' && rotates ? splitPoint(instruction) : 0;
    if (instruction.kind !== 'for')
      writer.append(mapBodies(instruction, (inner) => expandLoops(inner, rotates)));
    else if (split === 0) writePlain(writer, instruction, rotates);
    else writeRotated(writer, instruction, split, rest.splice(i + 1, copiedCount(rest, i + 1)));
  }
  return writer.code;
}

function spliced(body: Instruction[]): Instruction[] {
  return body.flatMap((instruction) =>
    instruction.kind === 'later' ? spliced(instruction.body) : instruction,
  );
}

function isWithin({ last, step }: CountedLoop, index: IrExpression): IrExpression {
  return step > 0 ? le(index, last) : le(last, index);
}

function writePlain(writer: InstructionWriter, loop: CountedLoop, rotates: boolean): void {
  const { index, first, step, body } = loop;
  writer.set(index, first);
  writer.loop((exit) => {
    writer.if(not(isWithin(loop, index)), () => writer.break(exit));
    writer.append(...expandLoops(body, rotates));
    writer.set(index, add(index, step));
  });
}

/** Where a body without branches has its last reduction behind it and a vector still to write; else 0. */
function splitPoint({ body }: CountedLoop): number {
  if (!body.every(isSimple)) return 0;
  const split = body.findLastIndex(({ kind }) => kind === 'dot' || kind === 'maxAbs') + 1;
  return body.slice(split).some(isVectorWork) ? split : 0;
}

function copiedCount(body: Instruction[], from: number): number {
  let size = 0;
  const end = body.slice(from, from + MAX_COPIED + 1).findIndex((instruction) => {
    size += allInstructions([instruction]).length;
    return size > MAX_COPIED || !(isSimple(instruction) || instruction.kind === 'for');
  });
  return end < 0 ? body.length - from : end;
}

/** `for { A B }` becomes `if (any turn) { A; loop { B A }; B }`. What stands before and after moves into the `if`. */
function writeRotated(
  writer: InstructionWriter,
  loop: CountedLoop,
  split: number,
  after: Instruction[],
): void {
  const { index, first, last, step, body } = loop;
  const [head, tail] = [body.slice(0, split), body.slice(split)];
  const before = takeTrailingWrites(writer.code, registersOf([first, last]));
  writer.if(
    isWithin(loop, first),
    () => {
      writer.append(...before);
      writer.set(index, first);
      writer.append(...head);
      writer.loop((exit) => {
        writer.if(not(isWithin(loop, add(index, step))), () => writer.break(exit));
        writer.append(...tail);
        writer.set(index, add(index, step));
        writer.append(...head);
      });
      writer.append(...expandLoops([...tail, ...after]));
    },
    () => writer.append(...before, ...expandLoops(after, false)),
  );
}

/** Removes the assignments of vectors that can wait until after the end of `code`, and returns them. */
function takeTrailingWrites(code: Instruction[], readAtEnd: Register[]): Instruction[] {
  const read = new Set(readAtEnd);
  const written = new Set<Register | undefined>();
  const taken: Instruction[] = [];
  for (let i = code.length - 1; i >= 0; i--) {
    const instruction = code[i];
    if (!isSimple(instruction)) break;
    const { target } = instruction;
    const reads = readsOf(instruction);
    const isWrite = instruction.kind === 'set' && instruction.target.type === 'vector';
    if (isWrite && !read.has(target!) && ![target, ...reads].some((register) => written.has(register)))
      taken.unshift(...code.splice(i, 1));
    else {
      written.add(target);
      for (const register of reads) read.add(register);
    }
  }
  return taken;
}
