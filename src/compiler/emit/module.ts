import type { Graph } from '../ir/graph';
import { isStore, type Item, type Node, type Program, type Store } from '../ir/node';
import { itemsOf } from '../ir/traverse';
import { type Code, control, f64, f64x2, i32 } from '../wasm/instructions';
import { type Callable, ModuleBuilder } from '../wasm/module';
import { Frame } from './frame';
import { emitWork } from './loop';
import { effectsOf } from './schedule';
import { Scope } from './scope';
import { FunctionWriter, PARAMETERS } from './writer';

export interface EmittedProgram {
  /**
   * Exports `prepare(frame)`, which allocates the stores and fills the constant ones, and
   * `run(frame, x, v, output)`. Imports `allocate(length, dispensable)`.
   */
  module: WebAssembly.Module;
  frame: Frame;
}

export function emitModule(graph: Graph, program: Program): EmittedProgram {
  const items = itemsOf(program);
  const stores = items.filter(isStore);
  const angles = sharedAngles(items);
  const module = new ModuleBuilder();
  const frame = new Frame();
  const allocate = module.import('allocate', { parameters: ['f64', 'i32'], results: ['f64'] });
  const define = (name: string, emit: (scope: Scope) => Code): void => {
    module.define(name, { parameters: PARAMETERS.map(() => 'i32'), results: ['f64'] }, (builder) => {
      const scope = new Scope(new FunctionWriter(graph, module, builder, frame, angles));
      const result = emit(scope);
      return [scope.code, result];
    });
  };

  define('prepare', (scope) => {
    for (const store of stores) if (!store.external) prepareStore(scope, store, allocate);
    return f64.const(0);
  });
  define('run', (scope) => {
    const written = stores.filter((store) => store.active && (!store.external || store === program.output));
    for (const store of written) if (store.mode === 'add') clear(scope, store);
    const value = program.value ?? graph.zero;
    emitWork(scope, written.flatMap(effectsOf), [value]);
    return f64x2.lane(scope.value(value), 0);
  });
  return { module: module.compile(), frame };
}

function prepareStore(scope: Scope, store: Store, allocate: Callable): void {
  const { writer } = scope;
  const keep = (name: string, value: Code): Code =>
    f64.store(writer.framePointer, value, writer.frame.offsetOf(name));
  emitWork(scope, [], [store.size]);
  const size = f64x2.lane(scope.value(store.size), 0);
  if (writer.sizeOf(store) !== store.size) scope.code.push(keep(writer.sizeOf(store).name, size));
  scope.code.push(
    keep(writer.addressName(store), allocate(size, i32.const(Number(store.dispensable ?? false)))),
  );
  if (!store.active) emitWork(scope, effectsOf(store), []);
}

function clear(scope: Scope, store: Store): void {
  const { graph } = scope.writer;
  const length = scope.integer(graph.op('max', scope.writer.sizeOf(store), graph.zero));
  scope.code.push(control.fill(scope.address(store), i32.const(0), i32.shl(length, i32.const(3))));
}

function sharedAngles(items: readonly Item[]): Set<Node> {
  const operandsOf = (op: 'sin' | 'cos'): Node[] =>
    items.flatMap((item) => (!isStore(item) && item.op === op ? item.args : []));
  const sines = new Set(operandsOf('sin'));
  return new Set(operandsOf('cos').filter((angle) => sines.has(angle)));
}
