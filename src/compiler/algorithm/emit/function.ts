/** Code for instructions, and for the two kinds of function that hold them. */
import { type Code, control, f64, i32, SELDOM, type WasmType } from '../../../wasm/instructions';
import type { Local, ModuleBuilder } from '../../../wasm/module';
import { type Operand, Register, type RegisterType } from '../ir/expression';
import { allInstructions, type Instruction, type Label, type Primitive } from '../ir/instruction';
import { InstructionWriter } from '../ir/writer';
import { optimize } from '../optimize';
import { release, retain } from './heap';
import { Frame, frameOf, type Slot } from './layout';
import { FunctionContext } from './numbers';
import { emitPass } from './pass';

const HALTED: Label = {};
const wasmType = (type: RegisterType): WasmType => (type === 'number' ? 'f64' : 'i32');

class InstructionEmitter {
  /** The enclosing blocks, loops and branches, innermost last. */
  private readonly labels: (Label | undefined)[] = [HALTED];
  private readonly whileLoops: { site: number; turns: Local }[] = [];
  private hasLoops = false;
  private partCount = 0;

  constructor(
    private readonly context: FunctionContext,
    private readonly turnsLeft = context.builder.local('i32'),
  ) {}

  /** `body` must return. At the run's end, the code after it tells the host of each `while` that was under way. */
  function(body: Code): Code {
    return [this.hasLoops ? this.countTurnsAnew() : [], this.haltable(body)];
  }

  private haltable(body: Code): Code {
    const report = (): ((...operands: Code[]) => Code) =>
      this.context.module.import('wasInLoop', { parameters: ['i32', 'f64'], results: [] });
    return [
      control.block(body),
      this.whileLoops.map(({ site, turns }) => report()(i32.const(site), turns.get)),
    ];
  }

  list(body: Instruction[]): Code {
    return body.map((instruction) => this.instruction(instruction));
  }

  inside(label: Label | undefined, emit: () => Code): Code {
    this.labels.push(label);
    const code = emit();
    this.labels.pop();
    return code;
  }

  /** Whether a slot that holds a whole number is not 0, by the upper half of its bits. */
  isSet(name: Slot): Code {
    return i32.load(frameOf(this.context.module), Frame[name] + 4);
  }

  private countTurnsAnew(): Code {
    return this.turnsLeft.set(i32.fromWhole(f64.load(frameOf(this.context.module), Frame.turnsPerCheck)));
  }

  private depth(label: Label): number {
    return this.labels.length - 1 - this.labels.lastIndexOf(label);
  }

  private leaveIfEnded(): Code {
    return control.branchIf(this.depth(HALTED), [this.isSet('ending'), SELDOM]);
  }

  private instruction(instruction: Instruction): Code {
    const { context } = this;
    switch (instruction.kind) {
      case 'set':
        return context.assign(instruction.target, instruction.operands[0]);
      case 'call': {
        const { target, primitive, operands } = instruction;
        const code = primitive.emit(
          context,
          ...operands.map((one, i) =>
            i === 0 && primitive.takesCondition ? context.test(one) : context.value(one),
          ),
        );
        const isWidened = primitive.givesCondition && target && !context.isCondition(target);
        return [
          target ? context.local(target).set(isWidened ? f64.fromI32(code) : code) : code,
          primitive.effect === 'halts' || primitive.hasLoops ? this.leaveIfEnded() : [],
        ];
      }
      case 'pass':
        return emitPass(context, instruction);
      case 'retain':
        return retain(context.local(instruction.register).get);
      case 'release':
        return release(context.module, context.local(instruction.register).get);
      case 'if': {
        const { condition, whenTrue, whenFalse } = instruction;
        const otherwise = (): Code | undefined => (whenFalse.length > 0 ? this.list(whenFalse) : undefined);
        const branch = whenTrue.at(-1)?.kind === 'halt' ? control.ifSeldom : control.if;
        return this.inside(undefined, () =>
          branch(context.test(condition), this.list(whenTrue), otherwise()),
        );
      }
      case 'block':
        return this.inside(instruction.label, () => control.block(this.list(instruction.body)));
      case 'loop':
        return this.loop(instruction.label, instruction.body, instruction.site);
      case 'part':
        return this.part(instruction.body);
      case 'break':
        return control.branch(this.depth(instruction.label));
      case 'halt':
        return control.branch(this.depth(HALTED));
      default:
        throw new Error(`'${instruction.kind}' is left after optimizing.`);
    }
  }

  /** Its function goes on with the count of turns, and gives the position of the label that it left for, or −1. */
  private part(body: Instruction[]): Code {
    const { context, turnsLeft } = this;
    const exits = this.labels.filter((label) => label !== undefined);
    const signature = { parameters: ['i32'], results: ['i32', 'i32'] } as const;
    const call = context.module.define(`part ${++this.partCount}`, signature, (builder) => {
      const [turns] = builder.parameters;
      const emitter = new InstructionEmitter(context.forPart(builder), turns);
      const leave = (exit: number): Code => control.return(i32.const(exit), turns.get);
      const from = (exit: number): Code =>
        exit === exits.length
          ? [emitter.list(body), leave(-1)]
          : [control.block(emitter.inside(exits[exit], () => from(exit + 1))), leave(exit)];
      return [emitter.haltable(from(1)), leave(exits.indexOf(HALTED))];
    });
    const taken = context.builder.local('i32');
    this.hasLoops = true;
    return [
      taken.set(turnsLeft.set(call(turnsLeft.get))),
      exits.map((label, i) => control.branchIf(this.depth(label), i32.eq(taken.get, i32.const(i)))),
    ];
  }

