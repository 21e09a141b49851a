import type { Span } from '../../language/model';
import { SourceError } from '../../language/source-error';
import type { Graph } from '../ir/graph';
import { countOf, isConstant, type GraphNode } from '../ir/node';
import { postorder, substitution } from '../ir/traverse';
import { restrict, sumOver } from './reductions';

/** The ways in which evaluating an expression can be an error. Its shape follows the expression's. */
export type FaultCondition = {
  /** The condition under which it happens. */
  happens: GraphNode;
  /** The same, if every branch that depends on the unknowns were taken. */
  possible: GraphNode;
} & (
  | { kind: 'leaf'; span: Span; values: GraphNode[]; describe: (values: number[]) => string }
  | { kind: 'any'; parts: FaultCondition[] }
  | { kind: 'loop'; counter: GraphNode; inner: FaultCondition }
);

export function siteFault(
  happens: GraphNode,
  span: Span,
  values: GraphNode[],
  describe: (values: number[]) => string,
): FaultCondition {
  return { kind: 'leaf', happens, possible: happens, span, values, describe };
}

export function anyFault(graph: Graph, faults: Iterable<FaultCondition>): FaultCondition {
  const never = graph.truth(false);
  const parts = [...new Set(faults)].filter(({ possible }) => possible !== never);
  if (parts.length === 1) return parts[0];
  const any = (key: 'happens' | 'possible'): GraphNode =>
    withoutSubsumed(parts.map((part) => part[key])).reduce((a, b) => graph.op('or', a, b), never);
  return { kind: 'any', parts, happens: any('happens'), possible: any('possible') };
}

/** Of the conditions that a constant index is past the end of one array, that of the largest covers the rest. */
function withoutSubsumed(conditions: GraphNode[]): GraphNode[] {
  const kept = new Map<GraphNode, GraphNode>();
  const indexIn = ({ op, args: [test] }: GraphNode): GraphNode | undefined =>
    op === 'not' && test.op === 'lt' && isConstant(test.args[0]) ? test.args[0] : undefined;
  for (const condition of conditions) {
    const index = indexIn(condition);
    const key = index ? condition.args[0].args[1] : condition;
    const known = kept.get(key);
    if (!known || (index && index.value > indexIn(known)!.value)) kept.set(key, condition);
  }
  return [...kept.values()];
}

export function guardedFault(graph: Graph, condition: GraphNode, fault: FaultCondition): FaultCondition {
  const guard = (node: GraphNode): GraphNode => graph.op('and', condition, restrict(graph, node, condition));
  return {
    ...fault,
    happens: guard(fault.happens),
    possible: condition.active ? fault.possible : guard(fault.possible),
  };
}

export function loopFault(graph: Graph, counter: GraphNode, inner: FaultCondition): FaultCondition {
  return {
    kind: 'loop',
    counter,
    inner,
    happens: inAnyTurn(graph, counter, inner.happens),
    possible: inAnyTurn(graph, counter, inner.possible),
  };
}

/** The indices of `A[i, j]` are checked each in its own loop, and not at every cell. */
function inAnyTurn(graph: Graph, counter: GraphNode, condition: GraphNode): GraphNode {
  const anyOf = (parts: GraphNode[]): GraphNode =>
    parts.reduce((a, b) => graph.op('or', a, b), graph.truth(false));
  const atSomeTurn = (test: GraphNode): GraphNode =>
    graph.op('lt', graph.zero, sumOver(graph, counter, graph.select(test, graph.one, graph.zero)));
  const isMixed = ({ loops }: GraphNode): boolean => loops.length > 1 && loops.includes(counter);
  if (!isMixed(condition)) return atSomeTurn(condition);
  const splits = (node: GraphNode): boolean => node.op === 'or' && isMixed(node);
  const parts = postorder([condition], (node) => (splits(node) ? node.args : [])).filter(
    (node) => !splits(node),
  );
  const [outer, own] = [false, true].map((varies) =>
    atSomeTurn(anyOf(parts.filter((part) => !isMixed(part) && part.loops.includes(counter) === varies))),
  );
  const mixed = parts.filter(isMixed).map((part) => {
    // A guard matters only if the fault behind it can happen.
    const behind = part.op === 'and' ? inAnyTurn(graph, counter, part.args[1]) : graph.truth(true);
    return graph.op('and', behind, restrict(graph, atSomeTurn(part), behind));
  });
  return anyOf([outer, own, ...mixed]);
}

/** Follows a fault that happens down to its first leaf. `probe` computes nodes that lie in no loop. */
export function explainFault(
  graph: Graph,
  root: FaultCondition,
  probe: (nodes: GraphNode[]) => number[],
): SourceError {
  let fix = (node: GraphNode): GraphNode => node;
  let fault = root;
  while (fault.kind !== 'leaf') {
    if (fault.kind === 'any') {
      const flags = probe(
        fault.parts.map(({ happens }) => graph.select(fix(happens), graph.one, graph.zero)),
      );
      fault = fault.parts[flags.indexOf(1)];
      continue;
    }
    const counter = fix(fault.counter);
    const count = countOf(counter);
    const remaining = graph.select(fix(fault.inner.happens), graph.sub(count, counter), graph.zero);
    const [first] = probe([graph.sub(count, graph.reduce('maximum', counter, remaining))]);
    fix = fixing(graph, fix, fault.counter, first);
    fault = fault.inner;
  }
  return new SourceError(fault.describe(probe(fault.values.map(fix))), fault.span);
}

function fixing(
  graph: Graph,
  outer: (node: GraphNode) => GraphNode,
  counter: GraphNode,
  value: number,
): (node: GraphNode) => GraphNode {
  const inner = substitution(graph, counter, graph.constant(value));
  return (node) => outer(inner(node));
}
