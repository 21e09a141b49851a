import type { Graph } from './graph';
import { type ConditionOp, isConstant, type Node, type NumberOp, Trait } from './node';

type Operation = NumberOp | ConditionOp;

// Only operations that IEEE 754 defines to the bit: the host's `Math.sin` may differ between machines.
export const folds: Partial<Record<Operation, (a: number, b: number) => number | boolean>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  times0: (a, b) => (a === 0 || b === 0 ? 0 : a * b),
  div: (a, b) => a / b,
  neg: (a) => -a,
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  ceil: Math.ceil,
  min: Math.min,
  max: Math.max,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  eq: (a, b) => a === b,
};

/** A simpler node with the same value, if there is one. A constant operand of a sum or product comes first. */
export function simplify(graph: Graph, op: Operation, args: readonly Node[]): Node | undefined {
  const [a, b] = args;
  const fold = folds[op];
  if (fold && args.every((arg) => isConstant(arg))) {
    const value = fold(a.value, b?.value);
    return typeof value === 'boolean' ? graph.truth(value) : graph.constant(value);
  }
  switch (op) {
    case 'add':
      if (isConstant(a, 0)) return b;
      if (b.op === 'neg') return graph.sub(a, b.args[0]);
      return a.op === 'neg' ? graph.sub(b, a.args[0]) : undefined;
    case 'sub':
      if (isConstant(b, 0)) return a;
      return b.op === 'neg' ? graph.add(a, b.args[0]) : undefined;
    case 'mul':
      if (isConstant(a, 0) && !(b.traits & (Trait.kinked | Trait.singularConstant))) return a;
      if (isConstant(a, -1)) return graph.op('neg', b);
      return isConstant(a, 1) ? b : undefined;
    case 'times0':
      if (isConstant(a, 0)) return a;
      return isConstant(a) && Number.isFinite(a.value) ? graph.mul(a, b) : undefined;
    case 'div':
      return isConstant(b) && hasExactReciprocal(b.value)
        ? graph.mul(a, graph.constant(1 / b.value))
        : undefined;
    case 'neg':
      return a.op === 'neg' ? a.args[0] : undefined;
    case 'floor':
    case 'ceil':
    case 'nearest':
      return a.whole ? a : undefined;
    case 'min':
    case 'max':
      return a === b ? a : undefined;
    case 'not':
      if (a.op === 'truth') return graph.truth(!a.value);
      return a.op === 'not' ? a.args[0] : undefined;
    case 'and':
    case 'or': {
      const decides = Number(op === 'or');
      if (a.op === 'truth') return a.value === decides ? a : b;
      if (b.op === 'truth') return b.value === decides ? b : a;
      return a === b ? a : undefined;
    }
    case 'select':
      if (a.op === 'truth') return a.value ? b : args[2];
      return b === args[2] ? b : undefined;
    default:
      return undefined;
  }
}

function hasExactReciprocal(value: number): boolean {
  const exponent = Math.round(Math.log2(Math.abs(value)));
  return (
    Math.abs(exponent) <= 30 && Math.abs(value) === (exponent < 0 ? 1 / (1 << -exponent) : 1 << exponent)
  );
}
