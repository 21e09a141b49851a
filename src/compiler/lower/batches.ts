import { cached } from '../../data/cached';
import type { Arguments, Expression, Objective, Range } from '../../language/model';
import { freeNames } from '../../language/operands';
import type { Graph } from '../ir/graph';
import { canonical } from '../ir/linear';
import { countOf, type GraphNode, Trait } from '../ir/node';
import { codeLength, substitution } from '../ir/traverse';
import { type Indexed, lowerElement, lowerFill, sizeOf } from './arrays';
import { binding, type LoweringContext, lowerBranch, outermost } from './context';
import { ExpressionLowering, type TableKinds } from './expressions';
import { inputName } from './inputs';
import { sumOver } from './reductions';

/** This many samples share a turn of the loop, unless the code for one is longer than `MAX_LENGTH`. */
const GROUP = 8;
const MAX_LENGTH = 100;

/**
 * An objective at a batch, whose indices are the program's `v`. The batch's size is an active input, so nothing that
 * depends on the batch is worked out ahead. Its faults are among those of the whole objective.
 */
export class BatchLowering extends ExpressionLowering {
  private readonly size = this.graph.input(inputName.batchSize, true, true);
  private readonly batch = this.graph.store({ size: this.size, active: false, mode: 'set', external: 'v' });
  private readonly parts = new Map<string, Indexed>();
  /** Of each marked range. */
  private readonly counts: GraphNode[];

  constructor(objective: Objective, values: Arguments, kinds: TableKinds) {
    super(objective, values, kinds);
    this.counts = objective.samples!.map((range) => this.countOf(range, outermost(this.graph)));
  }

  protected override lower(expression: Expression, context: LoweringContext): GraphNode {
    const whole = super.lower(expression, context);
    if (!whole.active) return whole;
    if (expression.kind === 'element') return this.ofSamples(expression, context) ?? whole;
    if (expression.kind !== 'sum' || !expression.range.samples) return whole;
    return this.estimate(expression.range, expression.body, context);
  }

  private countOf({ from, to }: Range, context: LoweringContext): GraphNode {
    const { graph } = this;
    const steps = graph.sub(this.number(to, context), this.number(from, context));
    return canonical(graph, graph.add(steps, graph.one));
  }

  /** The sum over the batch, scaled to stand for all samples. */
  private estimate(range: Range, body: Expression, context: LoweringContext): GraphNode {
    const { graph, counts } = this;
    const count = this.countOf(range, context);
    const counter = graph.counter(this.size, context.depth + 1);
    let step = graph.sub(graph.op('nearest', graph.load(this.batch, counter)), graph.one);
    let isOwn = graph.truth(true);
    if (counts.some((other) => other !== count)) {
      step = graph.sub(step, graph.input(inputName.samplesBefore(counts.indexOf(count)), true));
      isOwn = graph.op('and', graph.op('le', graph.zero, step), graph.op('lt', step, count));
    }
    const index = canonical(graph, graph.add(this.number(range.from, context), step));
    const inner = { ...binding(context, range.index, index), depth: counter.value, faults: [] };
    const term = lowerBranch(inner, isOwn, (branch) => this.number(body, branch));
    const sum = sumByGroups(graph, counter, graph.select(isOwn, term, graph.zero));
    return graph.mul(graph.input(inputName.batchScale, false, true), sum);
  }

  /** An element whose indices depend on the sample, of an array such as A*w − b. The other rows are not computed. */
  private ofSamples(
    { name, indices, span }: Expression & { kind: 'element' },
    context: LoweringContext,
  ): GraphNode | undefined {
    const { graph } = this;
    const array = this.definitions.get(name)!;
    if (array.kind !== 'array' || freeNames(array.body).has(name) || this.isSparse(name)) return undefined;
    const nodes = indices.map((index) => this.number(index, context));
    const picked = nodes.filter(({ loops }) => loops.some((loop) => countOf(loop) === this.size));
    if (picked.length === 0) return undefined;
    const names = array.axes.map(({ index }) => index);
    const [loop, ...others] = new Set(picked.flatMap(({ loops }) => loops));
    if (picked.length === nodes.length || others.length > 0)
      return this.writtenOut(name, names, array.body, nodes, context);

    // A row, such as a hidden layer, may be read many times. So it is stored for each sample of the batch.
    const isFree = (_: unknown, axis: number): boolean => !picked.includes(nodes[axis]);
    const atTurn = substitution(graph, loop, graph.counter(this.size, 1));
    const fixed = nodes.map((node, axis) => (isFree(node, axis) ? undefined : atTurn(node)));
    const part = cached(this.parts, [name, ...fixed.map((node) => node?.id)].join(), () => {
      const axes = [
        { index: '', from: graph.zero, length: this.size },
        ...this.arrays.array(name).axes.filter(isFree),
      ];
      const store = graph.store({ size: sizeOf(graph, axes), active: true, mode: 'set' });
      const stored = { name, store, offset: graph.zero, axes };
      const { write } = lowerFill(graph, stored, (inner) =>
        this.number(
          array.body,
          fixed.reduce((outer, node, axis) => (node ? binding(outer, names[axis], node) : outer), inner),
        ),
      );
      store.writes.push(write);
      return stored;
    });
    const subscripts = [loop, ...nodes.filter(isFree)].map((value) => ({ value, span }));
    return lowerElement(context, part, subscripts, span);
  }
}

/**
 * Unroll and jam. Rows lie at random in memory, and WebAssembly has no prefetch. So the loops along several rows
 * share one pass, in which the processor waits for all of them at once.
 */
function sumByGroups(graph: Graph, counter: GraphNode, term: GraphNode): GraphNode {
  const hasFullRows = term.traits & Trait.reduces && !(term.traits & Trait.sparse);
  if (counter.value > 1 || !hasFullRows || codeLength([term]) > MAX_LENGTH)
    return sumOver(graph, counter, term);
  const groups = graph.op('floor', graph.div(countOf(counter), graph.constant(GROUP)));
  const times = (node: GraphNode): GraphNode => graph.mul(graph.constant(GROUP), node);
  const at = (first: GraphNode, offset: GraphNode): GraphNode =>
    substitution(graph, counter, canonical(graph, graph.add(times(first), offset)))(term);
  const group = graph.counter(groups, 1);
  const terms = Array.from({ length: GROUP }, (_, nth) => at(group, graph.constant(nth)));
  const rest = graph.counter(graph.sub(countOf(counter), times(groups)), 1);
  return graph.add(
    sumOver(
      graph,
      group,
      terms.reduce((a, b) => graph.add(a, b)),
    ),
    sumOver(graph, rest, at(groups, rest)),
  );
}
