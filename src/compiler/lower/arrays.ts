import { indexFault, notYetDefined } from '../../language/interpreter';
import type { Span } from '../../language/model';
import type { Graph } from '../ir/graph';
import { asWhole, canonical } from '../ir/linear';
import { isCondition, isConstant, type GraphNode, type Store, type Write } from '../ir/node';
import { binding, type LoweringContext, outermost } from './context';
import { anyFault, type FaultCondition, loopFault, siteFault } from './faults';

export interface LoweredAxis {
  index: string;
  from: GraphNode;
  length: GraphNode;
}

/** Anything that takes an index: a variable, a list, a `let` array or a column. */
export interface Indexed {
  name: string;
  store: Store;
  /** Of its first element in the store. */
  offset: GraphNode;
  axes: LoweredAxis[];
  /** Of computing its elements. */
  fault?: FaultCondition;
  /** Set while its own formula is lowered. */
  filling?: Omit<Write, 'value'>;
  /** It holds cells of a sparse matrix, so its formula is written out at each use, and its store is not read. */
  isFormula?: boolean;
}

export interface Subscript {
  value: GraphNode;
  span: Span;
}

export function sizeOf(graph: Graph, axes: readonly LoweredAxis[]): GraphNode {
  return canonical(
    graph,
    axes.reduce((size, { length }) => graph.mul(size, graph.op('max', length, graph.zero)), graph.one),
  );
}

function positionOf(
  graph: Graph,
  axes: readonly LoweredAxis[],
  steps: readonly GraphNode[],
  offset: GraphNode,
): GraphNode {
  const position = axes.reduce(
    (outer, { length }, axis) => graph.add(graph.mul(outer, length), steps[axis]),
    graph.zero,
  );
  return canonical(graph, graph.add(position, offset));
}

export function lowerElement(
  context: LoweringContext,
  array: Indexed,
  subscripts: readonly Subscript[],
  span: Span,
): GraphNode {
  const { graph } = context;
  const plain = constantPosition(array, subscripts);
  if (plain !== undefined) return graph.load(array.store, graph.constant(plain));
  const steps = subscripts.map((subscript, axis) =>
    checkedStep(context, array.name, array.axes[axis], subscript),
  );
  const position = positionOf(graph, array.axes, steps, array.offset);
  if (array.fault) context.faults.push(array.fault);
  if (array.filling) {
    const tooEarly = graph.op(
      'le',
      canonical(graph, graph.sub(array.filling.position, position)),
      graph.zero,
    );
    const indices = subscripts.map(({ value }) => value);
    context.faults.push(siteFault(tooEarly, span, indices, (values) => notYetDefined(array.name, values)));
  }
  return graph.load(array.store, position, array.filling?.loops);
}

/** A shortcut for the thousands of elements of a written-out sum. Undefined if there is anything to check in a run. */
function constantPosition(
  { axes, offset, fault, filling }: Indexed,
  subscripts: readonly Subscript[],
): number | undefined {
  if (fault || filling || !isConstant(offset)) return undefined;
  let position = 0;
  for (const [axis, { from, length }] of axes.entries()) {
    const { value } = subscripts[axis];
    const step = value.value - from.value;
    if (!isConstant(value) || !value.whole || !isConstant(from) || !isConstant(length)) return undefined;
    if (step < 0 || step >= length.value) return undefined;
    position = position * length.value + step;
  }
  return offset.value + position;
}

/** How far along the axis an index lies. */
export function checkedStep(
  { graph, locals, faults }: LoweringContext,
  name: string,
  axis: LoweredAxis,
  { value, span }: Subscript,
): GraphNode {
  const step = canonical(graph, graph.sub(asWhole(graph, value), axis.from));
  const inside = graph.op('and', graph.op('le', graph.zero, step), graph.op('lt', step, axis.length));
  const valid = value.whole
    ? inside
    : graph.op('and', inside, graph.op('eq', value, graph.op('floor', value)));
  if (valid === graph.truth(true)) return step;
  const shown = [...locals].filter(([, local]) => !local.active && !isCondition(local));
  const describe = ([index, from, length, ...values]: number[]): string =>
    indexFault(
      name,
      index,
      { from, length: Math.max(length, 0) },
      Object.fromEntries(shown.map(([local], i) => [local, values[i]])),
    )!;
  faults.push(
    siteFault(
      graph.op('not', valid),
      span,
      [value, axis.from, axis.length, ...shown.map(([, local]) => local)],
      describe,
    ),
  );
  return step;
}

/** The write that gives each element of an array by a formula in its indices. */
export function lowerFill(
  graph: Graph,
  { axes, offset }: Pick<Indexed, 'axes' | 'offset'>,
  lowerBody: (context: LoweringContext, place: Omit<Write, 'value'>) => GraphNode,
): { write: Write; fault: FaultCondition } {
  const loops = axes.map(({ length }, axis) => graph.counter(length, axis + 1));
  const position = positionOf(graph, axes, loops, offset);
  const context = axes.reduce(
    (outer, { index, from }, axis) => binding(outer, index, graph.add(from, loops[axis])),
    { ...outermost(graph), depth: axes.length },
  );
  const value = lowerBody(context, { loops, position });
  const fault = loops.reduceRight(
    (inner, loop) => loopFault(graph, loop, inner),
    anyFault(graph, context.faults),
  );
  return { write: { loops, position, value }, fault };
}
