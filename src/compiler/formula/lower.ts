import { type Bounds, indexFault, notYetDefined, rangeFault } from '../../language/interpreter';
import type { Definition, Expression, Range, Span } from '../../language/model';
import { rangeLength } from '../../language/scalar-functions';
import { SourceError } from '../../language/source-error';
import type { Graph, Node } from './graph';
import { builtin, operate, power } from './operations';

const MAX_NODES = 3000;
/** Keeps a long recurrence from overflowing the stack. */
const MAX_DEPTH = 1000;
/** Bounds the work on functions that call each other many times over, though they add no nodes. */
const MAX_STEPS = 200_000;

/** Sums, lists and arrays are written out, so their ranges and indices must be constants. */
export class NotConstant extends SourceError {
  constructor(span: Span) {
    super('In a method or a stop test, a range or an index may use only constants, parameters and n.', span);
  }
}

type Scope = ReadonlyMap<string, Node>;
type Of<Kind, Union> = Union & { kind: Kind };

const NO_LOCALS: Scope = new Map();

/** Turns the expressions of one method or stop test into graph nodes. */
export class Lowering {
  private readonly definitions: Map<string, Definition>;
  /** Of values and of array elements. */
  private readonly lowered = new Map<string, Node>();
  /** The flat position of the element that each array is in the midst of. */
  private readonly filling = new Map<string, number>();
  private steps = 0;
  private depth = 0;

  /** `names` holds the parameters and the iteration's names. */
  constructor(
    private readonly graph: Graph,
    definitions: readonly Definition[],
    private readonly names: Scope,
  ) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
  }

  lower(expression: Expression, locals: Scope = NO_LOCALS): Node {
    this.depth++;
    this.refuseHuge(expression.span);
    const node = this.translate(expression, locals);
    this.depth--;
    return node;
  }

  private translate(expression: Expression, locals: Scope): Node {
    const { graph } = this;
    const lower = (operand: Expression): Node => this.lower(operand, locals);
    switch (expression.kind) {
      case 'number':
        return graph.constant(expression.value);
      case 'name':
        return locals.get(expression.name) ?? this.named(expression.name);
      case 'negate':
        return graph.arithmetic('neg', lower(expression.operand));
      case 'not':
        return graph.compare('==', lower(expression.operand), graph.constant(0));
      case 'chain':
        return expression.rest.reduce((left, { operator, operand }) => {
          const isDecided = left.kind === 'constant' && operator === (left.value === 0 ? 'and' : 'or');
          return operate(graph, operator, left, isDecided ? left : lower(operand));
        }, lower(expression.first));
      case 'power':
        return power(graph, lower(expression.base), lower(expression.exponent));
      case 'compare':
        return graph.compare(expression.operator, lower(expression.left), lower(expression.right));
      case 'builtin':
        return builtin(graph, expression.name, expression.arguments.map(lower));
      case 'call': {
        const { parameters, body } = this.definitions.get(expression.name) as Of<'function', Definition>;
        return this.lower(body, new Map(parameters.map((name, i) => [name, lower(expression.arguments[i])])));
      }
      case 'if': {
        const condition = lower(expression.condition);
        if (condition.kind !== 'constant')
          return graph.select(condition, lower(expression.whenTrue), lower(expression.whenFalse));
        return lower(condition.value !== 0 ? expression.whenTrue : expression.whenFalse);
      }
      case 'sum':
      case 'prod':
        return this.reduction(expression, locals);
      case 'element':
        return this.element(expression, locals);
      case 'cell':
      case 'rows':
        throw new SourceError('Only an objective can use data.', expression.span);
    }
  }

  private named(name: string): Node {
    const definition = this.definitions.get(name);
    if (definition?.kind !== 'value') return this.names.get(name) as Node;
    return this.once(name, () => this.lower(definition.value));
  }

  private once(key: string, lower: () => Node): Node {
    if (!this.lowered.has(key)) this.lowered.set(key, lower());
    return this.lowered.get(key) as Node;
  }

  private reduction({ kind, range, body }: Of<'sum' | 'prod', Expression>, locals: Scope): Node {
    const { graph } = this;
    const { from, step, length } = this.extent(range, locals);
    let total: Node | undefined;
    for (let i = 0; i < length; i++) {
      const term = this.lower(body, new Map(locals).set(range.index, graph.constant(from + i * step)));
      total = total ? graph.arithmetic(kind === 'sum' ? 'add' : 'mul', total, term) : term;
    }
    return total ?? graph.constant(kind === 'sum' ? 0 : 1);
  }

  private element({ name, indices, span }: Of<'element', Expression>, locals: Scope): Node {
    const definition = this.definitions.get(name) as Of<'list' | 'array', Definition>;
    const values = indices.map((index) => this.constant(index, locals));
    const position = (shape: Bounds[]): number =>
      shape.reduce((outer, bounds, axis) => {
        const fault = indexFault(name, values[axis], bounds, {});
        if (fault) throw new SourceError(fault, indices[axis].span);
        return outer * bounds.length + values[axis] - bounds.from;
      }, 0);

    if (definition.kind === 'list')
      return this.lower(definition.items[position([{ from: 1, length: definition.items.length }])]);
    const { axes, body } = definition;
    const flat = position(axes.map((axis) => this.extent(axis, NO_LOCALS)));
    const outer = this.filling.get(name) ?? Infinity;
    if (flat >= outer) throw new SourceError(notYetDefined(name, values), span);
    this.filling.set(name, flat);
    const scope = new Map(axes.map(({ index }, axis) => [index, this.graph.constant(values[axis])]));
    const node = this.once(`${name}[${flat}]`, () => this.lower(body, scope));
    this.filling.set(name, outer);
    return node;
  }

  private extent(range: Range, locals: Scope): Bounds & { step: number } {
    const [from, to] = [range.from, range.to].map((end) => this.constant(end, locals));
    const step = range.step ? this.constant(range.step, locals) : 1;
    const fault = rangeFault(from, to, step);
    if (fault) throw new SourceError(fault, range.to.span);
    return { from, step, length: rangeLength(from, to, step) };
  }

  private constant(expression: Expression, locals: Scope): number {
    const node = this.lower(expression, locals);
    if (node.kind !== 'constant') throw new NotConstant(expression.span);
    return node.value;
  }

  private refuseHuge(span: Span): void {
    if (++this.steps <= MAX_STEPS && this.graph.size <= MAX_NODES && this.depth <= MAX_DEPTH) return;
    throw new SourceError(
      `Written out, a method or a stop test can have ${MAX_NODES} operations, nested ${MAX_DEPTH} deep, and this has more.`,
      span,
    );
  }
}
