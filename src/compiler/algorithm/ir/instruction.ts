/** Structured code over registers. Vectors and objects are references to values that never change while shared. */
import type { Code } from '../../../wasm/instructions';
import type { FunctionBuilder, ModuleBuilder } from '../../../wasm/module';
import { type IrExpression, type Register, registersOf, type RegisterType } from './expression';

/** The function that is being emitted. */
export interface Target {
  module: ModuleBuilder;
  builder: FunctionBuilder;
}

/** Something that code can call. */
export interface Primitive {
  readonly name: string;
  readonly result?: RegisterType;
  /**
   * `none`: equal calls are one. `reads`: it keeps its place among the others, but goes if its result is unused.
   * `writes`: it stays. `halts`: it may also end the run.
   */
  readonly effect: 'none' | 'reads' | 'writes' | 'halts';
  /** It has loops, which end early at the time limit or at Stop, whatever its effect. */
  readonly hasLoops?: boolean;
  /** The positions of the operands whose reference it takes over. */
  readonly consumes?: readonly number[];
  /** Its first operand, or its result, is an i32 that is 0 or 1. */
  readonly takesCondition?: boolean;
  readonly givesCondition?: boolean;
  /** The code of an operand may be used more than once. */
  emit(target: Target, ...operands: Code[]): Code;
}

/** `site` is the number of a place in the text, for an error about lengths. */
export interface SetInstruction {
  kind: 'set';
  target: Register;
  operands: [IrExpression];
  site: IrExpression;
}

export interface ReductionInstruction {
  kind: 'dot' | 'maxAbs';
  target: Register;
  operands: IrExpression[];
  site: IrExpression;
}

export interface CallInstruction {
  kind: 'call';
  target?: Register;
  primitive: Primitive;
  operands: IrExpression[];
}

/** One loop over the components. No member reads what another writes. */
export interface PassInstruction {
  kind: 'pass';
  members: (SetInstruction | ReductionInstruction)[];
  /** The vectors that are read here for the last time, whose memory the results may take. */
  lastUses?: Register[];
}

export type Simple = SetInstruction | ReductionInstruction | CallInstruction;

export type Label = object;

/** `index` goes from `first` by a constant `step` while it is not past `last`. */
export interface CountedLoop {
  kind: 'for';
  index: Register;
  first: IrExpression;
  last: IrExpression;
  step: number;
  body: Instruction[];
}

export type Instruction =
  | Simple
  | PassInstruction
  | CountedLoop
  | { kind: 'if'; condition: IrExpression; whenTrue: Instruction[]; whenFalse: Instruction[] }
  // A `break` goes to the end of the block or loop with its label. `site` is that of a `while`.
  | { kind: 'block' | 'loop'; label: Label; body: Instruction[]; site?: number }
  | { kind: 'break'; label: Label }
  | { kind: 'halt' }
  // Code that is filled in once the rest has been translated.
  | { kind: 'later'; body: Instruction[] }
  // Code that is emitted as a function of its own.
  | { kind: 'part'; body: Instruction[] }
  | { kind: 'retain' | 'release'; register: Register };

export function isSimple(instruction: Instruction): instruction is Simple {
  return 'operands' in instruction;
}

export function isCopy(instruction: Simple): boolean {
  return instruction.kind === 'set' && instruction.operands[0].kind !== 'formula';
}

export function readsOf(instruction: Simple): Register[] {
  return registersOf(
    'site' in instruction ? [...instruction.operands, instruction.site] : instruction.operands,
  );
}

/** It needs a loop over components. */
export function isVectorWork(instruction: Instruction): instruction is SetInstruction | ReductionInstruction {
  if (instruction.kind === 'set')
    return instruction.target.type === 'vector' && instruction.operands[0].kind === 'formula';
  return instruction.kind === 'dot' || instruction.kind === 'maxAbs';
}

/** The same instruction, with each list of instructions in it changed. */
export function mapBodies(
  instruction: Instruction,
  change: (body: Instruction[]) => Instruction[],
): Instruction {
  if (instruction.kind === 'if')
    return {
      ...instruction,
      whenTrue: change(instruction.whenTrue),
      whenFalse: change(instruction.whenFalse),
    };
  return 'body' in instruction ? { ...instruction, body: change(instruction.body) } : instruction;
}

/** Every instruction, at any depth. */
export function allInstructions(body: readonly Instruction[], found: Instruction[] = []): Instruction[] {
  for (const instruction of body) {
    found.push(instruction);
    if (instruction.kind === 'if') {
      allInstructions(instruction.whenTrue, found);
      allInstructions(instruction.whenFalse, found);
    } else if ('body' in instruction) allInstructions(instruction.body, found);
  }
  return found;
}
