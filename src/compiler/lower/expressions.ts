import { cached } from '../../data/cached';
import type { Arguments, Definition, Expression, Objective, Span } from '../../language/model';
import { withSizes } from '../../language/size-messages';
import { Graph } from '../ir/graph';
import { canonical } from '../ir/linear';
import { isConstant, type GraphNode, type Store, Trait } from '../ir/node';
import { rewriter } from '../ir/traverse';
import { applyBuiltin, arithmetic, comparison, power } from '../../math/builtins';
import { checkedStep, type Indexed, lowerElement, sizeOf } from './arrays';
import { type LoweringContext, lowerBranch, outermost } from './context';
import { anyFault, type FaultCondition, siteFault } from './faults';
import { inputName } from './inputs';
import { KINK_WIDTH, KINKED, rounded } from './rounded-kinks';
import { asCondition, asNumber, powerOfParameters } from './operations';
import { lowerReduction } from './ranges';
import { MIN_REROLLED_TERMS, rerolledSum } from './reroll';
import { SparseTable } from './sparse-matrix';
import { StoredArrays } from './stored-arrays';

/** The tables that the IR depends on by more than their sizes. */
export interface TableKinds {
  /** They have missing cells. */
  withGaps: string[];
  sparse: string[];
}

/** Turns the expressions of one objective into IR. Functions are written out where they are called. */
export class ExpressionLowering {
  readonly graph = new Graph();
  readonly x: Store;
  readonly arrays: StoredArrays;
  /** The parameters whose values, and not only their being whole, the IR relies on. */
  readonly fixed = new Set<string>();
  /** The tables of written-out sums, which a run must copy into its memory. */
  readonly numbers: Float64Array[] = [];
  /** The sparse tables that are read, and the sums that read one, innermost first. */
  readonly sparse = new Map<string, SparseTable>();
  readonly sparseSums = new Map<GraphNode, Span>();
  private readonly dimension: GraphNode;
  protected readonly definitions: Map<string, Definition>;
  private readonly shared = new Map<string, { node: GraphNode; fault: FaultCondition }>();

  constructor(
    { definitions }: Objective,
    private readonly values: Arguments,
    private readonly kinds: TableKinds,
  ) {
    this.definitions = new Map(definitions.map((definition) => [definition.name, definition]));
    this.arrays = new StoredArrays(this.graph, this.definitions, this.number.bind(this));
    let offset = this.graph.zero;
    const variables: Omit<Indexed, 'store'>[] = [];
    for (const definition of definitions) {
      if (definition.kind !== 'variable') continue;
      const axes = this.arrays.axes(definition.axes);
      variables.push({ name: definition.name, offset, axes });
      offset = canonical(this.graph, this.graph.add(offset, sizeOf(this.graph, axes)));
    }
    this.dimension = isConstant(offset) ? offset : this.graph.input(inputName.dimension, true);
    this.x = this.vector('x');
    for (const variable of variables) this.arrays.byName.set(variable.name, { ...variable, store: this.x });
  }

  /** A vector of the caller's, as long as x. */
  vector(external: 'x' | 'v' | 'output'): Store {
    return this.graph.store({
      size: this.dimension,
      active: true,
      mode: 'add',
      external,
    });
  }

  number(expression: Expression, context: LoweringContext): GraphNode {
    return asNumber(this.graph, this.lower(expression, context));
  }

  condition(expression: Expression, context: LoweringContext): GraphNode {
    return asCondition(this.graph, this.lower(expression, context));
  }

