import type { Comparison } from '../../language/model';
import { scalarFunctions, scalarOperators } from '../../language/scalar-functions';
import type { MathName } from '../math';

/** These are exact in IEEE 754, so folding them here gives the bits that WebAssembly would. */
const EXACT = {
  add: scalarOperators['+'],
  sub: scalarOperators['-'],
  mul: scalarOperators['*'],
  div: scalarOperators['/'],
  neg: (a: number) => -a,
  abs: scalarFunctions.abs,
  sqrt: scalarFunctions.sqrt,
  floor: scalarFunctions.floor,
  ceil: scalarFunctions.ceil,
  min: scalarFunctions.min,
  max: scalarFunctions.max,
};

export type Arithmetic = keyof typeof EXACT;

/** A scalar or a vector of a formula. Equal expressions are one node, so each is computed once. */
export type Node = { id: number; isVector: boolean; operands: readonly Node[] } & Operation;

export type Operation =
  | { kind: 'constant'; value: number }
  | { kind: 'input'; name: string }
  | { kind: 'arithmetic'; name: Arithmetic }
  | { kind: 'math'; name: MathName }
  | { kind: 'compare'; name: Comparison }
  // The condition, then the two branches.
  | { kind: 'select' }
  | { kind: 'dot' | 'maxAbs' }
  // Its operand, written to memory for a Hessian product.
  | { kind: 'stored' }
  | { kind: 'hessian' };

export class Graph {
  private readonly nodes = new Map<string, Node>();
  private readonly known = new Map<Node, Node>();

  get size(): number {
    return this.nodes.size;
  }

  constant(value: number): Node {
    return this.node({ kind: 'constant', value }, [], false);
  }

  scalar(name: string): Node {
    return this.node({ kind: 'input', name }, [], false);
  }

  vector(name: string): Node {
    return this.node({ kind: 'input', name }, [], true);
  }

  /** Says that the caller has this reduction at hand, as the scalar input `name`, so that it costs no pass. */
  provide(reduction: Node, name: string): void {
    this.known.set(reduction, this.scalar(name));
  }

  arithmetic(name: Arithmetic, ...operands: Node[]): Node {
    const values = constantValues(operands);
    if (values) return this.constant(EXACT[name](values[0], values[1]));
    if (name === 'add' || name === 'mul') operands.sort(byId);
    return this.node({ kind: 'arithmetic', name }, operands, operands.some(isVector));
  }

  math(name: MathName, ...operands: Node[]): Node {
    return this.node({ kind: 'math', name }, operands, false);
  }

  compare(name: Comparison, left: Node, right: Node): Node {
    const values = constantValues([left, right]);
    if (values) return this.constant(scalarOperators[name](values[0], values[1]));
    return this.node({ kind: 'compare', name }, [left, right], false);
  }

  select(condition: Node, whenTrue: Node, whenFalse: Node): Node {
    if (condition.kind === 'constant') return condition.value !== 0 ? whenTrue : whenFalse;
    if (whenTrue === whenFalse) return whenTrue;
    return this.node(
      { kind: 'select' },
      [condition, whenTrue, whenFalse],
      [whenTrue, whenFalse].some(isVector),
    );
  }

  dot(left: Node, right: Node): Node {
    if (isNegation(left)) return this.arithmetic('neg', this.dot(left.operands[0], right));
    if (isNegation(right)) return this.arithmetic('neg', this.dot(left, right.operands[0]));
    return this.node({ kind: 'dot' }, [left, right].sort(byId), false);
  }

  maxAbs(vector: Node): Node {
    return this.node({ kind: 'maxAbs' }, [isNegation(vector) ? vector.operands[0] : vector], false);
  }

  hessian(vector: Node): Node {
    const isInMemory = vector.kind === 'input' || vector.kind === 'hessian';
    const operand = isInMemory ? vector : this.node({ kind: 'stored' }, [vector], true);
    return this.node({ kind: 'hessian' }, [operand], true);
  }

  private node(operation: Operation, operands: Node[], isVector: boolean): Node {
    const value = 'value' in operation ? (Object.is(operation.value, -0) ? '-0' : operation.value) : '';
    const key = [
      operation.kind,
      'name' in operation ? operation.name : value,
      ...operands.map(({ id }) => id),
    ].join();
    const node = this.nodes.get(key) ?? { ...operation, operands, isVector, id: this.nodes.size };
    this.nodes.set(key, node);
    return this.known.get(node) ?? node;
  }
}

/** All that the roots depend on, each after its operands. */
export function inOrder(roots: readonly Node[], operandsOf = (node: Node) => node.operands): Node[] {
  const seen = new Set<Node>();
  const visit = (node: Node): void => {
    if (seen.has(node)) return;
    for (const operand of operandsOf(node)) visit(operand);
    seen.add(node);
  };
  roots.forEach(visit);
  return [...seen];
}

const byId = (a: Node, b: Node): number => a.id - b.id;
const isVector = (node: Node): boolean => node.isVector;
const isNegation = (node: Node): boolean => node.kind === 'arithmetic' && node.name === 'neg';

function constantValues(nodes: readonly Node[]): number[] | undefined {
  const values = nodes.flatMap((node) => (node.kind === 'constant' ? [node.value] : []));
  return values.length === nodes.length ? values : undefined;
}
