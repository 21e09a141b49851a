import { type EmittedProgram, emitModule, emitValueOnly } from '../emit/module';
import type { Graph } from '../ir/graph';
import type { GraphProgram } from '../ir/node';
import { once } from './once';
import { tabulate } from './tabulate';
import { MATH } from '../../math';
import type { Arena, Vector } from '../../wasm/arena';
import { instantiate } from '../../wasm/module';

/** A table may be this long, or twice as long as x. */
const MAX_TABLE = 2 ** 22;
const MAX_AXES = 2;

/** Where a program runs: its memory, and the values of its inputs. */
export interface Environment {
  arena: Arena;
  n: number;
  inputs: ReadonlyMap<string, number>;
  /** The number of cells in its tables. */
  dataSize: number;
}

/** A program that does not use one of the vectors takes any value for it. */
export type ProgramFunction = (x: Vector, v: Vector, output: Vector) => number;

/** An export of a WebAssembly instance, which another can import. Its parameters are i32. */
export type NativeFunction = (frame: number, x: number, v: number, output: number) => number;

/** A program with its memory. */
export interface Loaded {
  readonly frame: Vector;
  readonly run: NativeFunction;
  /** Compiled when first read. */
  readonly valueOnly: NativeFunction;
  /** Changes an active input for the calls that follow. */
  setInput(name: string, value: number): void;
}

class TableTooLarge extends Error {}

/** A program as WebAssembly, compiled when it is first needed. One serves any number of runs. */
export class Executable {
  /** By the most indices that a table has. */
  private readonly variants: CompiledProgram[] = [];

  constructor(
    private readonly graph: Graph,
    private readonly program: GraphProgram,
  ) {}

  /** Allocates the program's memory and computes its constants. */
  load(environment: Environment): ProgramFunction {
    const { frame, run } = this.loadNative(environment);
    return (x, v, output) => run(frame, x, v, output);
  }

  loadNative(environment: Environment, axes = MAX_AXES): Loaded {
    try {
      this.variants[axes] ??= new CompiledProgram(this.graph, tabulate(this.graph, this.program, axes));
      return this.variants[axes].load(environment);
    } catch (error) {
      if (!(error instanceof TableTooLarge)) throw error;
      return this.loadNative(environment, axes - 1);
    }
  }
}

/** Runs a program once, at an x that holds `x` throughout, and gives a copy of what it writes. */
export function outputOf(program: Executable, environment: Environment, length: number, x = 0): Float64Array {
  const { arena, n } = environment;
  return arena.scoped(() => {
    const [point, output] = [arena.allocate(n), arena.allocate(length)];
    arena.view(point, n).fill(x);
    program.load(environment)(point, point, output);
    return arena.view(output, length).slice();
  });
}

/** A program's functions over one arena. */
interface ModuleInstance {
  prepare(frame: Vector): void;
  run: NativeFunction;
  valueOnly(): NativeFunction;
}

class CompiledProgram {
  private readonly instances = new WeakMap<Arena, ModuleInstance>();
  private longestTable = 0;
  private readonly emitted: EmittedProgram;
  private readonly valueOnly = once(() => emitValueOnly(this.graph, this.program, this.emitted.frame));

  constructor(
    private readonly graph: Graph,
    private readonly program: GraphProgram,
  ) {
    this.emitted = emitModule(graph, program);
  }

  load({ arena, n, inputs }: Environment): Loaded {
    const { prepare, run, valueOnly } = this.instanceIn(arena);
    const { slots, length } = this.emitted.frame;
    const frame = arena.allocate(length);
    const setInput = (name: string, value: number): void => {
      const slot = slots.get(name);
      if (slot !== undefined) arena.doubles[frame / 8 + slot] = value;
    };
    for (const name of slots.keys()) setInput(name, inputs.get(name) ?? 0);
    this.longestTable = Math.max(MAX_TABLE, 2 * n);
    prepare(frame);
    return {
      frame,
      run,
      setInput,
      get valueOnly() {
        return valueOnly();
      },
    };
  }

  private instanceIn(arena: Arena): ModuleInstance {
    const known = this.instances.get(arena);
    if (known) return known;
    const allocate = (length: number, dispensable: number): number => {
      if (dispensable && length > this.longestTable) throw new TableTooLarge();
      return arena.allocate(length > 0 ? length : 0);
    };
    const { prepare, run } = instantiate(this.emitted.module, arena, { allocate }, MATH);
    const instance = {
      prepare,
      run,
      valueOnly: once(() => instantiate(this.valueOnly(), arena, {}, MATH).run),
    };
    this.instances.set(arena, instance);
    return instance;
  }
}
