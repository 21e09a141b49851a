/**
 * Finds which registers are still to be read at each place, and drops the work that nothing reads.
 * Or else it counts references, so that a register owns its value for just as long as it is live.
 */
import { group } from 'd3-array';
import { cached } from '../../../data/cached';
import { type Register, registersOf } from '../ir/expression';
import {
  allInstructions,
  type Instruction,
  isCopy,
  isSimple,
  type Label,
  type PassInstruction,
  readsOf,
  type Simple,
} from '../ir/instruction';

type Live = Set<Register>;

/** In `a = b  b = c  c = d`, each round over a loop finds one more to be live. After so many, all are added at once. */
const MAX_ROUNDS = 8;

const isReference = ({ type }: Register): boolean => type !== 'number';
const each = (kind: 'retain' | 'release', registers: Register[]): Instruction[] =>
  registers.filter(isReference).map((register) => ({ kind, register }));

export class Liveness {
  /** What is live at the head of each loop. A set only grows, so an inner loop resumes where it stood. */
  readonly heads = new Map<Instruction, Live>();
  /** What is live where a part is entered or left. */
  readonly shared: Live = new Set();
  /** What is live after each enclosing block and loop. */
  private readonly exits = new Map<Label, Live>();

  constructor(private readonly countsReferences: boolean) {}

  /** Takes what is live after the body, and leaves in `live` what is live before it. */
  rewrite(body: Instruction[], live: Live): Instruction[] {
    const parts: Instruction[][] = [];
    for (let i = body.length - 1; i >= 0; i--) parts.push(this.instruction(body[i], live));
    return parts.reverse().flat();
  }

  private instruction(instruction: Instruction, live: Live): Instruction[] {
    switch (instruction.kind) {
      case 'set':
      case 'dot':
      case 'maxAbs':
      case 'call':
        return this.simple(instruction, live);
      case 'pass':
        return this.pass(instruction, live);
      case 'if': {
        const sides = [new Set(live), new Set(live)];
        const bodies = [instruction.whenTrue, instruction.whenFalse].map((body, i) =>
          this.rewrite(body, sides[i]),
        );
        replace(live, [...sides[0], ...sides[1], ...registersOf([instruction.condition])]);
        const [whenTrue, whenFalse] = bodies.map((body, i) =>
          body.at(-1)?.kind === 'halt' ? body : [...this.released(live, sides[i]), ...body],
        );
        return [{ ...instruction, whenTrue, whenFalse }];
      }
      case 'block':
      case 'loop': {
        this.exits.set(instruction.label, new Set(live));
        const body =
          instruction.kind === 'loop' ? this.loop(instruction, live) : this.rewrite(instruction.body, live);
        this.exits.delete(instruction.label);
        return [{ ...instruction, body }];
      }
      case 'part':
        return [{ ...instruction, body: this.part(instruction.body, live) }];
      case 'break':
        replace(live, this.exits.get(instruction.label)!);
        return [instruction];
      case 'halt':
        live.clear();
        return [instruction];
      default:
        return [instruction];
    }
  }

  private loop(loop: Instruction & { body: Instruction[] }, live: Live): Instruction[] {
    const head = cached(this.heads, loop, () => new Set());
    for (let round = 1; ; round++) {
      const { size } = head;
      replace(live, head);
      const body = this.rewrite(loop.body, live);
      addAll(head, live);
      if (head.size === size) return body;
      if (round > MAX_ROUNDS && !this.countsReferences) addSources(head, loop.body);
    }
  }

  /** What a part does not mention is set aside, or each of its branches would copy all that is live in a long method. */
  private part(body: Instruction[], live: Live): Instruction[] {
    const inside = allInstructions(body);
    const exits = inside.flatMap((one) => (one.kind === 'break' && this.exits.get(one.label)) || []);
    const mentioned = new Set(inside.flatMap(mentionsOf));
    // A branch that leaves the part may have to release anything.
    const own = exits.length > 0 ? live : new Set([...mentioned].filter((register) => live.delete(register)));
    for (const after of new Set([own, ...exits])) addAll(this.shared, after);
    const rewritten = this.rewrite(body, own);
    for (const all of [this.shared, live]) addAll(all, own);
    return rewritten;
  }

  private released(before: Live, after: Live): Instruction[] {
    if (!this.countsReferences) return [];
    return each(
      'release',
      [...before].filter((register) => !after.has(register)),
    );
  }

  private simple(instruction: Simple, live: Live): Instruction[] {
    const { target, operands } = instruction;
    const isUsed = target !== undefined && live.delete(target);
    const effect = instruction.kind === 'call' ? instruction.primitive.effect : 'none';
    if (!this.countsReferences && !isUsed && (effect === 'none' || effect === 'reads')) return [];
    const reads = readsOf(instruction);
    const lastUses = reads.filter((register) => !live.has(register));
    for (const register of reads) live.add(register);
    if (!this.countsReferences) return [instruction];

    // A reference that is read here for the last time, and only once, is handed over as it is.
    const positions = instruction.kind === 'call' ? (instruction.primitive.consumes ?? []) : [0];
    const consumed = positions.map((i) => operands[i]).filter((operand) => operand.kind === 'register');
    const handed = consumed.filter(
      (register) =>
        lastUses.includes(register) && operands.filter((other) => other === register).length === 1,
    );
    const others = (registers: Register[]): Register[] => registers.filter((one) => !handed.includes(one));
    return [
      ...each('retain', others(consumed)),
      instruction,
      ...each('release', [...others(lastUses), ...(target && !isUsed ? [target] : [])]),
    ];
  }

  private pass(pass: PassInstruction, live: Live): Instruction[] {
    const members = pass.members.filter(({ target }) => live.delete(target));
    const reads = [...new Set(members.flatMap(readsOf))];
    const lastUses = reads.filter((register) => isReference(register) && !live.has(register));
    for (const register of reads) live.add(register);
    return members.length > 0 ? [{ kind: 'pass', members, lastUses }] : [];
  }
}

/** Adds all that the values of these registers may come from, in whatever order the body runs. */
function addSources(registers: Live, body: Instruction[]): void {
  const assignments = group(allInstructions(body).filter(isSimple), ({ target }) => target);
  const sources = new Set(registers);
  // The loop also visits what it adds.
  for (const source of sources) {
    const own = assignments.get(source) ?? [];
    addAll(sources, own.flatMap(readsOf));
    // Once values are numbered, only a copy outlasts its run.
    if (own.every(isCopy)) registers.add(source);
  }
}

function mentionsOf(instruction: Instruction): Register[] {
  if (instruction.kind === 'pass') return instruction.members.flatMap(mentionsOf);
  if (instruction.kind === 'if') return registersOf([instruction.condition]);
  return isSimple(instruction) ? readsOf(instruction).concat(instruction.target ?? []) : [];
}

function replace(live: Live, registers: Iterable<Register>): void {
  live.clear();
  addAll(live, registers);
}

function addAll(live: Live, registers: Iterable<Register>): void {
  for (const register of registers) live.add(register);
}
