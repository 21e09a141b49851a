import type { Arguments, Definition, Objective } from '../../language/model';
import type { Graph } from '../ir/graph';
import type { Node, Store } from '../ir/node';
import { arithmetic } from '../math/builtins';
import { type Indexed, lowerFill } from './arrays';
import { outermost } from './context';
import { anyFault, type Fault } from './faults';
import { Lowering } from './lowering';

export interface LoweredObjective {
  graph: Graph;
  x: Store;
  /** The function to minimize. */
  value: Node;
  start: Store;
  fault: Fault;
  vector(external: 'v' | 'output'): Store;
  /** The variables and the arrays that are used. */
  arrayNames: string[];
  /** Whether this IR also holds for other arguments. */
  suits(values: Arguments): boolean;
}

export function lowerObjective(objective: Objective, values: Arguments): LoweredObjective {
  const lowering = new Lowering(objective.definitions, values);
  const { graph } = lowering;
  const context = outermost(graph);
  const start = lowering.vector('output');
  for (const definition of objective.definitions) {
    if (definition.kind === 'variable') context.faults.push(lowerStart(lowering, definition, start));
  }
  const value = lowering.number(objective.value, context);
  const suitable = (name: string, other: number): boolean =>
    lowering.fixed.has(name)
      ? other === values[name]
      : Number.isInteger(other) === Number.isInteger(values[name]);
  return {
    graph,
    x: lowering.x,
    value: objective.sense === 'maximize' ? graph.op('neg', value) : value,
    start,
    fault: anyFault(graph, context.faults),
    vector: (external) => lowering.vector(external),
    arrayNames: [...lowering.arrays.keys()],
    suits: (others) => Object.entries(others).every(([name, other]) => suitable(name, other)),
  };
}

function lowerStart(
  lowering: Lowering,
  { name, start }: Definition & { kind: 'variable' },
  output: Store,
): Fault {
  const { graph } = lowering;
  const variable: Indexed = lowering.arrays.get(name)!;
  const { write, fault } = lowerFill(graph, variable, (context, { position }) => {
    if (start.kind === 'formula') return lowering.number(start.value, context);
    const { store, fault } = lowering.list(name, start.items);
    if (fault) context.faults.push(fault);
    return graph.load(store, arithmetic(graph, '%', graph.sub(position, variable.offset), store.size));
  });
  output.writes.push(write);
  return fault;
}
