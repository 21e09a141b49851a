import type { Arena, Vector } from '../wasm/arena';
import { type Code, f64, i32 } from '../wasm/instructions';
import { type Exports, instantiate, ModuleBuilder } from '../wasm/module';
import { Emitter } from './emit';
import type { Node } from './graph';
import { NotConstant } from './lower';

/** The inputs that a routine is called with, after its block and the length. */
export interface Inputs {
  vectors: readonly string[];
  scalars: readonly string[];
  /** Scalars that are read from the start of the block. */
  stored: readonly string[];
}

export type HessianProduct = (v: Vector, product: Vector) => void;

/** A formula's WebAssembly function. A run gives it a block of memory: its stored inputs, then scratch addresses. */
export class Routine {
  /** How often it goes over the vectors, at most. */
  passes = 0;
  private scratchCount = 0;
  private readonly compiled: WebAssembly.Module;
  private readonly instances = new WeakMap<
    Arena,
    { run: Exports[string]; host: { hessian?: HessianProduct } }
  >();

  /** `finish` gives the code that follows the emitter's, and leaves an i32. */
  constructor(
    private readonly inputs: Inputs,
    roots: readonly Node[],
    guards: ReadonlyMap<Node, Node>,
    finish: (emitter: Emitter, input: (name: string) => Code, block: Code) => Code,
  ) {
    const { vectors, scalars, stored } = inputs;
    const module = new ModuleBuilder();
    const passed = [...vectors, ...scalars];
    const types = [...vectors.map(() => 'i32' as const), ...scalars.map(() => 'f64' as const)];
    module.define('run', { parameters: ['i32', 'i32', ...types], results: ['i32'] }, (builder) => {
      const [block, length, ...operands] = builder.parameters.map((parameter) => parameter.get);
      const input = (name: string): Code =>
        passed.includes(name) ? operands[passed.indexOf(name)] : f64.load(block, 8 * stored.indexOf(name));
      const scratch = (): Code =>
        i32.fromF64Unsigned(f64.load(block, 8 * (stored.length + this.scratchCount++)));
      const emitter = new Emitter(module, builder, { length, input, scratch }, roots, guards);
      const ending = finish(emitter, input, block);
      this.passes = emitter.passes;
      return [emitter.code, ending];
    });
    this.compiled = module.compile();
  }

  /** `run` takes `block`, n, the vectors and the scalars. Setting `host.hessian` must precede it. */
  bind(arena: Arena, n: number): { run: Exports[string]; host: { hessian?: HessianProduct }; block: Vector } {
    const scratch = Array.from({ length: this.scratchCount }, () => arena.allocate(n));
    const block = arena.allocate(this.inputs.stored.length + scratch.length);
    arena.doubles.set(scratch, block / 8 + this.inputs.stored.length);
    let instance = this.instances.get(arena);
    if (!instance) {
      const host: { hessian?: HessianProduct } = {};
      const hessian = (v: number, product: number): void =>
        host.hessian?.((v >>> 0) as Vector, (product >>> 0) as Vector);
      instance = { run: instantiate(this.compiled, arena, { hessian }).run, host };
      this.instances.set(arena, instance);
    }
    return { ...instance, block };
  }
}

const MAX_SPECIALIZATIONS = 64;

/**
 * Keeps one compiled form for each variant. Arguments and n are run-time inputs, so that it serves a whole sweep,
 * unless a range or an index needs their values: then there is one for each set of `constants`.
 */
export function cachedByVariant<Variant, Constants, Form>(
  compile: (variant: Variant, constants?: Constants) => Form,
): (variant: Variant, constants: Constants) => Form {
  const general = new Map<Variant, Form | undefined>();
  const special = new Map<string, Form>();
  return (variant, constants) => {
    if (!general.has(variant)) {
      try {
        general.set(variant, compile(variant));
      } catch (error) {
        if (!(error instanceof NotConstant)) throw error;
        general.set(variant, undefined);
      }
    }
    const shared = general.get(variant);
    if (shared) return shared;
    const key = JSON.stringify([variant, constants]);
    if (special.size >= MAX_SPECIALIZATIONS) special.clear();
    if (!special.has(key)) special.set(key, compile(variant, constants));
    return special.get(key) as Form;
  };
}
