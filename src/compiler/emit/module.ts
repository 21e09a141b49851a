import type { Graph } from '../ir/graph';
import { isStore, type GraphItem, type GraphNode, type GraphProgram, type Store } from '../ir/node';
import { codeLength, identityOf, itemsOf, nodesOf } from '../ir/traverse';
import { type Code, f64, f64x2, i32 } from '../../wasm/instructions';
import { compiledOnce } from '../../wasm/cache';
import { ModuleBuilder } from '../../wasm/module';
import type { FrameLayout } from './frame';
import { emitWork } from './work';
import { type Effect, effectsOf, effectsOfRun } from './schedule';
import { CodeBlock } from './block';
import { ProgramWriter, PARAMETER_TYPES, type Unit } from './writer';

/** A longer function is split, and does without SIMD. */
const MAX_LENGTH = 3000;

export interface EmittedProgram {
  /**
   * Exports `prepare(frame)`, which allocates the stores and fills the constant ones, and
   * `run(frame, x, v, output)`. Imports `allocate(length, dispensable)`.
   */
  module: WebAssembly.Module;
  frame: FrameLayout;
}

export function emitModule(graph: Graph, program: GraphProgram): EmittedProgram {
  const items = itemsOf(program);
  return compiledOnce(identityOf(program, items), () => {
    const unit = unitOf(graph, items, { slots: new Map(), length: 0, spills: [] }, () => true);
    const stores = items.filter(isStore).filter(({ external }) => !external);
    define(
      unit,
      'prepare',
      stores.filter(({ active }) => !active).flatMap(effectsOf),
      graph.zero,
      (block) => {
        for (const store of stores) prepareStore(block, store);
      },
    );
    defineRun(unit, program);
    return { module: unit.module, frame: unit.frame };
  });
}

/**
 * A `run` for the same frame that gives only the value. The order in which a sum is added up depends on all
 * that shares its loop, so the loops are planned as for the whole program, and the value keeps its bits.
 */
export function emitValueOnly(graph: Graph, program: GraphProgram, frame: FrameLayout): WebAssembly.Module {
  const items = itemsOf(program);
  return compiledOnce(
    `value in ${[...frame.slots]} and ${frame.spills} of ${identityOf(program, items)}`,
    () => {
      const needed = new Set(itemsOf({ value: program.value }));
      const unit = unitOf(graph, items, frame, (item) => !item.active || needed.has(item));
      defineRun(unit, program);
      return { module: unit.module };
    },
  ).module;
}

function unitOf(graph: Graph, items: readonly GraphItem[], frame: FrameLayout, isLive: Unit['isLive']): Unit {
  return { graph, module: new ModuleBuilder(), frame, angles: sharedAngles(items), isLive, spills: 0 };
}

function defineRun(unit: Unit, program: GraphProgram): void {
  const { value = unit.graph.zero, output } = program;
  const effects = effectsOfRun(program);
  define(unit, 'run', effects, value, (block) => {
    if (output?.writes.length === 0) block.code.push(block.clear(output));
    emitWork(block, effects, [value]);
  });
}

function define(
  unit: Unit,
  name: string,
  effects: Effect[],
  value: GraphNode,
  emit: (block: CodeBlock) => void,
): void {
  unit.module.define(name, { parameters: PARAMETER_TYPES, results: ['f64'] }, (builder) => {
    const split = codeLength([value, ...effects.flatMap(nodesOf)]) > MAX_LENGTH;
    const block = new CodeBlock(new ProgramWriter(unit, builder, name, split));
    emit(block);
    const result = f64x2.lane(block.value(value), 0);
    return [block.writer.sequence(block.code), result];
  });
}

function prepareStore(block: CodeBlock, store: Store): void {
  const { writer } = block;
  const allocate = writer.module.import('allocate', { parameters: ['f64', 'i32'], results: ['f64'] });
  const keep = (name: string, value: Code): Code => f64.store(writer.framePointer, value, writer.slot(name));
  emitWork(block, [], [store.size]);
  const size = f64x2.lane(block.value(store.size), 0);
  if (writer.sizeOf(store) !== store.size) block.code.push(keep(writer.sizeOf(store).name, size));
  block.code.push(
    keep(writer.addressName(store), allocate(size, i32.const(Number(store.dispensable ?? false)))),
  );
  if (!store.active) emitWork(block, effectsOf(store), []);
}

function sharedAngles(items: readonly GraphItem[]): Set<GraphNode> {
  const operandsOf = (op: 'sin' | 'cos'): GraphNode[] =>
    items.flatMap((item) => (!isStore(item) && item.op === op ? item.args : []));
  const sines = new Set(operandsOf('sin'));
  return new Set(operandsOf('cos').filter((angle) => sines.has(angle)));
}
