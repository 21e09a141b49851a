import type { Graph } from '../ir/graph';
import { isConstant, type Node, Trait } from '../ir/node';

function splitConstant(graph: Graph, node: Node): [number, Node] {
  if (isConstant(node)) return [node.value, graph.one];
  if (node.op === 'mul' && isConstant(node.args[0])) return [node.args[0].value, node.args[1]];
  return node.op === 'neg' ? [-1, node.args[0]] : [1, node];
}

/**
 * A product of the chain rule. 0 wins over ∞ and NaN, so that a kink or a branch that is not taken
 * contributes nothing; polynomials are spared the test. Constants move outward, where they merge.
 */
export function chain(graph: Graph, a: Node, b: Node): Node {
  const [[factorA, restA], [factorB, restB]] = [splitConstant(graph, a), splitConstant(graph, b)];
  if (factorA === 0 || factorB === 0) return graph.zero;
  const traits = a.traits | b.traits;
  // An empty sum hands 0 to what was hoisted out of it.
  const careful = traits & Trait.kinked || (traits & Trait.reduces && traits & Trait.singularConstant);
  const rest = graph.op(careful ? 'times0' : 'mul', restA, restB);
  return graph.op('times0', graph.constant(factorA * factorB), rest);
}

/** A sum of derivatives, with a common constant taken out. */
export function accumulate(graph: Graph, a: Node, b: Node): Node {
  const [[factorA, restA], [factorB, restB]] = [splitConstant(graph, a), splitConstant(graph, b)];
  if (restA === restB) return graph.op('times0', graph.constant(factorA + factorB), restA);
  if (Math.abs(factorA) !== Math.abs(factorB)) return graph.add(a, b);
  return graph.mul(graph.constant(factorA), graph.op(factorA === factorB ? 'add' : 'sub', restA, restB));
}

/**
 * `d` times the partial derivative of a scalar operation by one operand. Forward mode gives it that
 * operand's tangent, and reverse mode the operation's adjoint.
 */
export function throughOperand(graph: Graph, node: Node, operand: number, d: Node): Node {
  const [a, b] = node.args;
  const either = (condition: Node, first: boolean): Node =>
    first ? graph.select(condition, d, graph.zero) : graph.select(condition, graph.zero, d);
  switch (node.op) {
    case 'select':
      return operand === 0 ? graph.zero : either(a, operand === 1);
    case 'min':
      return either(graph.op('le', a, b), operand === 0);
    case 'max':
      return either(graph.op('le', b, a), operand === 0);
    default:
      return chain(graph, d, partial(graph, node, operand));
  }
}

function partial(graph: Graph, node: Node, operand: number): Node {
  const [a, b] = node.args;
  const { one } = graph;
  const neg = (value: Node): Node => graph.op('neg', value);
  const square = (value: Node): Node => graph.mul(value, value);
  const over = (value: Node): Node => graph.div(one, value);
  switch (node.op) {
    case 'add':
      return one;
    case 'sub':
      return operand === 0 ? one : neg(one);
    case 'neg':
      return neg(one);
    case 'mul':
    case 'times0':
      return operand === 0 ? b : a;
    case 'div':
      return operand === 0 ? over(b) : neg(chain(graph, node, over(b)));
    case 'sqrt':
      return graph.div(graph.constant(0.5), node);
    case 'abs':
      return graph.op('sign', a);
    case 'exp':
      return node;
    case 'expm1':
      return graph.op('exp', a);
    case 'log':
      return over(a);
    case 'log10':
      return graph.div(graph.constant(Math.LOG10E), a);
    case 'log1p':
      return over(graph.add(one, a));
    case 'sin':
      return graph.op('cos', a);
    case 'cos':
      return neg(graph.op('sin', a));
    case 'tan':
      return graph.add(one, square(node));
    case 'asin':
    case 'acos': {
      const slope = over(graph.op('sqrt', graph.mul(graph.sub(one, a), graph.add(one, a))));
      return node.op === 'asin' ? slope : neg(slope);
    }
    case 'atan':
      return over(graph.add(one, square(a)));
    case 'atan2':
      return chain(graph, operand === 0 ? b : neg(a), over(graph.add(square(a), square(b))));
    case 'sinh':
      return graph.op('cosh', a);
    case 'cosh':
      return graph.op('sinh', a);
    case 'tanh':
      // 1 − tanh² would lose every digit in the tails.
      return square(over(graph.op('cosh', a)));
    case 'hypot':
      return chain(graph, node.args[operand], over(node));
    case 'pow':
      return operand === 0
        ? graph.op('times0', b, graph.op('pow', a, graph.sub(b, one)))
        : graph.op('times0', node, graph.op('log', a));
    default:
      // Roundings, signs and conditions are constant between their jumps.
      return graph.zero;
  }
}
