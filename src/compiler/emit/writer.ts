import { type Graph, TooLarge } from '../ir/graph';
import type { Node, Store } from '../ir/node';
import { type Code, f64x2, v128 } from '../wasm/instructions';
import type { FunctionBuilder, Local, ModuleBuilder } from '../wasm/module';
import type { Frame } from './frame';

/** Past this many values, V8's register allocator would take long; the rest live in the frame. */
const MAX_LOCALS = 4000;
/** Keeps a function within WebAssembly's limit of 7 MB. */
const MAX_VALUES = 200_000;

/** WebAssembly allows 50000 locals in all. */
const MAX_INTEGERS = 40_000;

/** Holds a pair of doubles. */
export interface Place {
  readonly get: Code;
  set(value: Code): Code;
}

/** The parameters of a program's functions. */
export const PARAMETERS = ['frame', 'x', 'v', 'output'];

/** What all the code of one function shares. */
export class FunctionWriter {
  /** Take the results of a call. */
  readonly stackLocals: Local[];
  /** Holds an address between a load and a store. */
  readonly addressLocal: Local;
  private values = 0;
  private integers = 0;

  constructor(
    readonly graph: Graph,
    readonly module: ModuleBuilder,
    readonly builder: FunctionBuilder,
    readonly frame: Frame,
    /** The operands whose sine and cosine are both needed. */
    readonly angles: ReadonlySet<Node>,
  ) {
    this.stackLocals = [builder.local('v128'), builder.local('v128')];
    this.addressLocal = builder.local('i32');
  }

  get framePointer(): Code {
    return this.builder.parameters[0].get;
  }

  readonly constant = (value: number): Code => this.module.constant(f64x2.const(value));

  place(): Place {
    if (++this.values > MAX_VALUES) throw new TooLarge();
    if (this.values <= MAX_LOCALS) return this.builder.local('v128');
    const offset = this.frame.spill();
    return {
      get: v128.load(this.framePointer, offset),
      set: (value) => v128.store(this.framePointer, value, offset),
    };
  }

  integer(): Local {
    if (++this.integers > MAX_INTEGERS) throw new TooLarge();
    return this.builder.local('i32');
  }

  /** Whether there is room for code that takes about this many locals. */
  claim(locals: number): boolean {
    if (this.values + locals > MAX_LOCALS) return false;
    this.values += locals;
    return true;
  }

  /** Known once the store is allocated. */
  sizeOf(store: Store): Node {
    return store.size.args.length === 0 ? store.size : this.graph.input(`size ${store.id}`, true);
  }

  /** The name of the input that holds its address, unless that is a parameter. */
  addressName(store: Store): string {
    return store.external ?? `address ${store.id}`;
  }
}
