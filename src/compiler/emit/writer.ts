import type { Graph } from '../ir/graph';
import type { GraphItem, GraphNode, Store } from '../ir/node';
import { type Code, f64x2, i32, v128 } from '../../wasm/instructions';
import type { FunctionBuilder, Local, ModuleBuilder } from '../../wasm/module';
import { type FrameLayout, slotOffset, spillOffset } from './frame';

/** The statements in each part of a split function. */
const PART_LENGTH = 100;

const ZEROS = f64x2.const(0);

/** A local, or its stand-in in the frame. */
export interface StorageLocation {
  readonly get: Code;
  set(value: Code): Code;
}

/** The parameters of a program's functions. */
export const PARAMETERS = ['frame', 'x', 'v', 'output'];
export const PARAMETER_TYPES = PARAMETERS.map(() => 'i32' as const);

/** What all the functions of one program share. */
export interface Unit {
  graph: Graph;
  module: ModuleBuilder;
  frame: FrameLayout;
  /** The operands whose sine and cosine are both needed. */
  angles: ReadonlySet<GraphNode>;
  /** False for the stores and reductions whose code is left out. */
  isLive(item: GraphItem): boolean;
  spills: number;
}

/** Locals that live within one statement. */
function temporariesOf(builder: FunctionBuilder): { pairs: Local[]; address: Local } {
  return { pairs: [builder.local('v128'), builder.local('v128')], address: builder.local('i32') };
}

/** What all the code of one function shares. */
export class ProgramWriter {
  readonly graph: Graph;
  readonly module: ModuleBuilder;
  readonly temporaries: ReturnType<typeof temporariesOf>;
  private parts = 0;

  /**
   * V8 takes minutes to optimize a very long function. A `split` one keeps its values in the frame, so
   * that it can be cut into parts anywhere.
   */
  constructor(
    readonly unit: Unit,
    readonly builder: FunctionBuilder,
    private readonly name: string,
    readonly split: boolean,
  ) {
    this.graph = unit.graph;
    this.module = unit.module;
    this.temporaries = temporariesOf(builder);
  }

  get framePointer(): Code {
    return this.builder.parameters[0].get;
  }

  readonly constant = (value: number): Code =>
    Object.is(value, 0) ? ZEROS : this.split ? f64x2.const(value) : this.module.constant(value);

  /** For a pair of doubles, or for an integer. */
  place(type: 'v128' | 'i32' = 'v128'): StorageLocation {
    if (!this.split) return this.builder.local(type);
    const { load, store } = type === 'v128' ? v128 : i32;
    const offset = spillOffset(this.unit.frame, this.unit.spills++);
    return { get: load(this.framePointer, offset), set: (value) => store(this.framePointer, value, offset) };
  }

  /** The statements, or calls of the parts that hold them. */
  sequence(statements: readonly Code[]): Code {
    if (!this.split || statements.length <= PART_LENGTH) return statements;
    return Array.from({ length: Math.ceil(statements.length / PART_LENGTH) }, (_, i) => {
      const part = this.module.define(
        `${this.name} ${this.parts++}`,
        { parameters: PARAMETER_TYPES, results: [] },
        (builder) => {
          temporariesOf(builder);
          return statements.slice(i * PART_LENGTH, (i + 1) * PART_LENGTH);
        },
      );
      return part(this.builder.parameters.map(({ get }) => get));
    });
  }

  /** Of a named double in the frame, in bytes. */
  slot(name: string): number {
    return slotOffset(this.unit.frame, name);
  }

  /** For a store of the program's own, it is kept in the frame when the store is allocated, unless it follows a batch. */
  sizeOf(store: Store): GraphNode {
    return store.external || store.size.args.length === 0 || store.size.active
      ? store.size
      : this.graph.input(`size ${store.id}`, true);
  }

  /** The name of the input that holds its address, unless that is a parameter. */
  addressName(store: Store): string {
    return store.external ?? `address ${store.id}`;
  }
}