  protected lower(expression: Expression, context: LoweringContext): GraphNode {
    const { graph } = this;
    const number = (operand: Expression): GraphNode => this.number(operand, context);
    const element = (array: Indexed, indices: Expression[]): GraphNode =>
      lowerElement(
        context,
        array,
        indices.map((index) => ({ value: number(index), span: index.span })),
        expression.span,
      );
    switch (expression.kind) {
      case 'number':
        return graph.constant(expression.value);
      case 'name':
        return context.locals.get(expression.name) ?? this.named(expression.name, context);
      case 'element':
        return this.isSparse(expression.name)
          ? this.sparseElement(expression, context)
          : element(this.arrays.array(expression.name), expression.indices);
      case 'rows':
        return graph.input(inputName[expression.across ? 'width' : 'rows'](expression.table), true);
      case 'cell':
        return element(this.arrays.column(expression), [expression.row]);
      case 'negate':
        return graph.op('neg', number(expression.operand));
      case 'not':
        return graph.op('not', this.condition(expression.operand, context));
      case 'chain':
        return this.chain(expression, context);
      case 'power': {
        const base = number(expression.base);
        const exponent = number(expression.exponent);
        if (base.active) return power(graph, base, this.specialize(exponent));
        const once = !exponent.active && base.loops.length + exponent.loops.length === 0;
        return (once && !isConstant(exponent) ? powerOfParameters : power)(graph, base, exponent);
      }
      case 'compare': {
        const [left, right] = [number(expression.left), number(expression.right)];
        const table = left.store && this.arrays.names.get(left.store)?.table;
        // That is how a fit asks whether a cell is there.
        const isThere = table === undefined ? left.op === 'entry' : !this.kinds.withGaps.includes(table);
        if (isThere && left === right && expression.operator === '==') return graph.truth(true);
        return comparison(graph, expression.operator, left, right);
      }
      case 'builtin': {
        const [{ name }, operands] = [expression, expression.arguments.map(number)];
        return KINK_WIDTH in this.values && KINKED.includes(name) && operands.some(({ active }) => active)
          ? rounded(graph, name, operands, this.parameter(KINK_WIDTH))
          : applyBuiltin(graph, name, operands);
      }
      case 'call':
        return this.call(expression, context);
      case 'if': {
        const condition = this.condition(expression.condition, context);
        const whenTrue = this.branch(expression.whenTrue, condition, context);
        const whenFalse = this.branch(expression.whenFalse, graph.op('not', condition), context);
        return graph.select(condition, asNumber(graph, whenTrue), asNumber(graph, whenFalse));
      }
      case 'sum':
      case 'prod':
      case 'min':
      case 'max': {
        const { index, from, to, step } = expression.range;
        const range = {
          index,
          from: number(from),
          to: number(to),
          step: step ? number(step) : graph.one,
          span: (step ?? to).span,
        };
        const total = lowerReduction(context, expression.kind, range, (inner) =>
          this.number(expression.body, inner),
        );
        if (total.traits & Trait.sparse) this.sparseSums.set(total, expression.span);
        return total;
      }
      case 'index': {
        const { title, value, length } = expression;
        const axis = { index: '', from: graph.one, length: number(length) };
        return graph.add(
          checkedStep(context, title, axis, { value: number(value), span: value.span }),
          graph.one,
        );
      }
      case 'size': {
        const [first, second] = expression.sizes.map(number);
        const describe = ([a, b]: number[]): string => withSizes(expression.message, a, b);
        const differ = graph.op('not', graph.op('eq', first, second));
        context.faults.push(siteFault(differ, expression.span, [first, second], describe));
        return this.lower(expression.value, context);
      }
    }
  }

  protected isSparse(name: string): boolean {
    return this.arrays.array(name).isFormula || this.kinds.sparse.includes(name);
  }

  private sparseElement(
    { name, indices }: Expression & { kind: 'element' },
    context: LoweringContext,
  ): GraphNode {
    const { graph } = this;
    const { axes } = this.arrays.array(name);
    const steps = indices.map((index, axis) =>
      checkedStep(context, name, axes[axis], { value: this.number(index, context), span: index.span }),
    );
    const definition = this.definitions.get(name)!;
    if (definition.kind === 'array') {
      const nodes = steps.map((step, axis) => canonical(graph, graph.add(axes[axis].from, step)));
      return this.writtenOut(
        name,
        axes.map(({ index }) => index),
        definition.body,
        nodes,
        context,
      );
    }
    const { byRows } = cached(this.sparse, name, () => new SparseTable(graph, name));
    return byRows.search('entry', steps[0], steps[1]);
  }

