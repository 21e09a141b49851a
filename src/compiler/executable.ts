import { type EmittedProgram, emitModule } from './emit/module';
import type { Graph } from './ir/graph';
import type { Program } from './ir/node';
import { tabulate } from './tabulate';
import type { Arena, Vector } from './wasm/arena';
import { type Exports, instantiate } from './wasm/module';

/** A table may be this long, or twice as long as x. */
const MAX_TABLE = 2 ** 22;

/** Where a program runs: its memory, and the values of its inputs. */
export interface Site {
  arena: Arena;
  n: number;
  inputs: ReadonlyMap<string, number>;
}

/** A program that does not use one of the vectors takes any value for it. */
export type Routine = (x: Vector, v: Vector, output: Vector) => number;

class TableTooLarge extends Error {}

/** A program as WebAssembly, compiled when it is first needed. One serves any number of runs. */
export class Executable {
  private withTables?: Variant;
  private withoutTables?: Variant;

  constructor(
    private readonly graph: Graph,
    private readonly program: Program,
  ) {}

  /** Allocates the program's memory and computes its constants. */
  load(site: Site): Routine {
    try {
      return (this.withTables ??= this.variant(true)).load(site);
    } catch (error) {
      if (!(error instanceof TableTooLarge)) throw error;
      return (this.withoutTables ??= this.variant(false)).load(site);
    }
  }

  private variant(tables: boolean): Variant {
    return new Variant(emitModule(this.graph, tabulate(this.graph, this.program, tables)));
  }
}

class Variant {
  private readonly instances = new WeakMap<Arena, Exports>();
  private longestTable = 0;

  constructor(private readonly emitted: EmittedProgram) {}

  load({ arena, n, inputs }: Site): Routine {
    const { prepare, run } = this.instanceIn(arena);
    const { slots, length } = this.emitted.frame;
    const frame = arena.allocate(length);
    for (const [name, slot] of slots) arena.doubles[frame / 8 + slot] = inputs.get(name) ?? 0;
    this.longestTable = Math.max(MAX_TABLE, 2 * n);
    prepare(frame);
    return (x, v, output) => run(frame, x, v, output);
  }

  private instanceIn(arena: Arena): Exports {
    const allocate = (length: number, dispensable: number): number => {
      if (dispensable && length > this.longestTable) throw new TableTooLarge();
      return arena.allocate(length > 0 ? length : 0);
    };
    const instance = this.instances.get(arena) ?? instantiate(this.emitted.module, arena, { allocate });
    this.instances.set(arena, instance);
    return instance;
  }
}
