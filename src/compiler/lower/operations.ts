// The language's operators and functions, in terms of the IR's.
import type { ChainOperator, Comparison, ScalarBuiltin } from '../../language/model';
import { MAX_WHOLE_POWER } from '../../language/scalar-functions';
import type { Graph } from '../ir/graph';
import { isCondition, isConstant, type Node } from '../ir/node';

export function asNumber(graph: Graph, node: Node): Node {
  return isCondition(node) ? graph.select(node, graph.one, graph.zero) : node;
}

export function asCondition(graph: Graph, node: Node): Node {
  return isCondition(node) ? node : graph.op('not', graph.op('eq', node, graph.zero));
}

export function arithmetic(
  graph: Graph,
  operator: Exclude<ChainOperator, 'and' | 'or'>,
  a: Node,
  b: Node,
): Node {
  if (operator === '%') return graph.sub(a, graph.mul(b, graph.op('floor', graph.div(a, b))));
  return graph.op(({ '+': 'add', '-': 'sub', '*': 'mul', '/': 'div' } as const)[operator], a, b);
}

export function comparison(graph: Graph, operator: Comparison, a: Node, b: Node): Node {
  if (operator === '==') return graph.op('eq', a, b);
  if (operator === '!=') return graph.op('not', graph.op('eq', a, b));
  const op = operator.endsWith('=') ? 'le' : 'lt';
  return operator.startsWith('<') ? graph.op(op, a, b) : graph.op(op, b, a);
}

export function builtin(graph: Graph, name: ScalarBuiltin, operands: Node[]): Node {
  const folds = name === 'min' || name === 'max' || name === 'hypot';
  return folds ? operands.reduce((a, b) => graph.op(name, a, b)) : graph.op(name, ...operands);
}

function isSimplePower(exponent: number): boolean {
  return exponent === 0.5 || (Number.isInteger(exponent) && Math.abs(exponent) <= MAX_WHOLE_POWER);
}

export function power(graph: Graph, base: Node, exponent: Node): Node {
  if (!isConstant(exponent) || !isSimplePower(exponent.value)) return graph.op('pow', base, exponent);
  if (exponent.value === 0.5) return graph.op('sqrt', base);
  const positive = wholePower(graph, base, Math.abs(exponent.value));
  return exponent.value < 0 ? graph.div(graph.one, positive) : positive;
}

function wholePower(graph: Graph, base: Node, exponent: number): Node {
  if (exponent === 0) return graph.one;
  if (exponent % 2 === 1) return graph.mul(base, wholePower(graph, base, exponent - 1));
  const half = wholePower(graph, base, exponent / 2);
  return graph.mul(half, half);
}