  private loop(label: Label, body: Instruction[], site?: number): Code {
    let [count, clear]: Code[] = [[], []];
    if (site !== undefined) {
      const turns = this.context.builder.local('f64');
      this.whileLoops.push({ site, turns });
      [count, clear] = [turns.set(f64.add(turns.get, f64.const(1))), turns.set(f64.const(0))];
    }
    const turn = (): Code => [count, this.list(body), this.checkClock(), control.branch(0)];
    return [
      this.inside(label, () => control.block(this.inside(undefined, () => control.loop(turn())))),
      clear,
    ];
  }

  /** Every loop heeds the time limit and Stop. */
  checkClock(): Code {
    const { turnsLeft } = this;
    this.hasLoops = true;
    const check = this.context.module.import('checkClock', { parameters: [], results: [] });
    return [
      turnsLeft.set(i32.sub(turnsLeft.get, i32.const(1))),
      control.ifSeldom(
        i32.lt(turnsLeft.get, i32.const(0)),
        this.inside(undefined, () => [check(), this.countTurnsAnew(), this.leaveIfEnded()]),
      ),
    ];
  }
}

/** A primitive that is a function of its own, written as instructions. It only borrows its operands. */
export function procedure(
  description: Pick<Primitive, 'name' | 'result' | 'effect'>,
  parameterTypes: RegisterType[],
  write: (writer: InstructionWriter, ...parameters: Register[]) => Operand | void,
): Primitive {
  const { name, result: type } = description;
  const signature = { parameters: parameterTypes.map(wasmType), results: type ? [wasmType(type)] : [] };
  const parameters = parameterTypes.map((parameterType) => new Register(parameterType));
  const result = new Register(type ?? 'number');
  let optimized: ReturnType<typeof optimize> | undefined;
  const prepare = (): ReturnType<typeof optimize> => {
    const writer = new InstructionWriter();
    const value = write(writer, ...parameters);
    if (type) writer.set(result, value!);
    // The operands stay live to the end, so they are neither retained nor released.
    return optimize(writer.code, type ? [result, ...parameters] : parameters);
  };
  const emit: Primitive['emit'] = ({ module }, ...operands) =>
    module.define(name, signature, (builder) => {
      const { body, conditions } = (optimized ??= prepare());
      const context = new FunctionContext(module, builder, conditions);
      const emitter = new InstructionEmitter(context);
      const returned = type ? context.value(result) : [];
      const taken = parameters.map((parameter, i) => context.local(parameter).set(builder.parameters[i].get));
      return [taken, emitter.function([emitter.list(body), control.return(returned)]), returned];
    })(...operands);
  return {
    ...description,
    emit,
    get hasLoops(): boolean {
      return allInstructions((optimized ??= prepare()).body).some(
        (instruction) =>
          instruction.kind === 'loop' || (instruction.kind === 'call' && instruction.primitive.hasLoops),
      );
    },
  };
}

export interface AlgorithmCode {
  /** Runs at the first call. */
  setup: Instruction[];
  body: Instruction[];
  /** A call repeats the body until the host asks for a pause. Otherwise it runs it once. */
  repeats: boolean;
  /** The first doubles of the state block are the arguments. */
  argumentCount: number;
}

/** Defines `run`, which keeps its variables in the state block between calls. */
export function defineProgram(
  module: ModuleBuilder,
  { setup, body, repeats, argumentCount }: AlgorithmCode,
): { stateLength: number } {
  const optimized = optimize([...setup, { kind: 'loop', label: {}, body }], []);
  const { shared, conditions } = optimized;
  const kept = optimized.liveInLastLoop.filter((register) => !shared.has(register));
  const hasStarted = 8 * argumentCount;
  const offsetOf = (position: number): number => hasStarted + 8 * (1 + position);
  const offsets = new Map([...shared].map((register, i) => [register, offsetOf(kept.length + i)]));
  const loop = optimized.body.pop() as Instruction & { kind: 'loop' };
  module.define('run', { parameters: [], results: [] }, (builder) => {
    const context = new FunctionContext(module, builder, conditions, offsets);
    const emitter = new InstructionEmitter(context);
    const state = module.address('state');
    const places = kept.map((register, i) => [
      context.local(register),
      context.inState(register, offsetOf(i)),
    ]);
    const restore = places.map(([local, saved]) => local.set(saved.get));
    const save = places.map(([local, saved]) => saved.set(local.get));
    const start = emitter.inside(undefined, () => emitter.list(optimized.body));
    const again = control.branchIf(0, i32.eqz(emitter.isSet('shouldPause')));
    const turn = emitter.inside(undefined, () => [
      emitter.list(loop.body),
      repeats ? [emitter.checkClock(), again] : [],
    ]);
    return emitter.function([
      control.if(i32.load(state, hasStarted), restore, [start, i32.store(state, i32.const(1), hasStarted)]),
      control.loop(turn),
      save,
      control.return(),
    ]);
  });
  return { stateLength: argumentCount + 1 + kept.length + shared.size };
}