  private chain({ first, rest }: Expression & { kind: 'chain' }, context: LoweringContext): GraphNode {
    const { graph } = this;
    const isSum = rest.every(({ operator }) => operator === '+' || operator === '-');
    if (isSum && rest.length >= MIN_REROLLED_TERMS && context.depth === 0) {
      const terms = [this.number(first, context)];
      for (const { operator, operand } of rest) {
        const term = this.number(operand, context);
        terms.push(operator === '+' ? term : graph.op('neg', term));
      }
      return rerolledSum(graph, terms, (numbers) => inputName.numbers(this.numbers.push(numbers) - 1));
    }
    return rest.reduce(
      (left, { operator, operand }) => {
        if (operator !== 'and' && operator !== 'or')
          return arithmetic(graph, operator, asNumber(graph, left), this.number(operand, context));
        const known = asCondition(graph, left);
        const undecided = operator === 'and' ? known : graph.op('not', known);
        return graph.op(operator, known, asCondition(graph, this.branch(operand, undecided, context)));
      },
      this.lower(first, context),
    );
  }

  private branch(expression: Expression, taken: GraphNode, context: LoweringContext): GraphNode {
    return lowerBranch(context, taken, (inner) => this.lower(expression, inner));
  }

  private named(name: string, context: LoweringContext): GraphNode {
    const definition = this.definitions.get(name);
    if (!definition) return this.parameter(name);
    if (definition.kind !== 'value') return this.graph.load(this.x, this.arrays.array(name).offset);
    return this.once(name, definition.value, outermost(this.graph), context);
  }

  private parameter(name: string): GraphNode {
    return this.graph.input(inputName.parameter(name), Number.isInteger(this.values[name]));
  }

  private call(
    { name, arguments: operands }: Expression & { kind: 'call' },
    context: LoweringContext,
  ): GraphNode {
    const { parameters, body } = this.definitions.get(name) as Definition & { kind: 'function' };
    const nodes = operands.map((operand) => this.lower(operand, context));
    return this.writtenOut(name, parameters, body, nodes, context);
  }

  protected writtenOut(
    name: string,
    parameters: string[],
    body: Expression,
    nodes: GraphNode[],
    context: LoweringContext,
  ): GraphNode {
    const locals = new Map(parameters.map((parameter, i) => [parameter, nodes[i]]));
    const key = [name, context.depth, ...nodes.map(({ id }) => id)].join(' ');
    return this.once(key, body, { ...context, locals, faults: [] }, context);
  }

  /** Its faults count at each use, under that use's branches. */
  private once(key: string, expression: Expression, inner: LoweringContext, use: LoweringContext): GraphNode {
    let result = this.shared.get(key);
    if (!result) {
      const node = this.lower(expression, inner);
      result = { node, fault: anyFault(this.graph, inner.faults) };
      this.shared.set(key, result);
    }
    use.faults.push(result.fault);
    return result.node;
  }

  /** An exponent that only parameters decide becomes a constant, so that `x^p` can be multiplications. */
  private specialize(exponent: GraphNode): GraphNode {
    const used: string[] = [];
    const constant = rewriter(this.graph, (node) => {
      if (node.active || node.loops.length > 0) return node;
      const name = Object.keys(this.values).find((parameter) => this.parameter(parameter) === node);
      if (name === undefined) return undefined;
      used.push(name);
      return this.graph.constant(this.values[name]);
    })(exponent);
    if (!isConstant(constant)) return exponent;
    for (const name of used) this.fixed.add(name);
    return constant;
  }
}
