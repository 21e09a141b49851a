import type { Graph } from '../ir/graph';
import { isMath, isStore, type Item, type Node, type Program, type Store } from '../ir/node';
import { itemsOf, nodesOf, postorder } from '../ir/traverse';
import { type Code, f64, f64x2, i32 } from '../wasm/instructions';
import { type Callable, ModuleBuilder } from '../wasm/module';
import { Frame } from './frame';
import { emitWork } from './work';
import { type Effect, effectsOf, effectsOfRun } from './schedule';
import { Scope } from './scope';
import { FunctionWriter, PARAMETER_TYPES } from './writer';

/** A longer function is split, and does without SIMD. */
const MAX_LENGTH = 3000;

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
  const unit = { graph, module: new ModuleBuilder(), frame: new Frame(), angles: sharedAngles(items) };
  const allocate = unit.module.import('allocate', { parameters: ['f64', 'i32'], results: ['f64'] });
  const define = (name: string, effects: Effect[], value: Node, emit: (scope: Scope) => void): void => {
    unit.module.define(name, { parameters: PARAMETER_TYPES, results: ['f64'] }, (builder) => {
      const writer = new FunctionWriter(
        unit,
        builder,
        name,
        lengthOf([value, ...effects.flatMap(nodesOf)]) > MAX_LENGTH,
      );
      const scope = new Scope(writer);
      emit(scope);
      const result = f64x2.lane(scope.value(value), 0);
      return [writer.sequence(scope.code), result];
    });
  };

  const stores = items.filter(isStore).filter(({ external }) => !external);
  define('prepare', stores.filter(({ active }) => !active).flatMap(effectsOf), graph.zero, (scope) => {
    for (const store of stores) prepareStore(scope, store, allocate);
  });
  const { value = graph.zero, output } = program;
  const effects = effectsOfRun(program);
  define('run', effects, value, (scope) => {
    if (output?.writes.length === 0) scope.code.push(scope.clear(output));
    emitWork(scope, effects, [value]);
  });
  return { module: unit.module.compile(), frame: unit.frame };
}

/** Roughly in values, of which an elementary function takes many. */
function lengthOf(roots: Node[]): number {
  return postorder(roots, ({ args }) => args).reduce(
    (sum, node) => sum + (isMath(node.op) && node.loops.length > 0 ? 25 : 1),
    0,
  );
}

function prepareStore(scope: Scope, store: Store, allocate: Callable): void {
  const { writer } = scope;
  const keep = (name: string, value: Code): Code => f64.store(writer.framePointer, value, writer.slot(name));
  emitWork(scope, [], [store.size]);
  const size = f64x2.lane(scope.value(store.size), 0);
  if (writer.sizeOf(store) !== store.size) scope.code.push(keep(writer.sizeOf(store).name, size));
  scope.code.push(
    keep(writer.addressName(store), allocate(size, i32.const(Number(store.dispensable ?? false)))),
  );
  if (!store.active) emitWork(scope, effectsOf(store), []);
}

function sharedAngles(items: readonly Item[]): Set<Node> {
  const operandsOf = (op: 'sin' | 'cos'): Node[] =>
    items.flatMap((item) => (!isStore(item) && item.op === op ? item.args : []));
  const sines = new Set(operandsOf('sin'));
  return new Set(operandsOf('cos').filter((angle) => sines.has(angle)));
}
