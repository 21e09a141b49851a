import type { Arena } from './arena';
import { type Code, f64x2, i64x2, SELDOM, unsigned, WasmType } from './instructions';

export class Local {
  readonly get: Code;
  private readonly index: Code;

  constructor(index: number) {
    this.index = index < 0x80 ? index : unsigned(index);
    this.get = [0x20, this.index];
  }

  set(value: Code): Code {
    return [value, 0x21, this.index];
  }
}

export class FunctionBuilder {
  readonly parameters: Local[];
  private readonly localTypes: WasmType[] = [];

  constructor(parameterTypes: readonly WasmType[]) {
    this.parameters = parameterTypes.map((_, index) => new Local(index));
  }

  /** It starts at zero. */
  local(type: WasmType): Local {
    return new Local(this.parameters.length + this.localTypes.push(type) - 1);
  }

  /** With the offsets of the branches that are seldom taken. */
  encode(body: Code): { bytes: Uint8Array; seldom: number[] } {
    const seldom: number[] = [];
    const bytes = flatten([list(this.localTypes.map((type) => [1, WasmType[type]])), body, 0x0b], seldom);
    return { bytes, seldom };
  }
}

export interface WasmSignature {
  parameters: readonly WasmType[];
  results: readonly WasmType[];
}

export type Callable = (...operands: Code[]) => Code;
export type HostFunction = (...operands: number[]) => number | void;
export type Exports = Record<string, (...operands: number[]) => number>;

/** The exports of other modules, by their names. Only those that a module imports are read. */
export type Libraries = Readonly<Record<string, Exports>>;

export interface ModuleOptions {
  /** The names of constant i32s that `instantiate` must be given. */
  addresses?: readonly string[];
  /** False for a module that needs no arena. */
  memory?: boolean;
  /** By default all functions. Each export slows instantiation. */
  exports?: readonly string[];
}

/** A module over an arena's memory. */
export class ModuleBuilder {
  private readonly imports = new Map<string, FunctionEntry & { from: string; name: string }>();
  private readonly functions = new Map<string, FunctionEntry & { builder: FunctionBuilder; body: Code }>();
  private readonly constants = new Map<number | bigint, Code>();

  constructor(private readonly options: ModuleOptions = {}) {}

  private get addresses(): readonly string[] {
    return this.options.addresses ?? [];
  }

  address(name: string): Code {
    return [0x23, this.addresses.indexOf(name)];
  }

  /**
   * Keeps a pair of equal doubles, or of these bits, in a global. Inside a loop V8 rebuilds a `v128.const` with
   * three instructions at each use, but reads a global with one.
   */
  constant(value: number | bigint): Code {
    // A map takes −0 for 0.
    const key = Object.is(value, -0) ? 1n << 63n : value;
    if (!this.constants.has(key))
      this.constants.set(key, [0x23, unsigned(this.addresses.length + this.constants.size)]);
    return this.constants.get(key)!;
  }

  /** A function that `instantiate` must be given, by the host or by a library. Asking again gives the same one. */
  import(name: string, signature: WasmSignature, from = 'host'): Callable {
    const entry = this.imports.get(`${from} ${name}`) ?? { signature, index: [], from, name };
    this.imports.set(`${from} ${name}`, entry);
    return caller(entry);
  }

  hasImport(name: string): boolean {
    return this.imports.has(`host ${name}`);
  }

  /** `build` runs only the first time that a name is defined. */
  define(name: string, signature: WasmSignature, build: (builder: FunctionBuilder) => Code): Callable {
    let entry = this.functions.get(name);
    if (!entry) {
      entry = { signature, index: [], builder: new FunctionBuilder(signature.parameters), body: [] };
      this.functions.set(name, entry);
      entry.body = build(entry.builder);
    }
    return caller(entry);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const entries = [...this.imports.values(), ...this.functions.values()];
    entries.forEach((entry, index) => entry.index.splice(0, Infinity, ...unsigned(index)));
    const types = (names: readonly WasmType[]): Code => list(names.map((type) => WasmType[type]));
    const section = (id: number, items: Code[]): Code => [id, sized(list(items))];
    const custom = (name: string, contents: Code): Code => [0, sized([text(name), contents])];
    const functions = [...this.functions];
    const encoded = functions.map(([, { index, builder, body }]) => ({ index, ...builder.encode(body) }));
    const hints = encoded.map(({ index, seldom }) => [index, list(seldom.map((at) => [unsigned(at), 1, 0]))]);
    return flatten([
      [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(
        1,
        entries.map(({ signature }) => [0x60, types(signature.parameters), types(signature.results)]),
      ),
      section(2, [
        ...(this.options.memory !== false ? [[text('arena'), text('memory'), 2, 0, 1]] : []),
        ...this.addresses.map((name) => [text('host'), text(name), 3, WasmType.i32, 0]),
        ...[...this.imports.values()].map(({ from, name, index }) => [text(from), text(name), 0, index]),
      ]),
      section(
        3,
        functions.map(([, { index }]) => index),
      ),
      section(
        6,
        [...this.constants.keys()].map((value) => [
          WasmType.v128,
          0,
          typeof value === 'number' ? f64x2.const(value) : i64x2.const(value),
          0x0b,
        ]),
      ),
      section(
        7,
        functions
          .filter(([name]) => this.options.exports?.includes(name) ?? true)
          .map(([name, { index }]) => [text(name), 0, index]),
      ),
      custom('metadata.code.branch_hint', list(hints)),
      section(
        10,
        encoded.map(({ bytes }) => list(bytes)),
      ),
      // The names that a profiler shows.
      custom(
        'name',
        section(
          1,
          functions.map(([name, { index }]) => [index, text(name.slice(0, 80))]),
        ),
      ),
    ]);
  }

  compile(): WebAssembly.Module {
    return new WebAssembly.Module(this.encode());
  }
}

export function instantiate(
  module: WebAssembly.Module,
  arena: Arena,
  host: Record<string, HostFunction | number> = {},
  libraries: Libraries = {},
): Exports {
  const imports = Object.assign(Object.create(libraries), { arena: { memory: arena.memory }, host });
  return new WebAssembly.Instance(module, imports).exports as Exports;
}

interface FunctionEntry {
  signature: WasmSignature;
  /** Filled in by `encode`: imports are numbered first, and may be added last. */
  index: number[];
}

function caller(entry: FunctionEntry): Callable {
  return (...operands) => [operands, 0x10, entry.index];
}

let scratch = new Uint8Array(1 << 16);

function reserve(length: number): void {
  if (length <= scratch.length) return;
  const shorter = scratch;
  (scratch = new Uint8Array(2 * length)).set(shorter);
}

/** Without recursion, since a long sum nests deeply. */
function flatten(code: Code, seldom: number[] = []): Uint8Array<ArrayBuffer> {
  let length = 0;
  const lists: (readonly Code[])[] = [[code]];
  const resumeAt = [0];
  while (lists.length > 0) {
    let items = lists.pop()!;
    for (let i = resumeAt.pop()!; i < items.length;) {
      const item = items[i++];
      if (typeof item === 'number') {
        reserve(length + 1);
        if (item === SELDOM) seldom.push(length);
        else scratch[length++] = item;
      } else if (item instanceof Uint8Array) {
        reserve(length + item.length);
        scratch.set(item, length);
        length += item.length;
      } else {
        lists.push(items);
        resumeAt.push(i);
        items = item;
        i = 0;
      }
    }
  }
  return scratch.slice(0, length);
}

function list(items: Uint8Array | readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function sized(code: Code): Code {
  return list(flatten(code));
}

function text(value: string): Code {
  return list(Buffer.from(value));
}
