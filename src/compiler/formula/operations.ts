/** The language's operators and functions, in terms of the graph's. */
import type { ChainOperator, ScalarBuiltin, VectorBuiltin } from '../../language/model';
import type { Graph, Node } from './graph';

const ARITHMETIC = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div' } as const;
/** Whole powers up to this one are multiplications. */
const LARGEST_MULTIPLIED_POWER = 16;

export function operate(graph: Graph, operator: ChainOperator, left: Node, right: Node): Node {
  switch (operator) {
    case 'and':
      return graph.select(left, graph.compare('!=', right, graph.constant(0)), graph.constant(0));
    case 'or':
      return graph.select(left, graph.constant(1), graph.compare('!=', right, graph.constant(0)));
    case '%': {
      const whole = graph.arithmetic('floor', graph.arithmetic('div', left, right));
      return graph.arithmetic('sub', left, graph.arithmetic('mul', right, whole));
    }
    default:
      return graph.arithmetic(ARITHMETIC[operator], left, right);
  }
}

export function power(graph: Graph, base: Node, exponent: Node): Node {
  const p = exponent.kind === 'constant' ? exponent.value : NaN;
  if (!Number.isInteger(p) || Math.abs(p) > LARGEST_MULTIPLIED_POWER)
    return graph.math('pow', base, exponent);
  if (p < 0) return graph.arithmetic('div', graph.constant(1), power(graph, base, graph.constant(-p)));
  if (p <= 1) return p === 0 ? graph.constant(1) : base;
  const half = power(graph, base, graph.constant(Math.floor(p / 2)));
  const square = graph.arithmetic('mul', half, half);
  return p % 2 === 0 ? square : graph.arithmetic('mul', square, base);
}

export function builtin(graph: Graph, name: ScalarBuiltin | VectorBuiltin, operands: Node[]): Node {
  const [first, second] = operands;
  switch (name) {
    case 'dot':
      return graph.dot(first, second);
    case 'norm':
      return graph.arithmetic('sqrt', graph.dot(first, first));
    case 'norm_inf':
      return graph.maxAbs(first);
    case 'hessian':
      return graph.hessian(first);
    case 'sqrt':
    case 'abs':
    case 'floor':
    case 'ceil':
      return graph.arithmetic(name, first);
    case 'min':
    case 'max':
      return operands.reduce((a, b) => graph.arithmetic(name, a, b));
    case 'hypot':
      return operands.reduce((a, b) => graph.math(name, a, b));
    case 'sign': {
      const zero = graph.constant(0);
      const notPositive = graph.select(graph.compare('<', first, zero), graph.constant(-1), first);
      return graph.select(graph.compare('>', first, zero), graph.constant(1), notPositive);
    }
    default:
      return graph.math(name, ...operands);
  }
}
